"""Gives any frame of a stack by its number, without visiting the frames on the way.

A recursion that never ends leaves 300,000 frames, of which a view shows about ten.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple, Protocol

from plrepl.machines.protocol import Frame, SavedState

_SEGMENT_CELLS = 8192


class CallStack:
    """The frames, innermost first. Each is read when it is needed, so the machine must not move."""

    def __init__(self, count: int, frame_at: Callable[[int], Frame]) -> None:
        self._indexes = range(count)
        self._frame_at = frame_at

    @staticmethod
    def of(frames: Iterable[Frame]) -> "CallStack":
        listed = list(frames)
        return CallStack(len(listed), listed.__getitem__)

    def __len__(self) -> int:
        return len(self._indexes)

    def __getitem__(self, index: int) -> Frame:
        return self._frame_at(self._indexes[index])

    def __iter__(self) -> Iterator[Frame]:
        return map(self._frame_at, self._indexes)

    def starting_at(self, first: int) -> "CallStack":
        """Return the stack without its `first` innermost frames."""
        return CallStack(len(self) - first, lambda index: self._frame_at(first + index))

    def count_above(self, cell: int) -> int:
        """Count the frames whose base is above a cell."""
        return bisect_left(self._indexes, -cell, key=lambda index: -self._frame_at(index).base)

    def index_of(self, base: object) -> int | None:
        """Return the index of the frame that has this base, if any."""
        if not isinstance(base, int):
            return None
        index = self.count_above(base)
        return index if index < len(self) and self[index].base == base else None


class LinkedMachine(Protocol):
    """What `LinkIndex` needs from a machine whose frames have dynamic links."""

    def frames(self) -> Iterator[Frame]: ...
    def save_state(self) -> SavedState: ...

    def frame_at(self, base: int, pc: int) -> Frame:
        """Read the links of the frame that has this base."""

    def follow_links(self, base: int, lowest: int) -> tuple[list[int], int | None]:
        """Return the bases from `base` down to `lowest`, and the next one if there is any."""

    def dynamic_links(self, bases: range) -> list[int]:
        """Read the links of evenly spaced frames at once. Return none if one has a wrong type."""

    def pages_with_links(self, state: SavedState, lowest: int, highest: int) -> object:
        """Return the pages of a state that hold the links of any frames between these bases."""


class _Segment(NamedTuple):
    """The part of the dynamic chain that lies in a few thousand cells."""

    pages: object  # the contents of those cells
    bases: Sequence[int]
    next_base: int | None


class LinkIndex:
    """Remembers where the dynamic links lead. It reads them again only where memory has changed."""

    def __init__(self, machine: LinkedMachine) -> None:
        self._machine = machine
        self._segments: dict[int, _Segment] = {}  # by their first base

    def call_stack(self) -> CallStack:
        machine = self._machine
        innermost = next(machine.frames())
        parts = self._bases_from(innermost.base)
        starts = [0, *accumulate(map(len, parts))]

        def base_at(index: int) -> int:
            part = bisect_right(starts, index) - 1
            return parts[part][index - starts[part]]

        @cache
        def frame_at(index: int) -> Frame:
            if index == 0:
                return innermost
            callee = machine.frame_at(base_at(index - 1), 0)
            return machine.frame_at(base_at(index), (callee.return_address or 0) - 1)

        return CallStack(starts[-1], frame_at)

    def _bases_from(self, innermost: int) -> list[Sequence[int]]:
        """Return the bases of all the frames, a segment at a time."""
        machine = self._machine
        if innermost < _SEGMENT_CELLS:
            return [machine.follow_links(innermost, 0)[0]]
        # An unchanged page is the same object in every state, so pages are quick to compare.
        state, known, self._segments = machine.save_state(), self._segments, {}
        base: int | None = innermost
        while base is not None:
            lowest = base - base % _SEGMENT_CELLS
            pages, old = machine.pages_with_links(state, lowest, base), known.get(base)
            chain = old[1:] if old and old.pages == pages else self._read_chain(base, lowest)
            self._segments[base] = segment = _Segment(pages, *chain)
            base = segment.next_base
        return [segment.bases for segment in self._segments.values()]

    def _read_chain(self, base: int, lowest: int) -> tuple[Sequence[int], int | None]:
        """Do what `follow_links` does. In most recursions all the frames have the same size."""
        machine = self._machine
        _, caller = machine.follow_links(base, base)
        if caller is not None and lowest:
            bases = range(base, lowest - 1, caller - base)
            if machine.dynamic_links(bases[:-1]) == list(bases[1:]):
                return bases, machine.follow_links(bases[-1], bases[-1])[1]
        return machine.follow_links(base, lowest)
