"""Lays out a diagnostic: the place, the line with a caret, and what to try.

`plrepl run` uses this too, so it does without rich.
"""

import unicodedata
from functools import lru_cache

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.common.text import printable

Pieces = list[tuple[str, str]]  # text, and the name of its style

TAB = "    "


def escape(text: str) -> str:
    """A piece of one source line, as it is put on the screen."""
    return printable(text).replace("\t", TAB)


def columns(text: str) -> int:
    """How many columns of a terminal the text fills."""
    return len(text) if text.isascii() else sum(map(_width, text))


def _width(char: str) -> int:
    if unicodedata.category(char) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(char) in "WF" else 1


def line_of(source: Source, number: int) -> str | None:
    index = number - source.first_line
    lines = _lines(source.text) if source.text else []
    return lines[index] if 0 <= index < len(lines) else None


@lru_cache(maxsize=1)
def _lines(text: str) -> list[str]:
    """A long file is split once, however many diagnostics it has."""
    return text.split("\n")


def diagnostic_pieces(found: Diagnostic, name: str, line: str | None, width: int = 100) -> Pieces:
    """`name` is the file's, and `line` the text of the line that the diagnostic is on."""
    span, severity = found.span, found.severity.value
    place = f"{name}:{span.line}:{span.column}" if name else f"line {span.line}:{span.column}"
    title = f"{severity} {found.code}" if found.code.isdecimal() else severity
    pieces = [
        (printable(place) + ": ", "place"),
        (title + ": ", severity),
        (printable(found.message) + "\n", "message"),
    ]
    if line is not None:
        number = f"{span.line:>4} | "
        end = span.end_column - 1 if span.end_line == span.line else len(line)
        before, marked, after = _window(line, span.column - 1, end, max(width - len(number), 20))
        pieces += [
            (number, "gutter"),
            (f"{before}{marked}{after}".rstrip() + "\n", ""),
            ("| ".rjust(len(number)), "gutter"),
            (" " * columns(before) + "^" * max(columns(marked), 1) + "\n", severity),
        ]
    return pieces + _hint(found.hint)


def refusal_pieces(refusal: UserError) -> Pieces:
    message = printable(refusal.message) + "\n"
    return [("error: ", "error"), (message, "message"), *_hint(refusal.hint)]


def _hint(hint: str) -> Pieces:
    return [("  hint: ", "hint"), (printable(hint) + "\n", "")] if hint else []


def _window(line: str, start: int, end: int, room: int) -> tuple[str, str, str]:
    """The text before, under and after a caret, cut so that the caret stays on the screen."""
    before = escape(line[max(start - room, 0) : start])
    marked = escape(line[start : min(end, start + room)])
    after = escape(line[max(start, end) : max(start, end) + room])
    if columns(before + marked + after) <= room:
        return before, marked, after
    keep = max(room // 2, room - columns(marked + after))
    if columns(before) > keep:
        before = "..." + _cut(before[::-1], keep - 3)[::-1]
    marked = _cut(marked, room - columns(before) - 3)
    left = room - columns(before + marked)
    return before, marked, after if columns(after) <= left else _cut(after, left - 3) + "..."


def _cut(text: str, room: int) -> str:
    while text and columns(text) > room:
        text = text[:-1]
    return text
