"""Compares two images of the memory lazily, as they may differ in a million cells."""

from array import array
from collections.abc import Iterator
from itertools import compress
from operator import ne

from plrepl.machines.pcode.memory import UNSET, MemoryImage, cells_of, page_of, pair_pages
from plrepl.machines.protocol import MAX_CELLS, Cell, Differences, Value


class PageDifferences(Differences):
    def __init__(self, old: MemoryImage, new: MemoryImage, new_cells: range) -> None:
        """`new_cells` are those that the stack has grown over. They count as unset in `old`."""
        self._pages = {}
        for number, before, after in pair_pages(old, new):
            part = _slice_in_page(number, new_cells)
            if before != after or part.stop > part.start:
                cells = array("q", before)
                cells[part] = array("q", [UNSET]) * len(cells[part])
                self._pages[number] = memoryview(cells), memoryview(after).cast("q")

    def __getitem__(self, cell: Cell) -> Value:
        if isinstance(cell, int) and (number := page_of(cell)) in self._pages:
            old, new = (page[cell - cells_of(number).start] for page in self._pages[number])
            if old != new:
                return None if old == UNSET else old
        raise KeyError(cell)

    def __iter__(self) -> Iterator[int]:
        return self.in_range(range(MAX_CELLS + 1))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def in_range(self, cells: range) -> Iterator[int]:
        for number, (old, new) in self._pages.items():
            part = _slice_in_page(number, cells)
            is_changed = map(ne, old[part].tolist(), new[part].tolist())
            yield from compress(cells_of(number)[part], is_changed)


def _slice_in_page(number: int, cells: range) -> slice:
    """Return the part of a page that is in `cells`, as offsets into the page."""
    page = cells_of(number)
    start = min(max(cells.start - page.start, 0), len(page))
    return slice(start, max(min(cells.stop - page.start, len(page)), start))
