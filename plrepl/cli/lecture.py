"""`plrepl lecture FILE.md`: plays a script, one key press at a time or straight through."""

import sys
from argparse import ArgumentParser, Namespace

from plrepl.cli import flags, statuses
from plrepl.languages.registry import LANGUAGES
from plrepl.lecture.player import DEFAULT_TIMEOUT, Player
from plrepl.lessons.script import FENCE_TAG, Fence, Script, read_script
from plrepl.shell.front_end import ShellSettings
from plrepl.views.screen import Screen, styled


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE.md", help="Markdown, with entries in plrepl fences")
    add("--lang", choices=LANGUAGES, metavar="NAME", help="the language until a fence names one")
    add("--encoding", metavar="NAME", help="the script's encoding, if it is guessed wrong")
    flags.add_timeout_flag(parser, "one entry", DEFAULT_TIMEOUT)
    flags.add_theme_flag(parser)


def main(args: Namespace) -> int:
    script = read_script(args.file, args.encoding)
    has_fences = any(isinstance(part, Fence) for part in script.parts)
    hint = "" if has_fences else f"Nothing was run: only a fence that opens with ```{FENCE_TAG} is."
    return play_script(script, ShellSettings(args.lang, theme=args.theme), args.timeout, hint)


def play_script(script: Script, settings: ShellSettings, timeout: float, final_hint: str) -> int:
    """Play a script, and return the exit status. On a terminal, it waits for keys."""
    screen = Screen(settings.theme)
    if sys.stdin is not None and sys.stdin.isatty() and screen.is_terminal:
        from plrepl.terminal.lecture_ui import LectureUI

        ui = LectureUI(script, screen, settings, timeout)
        ui.run()
        player, failures = ui.player, []
    else:
        player = Player(script, screen, settings, timeout)
        failures = [step for step in player.play_through() if step.failed]
    screen.end_line()
    if final_hint and player.finished:
        screen.show(styled(""))
        screen.show(styled(final_hint, "hint"))
    return statuses.ERRORS if failures else statuses.OK
