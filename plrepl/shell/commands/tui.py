"""The way into the full-screen view."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.common.errors import UserError
from plrepl.shell.registry import Group, View, command

if TYPE_CHECKING:
    from plrepl.shell.core import Shell


@command("tui", Group.SHELL, outside=True)
def tui(shell: Shell) -> View:
    """Switch to the full-screen view, or back.

    It shows the source, the code, the machine, the variables and the output at once. Single keys
    move through the run: ? lists them, and q comes back here with nothing lost.
    """
    if not shell.settings.interactive or not shell.viewport.styled:
        hint = "list, code, memory and vars show the same, one at a time"
        raise UserError("the full-screen view needs a terminal that can move its cursor", hint)
    shell.full_screen = not shell.full_screen
    return None
