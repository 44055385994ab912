"""Commands that explain instructions and values."""

from typing import TYPE_CHECKING

from plrepl.common.errors import UserError
from plrepl.shell.arguments import parse_number
from plrepl.shell.core import Shell
from plrepl.shell.registry import ArgumentKind, CommandGroup, View, command
from plrepl.views.code import explanations_view

if TYPE_CHECKING:
    from plrepl.debugger.why import Cause

REASONS = CommandGroup.REASONS


@command("explain", REASONS)
def explain(shell: Shell) -> View:
    """Say what the next instruction will do, with real values."""
    shell.session.require_pause()
    return explanations_view([shell.session.explain_next()], shell.viewport, ">")


@command("why NAME|PROC.NAME|#N", REASONS, "why total", takes=ArgumentKind.EXPRESSION)
def why_(shell: Shell, name: str) -> View:
    """Trace a value back to constants and input.

    It names the step, line and instruction that last wrote a variable, an element, *ADDRESS or a
    register such as acc, and then does the same for the operands. Each row has a number, and
    'why #N' continues from that row. PROC.NAME is a local variable's last value, in any call.
    """
    from plrepl.views.why import why_view

    session = shell.session
    root = _why_again(shell, name[1:]) if name.startswith("#") else session.why(name)
    shell.last_why = session.revision, root
    return why_view(root, shell.viewport)


def _why_again(shell: Shell, row_number: str) -> "Cause":
    wanted = parse_number(row_number, "a row's number")
    if shell.last_why is None:
        raise UserError("there is no tree to continue from", "first ask 'why NAME'")
    revision, root = shell.last_why
    stale = UserError("the run has changed since the last tree was drawn", "ask 'why NAME' again")
    if revision != shell.session.revision:
        raise stale
    if not 1 <= wanted <= len(rows := root.rows()):
        raise UserError(f"the last tree has no row #{wanted}", f"its last row is #{len(rows)}")
    cause = shell.session.why_again(rows[wanted - 1])
    if cause.value != rows[wanted - 1].value:
        raise stale
    return cause


@command("values NAME|PROC.NAME [all]", REASONS, "values i", takes=ArgumentKind.EXPRESSION)
def values(shell: Shell, argument: str) -> View:
    """List what a variable has held, and when.

    PROC.NAME lists a local variable in all the calls of its procedure.
    """
    from plrepl.views.why import values_view

    wanted = argument.removesuffix(" all").strip()
    name, history = shell.session.values(wanted)
    return values_view(name, history, shell.viewport, everything=wanted != argument)
