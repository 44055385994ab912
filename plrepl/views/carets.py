"""Lays out a diagnostic: the place, the line with a caret, and what to try.

`plrepl run` uses this too, so it must not import rich, which is slow to load.
"""

import unicodedata
from functools import lru_cache

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import PlreplError
from plrepl.common.source import Source, Span
from plrepl.common.text import escape_controls

Pieces = list[tuple[str, str]]  # text, and the name of its style


def escape(text: str) -> str:
    """Return part of a line with tabs as spaces, and control characters as visible escapes."""
    return escape_controls(text).replace("\t", " " * 4)


def display_width(text: str) -> int:
    """Return how many columns of a terminal the text fills."""
    return len(text) if text.isascii() else sum(map(_char_width, text))


def _char_width(char: str) -> int:
    if unicodedata.category(char) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(char) in "WF" else 1


def source_line(source: Source, number: int) -> str | None:
    index = number - source.first_line
    lines = _split_lines(source.text) if source.text else []
    return lines[index] if 0 <= index < len(lines) else None


@lru_cache(maxsize=1)
def _split_lines(text: str) -> list[str]:
    """Split a long file only once, however many diagnostics it has."""
    return text.split("\n")


def diagnostic_pieces(
    diagnostic: Diagnostic, name: str, line: str | None, width: int = 100
) -> Pieces:
    """Lay out a diagnostic, given the name of its file and the text of its line."""
    span, severity = diagnostic.span, diagnostic.severity.value
    place = f"{name}:{span.line}:{span.column}" if name else f"line {span.line}:{span.column}"
    title = f"{severity} {diagnostic.code}" if diagnostic.code.isdecimal() else severity
    return [
        (escape_controls(place) + ": ", "place"),
        (title + ": ", severity),
        (escape_controls(diagnostic.message) + "\n", "message"),
        *excerpt_pieces(span, line, severity, width),
        *_hint_pieces(diagnostic.hint),
    ]


def excerpt_pieces(span: Span, line: str | None, style: str, width: int) -> Pieces:
    """Lay out a source line, with carets under the span."""
    if line is None:
        return []
    gutter = f"{span.line:>4} | "
    start, end = span.column - 1, span.end_column - 1 if span.end_line == span.line else len(line)
    before, marked, after = _crop_around_caret(line, start, end, max(width - len(gutter), 20))
    return [
        (gutter, "gutter"),
        (f"{before}{marked}{after}".rstrip() + "\n", ""),
        ("| ".rjust(len(gutter)), "gutter"),
        (" " * display_width(before) + "^" * max(display_width(marked), 1) + "\n", style),
    ]


def error_pieces(error: PlreplError) -> Pieces:
    message = escape_controls(error.message) + "\n"
    return [("error: ", "error"), (message, "message"), *_hint_pieces(error.hint)]


def _hint_pieces(hint: str) -> Pieces:
    return [("  hint: ", "hint"), (escape_controls(hint) + "\n", "")] if hint else []


def _crop_around_caret(line: str, start: int, end: int, width: int) -> tuple[str, str, str]:
    """Return the text before, above and after a caret, cut to keep the caret on the screen."""
    before = escape(line[max(start - width, 0) : start])
    marked = escape(line[start : min(end, start + width)])
    after = escape(line[max(start, end) : max(start, end) + width])
    if display_width(before + marked + after) <= width:
        return before, marked, after
    max_before = max(width // 2, width - display_width(marked + after))
    if display_width(before) > max_before:
        before = "..." + _truncate(before[::-1], max_before - 3)[::-1]
    marked = _truncate(marked, width - display_width(before) - 3)
    rest = width - display_width(before + marked)
    if display_width(after) > rest:
        after = _truncate(after, rest - 3) + "..."
    return before, marked, after


def _truncate(text: str, width: int) -> str:
    while text and display_width(text) > width:
        text = text[:-1]
    return text
