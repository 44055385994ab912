"""The commands, a module to a group. Importing one registers it.

All are imported before the first prompt, so a command imports late what only it needs.
"""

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
