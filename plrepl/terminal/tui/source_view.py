"""Draws the source and code panes. A line's number has the colour of its instructions."""

from rich.text import Text

from plrepl.common.source import Span
from plrepl.debugger.session import Session
from plrepl.languages.inspecting.pictures import Shape
from plrepl.terminal.tui.layout import SizeHints
from plrepl.terminal.tui.state import ViewState
from plrepl.views.code import code_rows
from plrepl.views.screen import Viewport, concat, styled, surround
from plrepl.views.source import GUTTER_WIDTH, source_rows

_SCROLL_MARGIN = 3  # rows kept visible on each side of the current one
_MIN_SOURCE_HEIGHT = 8


class _Scroller:
    """Scrolls only when it must, so that the eye can follow the current row."""

    def __init__(self) -> None:
        self._top = 0

    def scroll_to(self, current: int, height: int, first: int, last: int) -> range:
        """Bring a row into view, and return the visible ones among `first` to `last`."""
        margin = min(_SCROLL_MARGIN, (height - 1) // 2)
        if not self._top <= current < self._top + height:
            self._top = current - height // 3
        self._top = max(min(self._top, current - margin), current + margin - height + 1)
        self._top = max(min(self._top, last - height + 1), first)
        return range(self._top, min(self._top + height, last + 1))


class ProgramMetrics:
    """The sizes and addresses that are computed once for each version of a program."""

    def __init__(self, session: Session) -> None:
        program = session.program
        self.cache_key = program, program.version
        self.first_line = min(program.lines, default=1)
        self.last_line = max(program.lines, default=0)
        self.first_addresses: dict[int, int] = {}  # by line, for the lines that made code
        for address, info in sorted(program.debug_info.items(), reverse=True):
            self.first_addresses[info.statement.line] = address
        # The longest tenth of the lines may be cut off, and so may any line that made no code.
        widths = sorted(len(program.lines.get(line, "")) for line in self.first_addresses) or [0]
        self.digits = 0 if program.line_names else max(len(str(self.last_line)), 2)
        self.size_hints = SizeHints(
            source_width=GUTTER_WIDTH + self.digits + widths[len(widths) * 9 // 10],
            source_height=max(len(program.lines) + 2, _MIN_SOURCE_HEIGHT),
            has_grid=session.inspector.picture(1).shape is Shape.GRID,
        )


class SourceView:
    def __init__(self, state: ViewState) -> None:
        self._state = state
        self._metrics: ProgramMetrics | None = None
        self._source_scroller, self._code_scroller = _Scroller(), _Scroller()
        self._row_cache: dict[int, Text] = {}  # by line; never the cursor's or the current one
        self._row_cache_key: object = None

    def metrics(self, session: Session) -> ProgramMetrics:
        cache_key = session.program, session.program.version
        if self._metrics is None or self._metrics.cache_key != cache_key:
            self._metrics = ProgramMetrics(session)
        return self._metrics

    def draw_source(self, session: Session, viewport: Viewport) -> list[Text]:
        if not session.program.lines:
            return [styled(" No program yet: type one, or use 'load FILE'.", "faint")]
        metrics, cursor_line = self.metrics(session), self._state.cursor_line
        # Inside a statement, or when moving by instructions, only the part that is next is marked.
        by_expression = self._state.by_instruction or not session.at_statement
        active = session.active_span(expression=by_expression)
        current = cursor_line or (active.line if active else metrics.last_line)
        first, last = metrics.first_line, metrics.last_line
        cache_key = metrics, viewport, set(session.breakpoint_locations())
        if self._row_cache_key != cache_key:
            self._row_cache_key, self._row_cache = cache_key, {}

        def draw_line(line: int) -> Text:
            (row,) = source_rows(session, [line], viewport, active, metrics.digits)
            has_code = line in metrics.first_addresses
            return _add_margin(row, line if has_code else None, active, viewport)

        rows = []
        for line in self._source_scroller.scroll_to(current, viewport.height, first, last):
            if line == cursor_line:
                row = draw_line(line).copy()
                row.stylize("next", 2, 3 + metrics.digits)
            elif active and active.line <= line <= active.end_line:
                row = draw_line(line)
            else:
                row = self._row_cache[line] = self._row_cache.get(line) or draw_line(line)
            rows.append(row)
        return rows

    def draw_code(self, session: Session, viewport: Viewport) -> list[Text]:
        active, last = session.active_span(), session.code_end - 1
        current = session.frame.pc if session.paused else last
        current = self.metrics(session).first_addresses.get(self._state.cursor_line or 0, current)
        first = 0 if session.instructions([0]) else 1
        visible = self._code_scroller.scroll_to(current, viewport.height, first, last)
        instructions = session.instructions(visible)
        rows = code_rows(session, instructions, viewport, len(session.address_name(max(last, 0))))
        infos = (session.program.debug_info.get(item.address) for item in instructions)
        return [
            _add_margin(row, info.statement.line if info else None, active, viewport)
            for row, info in zip(rows, infos, strict=True)
        ]


def _add_margin(row: Text, line: int | None, active: Span | None, viewport: Viewport) -> Text:
    """Add a left column. For the current line it has a bar, which is visible without colour."""
    if line is None:  # the row has no partner in the other pane, and so needs no colour
        spans = [span for span in row.spans if not str(span.style).startswith("tint")]
        return surround(((" ", ""),), Text(row.plain, spans=spans))
    if active is None or active.line != line:
        return surround(((" ", ""),), row)
    current_row = concat((viewport.glyphs("▌"), "pointer"), row)
    current_row.style = "current-line"
    return current_row
