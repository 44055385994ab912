"""Keeps the output with the step that wrote each piece, so that going back can take it back."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable

from plrepl.machines.output import Output, OutputBatch
from plrepl.running.runner import MAX_OUTPUT


class Transcript:
    """Keeps the last MAX_OUTPUT bytes."""

    def __init__(self) -> None:
        self._text = bytearray()
        self._steps = array("q")
        self._starts = array("q")  # of each piece, counted from the first byte ever written
        self._dropped_bytes = 0

    def extend(self, output: Iterable[Output]) -> None:
        for item in output:
            end = self._dropped_bytes + len(self._text)
            if isinstance(item, OutputBatch):
                self._steps.extend(item.steps)
                self._starts.extend([end + start for start in item.starts])
                self._text += item.data
            elif item.text:  # a warning of an unset cell has none
                self._steps.append(item.step)
                self._starts.append(end)
                self._text += item.text.encode("utf-8", "replace")
        if len(self._text) > MAX_OUTPUT:
            excess = len(self._text) - MAX_OUTPUT * 9 // 10
            count = bisect_left(self._starts, self._dropped_bytes + excess)
            cut = self._offset(count)
            del self._text[:cut], self._steps[:count], self._starts[:count]
            self._dropped_bytes += cut

    def between(self, first: int, last: int, tail: int = MAX_OUTPUT) -> str:
        """Return the last `tail` bytes written after step `first` and up to step `last`."""
        start, end = (self._offset(bisect_right(self._steps, step)) for step in (first, last))
        return self._text[max(start, end - tail) : end].decode(errors="ignore")

    def drop_after(self, step: int) -> None:
        count = bisect_right(self._steps, step)
        del self._text[self._offset(count) :], self._steps[count:], self._starts[count:]

    def _offset(self, piece: int) -> int:
        if piece >= len(self._starts):
            return len(self._text)
        return self._starts[piece] - self._dropped_bytes
