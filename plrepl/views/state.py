"""Views of the program's state: values, variables, registers, cells and tables."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby

from rich.text import Text

from plrepl.common.errors import CompileError, UserError
from plrepl.debugger.session import Session
from plrepl.languages.datatypes import show_value
from plrepl.languages.inspecting.pictures import Slot, SlotRole, Table
from plrepl.machines.protocol import Fault, Value
from plrepl.views.carets import escape
from plrepl.views.marks import NEW, UNSET, legend_for_rows, short_legend
from plrepl.views.screen import Viewport, align_columns, concat, indent_lines, join_lines, styled
from plrepl.views.slots import slot_rows

_MAX_LENGTH = 200  # characters of a value that was not asked for by name


def brief_value(value: Value) -> str:
    """Format a value. A long one is shown by its ends and its length."""
    return _abbreviate(show_value(value, in_full=False))


def _abbreviate(text: str) -> str:
    if len(text) <= _MAX_LENGTH:
        return text
    return f"{text[: _MAX_LENGTH // 4]}...{text[-10:]} ({len(text):,} characters)"


def named_value(name: str, value: str, style: str = "value") -> Text:
    """Show a value in the fixed form `x = 7`."""
    return concat(styled(f"{name} = "), styled(value, style))


def variable_rows(session: Session) -> list[Text]:
    """Return a row for each visible variable, grouped by scope from the selected frame outwards."""
    variables = session.variables()
    has_locals = any(variable.scope.parent for variable in variables)
    rows = []
    for scope, group in groupby(variables, key=lambda variable: variable.scope):
        members = []
        for variable in group:
            style = "changed" if variable.changed else "value"
            row = named_value(variable.symbol.name, brief_value(variable.value), style)
            row.append(" (hidden)" if variable.hidden else "", "faint")
            members.append(row.append(f" {NEW.sign}" if variable.changed else "", "changed"))
        rows += [styled(scope.name, "procedure"), *indent_lines(members)] if has_locals else members
    return rows


def variables_view(session: Session, viewport: Viewport) -> Text:
    """List the variables, with a legend for `?`. The words in brackets explain themselves."""
    rows = variable_rows(session)
    has_unset = any(re.search(r"[=\[(:,] ?\?", row.plain) for row in rows)
    legend = short_legend([UNSET] if has_unset else [], viewport)
    return join_lines([*rows, *legend]) or styled("There are no variables.")


def displays_view(session: Session, displays: Mapping[int, str]) -> Text:
    """Show the `display` expressions, except those that mean nothing in the selected frame."""
    rows = []
    for number, text in displays.items():
        try:
            value = named_value(text, brief_value(session.value(text)))
        except Fault as fault:
            value = named_value(text, f"? ({fault.message})", "warning")
        except (CompileError, UserError):
            continue
        rows.append(concat((f"{number}: ", "faint"), value))
    return join_lines(rows)


def registers_text(session: Session) -> str:
    registers = {"step": session.steps, **session.registers()}
    return " ".join(f"{name}={brief_value(value)}" for name, value in registers.items())


def status_text(session: Session) -> str:
    """Return the position and the registers, on one line."""
    position = "ready"
    if session.paused:
        name = session.inspector.frame_name(session.frame)[:20]
        position = f"{name}, {session.inspector.position(session.frame.pc)}"
    if steps_back := session.furthest_step - session.steps:
        position += f" | {steps_back:,} back"
    return escape(f"{position} | {registers_text(session)}")[:200]


def cells_view(session: Session, cells: Iterable[int], viewport: Viewport) -> Text:
    """List cells with their values and names. Raises Fault if one does not exist."""
    show, name = session.inspector.show_cell, session.inspector.cell_name
    slots = [Slot(c, str(c), _abbreviate(show(c)), name(c), SlotRole.VARIABLE) for c in cells]
    rows = indent_lines(slot_rows(slots, session.changed, viewport, viewport.width - 2))
    return join_lines([*rows, *legend_for_rows(rows, viewport)])


def table_view(table: Table, viewport: Viewport) -> Text:
    rows = [[styled(heading, "title") for heading in table.headings]]
    rows += [[styled(cell) for cell in row] for row in table.rows]
    return join_lines(indent_lines(align_columns(rows)), viewport.width)
