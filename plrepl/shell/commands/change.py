"""Commands that change the state, and give input."""

import re

from plrepl.common.errors import UserError
from plrepl.shell.arguments import split_assignment
from plrepl.shell.core import Shell
from plrepl.shell.registry import ArgumentKind, CommandGroup, View, command
from plrepl.views.screen import join_lines, styled
from plrepl.views.state import brief_value, named_value

CHANGE = CommandGroup.CHANGE


@command("set NAME = EXPR", CHANGE, "set n = 5", takes=ArgumentKind.EXPRESSION)
def set_(shell: Shell, argument: str) -> View:
    """Assign to a variable, an element, *ADDRESS or acc.

    In the past, this drops the old future. 'undo' takes it back.
    """
    sides = split_assignment(re.sub(r"^var(?:iable)?\s+(?=\w)", "", argument))
    if sides is None:
        raise UserError("'set' needs a name, = and a value", "as in: set n = 5")
    session, (target, text) = shell.session, sides
    remarks = shell.register_remarks(f"{target} {text}")
    place = session.place(target)
    stop = session.assign(target, text)
    shown = named_value(target, brief_value(session.inspector.value(place)), "changed")
    rest = shell.report(stop._replace(changes=()))
    return join_lines([shown, *remarks, rest] if rest else [shown, *remarks])


@command("input [VALUES]", CHANGE, "input 3 5 0")
def input_(shell: Shell, values: str) -> View:
    """Queue input for the program, or show what is queued.

    'run' and 'start' give the program the same input again.
    """
    notes = shell.session.queue_input(values) if values else []
    queued = shell.session.unread_input
    status = styled(f"Queued input: {queued}" if queued else "No input is queued.")
    hints = [styled(note, "hint") for note in notes]
    return join_lines([*hints, join_lines([status], shell.viewport.width)])
