"""The commands, one module for each group. A function with `@command` is all that one needs.

All are imported before the first prompt, so a slow import goes inside the command that needs it.
"""

from plrepl.shell.commands import (  # noqa: F401
    back,
    change,
    files,
    forward,
    help,
    presenting,
    program,
    reasons,
    state,
    stops,
)
