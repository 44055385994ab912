"""Values, variables, registers, cells and tables."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby

from rich.text import Text

from plrepl.common.errors import CompileError, UserError
from plrepl.debugger.session import Session
from plrepl.languages.datatypes import show_value
from plrepl.languages.inspecting.pictures import Role, Slot, Table
from plrepl.machines.protocol import Fault, Value
from plrepl.views.carets import escape
from plrepl.views.marks import UNSET, legend_of, short_legend
from plrepl.views.screen import Viewport, aligned, indented, stacked, styled
from plrepl.views.slots import CHANGED, slot_rows

_LONGEST = 200  # characters of a value that was not asked for by name


def brief(value: Value) -> str:
    return _cut(show_value(value, whole=False))


def _cut(text: str) -> str:
    if len(text) <= _LONGEST:
        return text
    return f"{text[: _LONGEST // 4]}...{text[-10:]} ({len(text):,} characters)"


def named_value(name: str, value: str, style: str = "value") -> Text:
    """The fixed form `x = 7`."""
    return Text.assemble(styled(f"{name} = "), styled(value, style))


def variable_rows(session: Session) -> list[Text]:
    """By scope, from the selected frame outwards."""
    found = session.variables()
    nested = any(variable.scope.parent for variable in found)
    rows = []
    for scope, group in groupby(found, key=lambda variable: variable.scope):
        rows += [styled(scope.name, "procedure")] * nested
        for variable in group:
            style = "changed" if variable.changed else "value"
            row = named_value(variable.symbol.name, brief(variable.value), style)
            row.append(" (hidden)" if variable.hidden else "", "faint")
            row.append(f" {CHANGED}" if variable.changed else "", "changed")
            rows += indented([row]) if nested else [row]
    return rows


def variables_view(session: Session, viewport: Viewport) -> Text:
    """The variables, with a legend for `?`. The words in brackets explain themselves."""
    rows = variable_rows(session)
    has_mark = any(re.search(r"[=\[(:,] ?\?", row.plain) for row in rows)
    legend = short_legend([UNSET] if has_mark else [], viewport)
    return stacked([*rows, *legend]) or styled("There are no variables.")


def displays_view(session: Session, displays: Mapping[int, str]) -> Text:
    """One that means nothing in the selected frame is left out, as a local does elsewhere."""
    rows = []
    for number, text in displays.items():
        try:
            value = named_value(text, brief(session.value(text)))
        except Fault as fault:
            value = named_value(text, f"? ({fault.message})", "warning")
        except (CompileError, UserError):
            continue
        rows.append(Text.assemble((f"{number}: ", "faint"), value))
    return stacked(rows)


def registers_text(session: Session) -> str:
    registers = {"step": session.steps, **session.registers()}
    return " ".join(f"{name}={brief(value)}" for name, value in registers.items())


def status_text(session: Session) -> str:
    """The position and the registers, on one line."""
    position = "ready"
    if session.paused:
        name = session.inspector.frame_name(session.frame)[:20]
        position = f"{name}, {session.inspector.position(session.frame.pc)}"
    ahead = session.furthest_step - session.steps
    past = f" | {ahead:,} back" if ahead else ""
    return escape(f"{position}{past} | {registers_text(session)}")[:200]


def cells_view(session: Session, cells: Iterable[int], viewport: Viewport) -> Text:
    """Raises Fault if there is no such cell."""
    show, name = session.inspector.show_cell, session.inspector.name
    slots = [Slot(cell, str(cell), _cut(show(cell)), name(cell), Role.VARIABLE) for cell in cells]
    rows = indented(slot_rows(slots, session.changed, viewport, viewport.width - 2))
    return stacked([*rows, *legend_of(rows, viewport)])


def table_view(table: Table, viewport: Viewport) -> Text:
    rows = [[styled(heading, "title") for heading in table.headings]]
    rows += [[styled(cell) for cell in row] for row in table.rows]
    return stacked(indented(aligned(rows)), viewport.width)
