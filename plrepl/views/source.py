"""The program's source: the line that is about to run, and listings."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

from rich.text import Text

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source, Span
from plrepl.debugger.session import Session
from plrepl.languages.program import Program
from plrepl.views.carets import columns, diagnostic_pieces, escape, line_of
from plrepl.views.highlight import coloured_line
from plrepl.views.screen import Viewport, assembled, stacked
from plrepl.views.themes import tint

GUTTER = 5  # columns, besides the line's number
_NEAR = 60  # instructions among which another statement of the same line is looked for


def source_text(session: Session, number: int, room: int, active: Span | None = None) -> Text:
    """One line in colour, cut to `room` columns so that its active part stays in sight."""
    units, line = session.program.units, session.program.lines.get(number, "")
    start = end = 0
    if active and active.line <= number <= active.end_line:
        start = active.column - 1 if number == active.line else len(line) - len(line.lstrip())
        end = active.end_column - 1 if number == active.end_line else len(line)
    first = 0 if columns(escape(line[:end])) <= room else max(start - room // 4, 0)
    text = Text.assemble(("...", "faint")) if first else Text()
    if index := bisect_right(units, number, key=lambda unit: unit.source.first_line):
        source, offset = units[index - 1].source, 0
        pieces = coloured_line(session.language.lexer, source.text, number - source.first_line)
        for piece, style in pieces:
            if offset > first + room and not text.plain.endswith(" "):
                break
            if offset + len(piece) > first:
                text.append(escape(piece[max(first - offset, 0) :][: room + 1]), style)
            offset += len(piece)
    if end > start:
        before = (3 if first else 0) + len(escape(line[first:start]))
        text.stylize("active", before, before + len(escape(line[start:end])))
    return stacked([text], room)


def source_rows(
    session: Session,
    numbers: Iterable[int],
    viewport: Viewport,
    active: Span | None,
    digits: int = 3,
) -> list[Text]:
    """Each line with its number, a dot if it has a breakpoint, and `>` if it is next."""
    stops = {location.line for location in session.breakpoint_locations()}
    rows = []
    for number in numbers:
        # Where lines carry numbers of their own, a second number would only mislead.
        label = "" if session.program.line_names else str(number)
        if session.inspector.by_address:
            address = _address_column(session, session.program, session.program.version)[number]
            label = f" {address} " + f"({number})".rjust(digits + 2)
        row = Text.assemble(
            (
                viewport.draw("●") if number in stops else " ",
                "breakpoint" if number in stops else "",
            ),
            (f"{label:>{digits}} ", tint(number)),
            (">" if active and active.line == number else " ", "pointer"),
            " ",
        )
        room = viewport.width - GUTTER - max(digits, len(label))
        rows.append(row.append_text(source_text(session, number, room, active)))
    return rows


@lru_cache(maxsize=1)
def _address_column(session: Session, program: Program, version: int) -> Mapping[int, str]:
    """For each line of machine code, its first address. All of them have the same width."""
    notes, name = program.debug_info, session.address_name
    width = len(name(max(notes, default=0)))
    column = defaultdict[int, str](lambda: " " * width)
    for address in sorted(notes, reverse=True):
        column[notes[address].span.line] = name(address).rjust(width)
    return column


def position_view(session: Session, viewport: Viewport) -> Text:
    """The line that the selected frame is at, with the statement underlined."""
    span = session.active_span()
    if span is None:
        return Text()
    rows = source_rows(session, [span.line], viewport, span)
    marked = [part for part in rows[0].spans if part.style == "active"]
    if not viewport.styled and marked and _shares_its_line(session, span):
        plain, (start, end, _) = rows[0].plain, marked[0]
        rows.append(Text(" " * columns(plain[:start]) + "~" * columns(plain[start:end])))
    return stacked(rows)


def _shares_its_line(session: Session, span: Span) -> bool:
    program, pc = session.program, session.frame.pc
    near = (
        program.debug_info[a].statement
        for a in range(pc - _NEAR, pc + _NEAR)
        if a in program.starts
    )
    return any(other.line == span.line and other != span for other in near)


def around(centre: int, count: int, first: int, last: int) -> range:
    """`count` numbers about `centre`, moved to stay from `first` to `last`."""
    start = max(min(centre - count // 2, last - count + 1), first)
    return range(start, min(start + count, last + 1))


def diagnostic_view(found: Diagnostic, source: Source, viewport: Viewport) -> Text:
    """A diagnostic of text that is not part of the program."""
    line = line_of(source, found.span.line)
    return assembled(diagnostic_pieces(found, source.name, line, viewport.width))


def program_diagnostic_view(session: Session, found: Diagnostic, viewport: Viewport) -> Text:
    """A fault or a warning that arose as the program ran."""
    program, span = session.program, found.span
    name, line = program.source_name(span.line), program.lines.get(span.line)
    if not name and span.line in program.line_names:
        known_as = program.line_name(span.line)
        found = found._replace(span=span._replace(line=known_as, end_line=known_as))
    return assembled(diagnostic_pieces(found, name, line, viewport.width))
