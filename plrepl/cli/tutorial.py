"""`plrepl tutorial [NAME]`: lists the lessons, or plays one."""

from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.cli.lecture import play
from plrepl.lecture.player import TIMEOUT
from plrepl.lessons.catalogue import lesson_named, lessons
from plrepl.shell.front_end import Settings
from plrepl.views.screen import Screen, aligned, stacked, styled


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="a lesson's name or number")
    flags.add_theme_flag(parser)


def main(args: Namespace) -> int:
    every = lessons()
    if args.name is None:
        rows = [
            (
                styled(f"{one.number:3}", "faint"),
                styled(one.name, "command"),
                styled(one.read().title),
            )
            for one in every
        ]
        start = styled(f"Start with: plrepl tutorial {every[0].name}")
        Screen(args.theme).show(stacked([*aligned(rows), styled(""), start]))
        return statuses.FINE
    lesson = lesson_named(args.name)
    later = every[every.index(lesson) + 1 :]
    closing = f"Next: plrepl tutorial {later[0].name}" if later else "That was the last lesson."
    return play(lesson.read(), Settings(theme=args.theme), TIMEOUT, closing)
