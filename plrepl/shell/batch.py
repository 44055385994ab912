"""The shell on a pipe: no banner and no prompts."""

from collections.abc import Iterable

from plrepl.shell.core import Shell
from plrepl.shell.feeder import Feeder


def read_entries(shell: Shell, lines: Iterable[str]) -> None:
    """A program that reads takes the next line, unless that is a command."""
    feeder = Feeder(shell)
    for line in lines:
        feeder.feed(line)
        if shell.finished:
            return
    feeder.flush()
    shell.decline(end_of_input=True)
