"""Puts the screen together, as boxes with rows of text in them."""

from collections.abc import Sequence
from typing import NamedTuple

from rich.text import Text

from plrepl.common.bugs import describe_bug
from plrepl.languages.inspecting.pictures import Shape
from plrepl.shell.core import Shell
from plrepl.terminal.tui import bars
from plrepl.terminal.tui.layout import Box, Layout, Needs, Pane, arrange
from plrepl.terminal.tui.listings import Listings
from plrepl.terminal.tui.log import Log
from plrepl.terminal.tui.panes import Content, content
from plrepl.terminal.tui.reply import least_rows, reply_rows
from plrepl.terminal.tui.state import Page, State
from plrepl.views.screen import Viewport, joined, styled, wrapped

_STRIP_TITLE = 11  # columns


class Placed(NamedTuple):
    box: Box
    rows: list[Text]

    def within(self, room: Box) -> "Placed":
        return self._replace(rows=self.rows[: max(room.height - self.box.y, 0)])


class Frame(NamedTuple):
    parts: list[Placed]
    prompt: Box  # left empty for the line editor
    keys: Box


class Scene:
    def __init__(self, shell: Shell, state: State, log: Log) -> None:
        self._shell = shell
        self._state = state
        self._log = log
        self._listings = Listings(state)
        self._needs: tuple[object, Needs] | None = None
        self._panes: list[Placed] = []
        self._inputs: object = None  # what they were made from

    def compose(self, viewport: Viewport, prompt_rows: int, advice: Sequence[str] = ()) -> Frame:
        """From the bottom up. On a tiny screen, what is higher gives way."""
        shell, state = self._shell, self._state
        room, keys = Box(0, 0, viewport.width, viewport.height).cut_bottom(viewport.height > 2)
        room, prompt = room.cut_bottom(prompt_rows)
        reply = self._reply(viewport._replace(width=max(viewport.width - 1, 1)))
        if advice and not state.running:  # it takes the last of the reply's rows
            reply = [*reply, *(styled(row, "hint") for row in advice)][
                -max(len(reply), least_rows(viewport)) :
            ]
        room, replies = room.cut_bottom(max(len(reply), least_rows(viewport)))
        explains = not state.page and (state.zoom or state.layout is not Layout.SOURCE)
        room, line = room.cut_bottom(min(room.height // 5, 2) if explains else 0)
        room, track = room.cut_bottom(viewport.height >= 8)
        room, _ = room.cut_bottom(viewport.height >= 32)
        # Typing changes none of these, and so stays quick however large the machine's state is.
        inputs = room, line, state.entries, state.typing, state.cursor, state.layout, state.zoom
        if not state.running and (state.page or inputs != self._inputs):
            self._panes = self._of_session(room, line, viewport)
            self._inputs = None if state.page else inputs
        # While an entry is at work the session is in flux, so the panes stay as they last were.
        panes = [part.within(room) for part in self._panes] if state.running else self._panes
        parts = [
            *panes,
            Placed(track, [bars.timeline(shell, state, viewport)]),
            Placed(replies, [joined(" ", row) for row in reply]),
            Placed(keys, [bars.key_bar(shell, state, viewport)]),
        ]
        return Frame(parts, prompt, keys)

    def _reply(self, viewport: Viewport) -> list[Text]:
        if self._state.running:
            return self._log.tail(least_rows(viewport))
        return reply_rows(self._log.reply, viewport, terse=self._state.terse)

    def _of_session(self, room: Box, line: Box, viewport: Viewport) -> list[Placed]:
        if page := self._state.page:
            return [self._page(page, room, viewport)]
        try:
            plan = arrange(room, self._program_needs(), self._state.layout, self._state.zoom)
            panes = [self._pane(pane, box, viewport) for pane, box in plan.items() if box.height]
            return [
                *panes,
                Placed(line, bars.explanation(self._shell.session, self._state, viewport)),
            ]
        except Exception as bug:  # the prompt still works, and so does the way out
            return [
                Placed(room, wrapped(styled(describe_bug(bug).message, "error"), viewport.width))
            ]

    def _program_needs(self) -> Needs:
        session = self._shell.session
        outline = self._listings.outline(session)
        if self._needs is None or self._needs[0] is not outline:
            grid = session.inspector.picture(1).shape is Shape.GRID
            self._needs = outline, Needs(outline.width, outline.height, grid)
        return self._needs[1]

    def _pane(self, pane: Pane, box: Box, viewport: Viewport) -> Placed:
        if box.height == 1:
            inner = viewport._replace(width=max(box.width - _STRIP_TITLE, 4), height=1)
            held = content(pane, self._shell, self._listings, inner)
            title = styled(f" {pane.value}".ljust(_STRIP_TITLE), "title")
            return Placed(box, [Text.assemble(title, *held.rows[:1])])
        inner = viewport._replace(width=box.width, height=box.height - 1)
        return _titled(box, content(pane, self._shell, self._listings, inner), viewport)

    def _page(self, page: Page, box: Box, viewport: Viewport) -> Placed:
        if page.wrapped is None or page.wrapped[0] != box.width:
            rows = [row for line in page.lines for row in wrapped(line, box.width)]
            page.wrapped = box.width, rows
        rows, page.height = page.wrapped[1], max(box.height - 1, 1)
        page.top = max(min(page.top, len(rows) - page.height), 0)
        end = min(page.top + page.height, len(rows))
        place = styled(f"{page.top + 1:,}-{end:,} of {len(rows):,}" * (len(rows) > page.height))
        return _titled(box, Content(page.title, rows[page.top : end], place), viewport)


def _titled(box: Box, held: Content, viewport: Viewport) -> Placed:
    dash = viewport.draw("─")
    left = Text.assemble((f"{dash} ", "faint"), styled(held.title, "title"), " ")
    right = Text.assemble(" ", held.remark, (f" {dash}", "faint")) if held.remark else Text()
    if left.cell_len + right.cell_len > box.width:
        right = Text()
    rule = dash * (box.width - left.cell_len - right.cell_len)
    return Placed(box, [Text.assemble(left, (rule, "faint"), right), *held.rows])
