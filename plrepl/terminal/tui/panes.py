"""What the panes hold: a title, a remark beside it, and rows that fit the room in `look`."""

import os
from typing import NamedTuple

from rich.text import Text

from plrepl.common.text import printable
from plrepl.debugger.session import Session
from plrepl.languages.inspecting.pictures import Picture, Role, Shape
from plrepl.shell.core import Shell
from plrepl.terminal.tui.layout import Pane
from plrepl.terminal.tui.listings import Listings
from plrepl.views.frames import call_text
from plrepl.views.picture import picture_rows
from plrepl.views.screen import Viewport, flowed, joined, stacked, styled, wrapped
from plrepl.views.slots import CHANGED
from plrepl.views.state import brief, displays_view, variable_rows

_LONGEST_ITEM = 30  # columns


class Content(NamedTuple):
    title: str
    rows: list[Text]
    remark: Text = Text()


def content(pane: Pane, shell: Shell, listings: Listings, viewport: Viewport) -> Content:
    session = shell.session
    match pane:
        case Pane.SOURCE:
            name = os.path.basename(shell.session.file.path or "") or "source"
            call = call_text(session.describe_frame(session.frame)) if session.paused else Text()
            return Content(name, listings.source(session, viewport), call)
        case Pane.CODE:
            return Content("code", listings.code(session, viewport))
        case Pane.MACHINE:
            return _machine(session, viewport)
        case Pane.VARIABLES:
            return Content("variables", _variables(shell, viewport))
        case Pane.OUTPUT:
            return Content("output", _output(session, viewport))


def _machine(session: Session, viewport: Viewport) -> Content:
    inspector = session.inspector
    rows = picture_rows(lambda rows: _data_of(inspector.picture(rows)), session.changed, viewport)
    registers = [
        joined((f"{name}=", "faint"), _flagged(brief(value), name in session.changed))
        for name, value in session.registers().items()
    ]
    title = "stack" if inspector.has_links else "memory"
    fitting = flowed(registers, viewport.width - len(title) - 6, " ")
    return Content(title, rows, fitting[0] if fitting else Text())


def _flagged(value: str, changed: bool) -> Text:
    return styled(f"{value} {CHANGED}", "changed") if changed else styled(value, "value")


def _data_of(picture: Picture) -> Picture:
    """The code has a pane of its own, and the registers stand in the title."""
    if picture.shape is Shape.GRID:
        return picture._replace(groups=picture.groups[:1])
    elsewhere = Role.REGISTER if picture.shape is Shape.STACK else Role.CODE
    data = (g for g in picture.groups if all(slot.role is not elsewhere for slot in g.slots))
    return picture._replace(groups=tuple(data))


def _variables(shell: Shell, viewport: Viewport) -> list[Text]:
    """One to a row if there is room, and otherwise side by side."""
    displays = displays_view(shell.session, shell.displays)
    rows = [*(displays.split() if displays else ()), *variable_rows(shell.session)]
    if len(rows) <= viewport.height:
        whole = [part for row in rows for part in wrapped(row, viewport.width)]
        if len(whole) <= viewport.height:
            return whole
    most = viewport.width * viewport.height // 4  # more than could be shown
    start = max(_first_changed(rows) - most // 2, 0)
    scopes: list[list[Text]] = [[]]
    for item in map(_shortened, rows[start : start + most]):
        if any(span.style == "procedure" for span in item.spans):
            scopes.append([])
        scopes[-1].append(item)
    by_scope = [row for scope in scopes for row in flowed(scope, viewport.width)]
    if len(by_scope) > viewport.height:
        by_scope = flowed((item for scope in scopes for item in scope), viewport.width)
    return _with_change(
        [part for row in by_scope for part in wrapped(row, viewport.width)], viewport
    )


def _first_changed(rows: list[Text]) -> int:
    changed = (n for n, row in enumerate(rows) if any(s.style == "changed" for s in row.spans))
    return next(changed, 0)


def _with_change(rows: list[Text], viewport: Viewport) -> list[Text]:
    """As many rows as fit, with the first that the last move changed among them."""
    if len(rows) <= viewport.height:
        return rows
    count = max(viewport.height - 1, 1)
    start = max(_first_changed(rows) - count + 1, 0)
    return [*rows[start : start + count], styled("... see :vars", "fold")][: viewport.height]


def _shortened(row: Text) -> Text:
    """For where variables stand side by side, so that an array cannot crowd the others out."""
    item = row[2:] if row.plain.startswith("  ") else row
    if item.cell_len <= _LONGEST_ITEM:
        return item
    flag = f" {CHANGED}" if item.plain.endswith(CHANGED) else ""
    return joined(stacked([item], _LONGEST_ITEM - 4), (flag, "changed"))


def _output(session: Session, viewport: Viewport) -> list[Text]:
    """The end of what has been written up to this step."""
    most = 4 * viewport.width * viewport.height  # bytes
    text = printable(session.last_output(most))
    lines = [
        styled(line) for line in text.splitlines()[-max(viewport.height, viewport.width // 2) :]
    ]
    if viewport.height == 1:
        strip = Text("  ").join(lines)
        if strip.cell_len <= viewport.width:
            return [strip]
        return [Text.assemble(("...", "faint"), strip[3 - viewport.width :])]
    rows = [part for line in lines[-viewport.height :] for part in wrapped(line, viewport.width)]
    return rows[-viewport.height :]
