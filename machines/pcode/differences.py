"""The cells in which two images of the memory differ, found only as they are asked for."""

from array import array
from collections.abc import Iterator
from itertools import compress
from operator import ne

from plrepl.machines.pcode.memory import UNSET, Image, cells_of, page_of, pages_in
from plrepl.machines.protocol import MAX_CELLS, Cell, Differences, Value


class PageDifferences(Differences):
    def __init__(self, old: Image, new: Image, fresh: range) -> None:
        """The stack has grown over the `fresh` cells, so what they held before was no value."""
        self._pages = {}
        for number, before, after in pages_in(old, new):
            part = _part(number, fresh)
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
        return self.within(range(MAX_CELLS + 1))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def within(self, cells: range) -> Iterator[int]:
        for number, (old, new) in self._pages.items():
            part = _part(number, cells)
            yield from compress(
                cells_of(number)[part], map(ne, old[part].tolist(), new[part].tolist())
            )


def _part(number: int, cells: range) -> slice:
    """Where in a page those of the cells lie that it has."""
    page = cells_of(number)
    start = min(max(cells.start - page.start, 0), len(page))
    return slice(start, max(min(cells.stop - page.start, len(page)), start))
