"""The commands, a module to a group. Importing one registers it.

All are imported before the first prompt, so a command imports late what only it needs.
"""

from plrepl.shell.commands import (
    back,
    change,
    files,
    forward,
    help,
    passes,
    program,
    reasons,
    record,
    state,
    stops,
    tui,
)

__all__ = [
    "back",
    "change",
    "files",
    "forward",
    "help",
    "passes",
    "program",
    "reasons",
    "record",
    "state",
    "stops",
    "tui",
]
