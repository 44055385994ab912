"""The C-like machine's cells, and cheap snapshots of them."""

import sys
from array import array
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from plrepl.machines.clike.arrays import Array, are_identical, extra_size
from plrepl.machines.clike.values import brief
from plrepl.machines.protocol import MAX_CELLS, Fault, Value, stack_overflow

PAGE_CELLS = 512
_NODE_BYTES = 800  # a list of 32 elements, with integers of their own in half of them


class Page:
    """A copy of some cells. Two pages are equal if their values and types are."""

    def __init__(self, values: Iterable[Value]) -> None:
        self.values = tuple(values)

    @cached_property
    def extra_size(self) -> int:
        try:
            array("q", self.values)  # much quicker, and most pages hold only small integers
        except (TypeError, OverflowError):
            return sum(map(extra_size, self.values))
        return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Page) and are_identical(self.values, other.values)

    def __hash__(self) -> int:
        return hash(self.values)


Pages = tuple[Page, ...]


class CLikeState(NamedTuple):
    """The machine's registers and memory, as a snapshot keeps them."""

    pc: int
    b: int
    top: int
    random_count: int
    uncounted_cells: int
    reg: Page
    late: Page
    first_entries: tuple[tuple[int, int], ...]
    redirects: tuple[tuple[int, int], ...]
    pages: Pages


class Memory:
    """The cells of the stack. A snapshot copies only the pages that may have changed.

    Those are the pages from the cell `dirty_from` up, which the machine writes directly, and the
    `dirty_pages` below that.
    """

    def __init__(self) -> None:
        self.cells: list[Value] = [0] * PAGE_CELLS
        # Variables declared during a pause cannot join the outermost frame, as other frames lie
        # above it. They take the cells from MAX_CELLS downward.
        self.late: list[Value] = []
        self.capacity = PAGE_CELLS  # the stack can grow to this size without `make_room`
        self.dirty_from = 0
        self.dirty_pages: set[int] = set()
        self._last: Pages = ()

    @property
    def limit(self) -> int:
        """The stack ends before this cell."""
        return MAX_CELLS + 1 - len(self.late)

    def make_room(self, top: int) -> None:
        """Let the stack grow to `top`, or raise Fault."""
        if top >= self.limit:
            raise stack_overflow()
        self._grow_to(top)

    def set_late(self, values: Iterable[Value]) -> None:
        self.late = list(values)
        self._grow_to(0)

    def _grow_to(self, cell: int) -> None:
        if cell >= len(self.cells):
            self.cells.extend([0] * (cell + cell // 4 + PAGE_CELLS - len(self.cells)))
        self.capacity = min(len(self.cells), self.limit)

    def fetch(self, cell: Value, top: int) -> Value:
        """Return the value of a cell of the stack up to `top`, or of a late variable."""
        if type(cell) is int and cell >= 0 and cell <= top:
            return self.cells[cell]
        if type(cell) is int and self.limit <= cell <= MAX_CELLS:
            return self.late[MAX_CELLS - cell]
        message = f"cell {brief(cell)} is not in use: the stack ends at {top}"
        raise Fault("bad-address", message, "a frame's cells exist once its INT has run")

    def store(self, cell: int, value: Value, top: int) -> None:
        if 0 <= cell <= top:
            self.cells[cell] = value
            self.dirty_pages.add(cell // PAGE_CELLS)
        else:
            self.fetch(cell, top)
            self.late[MAX_CELLS - cell] = value

    def free_cells(self, in_use: int) -> int:
        """Count the free cells, allowing for arrays and long values. This takes a snapshot."""
        pages = *self.save(in_use), Page(self.late)
        return self.limit - in_use - sum(page.extra_size for page in pages)

    def mark_dirty_from(self, cell: int) -> None:
        """Allow direct writes to the cells from `cell` up, until the next snapshot."""
        if cell < self.dirty_from:
            self.dirty_from = cell

    def save(self, in_use: int) -> Pages:
        """Return a snapshot of the cells in use. The rest are always written before being read."""
        count = -(-in_use // PAGE_CELLS)
        pages = list(self._last[:count])
        clean = min(self.dirty_from, in_use) // PAGE_CELLS
        for number in (*(n for n in self.dirty_pages if n < clean), *range(clean, count)):
            start = number * PAGE_CELLS
            page = Page(self.cells[start : min(start + PAGE_CELLS, in_use)])
            if number == len(pages):
                pages.append(page)
            elif page != pages[number]:
                pages[number] = page
        self.dirty_from, self._last = in_use, tuple(pages)
        self.dirty_pages.clear()
        return self._last

    def restore(self, in_use: int, pages: Pages) -> None:
        self._grow_to(len(pages) * PAGE_CELLS)
        clean = self.dirty_from // PAGE_CELLS
        for number, page in enumerate(pages):
            if number >= clean or page is not self._last[number] or number in self.dirty_pages:
                start = number * PAGE_CELLS
                self.cells[start : start + len(page.values)] = page.values
        self.dirty_from, self._last = in_use, pages
        self.dirty_pages.clear()


def estimate_size(pages: Iterable[Page]) -> int:
    """Return roughly how many bytes these pages take. What they share is counted once."""
    seen: set[int] = set()
    total = 0
    for page in pages:
        total += 8
        if id(page) in seen:
            continue
        seen.add(id(page))
        total += 200 + 24 * len(page.values)
        for value in page.values if page.extra_size else ():
            if id(value) in seen:
                continue
            seen.add(id(value))
            if isinstance(value, Array):
                total += value.count_new_nodes(seen) * _NODE_BYTES
            else:
                total += sys.getsizeof(value)
    return total
