"""Keeps the output with the step that wrote each piece, so that going back can take it back."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

from plrepl.machines.output import Output, OutputEvent
from plrepl.running.runner import MAX_OUTPUT

_CHUNK_BYTES = 64 * 1024
_MIN_BATCH = 50  # events; a smaller batch is added to the last chunk


class _Chunk:
    """Some consecutive pieces of output. A batch is copied whole, with no work for each piece."""

    def __init__(self) -> None:
        self.data = bytearray()
        self.steps = array("q")  # by piece
        self.starts = array("q")  # by piece: where in `data` it starts

    def size_at(self, step: int) -> int:
        """Return how many of the bytes had been written by a step."""
        count = bisect_right(self.steps, step)
        return self.starts[count] if count < len(self.starts) else len(self.data)


class Transcript:
    """Keeps the last MAX_OUTPUT bytes."""

    def __init__(self) -> None:
        self._chunks: list[_Chunk] = []  # none is empty
        self._size = 0

    def extend(self, output: Iterable[Output]) -> None:
        events: list[OutputEvent] = []
        for item in output:
            if isinstance(item, OutputEvent):
                events.append(item)
            elif len(item.steps) < _MIN_BATCH:
                events += item.events()
            else:
                self._add_events(events)
                self._add(self._new_chunk(), item.data, item.steps, item.starts)
                events = []
        self._add_events(events)
        while self._size > MAX_OUTPUT:
            self._size -= len(self._chunks.pop(0).data)

    def between(self, first: int, last: int, tail: int = MAX_OUTPUT) -> str:
        """Return the last `tail` bytes written after step `first` and up to step `last`."""
        parts = []
        for chunk in reversed(self._chunks[: self._chunks_until(last)]):
            start, end = chunk.size_at(first), chunk.size_at(last)
            parts.append(chunk.data[max(start, end - tail) : end])
            tail -= len(parts[-1])
            if start or not tail:
                break
        return b"".join(reversed(parts)).decode(errors="ignore")

    def drop_after(self, step: int) -> None:
        count = self._chunks_until(step)
        self._size -= sum(len(chunk.data) for chunk in self._chunks[count:])
        del self._chunks[count:]
        for chunk in self._chunks[-1:]:
            size, pieces = chunk.size_at(step), bisect_right(chunk.steps, step)
            self._size -= len(chunk.data) - size
            del chunk.data[size:], chunk.steps[pieces:], chunk.starts[pieces:]

    def _chunks_until(self, step: int) -> int:
        """Count the chunks that had begun by a step."""
        return bisect_right(self._chunks, step, key=lambda chunk: chunk.steps[0])

    def _add_events(self, events: list[OutputEvent]) -> None:
        events = [event for event in events if event.text]  # a warning of an unset cell has none
        if not events:
            return
        has_room = self._chunks and len(self._chunks[-1].data) < _CHUNK_BYTES
        chunk = self._chunks[-1] if has_room else self._new_chunk()
        pieces = [event.text.encode("utf-8", "replace") for event in events]
        starts = accumulate(map(len, pieces[:-1]), initial=len(chunk.data))
        self._add(chunk, b"".join(pieces), [event.step for event in events], starts)

    def _new_chunk(self) -> _Chunk:
        self._chunks.append(_Chunk())
        return self._chunks[-1]

    def _add(self, chunk: _Chunk, data: bytes, steps: Iterable[int], starts: Iterable[int]) -> None:
        chunk.data += data
        chunk.steps.extend(steps)
        chunk.starts.extend(starts)
        self._size += len(data)
