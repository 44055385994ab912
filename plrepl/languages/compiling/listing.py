"""Writes listings: a header, then the instructions under the source lines that made them.

The header is a comment such as `# plrepl micro code, format 1`. It shows that plrepl wrote the
file, for which machine, and in which version of the format.
"""

import re
from collections.abc import Callable

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.common.source import Source, line_span
from plrepl.common.text import escape_controls
from plrepl.languages.program import Unit

FORMAT = 1
_HEADER = r"\s*(?:#|//) *plrepl ([\w-]+) code, format (\d{1,9})"
_MAX_QUOTED_LENGTH = 200  # of a source line


def header_prefix(language: str) -> str:
    """Return the part of the header that is the same in every format."""
    return f"plrepl {language} code, format"


def header(language: str) -> str:
    """Return the header that this plrepl writes, without a comment mark."""
    return f"{header_prefix(language)} {FORMAT}"


def header_error(source: Source, language: str) -> Diagnostic | None:
    """Return an error if the listing's header names another machine or another format."""
    match = re.match(_HEADER, source.text)
    if not match or (match[1], int(match[2])) == (language, FORMAT):
        return None
    index = match[0].count("\n")
    span = line_span(source.first_line + index, source.lines[index])
    message = f"this is {match[1]} code in format {match[2]}, not {language} code in {FORMAT}"
    hint = "upgrade plrepl" if match[1] == language else f"use --lang {match[1]}"
    return error(span, "format", message, hint)


def write_listing(unit: Unit, language: str, comment: str, row: Callable[[int], str]) -> str:
    """Return the listing of a unit. `row` gives the text of the instruction at an address."""
    rows = [f"{comment} {header(language)}"]
    lines, first_line = unit.source.lines, unit.source.first_line
    last_quoted = first_line - 1
    for address in sorted(unit.code):
        end_line = unit.debug_info[address].span.end_line
        for number in range(last_quoted + 1, end_line + 1):
            if text := lines[number - first_line].rstrip():
                rows.append(f"{comment} {number:>3} | {escape_controls(text[:_MAX_QUOTED_LENGTH])}")
        last_quoted = max(last_quoted, end_line)
        rows.append(row(address))
    return "\n".join(rows) + "\n"
