"""What Enter does to the lines in the line editor: wait for more, or hand an entry over."""

from typing import NamedTuple

from plrepl.shell.core import Shell
from plrepl.shell.line_reader import Belongs, has_commands, place_of
from plrepl.shell.progress import Stage

# Empty lines that end an unfinished block. Fewer are usual in a program's layout.
BLOCK_ENDING_LINES = 3


class HandOver(NamedTuple):
    entry: str
    kept: str = ""  # what the next prompt starts with
    is_entered: bool = False  # Enter has been pressed on the kept text already


def on_enter(shell: Shell, text: str, *, line_by_line: bool) -> HandOver | None:
    """None if the editor should stay open. Text that is not typed `line_by_line` was pasted."""
    earlier, _, line = text.rpartition("\n")
    if line_by_line and earlier.strip() and line.strip():
        before = shell.progress(earlier)
        if before.stage is not Stage.FINISHED:
            belongs = place_of(shell, earlier, before, line)
        else:  # a mistake was fixed, and the entry turned out to be complete
            is_longer = not shell.progress(text).mistakes
            belongs = Belongs.TO_ENTRY if is_longer else Belongs.TO_NEXT_ENTRY
        if belongs is Belongs.TO_SHELL:
            return HandOver(line.strip(), kept=earlier + "\n")
        if belongs is Belongs.TO_NEXT_ENTRY:
            return HandOver(earlier.rstrip(), kept=line.strip(), is_entered=True)
    progress = shell.progress(text.rstrip())
    empty_lines = text[len(text.rstrip()) :].count("\n")
    is_pasted = bool(earlier) and not line_by_line
    if progress.stage is Stage.UNFINISHED:
        is_given_up = empty_lines >= (BLOCK_ENDING_LINES if progress.is_block else 1)
        waits = not (is_given_up or (is_pasted and has_commands(shell, text)))
    else:
        waits = progress.stage is Stage.MAY_GO_ON and not (empty_lines or is_pasted)
    return None if waits else HandOver(text.rstrip())
