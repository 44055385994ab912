"""Reads the arguments that several commands share."""

import os
import re
import shlex
from contextlib import suppress

from plrepl.common.errors import UserError
from plrepl.common.text import normalize_characters


def parse_number(text: str, what: str) -> int:
    """Parse a whole number from 0 up, which may be written as 1,000,000."""
    digits = re.sub(r"(?<=\d)(_(?=\d)|,(?=\d{3}(?!\d)))", "", normalize_characters(text).strip())
    if not digits.isdecimal() or len(digits) > 18:
        raise UserError(f"'{text[:40]}' is not {what}", "give a whole number, such as 3")
    return int(digits)


def parse_count(text: str) -> int:
    """Parse a number of times, which is 1 if it is left out."""
    times = parse_number(text, "a count") if text else 1
    if not times:
        raise UserError("a count of 0 would do nothing", "give 1 or more")
    return times


def split_range(text: str) -> tuple[str, str] | None:
    """Split `FROM..TO` into its two ends."""
    match = re.fullmatch(r"(\S+?)\s*(?:\.\.|,|-|\s)\s*(\S+)", normalize_characters(text))
    return (match[1], match[2]) if match else None


def split_condition(text: str) -> tuple[str, str]:
    """Split `WHERE [if EXPR]` into its two parts."""
    where, *condition = re.split(r"(?:^|\s+)if\b\s*", text, maxsplit=1)
    if not where or condition == [""]:
        missing = "a condition after" if where else "a place before"
        raise UserError(f"'if' needs {missing} it", "as in: break 7 if n = 0")
    return normalize_characters(where), "".join(condition)


def split_assignment(text: str) -> tuple[str, str] | None:
    """Split `NAME = EXPR` into its two sides. An `=` inside brackets belongs to an index."""
    depth = 0
    for sign in re.finditer(r"[\[(（［\])）］]|[:：]?[=＝]", text):
        symbol = normalize_characters(sign[0])
        depth += (symbol in "([") - (symbol in ")]")
        if symbol.endswith("=") and depth <= 0:
            target, value = text[: sign.start()].strip(), text[sign.end() :].strip()
            return (target, value) if target and value else None
    return None


def parse_path(text: str) -> str:
    """Parse a file's name, as it is or as a terminal writes it when the file is dragged in."""
    text = text.removeprefix("& ")  # PowerShell puts this before it
    is_quoted = len(text) > 2 and text[0] == text[-1] and text[0] in "'\""
    plain = text[1:-1] if is_quoted else text
    if os.name != "nt" and re.search(r"\\\W", text) and not os.path.lexists(plain):
        with suppress(ValueError):  # it is not one word to a Unix shell either
            (plain,) = shlex.split(text)
    if plain.startswith("file:///"):
        from urllib.request import url2pathname

        plain = url2pathname(plain.removeprefix("file://"))
    return os.path.expanduser(plain)
