"""Listings of stack code: a header, then the instructions under the source lines that made them."""

import re
from collections.abc import Callable

from plrepl.common.source import Source, whole_line
from plrepl.common.text import printable
from plrepl.languages.compiling.cursor import Cursor
from plrepl.languages.program import Unit

FORMAT = 1
_HEADER = re.compile(r"\s*(?:#|//) *plrepl ([\w-]+) code, format (\d{1,9})")
_LONGEST_QUOTE = 200


def write_listing(unit: Unit, language: str, comment: str, row: Callable[[int], str]) -> str:
    """`row` gives the text of the instruction at an address."""
    rows = [f"{comment} plrepl {language} code, format {FORMAT}"]
    lines, first = unit.source.lines, unit.source.first_line
    quoted = first - 1
    for address in sorted(unit.code):
        last = unit.debug_info[address].span.end_line
        for number in range(quoted + 1, last + 1):
            if text := lines[number - first].rstrip():
                rows.append(f"{comment} {number:>3} | {printable(text[:_LONGEST_QUOTE])}")
        quoted = max(quoted, last)
        rows.append(row(address))
    return "\n".join(rows) + "\n"


def check_header(source: Source, cursor: Cursor, language: str) -> None:
    """Refuse a listing that says it is for another machine, or in a later format."""
    header = _HEADER.match(source.text)
    if header and (header[1], int(header[2])) != (language, FORMAT):
        index = header[0].count("\n")
        span = whole_line(source.first_line + index, source.lines[index])
        message = f"this is {header[1]} code in format {header[2]}, not {language} code in {FORMAT}"
        hint = "upgrade plrepl" if header[1] == language else f"use --lang {header[1]}"
        cursor.error(span, "format", message, hint)
