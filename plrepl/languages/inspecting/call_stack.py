"""Gives any frame of a stack by its number, without visiting the frames on the way.

A recursion that never ends leaves 300,000 frames, of which a view shows about ten.
"""

from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import neg
from typing import NamedTuple, Protocol

from plrepl.machines.protocol import Frame, SavedState

_SEGMENT_CELLS = 4096


class CallStack:
    """The frames, innermost first. Each is read when it is needed, so the machine must not move."""

    def __init__(self, bases: Sequence[int], frame_at: Callable[[int], Frame]) -> None:
        self.bases = bases  # they decrease
        self._frame_at = frame_at

    @staticmethod
    def of(frames: Iterable[Frame]) -> "CallStack":
        listed = list(frames)
        return CallStack([frame.base for frame in listed], listed.__getitem__)

    def __len__(self) -> int:
        return len(self.bases)

    def __getitem__(self, index: int) -> Frame:
        return self._frame_at(range(len(self.bases))[index])

    def __iter__(self) -> Iterator[Frame]:
        return map(self._frame_at, range(len(self.bases)))

    def starting_at(self, first: int) -> "CallStack":
        """Return the stack without its `first` innermost frames."""
        return CallStack(self.bases[first:], lambda index: self._frame_at(first + index))

    def count_above(self, cell: int) -> int:
        """Count the frames whose base is above a cell."""
        return bisect_left(self.bases, -cell, key=neg)

    def index_of(self, base: object) -> int | None:
        """Return the index of the frame that has this base, if any."""
        if not isinstance(base, int):
            return None
        index = self.count_above(base)
        return index if index < len(self) and self.bases[index] == base else None


class LinkedMachine(Protocol):
    """What `LinkIndex` needs from a machine whose frames have dynamic links."""

    def frames(self) -> Iterator[Frame]: ...
    def save_state(self) -> SavedState: ...

    def frame_at(self, base: int, pc: int) -> Frame:
        """Read the links of the frame that has this base."""

    def follow_links(self, base: int, lowest: int) -> tuple[list[int], int | None]:
        """Return the bases from `base` down to `lowest`, and the next one if there is any."""

    def pages_with_links(self, state: SavedState, lowest: int, highest: int) -> object:
        """Return the pages of a state that hold the links of any frames between these bases."""


class _Segment(NamedTuple):
    """The part of the dynamic chain that lies in a few thousand cells."""

    pages: object  # the contents of those cells
    bases: Sequence[int]
    next_base: int | None


class LinkIndex:
    """Remembers where the dynamic links lead. It follows them again only where memory changed."""

    def __init__(self, machine: LinkedMachine) -> None:
        self._machine = machine
        self._segments: dict[int, _Segment] = {}  # by their first base

    def call_stack(self) -> CallStack:
        machine = self._machine
        innermost = next(machine.frames())
        bases = self._bases(innermost.base)

        def frame_at(index: int) -> Frame:
            if index == 0:
                return innermost
            callee = machine.frame_at(bases[index - 1], 0)
            return machine.frame_at(bases[index], (callee.return_address or 0) - 1)

        return CallStack(bases, frame_at)

    def _bases(self, innermost: int) -> Sequence[int]:
        machine = self._machine
        if innermost < _SEGMENT_CELLS:
            return machine.follow_links(innermost, 0)[0]
        # An unchanged page is the same object in every state, so pages are quick to compare.
        state, known = machine.save_state(), self._segments
        bases, self._segments = array("q"), {}
        base: int | None = innermost
        while base is not None:
            lowest = base - base % _SEGMENT_CELLS
            pages, segment = machine.pages_with_links(state, lowest, base), known.get(base)
            if segment is None or segment.pages != pages:
                found, next_base = machine.follow_links(base, lowest)
                segment = _Segment(pages, array("q", found), next_base)
            self._segments[base] = segment
            bases.extend(segment.bases)
            base = segment.next_base
        return bases
