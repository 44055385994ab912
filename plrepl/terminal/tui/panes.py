"""Builds the content of each pane, to fit a viewport."""

import os
from typing import NamedTuple

from rich.text import Text

from plrepl.common.text import escape_controls
from plrepl.debugger.session import Session
from plrepl.languages.inspecting.pictures import Picture, Shape, SlotRole
from plrepl.shell.core import Shell
from plrepl.terminal.tui.layout import Pane
from plrepl.terminal.tui.source_view import SourceView
from plrepl.views.frames import call_text
from plrepl.views.marks import NEW
from plrepl.views.picture import picture_rows
from plrepl.views.screen import Viewport, concat, fill_rows, join_lines, styled, wrap_lines
from plrepl.views.state import brief_value, displays_view, variable_rows

_MAX_VARIABLE_WIDTH = 30  # columns, when variables are side by side


class PaneContent(NamedTuple):
    title: str
    rows: list[Text]
    subtitle: Text = Text()  # at the right end of the title's row


def pane_content(
    pane: Pane, shell: Shell, source_view: SourceView, viewport: Viewport
) -> PaneContent:
    session = shell.session
    match pane:
        case Pane.SOURCE:
            name = os.path.basename(session.file.path or "") or "source"
            call = call_text(session.describe_frame(session.frame)) if session.paused else Text()
            return PaneContent(name, source_view.draw_source(session, viewport), call)
        case Pane.CODE:
            return PaneContent("code", source_view.draw_code(session, viewport))
        case Pane.MACHINE:
            return _machine_view(session, viewport)
        case Pane.VARIABLES:
            return PaneContent("variables", _variables_view(shell, viewport))
        case Pane.OUTPUT:
            return PaneContent("output", _output_view(session, viewport))


def _machine_view(session: Session, viewport: Viewport) -> PaneContent:
    inspector, changed = session.inspector, session.changed
    rows = picture_rows(lambda height: _data_only(inspector.picture(height)), changed, viewport)
    registers = [
        concat((f"{name}=", "faint"), _style_value(brief_value(value), name in changed))
        for name, value in session.registers().items()
    ]
    title = "stack" if inspector.has_links else "memory"
    register_rows = fill_rows(registers, viewport.width - len(title) - 6, " ")
    return PaneContent(title, rows, register_rows[0] if register_rows else Text())


def _style_value(value: str, is_changed: bool) -> Text:
    return styled(f"{value} {NEW.sign}", "changed") if is_changed else styled(value, "value")


def _data_only(picture: Picture) -> Picture:
    """Leave out the code, which has its own pane, and the registers, which are in the title."""
    if picture.shape is Shape.GRID:
        return picture._replace(groups=picture.groups[:1])
    omitted = SlotRole.REGISTER if picture.shape is Shape.STACK else SlotRole.CODE
    groups = (g for g in picture.groups if all(slot.role is not omitted for slot in g.slots))
    return picture._replace(groups=tuple(groups))


def _variables_view(shell: Shell, viewport: Viewport) -> list[Text]:
    """Give each variable a row if there is room, and otherwise put them side by side."""
    displays = displays_view(shell.session, shell.displays)
    variables = [*(displays.split() if displays else ()), *variable_rows(shell.session)]
    if len(variables) <= viewport.height:
        rows = wrap_lines(variables, viewport.width)
        if len(rows) <= viewport.height:
            return rows
    max_count = viewport.width * viewport.height // 4  # more than could be shown
    start = max(_first_changed_index(variables) - max_count // 2, 0)
    scopes: list[list[Text]] = [[]]
    for item in map(_shorten_variable, variables[start : start + max_count]):
        if any(span.style == "procedure" for span in item.spans):
            scopes.append([])
        scopes[-1].append(item)
    rows = [row for scope in scopes for row in fill_rows(scope, viewport.width)]
    if len(rows) > viewport.height:  # there is no room to start each scope on a new row
        rows = fill_rows((item for scope in scopes for item in scope), viewport.width)
    return _crop_around_change(wrap_lines(rows, viewport.width), viewport.height)


def _first_changed_index(rows: list[Text]) -> int:
    indexes = (n for n, row in enumerate(rows) if any(s.style == "changed" for s in row.spans))
    return next(indexes, 0)


def _crop_around_change(rows: list[Text], height: int) -> list[Text]:
    """Return as many rows as fit, including the first one that the last move changed."""
    if len(rows) <= height:
        return rows
    count = max(height - 1, 1)
    start = max(_first_changed_index(rows) - count + 1, 0)
    return [*rows[start : start + count], styled("... see :vars", "fold")][:height]


def _shorten_variable(row: Text) -> Text:
    """Cut a long value short, so that an array leaves room for the variables beside it."""
    item = row[2:] if row.plain.startswith("  ") else row
    if item.cell_len <= _MAX_VARIABLE_WIDTH:
        return item
    flag = f" {NEW.sign}" if item.plain.endswith(NEW.sign) else ""
    return concat(join_lines([item], _MAX_VARIABLE_WIDTH - 4), (flag, "changed"))


def _output_view(session: Session, viewport: Viewport) -> list[Text]:
    """Return the end of what the program has written up to this step."""
    width, height = viewport.width, viewport.height
    text = escape_controls(session.last_output(max_bytes=4 * width * height))
    lines = [styled(line) for line in text.splitlines()[-max(height, width // 2) :]]
    if height == 1:
        row = Text("  ").join(lines)
        return [row if row.cell_len <= width else Text.assemble(("...", "faint"), row[3 - width :])]
    return wrap_lines(lines[-height:], width)[-height:]
