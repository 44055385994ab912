"""Views of the program's source: listings, the current line, and diagnostics."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

from rich.text import Text

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source, Span
from plrepl.debugger.session import Session
from plrepl.languages.program import Program
from plrepl.views.carets import diagnostic_pieces, display_width, escape, source_line
from plrepl.views.highlight import highlight_line
from plrepl.views.screen import Viewport, concat, join_lines, text_from_pieces
from plrepl.views.themes import tint

GUTTER_WIDTH = 5  # columns, besides the line's number
_SEARCH_RADIUS = 60  # instructions in which to look for another statement of the same line


def source_text(session: Session, number: int, width: int, active: Span | None = None) -> Text:
    """Show one line in colour, cut to `width` columns so that its active part stays visible."""
    units, line = session.program.units, session.program.lines.get(number, "")
    start = end = 0
    if active and active.line <= number <= active.end_line:
        start = active.column - 1 if number == active.line else len(line) - len(line.lstrip())
        end = active.end_column - 1 if number == active.end_line else len(line)
    skipped = 0 if display_width(escape(line[:end])) <= width else max(start - width // 4, 0)
    prefix = "..." if skipped else ""
    text = concat((prefix, "faint"))
    if index := bisect_right(units, number, key=lambda unit: unit.source.first_line):
        source, offset = units[index - 1].source, 0
        pieces = highlight_line(session.language.lexer, source.text, number - source.first_line)
        for piece, style in pieces:
            if offset > skipped + width and not text.plain.endswith(" "):
                break
            if offset + len(piece) > skipped:
                text.append(escape(piece[max(skipped - offset, 0) :][: width + 1]), style)
            offset += len(piece)
    if end > start:
        mark_start = len(prefix) + len(escape(line[skipped:start]))
        text.stylize("active", mark_start, mark_start + len(escape(line[start:end])))
    return join_lines([text], width)


def source_rows(
    session: Session,
    numbers: Iterable[int],
    viewport: Viewport,
    active: Span | None,
    digits: int = 3,
) -> list[Text]:
    """Return each line with its number, a dot if it has a breakpoint, and `>` if it is next."""
    breakpoints = {location.line for location in session.breakpoint_locations()}
    rows = []
    for number in numbers:
        # Where lines have numbers of their own, a second number would only mislead.
        label = "" if session.program.line_names else str(number)
        if session.inspector.is_machine_code:
            address = _line_addresses(session, session.program, session.program.version)[number]
            label = f" {address} " + f"({number})".rjust(digits + 2)
        dot = (viewport.glyphs("●"), "breakpoint") if number in breakpoints else " "
        pointer = ">" if active and active.line == number else " "
        width = viewport.width - GUTTER_WIDTH - max(digits, len(label))
        gutter = concat(dot, (f"{label:>{digits}} ", tint(number)), (pointer, "pointer"), " ")
        rows.append(gutter.append_text(source_text(session, number, width, active)))
    return rows


@lru_cache(maxsize=1)
def _line_addresses(session: Session, program: Program, version: int) -> Mapping[int, str]:
    """Return each line's first address, all in the same width. `version` is for the cache."""
    width = len(session.address_name(max(program.debug_info, default=0)))
    names = defaultdict[int, str](lambda: " " * width)
    for address in sorted(program.debug_info, reverse=True):
        names[program.debug_info[address].span.line] = session.address_name(address).rjust(width)
    return names


def position_view(session: Session, viewport: Viewport) -> Text:
    """Show the line that the selected frame is at, with the statement underlined."""
    span = session.active_span()
    if span is None:
        return Text()
    rows = source_rows(session, [span.line], viewport, span)
    marked = [part for part in rows[0].spans if part.style == "active"]
    if not viewport.styled and marked and _has_other_statement_on_line(session, span):
        plain, (start, end, _) = rows[0].plain, marked[0]
        underline = " " * display_width(plain[:start]) + "~" * display_width(plain[start:end])
        rows.append(Text(underline))
    return join_lines(rows)


def _has_other_statement_on_line(session: Session, span: Span) -> bool:
    program, pc = session.program, session.frame.pc
    nearby = range(pc - _SEARCH_RADIUS, pc + _SEARCH_RADIUS)
    statements = (program.debug_info[a].statement for a in nearby if a in program.statement_starts)
    return any(other.line == span.line and other != span for other in statements)


def range_around(centre: int, count: int, first: int, last: int) -> range:
    """Return `count` numbers around `centre`, shifted to stay between `first` and `last`."""
    start = max(min(centre - count // 2, last - count + 1), first)
    return range(start, min(start + count, last + 1))


def diagnostic_view(diagnostic: Diagnostic, source: Source, viewport: Viewport) -> Text:
    """Show a diagnostic about text that is not part of the program."""
    line = source_line(source, diagnostic.span.line)
    return text_from_pieces(diagnostic_pieces(diagnostic, source.name, line, viewport.width))


def program_diagnostic_view(session: Session, diagnostic: Diagnostic, viewport: Viewport) -> Text:
    """Show a fault or a warning from the running program."""
    program, span = session.program, diagnostic.span
    name, line = program.source_name(span.line), program.lines.get(span.line)
    if not name and span.line in program.line_names:
        number = program.line_name(span.line)
        diagnostic = diagnostic._replace(span=span._replace(line=number, end_line=number))
    return text_from_pieces(diagnostic_pieces(diagnostic, name, line, viewport.width))
