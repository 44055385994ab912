"""`plrepl tutorial [NAME]`: lists the lessons, or plays one."""

from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.cli.lecture import play_script
from plrepl.lecture.player import DEFAULT_TIMEOUT
from plrepl.lessons.catalogue import find_lesson, list_lessons
from plrepl.shell.front_end import ShellSettings
from plrepl.views.screen import Screen, align_columns, join_lines, styled


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="a lesson's name or number")
    flags.add_theme_flag(parser)


def main(args: Namespace) -> int:
    lessons = list_lessons()
    if args.name is None:
        rows = []
        for lesson in lessons:
            number, title = styled(f"{lesson.number:3}", "faint"), styled(lesson.read().title)
            rows.append((number, styled(lesson.name, "command"), title))
        advice = styled(f"Start with: plrepl tutorial {lessons[0].name}")
        Screen(args.theme).show(join_lines([*align_columns(rows), styled(""), advice]))
        return statuses.OK
    lesson = find_lesson(args.name)
    later = lessons[lessons.index(lesson) + 1 :]
    hint = f"Next: plrepl tutorial {later[0].name}" if later else "That was the last lesson."
    return play_script(lesson.read(), ShellSettings(theme=args.theme), DEFAULT_TIMEOUT, hint)
