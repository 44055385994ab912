"""Asking why."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.debugger.trail import upcoming
from plrepl.languages.datatypes import scalar_at
from plrepl.languages.diagnostics import Refusal
from plrepl.shell.registry import Group, Takes, View, command
from plrepl.views.code import explained_view

if TYPE_CHECKING:
    from plrepl.shell.core import Shell

REASONS = Group.REASONS


@command("explain", REASONS)
def explain(shell: Shell) -> View:
    """Say what the next instruction will do, with real values."""
    shell.session.require_pause()
    return explained_view([upcoming(shell.session.inspector)], shell.look, ">")


@command("why NAME", REASONS, "why total", takes=Takes.EXPRESSION)
def why_(shell: Shell, name: str) -> View:
    """Trace a value back to constants and input.

    It names the step, line and instruction that last wrote a variable, an element, *ADDRESS or a
    register such as acc, and then does the same for the operands.
    """
    from plrepl.debugger.why import why
    from plrepl.views.reasons import why_view

    place = shell.session.place(name)
    if place.type.size > 1:
        first, _ = scalar_at(place.type, 0)
        raise Refusal(
            f"{name} has many parts, each with its own story", f"as in: why {name}{first}"
        )
    return why_view(why(shell.session.timeline, place.cell, name), shell.look)


@command("values NAME [all]", REASONS, "values i", takes=Takes.EXPRESSION)
def values(shell: Shell, argument: str) -> View:
    """List what a variable has held, and when."""
    from plrepl.debugger import history
    from plrepl.views.reasons import values_view

    name = argument.removesuffix(" all").strip()
    place = shell.session.place(name)
    held = history.values(shell.session.timeline, place, of_variable=not name.startswith("*"))
    return values_view(name, held, shell.look, everything=name != argument)
