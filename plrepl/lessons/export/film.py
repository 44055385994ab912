"""The steps of a page, packed small enough to post.

A film is lines of JSON, deflated. An object is a step. Any other line is a part that steps share,
such as a row of a picture, and is known by its place among the parts. `film.js` reads it back.
"""

import json
import zlib
from base64 import b64encode
from collections.abc import Hashable, Iterable, Mapping
from time import monotonic
from typing import Any, NamedTuple

from plrepl.common.errors import UserError

MAX_SECONDS = 60
# With base64's extra third, the page's own code and what zlib holds back, this is under 2 MB.
_MAX_PACKED = 1_350_000
_MAX_UNPACKED = 50_000_000  # what a phone can be asked to hold
_UNPACKED_LIMIT = "a page's limit of 50 MB when unpacked"
_BUNDLE = 10
_JSON = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":"))

Step = Mapping[str, Any]


class Remark(NamedTuple):
    kind: str  # "halted", "fault", "limit" or "warning"
    message: str
    hint: str = ""


class Recording:
    def __init__(self) -> None:
        self.length = 0  # in steps
        self.ending: Remark | None = None  # shown at the last step
        self._parts: dict[Hashable, int] = {}
        self._lines: list[bytes] = []
        self._kept = 0  # the lines up to the last step that fitted
        self._scale = zlib.compressobj()
        self._packed = self._unpacked = 0
        self._clock = monotonic()

    def part(self, value: Hashable) -> int:
        """The number of a string or a tuple, which is stored only once."""
        number = self._parts.get(value)
        if number is None:
            number = self._parts[value] = len(self._parts)
            self._write(value)
        return number

    def rows(self, rows: Iterable[Hashable]) -> int:
        """The number of a list. It is stored in bundles, so a small change costs little."""
        numbers = tuple(map(self.part, rows))
        starts = range(0, len(numbers), _BUNDLE)
        return self.part(tuple(self.part(numbers[n : n + _BUNDLE]) for n in starts))

    def add(self, step: Step) -> str:
        """Add a step, or else name the limit that it would pass. No more may then be added."""
        self._write(step)
        if self._packed > _MAX_PACKED or self._unpacked > _MAX_UNPACKED:
            if not self.length:
                raise UserError("this is too large for a page, whose limit is 2 MB")
            return "a page's limit of 2 MB" if self._packed > _MAX_PACKED else _UNPACKED_LIMIT
        if self.length and monotonic() - self._clock > MAX_SECONDS:
            return f"the limit of {MAX_SECONDS} s for making a page"
        self.length, self._kept = self.length + 1, len(self._lines)
        return ""

    def cut(self, what: str, limit: str) -> str:
        """End a "run" or a "lecture" early. Return what to say on the command line."""
        where = f"cut at step {self.length - 1:,}, by {limit}"
        self.ending = Remark("limit", f"The {what} goes on, but this page is {where}.")
        return f"the page is {where}"

    def extend_deadline(self, seconds: float) -> None:
        """Leave out of the time limit a wait for input."""
        self._clock += seconds

    def packed(self) -> str:
        """In base64, so that no text of a user's is ever seen by the HTML parser."""
        lines = [*self._lines[: self._kept], _line(self.ending)]
        return b64encode(zlib.compress(b"".join(lines))).decode()

    def _write(self, value: object) -> None:
        line = _line(value)
        self._lines.append(line)
        self._unpacked += len(line)
        self._packed += len(self._scale.compress(line))


def _line(value: object) -> bytes:
    return _JSON.encode(value).encode("utf-8", "replace") + b"\n"
