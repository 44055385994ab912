"""`plrepl lecture FILE.md`: plays a script, a key at a time or straight through."""

import sys
from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.languages.registry import LANGUAGES
from plrepl.lecture.player import TIMEOUT, Player
from plrepl.lessons.script import TAG, Fence, Script, read_script
from plrepl.shell.front_end import Settings
from plrepl.views.screen import Screen, styled


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE.md", help="Markdown, with entries in plrepl fences")
    add("--lang", choices=LANGUAGES, metavar="NAME", help="the language until a fence names one")
    add("--encoding", metavar="NAME", help="the script's encoding, if it is guessed wrong")
    flags.add_timeout_flag(parser, "one entry", TIMEOUT)
    flags.add_theme_flag(parser)


def main(args: Namespace) -> int:
    script = read_script(args.file, args.encoding)
    runs = any(isinstance(part, Fence) for part in script.parts)
    closing = "" if runs else f"Nothing was run: only a fence that opens with ```{TAG} is."
    return play(script, Settings(args.lang, theme=args.theme), args.timeout, closing)


def play(script: Script, settings: Settings, timeout: float, closing: str) -> int:
    screen = Screen(settings.theme)
    if sys.stdin is not None and sys.stdin.isatty() and screen.is_terminal:
        from plrepl.terminal.lecture_ui import LectureUI

        lectern = LectureUI(script, screen, settings, timeout)
        lectern.run()
        player, status = lectern.player, statuses.FINE
    else:
        player = Player(script, screen, settings, timeout)
        failures = [step for step in player.play_through() if step.failed]
        status = statuses.ERRORS if failures else statuses.FINE
    screen.end_line()
    if closing and player.finished:
        screen.show(styled(""))
        screen.show(styled(closing, "hint"))
    return status
