"""Reads the arguments that several commands share."""

import os
import re

from plrepl.languages.diagnostics import Refusal
from plrepl.lexers.base import as_meant


def number(text: str, what: str) -> int:
    """A whole number from 0 up, which may be written as 1,000,000."""
    digits = re.sub("[,_]", "", as_meant(text).strip())
    if not digits.isdecimal() or len(digits) > 18:
        raise Refusal(f"'{text[:40]}' is not {what}", "give a whole number, such as 3")
    return int(digits)


def count(text: str) -> int:
    """How many times; once if it is left out."""
    times = number(text, "a count") if text else 1
    if not times:
        raise Refusal("a count of 0 would do nothing", "give 1 or more")
    return times


def bounds(text: str) -> tuple[str, str] | None:
    """The two ends of `FROM..TO`."""
    match = re.fullmatch(r"(\S+?)\s*(?:\.\.|,|-|\s)\s*(\S+)", as_meant(text))
    return (match[1], match[2]) if match else None


def conditional(text: str) -> tuple[str, str]:
    """The two parts of `WHERE [if EXPR]`."""
    where, *condition = re.split(r"(?:^|\s+)if\b\s*", text, maxsplit=1)
    if not where or condition == [""]:
        missing = "a condition after" if where else "a place before"
        raise Refusal(f"'if' needs {missing} it", "as in: break 7 if n = 0")
    return as_meant(where), "".join(condition)


def path(text: str) -> str:
    """A file's name, as it is or in the quotes that dragging a file into a terminal adds."""
    quoted = len(text) > 2 and text[0] == text[-1] and text[0] in "'\""
    return os.path.expanduser(text[1:-1] if quoted else text)
