"""Asking why."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.common.errors import UserError
from plrepl.debugger.trail import upcoming
from plrepl.languages.datatypes import scalar_at
from plrepl.shell.arguments import number
from plrepl.shell.registry import Group, Takes, View, command
from plrepl.views.code import explained_view

if TYPE_CHECKING:
    from plrepl.debugger.session import Session
    from plrepl.debugger.why import Cause
    from plrepl.languages.inspecting.inspector import Place
    from plrepl.shell.core import Shell

REASONS = Group.REASONS


@command("explain", REASONS)
def explain(shell: Shell) -> View:
    """Say what the next instruction will do, with real values."""
    shell.session.require_pause()
    return explained_view([upcoming(shell.session.inspector)], shell.viewport, ">")


@command("why NAME|PROC.NAME|#N", REASONS, "why total", takes=Takes.EXPRESSION)
def why_(shell: Shell, name: str) -> View:
    """Trace a value back to constants and input.

    It names the step, line and instruction that last wrote a variable, an element, *ADDRESS or a
    register such as acc, and then does the same for the operands. Each row has a number, and
    why #N goes on from that row. PROC.NAME is a local variable's last value, in any call.
    """
    from plrepl.debugger.why import why
    from plrepl.views.reasons import why_view

    timeline = shell.session.timeline
    if name.startswith("#"):
        row = _row_numbered(shell, number(name[1:], "a row's number"))
        root = why(timeline, row.cell, row.name, row.when)
        if root.value != row.value:
            raise _out_of_date()
    else:
        name, place, step = _last_value(shell.session, name)
        if place.type.size > 1:
            first, _ = scalar_at(place.type, 0)
            raise UserError(
                f"{name} has many parts, each with its own cause", f"as in: why {name}{first}"
            )
        root = why(timeline, place.cell, name, step)
    shell.last_why = (timeline, timeline.revision, root)
    return why_view(root, shell.viewport)


def _last_value(session: Session, text: str) -> tuple[str, Place, int | None]:
    """A value's name, its place, and the step at which it was there if that is not now."""
    from plrepl.debugger.history import last_assignment

    if not (local := session.local(text)):
        return "*" + text if text.isdecimal() else text, session.place(text), None
    if local.symbol.type.size > 1:
        hint = f"'values {local}' gives the steps; 'seek' one, and ask about a part there"
        raise UserError(f"{local} has many parts, each with its own cause", hint)
    if not (found := last_assignment(session.timeline, local)):
        raise UserError(f"nothing has been assigned to {local} so far", "step or continue runs on")
    return str(local), found[1], found[0]


def _row_numbered(shell: Shell, wanted: int) -> Cause:
    if shell.last_why is None:
        raise UserError("there is no tree to go on from", "first ask why NAME")
    timeline, revision, root = shell.last_why
    if timeline is not shell.session.timeline or revision != timeline.revision:
        raise _out_of_date()
    if not 1 <= wanted <= len(rows := root.rows()):
        raise UserError(f"the last tree has no row #{wanted}", f"its last row is #{len(rows)}")
    return rows[wanted - 1]


def _out_of_date() -> UserError:
    return UserError("the run has changed since the last tree was drawn", "ask why NAME again")


@command("values NAME|PROC.NAME [all]", REASONS, "values i", takes=Takes.EXPRESSION)
def values(shell: Shell, argument: str) -> View:
    """List what a variable has held, and when.

    PROC.NAME lists a local variable in all the calls of its procedure.
    """
    from plrepl.debugger import history
    from plrepl.views.reasons import values_view

    session, name = shell.session, argument.removesuffix(" all").strip()
    everything = name != argument
    if local := session.local(name):
        name, held = str(local), history.values_in_calls(session.timeline, local)
    else:
        is_cell = name.startswith("*") or name.isdecimal()
        held = history.values(session.timeline, session.place(name), of_variable=not is_cell)
    return values_view(name, held, shell.viewport, everything=everything)
