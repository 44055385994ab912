"""The source and the code. A line's number and its instructions' addresses share a colour."""

from rich.text import Text

from plrepl.common.source import Span
from plrepl.debugger.session import Session
from plrepl.languages.program import Program
from plrepl.terminal.tui.state import State
from plrepl.views.code import code_rows
from plrepl.views.screen import Viewport, joined, styled, surrounded
from plrepl.views.source import GUTTER, source_rows

_MARGIN = 3  # rows kept in sight on each side of the present one
_LEAST_HEIGHT = 8


class Scroll:
    """A window that moves only when it must, so that the eye can follow the pointer."""

    def __init__(self) -> None:
        self._top = 0

    def window(self, present: int, height: int, first: int, last: int) -> range:
        margin = min(_MARGIN, (height - 1) // 2)
        if not self._top <= present < self._top + height:
            self._top = present - height // 3
        self._top = max(min(self._top, present - margin), present + margin - height + 1)
        self._top = max(min(self._top, last - height + 1), first)
        return range(self._top, min(self._top + height, last + 1))


class Outline:
    """What is worth working out only once for a program."""

    def __init__(self, program: Program) -> None:
        self.of = program, program.version
        self.first_line = min(program.lines, default=1)
        self.last_line = max(program.lines, default=0)
        self.addresses: dict[int, int] = {}  # the first of each line that made code
        for address, note in sorted(program.debug_info.items(), reverse=True):
            self.addresses[note.statement.line] = address
        # One long line in ten may be cut, and so may any that made no code.
        widths = sorted(len(program.lines.get(line, "")) for line in self.addresses) or [0]
        self.digits = 0 if program.line_names else max(len(str(self.last_line)), 2)
        self.width = GUTTER + self.digits + widths[len(widths) * 9 // 10]
        self.height = max(len(program.lines) + 2, _LEAST_HEIGHT)


class Listings:
    def __init__(self, state: State) -> None:
        self._state = state
        self._outline = Outline(Program())
        self._lines, self._addresses = Scroll(), Scroll()
        self._drawn: dict[int, Text] = {}  # the lines that no step has a mark on
        self._drawn_for: object = None

    def outline(self, session: Session) -> Outline:
        if self._outline.of != (session.program, session.program.version):
            self._outline = Outline(session.program)
        return self._outline

    def source(self, session: Session, viewport: Viewport) -> list[Text]:
        outline, active, cursor = self.outline(session), self._active(session), self._state.cursor
        if not session.program.lines:
            return [styled(" No program yet: type one, or load FILE.", "faint")]
        present = cursor or (active.line if active else outline.last_line)
        numbers = self._lines.window(
            present, viewport.height, outline.first_line, outline.last_line
        )
        stops = set(session.breakpoint_locations())
        if self._drawn_for != (outline, viewport, stops):
            self._drawn_for, self._drawn = (outline, viewport, stops), {}

        def row(number: int) -> Text:
            (text,) = source_rows(session, [number], viewport, active, outline.digits)
            return _barred(text, number if number in outline.addresses else None, active, viewport)

        rows = []
        for number in numbers:
            if number == cursor:
                rows.append(row(number).copy())
                rows[-1].stylize("next", 2, 3 + outline.digits)
            elif active and active.line <= number <= active.end_line:
                rows.append(row(number))
            else:
                rows.append(self._drawn.get(number) or self._drawn.setdefault(number, row(number)))
        return rows

    def code(self, session: Session, viewport: Viewport) -> list[Text]:
        outline, active, end = self.outline(session), session.active_span(), session.code_end
        present = session.frame.pc if session.paused else end - 1
        present = outline.addresses.get(self._state.cursor or 0, present)
        first = 0 if session.instructions([0]) else 1
        window = self._addresses.window(present, viewport.height, first, end - 1)
        addresses = [instruction.address for instruction in session.instructions(window)]
        digits = len(session.address_name(max(end - 1, 0)))
        rows = code_rows(session, addresses, viewport, with_source=False, digits=digits)
        notes = map(session.program.debug_info.get, addresses)
        return [
            _barred(row, note.statement.line if note else None, active, viewport)
            for row, note in zip(rows, notes, strict=True)
        ]

    def _active(self, session: Session) -> Span | None:
        """A whole statement while moving by statements, and otherwise its part that is next."""
        finely = self._state.by_instruction or not session.at_statement
        return session.active_span(expression=finely)


def _barred(row: Text, line: int | None, active: Span | None, viewport: Viewport) -> Text:
    """The current line and its instructions have a bar, which needs no colour to be seen."""
    if line is None:
        spans = [span for span in row.spans if not str(span.style).startswith("tint")]
        return surrounded(((" ", ""),), Text(row.plain, spans=spans))
    if active is None or active.line != line:
        return surrounded(((" ", ""),), row)
    barred = joined((viewport.draw("▌"), "pointer"), row)
    barred.style = "present"
    return barred
