"""Writes CSV that is safe to open in a spreadsheet."""

import re
from collections.abc import Iterable

from plrepl.common.text import escape_controls

# Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell after it.
_FORMULA = re.compile(r"""(^|[;\t])(?=(?:[^\S\t]|")*+[-=+@－＝＋＠])""")
_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[",]')


def csv_line(cells: Iterable[object]) -> str:
    """Format a row as one line. Text that looks like a formula gets a ' before it."""
    return ",".join(str(cell) if type(cell) is int else _escape(str(cell)) for cell in cells)


def _escape(text: str) -> str:
    if _NUMBER.fullmatch(text):
        return text
    text = _FORMULA.sub(r"\1'", escape_controls(text).replace("\n", "\\n"))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
