"""Composes the screen from the panes and the bars, as boxes with rows of text in them."""

from collections.abc import Sequence
from typing import NamedTuple

from rich.text import Text

from plrepl.common.bugs import describe_bug
from plrepl.shell.core import Shell
from plrepl.terminal.tui import bars
from plrepl.terminal.tui.layout import Box, Pane, PaneLayout, arrange_panes
from plrepl.terminal.tui.panes import PaneContent, pane_content
from plrepl.terminal.tui.source_view import SourceView
from plrepl.terminal.tui.state import Log, Page, ViewState
from plrepl.views.screen import Viewport, concat, styled, wrap_line, wrap_lines

_SIDE_TITLE_WIDTH = 11  # a pane of one row has its title beside it, and not above


class Region(NamedTuple):
    box: Box
    rows: list[Text]


class Composition(NamedTuple):
    regions: list[Region]
    prompt_box: Box  # left empty for the command line
    key_bar_box: Box


class Composer:
    def __init__(self, shell: Shell, state: ViewState, log: Log) -> None:
        self._shell = shell
        self._state = state
        self._log = log
        self._source_view = SourceView(state)
        self._panes: list[Region] = []
        self._panes_key: object = None  # the values that `_panes` was built from

    def compose(self, viewport: Viewport, prompt_rows: int, hints: Sequence[str]) -> Composition:
        """Divide the screen from the bottom up, so that on a tiny one the upper parts shrink."""
        shell, state, height = self._shell, self._state, viewport.height
        area, key_bar_box = Box(0, 0, viewport.width, height).split_bottom(1 if height > 2 else 0)
        area, prompt_box = area.split_bottom(prompt_rows)
        reply = self._reply_rows(viewport._replace(width=max(viewport.width - 1, 1)), hints)
        area, reply_box = area.split_bottom(max(len(reply), bars.min_reply_height(viewport)))
        shows_next = not state.page and (state.zoomed_pane or state.layout is not PaneLayout.SOURCE)
        area, next_box = area.split_bottom(min(area.height // 5, 2) if shows_next else 0)
        area, progress_box = area.split_bottom(1 if height >= 8 else 0)
        area, _blank_row = area.split_bottom(1 if height >= 32 else 0)
        regions = [
            *self._update_panes(area, next_box, viewport),
            Region(progress_box, [bars.progress_bar(shell, state, viewport)]),
            Region(reply_box, [concat(" ", row) for row in reply]),
            Region(key_bar_box, [bars.key_bar(shell, state, viewport)]),
        ]
        return Composition(regions, prompt_box, key_bar_box)

    def _reply_rows(self, viewport: Viewport, hints: Sequence[str]) -> list[Text]:
        """Return the rows of the reply. The hints push its first rows out."""
        min_height = bars.min_reply_height(viewport)
        if self._state.is_running:
            return self._log.tail(min_height)
        rows = bars.reply_rows(self._log.reply, viewport, is_brief=self._state.is_reply_brief)
        return [*rows, *(styled(hint, "hint") for hint in hints)][-max(len(rows), min_height) :]

    def _update_panes(self, area: Box, next_box: Box, viewport: Viewport) -> list[Region]:
        """Return the panes, and rebuild them first if they are out of date."""
        state = self._state
        if state.is_running:  # the session is changing, so the panes are only clipped to the area
            return [Region(box, rows[: max(area.height - box.y, 0)]) for box, rows in self._panes]
        # Typing changes none of these, and so stays quick however large the machine's state is.
        modes = state.is_typing, state.cursor_line, state.layout, state.zoomed_pane
        key = area, next_box, state.entry_count, modes
        if state.page:
            self._panes, self._panes_key = [_page_region(state.page, area, viewport)], None
        elif key != self._panes_key:
            self._panes, self._panes_key = self._build_panes(area, next_box, viewport), key
        return self._panes

    def _build_panes(self, area: Box, next_box: Box, viewport: Viewport) -> list[Region]:
        session, state = self._shell.session, self._state
        try:
            sizes = self._source_view.metrics(session).size_hints
            boxes = arrange_panes(area, sizes, state.layout, state.zoomed_pane)
            panes = [self._pane(pane, box, viewport) for pane, box in boxes.items() if box.height]
            return [*panes, Region(next_box, bars.next_instruction_rows(session, state, viewport))]
        except Exception as bug:  # the user can still type commands, and leave
            message = styled(describe_bug(bug).message, "error")
            return [Region(area, wrap_line(message, viewport.width))]

    def _pane(self, pane: Pane, box: Box, viewport: Viewport) -> Region:
        if box.height == 1:
            inner = viewport._replace(width=max(box.width - _SIDE_TITLE_WIDTH, 4), height=1)
            rows = pane_content(pane, self._shell, self._source_view, inner).rows
            title = styled(f" {pane.value}".ljust(_SIDE_TITLE_WIDTH), "title")
            return Region(box, [Text.assemble(title, *rows[:1])])
        inner = viewport._replace(width=box.width, height=box.height - 1)
        return _add_title(box, pane_content(pane, self._shell, self._source_view, inner), viewport)


def _page_region(page: Page, box: Box, viewport: Viewport) -> Region:
    """Fit the page to the box, and return the part of it that is scrolled into view."""
    if page.wrap_cache is None or page.wrap_cache[0] != box.width:
        page.wrap_cache = box.width, wrap_lines(page.lines, box.width)
    rows, page.height = page.wrap_cache[1], max(box.height - 1, 1)
    page.top = max(min(page.top, len(rows) - page.height), 0)
    end = min(page.top + page.height, len(rows))
    position = f"{page.top + 1:,}-{end:,} of {len(rows):,}" if len(rows) > page.height else ""
    body = PaneContent(page.title, rows[page.top : end], styled(position))
    return _add_title(box, body, viewport)


def _add_title(box: Box, body: PaneContent, viewport: Viewport) -> Region:
    dash = viewport.glyphs("─")
    left = Text.assemble((f"{dash} ", "faint"), styled(body.title, "title"), " ")
    right = Text.assemble(" ", body.subtitle, (f" {dash}", "faint"))
    if not body.subtitle or left.cell_len + right.cell_len > box.width:
        right = Text()
    rule = dash * (box.width - left.cell_len - right.cell_len)
    return Region(box, [Text.assemble(left, (rule, "faint"), right), *body.rows])
