"""The C-like machine's cells, and cheap snapshots of them."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import zip_longest

from plrepl.machines.clike.arrays import Array, bulk, identical, shape_of
from plrepl.machines.protocol import Cell, Value

PAGE_CELLS = 512
_NODE_BYTES = 800  # a list of 32 elements, with integers of their own in half of them


class Page:
    """Some cells as they once were. Two pages are equal if no program could tell them apart."""

    def __init__(self, values: Iterable[Value]) -> None:
        self.values = tuple(values)

    @cached_property
    def bulk(self) -> int:
        return sum(map(bulk, self.values))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Page) and identical(self.values, other.values)

    def __hash__(self) -> int:
        return hash(self.values)


Image = tuple[Page, ...]


class Memory:
    """The stack. A snapshot copies only the pages that may have changed since the one before.

    Those are the pages from `floor` up, where the machine may write without saying so, and any
    page that it has `touched` beneath.
    """

    def __init__(self) -> None:
        self.cells: list[Value] = [0] * PAGE_CELLS
        self.floor = 0
        self.touched: set[int] = set()
        self._last: Image = ()

    def reach(self, cell: int) -> None:
        if cell >= len(self.cells):
            self.cells.extend([0] * (cell + PAGE_CELLS - len(self.cells)))

    def unlock(self, cell: int) -> None:
        """Until the next snapshot, the cells from here up may be written directly."""
        if cell < self.floor:
            self.floor = cell

    def save(self, live: int) -> Image:
        """The first `live` cells: nothing can read those above before it has written them."""
        count = -(-live // PAGE_CELLS)
        pages = list(self._last[:count])
        clean = min(self.floor, live) // PAGE_CELLS
        for number in (*(n for n in self.touched if n < clean), *range(clean, count)):
            start = number * PAGE_CELLS
            page = Page(self.cells[start : min(start + PAGE_CELLS, live)])
            if number == len(pages):
                pages.append(page)
            elif page != pages[number]:
                pages[number] = page
        self.floor, self._last = live, tuple(pages)
        self.touched.clear()
        return self._last

    def recall(self, live: int, image: Image) -> None:
        self.reach(len(image) * PAGE_CELLS)
        clean = self.floor // PAGE_CELLS
        for number, page in enumerate(image):
            if number >= clean or page is not self._last[number] or number in self.touched:
                start = number * PAGE_CELLS
                self.cells[start : start + len(page.values)] = page.values
        self.floor, self._last = live, image
        self.touched.clear()


def differences(
    cells: Iterable[Cell], old: Sequence[Value], new: Sequence[Value]
) -> Iterator[tuple[Cell, Value]]:
    """Each cell or element of `new` that differs from `old`, with its value there or None."""
    for cell, (before, now) in zip(cells, zip_longest(old[: len(new)], new), strict=False):
        if isinstance(cell, int) and shape_of(before) == shape_of(now) != ():
            yield from (((cell, *indices), value) for indices, value in now.differences(before))
        elif type(before) is not type(now) or before != now:
            yield cell, before


def weigh(pages: Iterable[Page]) -> int:
    """Roughly the bytes that these pages hold, counting what they share once."""
    seen: set[int] = set()
    total = 0
    for page in pages:
        total += 8
        if id(page) in seen:
            continue
        seen.add(id(page))
        total += 200 + 24 * len(page.values)
        for value in page.values if page.bulk else ():
            if id(value) in seen:
                continue
            seen.add(id(value))
            if isinstance(value, Array):
                total += value.nodes(seen) * _NODE_BYTES
            else:
                total += sys.getsizeof(value)
    return total
