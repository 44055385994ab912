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
from plrepl.views.screen import Look, flowed, joined, said, stacked, wrapped
from plrepl.views.slots import CHANGED
from plrepl.views.state import brief, displays_view, variable_rows

_LONGEST_ITEM = 30  # columns


class Content(NamedTuple):
    title: str
    rows: list[Text]
    remark: Text = Text()


def content(pane: Pane, shell: Shell, listings: Listings, look: Look) -> Content:
    session = shell.session
    match pane:
        case Pane.SOURCE:
            name = os.path.basename(shell.file or "") or "source"
            call = call_text(session.inspector, session.frame) if session.paused else Text()
            return Content(name, listings.source(session, look), call)
        case Pane.CODE:
            return Content("code", listings.code(session, look))
        case Pane.MACHINE:
            return _machine(session, look)
        case Pane.VARIABLES:
            return Content("variables", _variables(shell, look))
        case Pane.OUTPUT:
            return Content("output", _output(session, look))


def _machine(session: Session, look: Look) -> Content:
    inspector = session.inspector
    rows = picture_rows(lambda rows: _data_of(inspector.picture(rows)), session.changed, look)
    registers = [
        joined((f"{name}=", "faint"), _flagged(brief(value), name in session.changed))
        for name, value in session.machine.registers().items()
    ]
    title = "stack" if inspector.has_links else "memory"
    fitting = flowed(registers, look.width - len(title) - 6, " ")
    return Content(title, rows, fitting[0] if fitting else Text())


def _flagged(value: str, changed: bool) -> Text:
    return said(f"{value} {CHANGED}", "changed") if changed else said(value, "value")


def _data_of(picture: Picture) -> Picture:
    """The code has a pane of its own, and the registers stand in the title."""
    if picture.shape is Shape.GRID:
        return picture._replace(groups=picture.groups[:1])
    elsewhere = Role.REGISTER if picture.shape is Shape.STACK else Role.CODE
    data = (g for g in picture.groups if all(slot.role is not elsewhere for slot in g.slots))
    return picture._replace(groups=tuple(data))


def _variables(shell: Shell, look: Look) -> list[Text]:
    """One to a row if there is room, and otherwise side by side."""
    displays = displays_view(shell.session, shell.displays)
    rows = [*(displays.split() if displays else ()), *variable_rows(shell.session)]
    if len(rows) <= look.height:
        whole = [part for row in rows for part in wrapped(row, look.width)]
        if len(whole) <= look.height:
            return whole
    most = look.width * look.height // 4  # more than could be shown
    start = max(_first_changed(rows) - most // 2, 0)
    scopes: list[list[Text]] = [[]]
    for item in map(_shortened, rows[start : start + most]):
        if any(span.style == "procedure" for span in item.spans):
            scopes.append([])
        scopes[-1].append(item)
    by_scope = [row for scope in scopes for row in flowed(scope, look.width)]
    if len(by_scope) > look.height:
        by_scope = flowed((item for scope in scopes for item in scope), look.width)
    return _with_change([part for row in by_scope for part in wrapped(row, look.width)], look)


def _first_changed(rows: list[Text]) -> int:
    changed = (n for n, row in enumerate(rows) if any(s.style == "changed" for s in row.spans))
    return next(changed, 0)


def _with_change(rows: list[Text], look: Look) -> list[Text]:
    """As many rows as fit, with the first that the last move changed among them."""
    if len(rows) <= look.height:
        return rows
    count = max(look.height - 1, 1)
    start = max(_first_changed(rows) - count + 1, 0)
    return [*rows[start : start + count], said("... see :vars", "fold")][: look.height]


def _shortened(row: Text) -> Text:
    """For where variables stand side by side, so that an array cannot crowd the others out."""
    item = row[2:] if row.plain.startswith("  ") else row
    if item.cell_len <= _LONGEST_ITEM:
        return item
    flag = f" {CHANGED}" if item.plain.endswith(CHANGED) else ""
    return joined(stacked([item], _LONGEST_ITEM - 4), (flag, "changed"))


def _output(session: Session, look: Look) -> list[Text]:
    """The end of what has been written up to this step."""
    most = 4 * look.width * look.height  # bytes
    text = printable(session.timeline.transcript.between(0, session.machine.steps, most))
    lines = [said(line) for line in text.splitlines()[-max(look.height, look.width // 2) :]]
    if look.height == 1:
        strip = Text("  ").join(lines)
        if strip.cell_len <= look.width:
            return [strip]
        return [Text.assemble(("...", "faint"), strip[3 - look.width :])]
    rows = [part for line in lines[-look.height :] for part in wrapped(line, look.width)]
    return rows[-look.height :]
