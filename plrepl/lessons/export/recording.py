"""Stores the steps of a page compactly, for `recording.js` to read back.

A recording is lines of JSON, deflated. An object is a step, and the last line is the ending. Any
other line is a part that steps share, such as a row of a picture. Its id is its index among those.
"""

import json
import zlib
from base64 import b64encode
from collections.abc import Hashable, Iterable
from time import monotonic
from typing import Literal, NamedTuple

from plrepl.common.errors import UserError

_MAX_SECONDS = 60
# With base64's extra third, the page's own code and what zlib buffers, this is under 2 MB.
_MAX_PACKED = 1_350_000
_MAX_UNPACKED = 50_000_000  # what a phone can be expected to hold
_CHUNK_ROWS = 10
_JSON = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":"))

PageStep = dict[str, object]


class Remark(NamedTuple):
    kind: Literal["halted", "fault", "limit", "warning"]
    message: str
    hint: str = ""


class Recording:
    def __init__(self, subject: Literal["run", "lecture"]) -> None:
        self.step_count = 0
        self.ending: Remark | None = None  # shown at the last step
        self.truncation = ""  # a message for the command line, once a limit has been reached
        self._subject = subject
        self._ids: dict[Hashable, int] = {}
        self._lines: list[bytes] = []
        self._valid_lines = 0  # up to the last step that was within the limits
        self._compressor = zlib.compressobj()  # only to measure the size
        self._packed_size = self._unpacked_size = 0
        self._start_time = monotonic()

    def store(self, part: Hashable) -> int:
        """Store a string or a tuple, unless it is stored already. Return its id."""
        part_id = self._ids.get(part)
        if part_id is None:
            part_id = self._ids[part] = len(self._ids)
            self._write(part)
        return part_id

    def store_rows(self, rows: Iterable[Hashable]) -> int:
        """Store a list in chunks, so that a small change to it costs little. Return its id."""
        ids = tuple(map(self.store, rows))
        starts = range(0, len(ids), _CHUNK_ROWS)
        return self.store(tuple(self.store(ids[n : n + _CHUNK_ROWS]) for n in starts))

    def add_step(self, step: PageStep) -> None:
        """Add a step. If it would pass a limit, set `truncation`: no more may then be added."""
        self._write(step)
        is_too_large = self._packed_size > _MAX_PACKED or self._unpacked_size > _MAX_UNPACKED
        if is_too_large and not self.step_count:
            raise UserError("this is too large for a page, whose limit is 2 MB")
        if self._packed_size > _MAX_PACKED:
            self.truncate("a page's limit of 2 MB")
        elif is_too_large:
            self.truncate("a page's limit of 50 MB when unpacked")
        elif self.step_count and monotonic() - self._start_time > _MAX_SECONDS:
            self.truncate(f"the limit of {_MAX_SECONDS} s for making a page")
        else:
            self.step_count, self._valid_lines = self.step_count + 1, len(self._lines)

    def truncate(self, limit: str) -> None:
        where = f"cut at step {self.step_count - 1:,}, by {limit}"
        self.ending = Remark("limit", f"The {self._subject} continues, but this page is {where}.")
        self.truncation = f"the page is {where}"

    def extend_deadline(self, seconds: float) -> None:
        self._start_time += seconds

    def to_base64(self) -> str:
        """Pack the recording. In base64, none of a user's text can reach the HTML parser."""
        lines = [*self._lines[: self._valid_lines], _json_line(self.ending)]
        return b64encode(zlib.compress(b"".join(lines))).decode()

    def _write(self, value: object) -> None:
        line = _json_line(value)
        self._lines.append(line)
        self._unpacked_size += len(line)
        self._packed_size += len(self._compressor.compress(line))


def _json_line(value: object) -> bytes:
    return _JSON.encode(value).encode("utf-8", "replace") + b"\n"
