"""The line by which we know our own code files, and their dialect."""

import re
from typing import NamedTuple

from plrepl.languages.compiling.listing import FORMAT, header_prefix

MARK = header_prefix("pcode") + " "
_QUIET = ", prints no stores"
_PATTERN = re.compile(rf"{MARK}([0-9]{{1,9}})(?:, dialect (.{{1,255}}?))?({_QUIET})?[ \t]*$", re.M)


class Signature(NamedTuple):
    dialect: str | None
    quiet: bool = False  # the source had output statements, though none is left in the code
    format: int = FORMAT

    def __str__(self) -> str:
        return f"{MARK}{self.format}, dialect {self.dialect}" + _QUIET * self.quiet


def find_signature(text: str) -> Signature | None:
    found = _PATTERN.search(text)
    return Signature(found[2], bool(found[3]), int(found[1])) if found else None
