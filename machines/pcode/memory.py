"""The p-code machine's cells, and cheap snapshots of them."""

import mmap
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, pairwise

from plrepl.machines.protocol import MAX_CELLS

# Cells have 64 bits, so that this value, which no 32-bit integer has, can mean "never assigned".
UNSET = -(2**63)
CELL_BYTES = 8
_UNSET_BYTES = UNSET.to_bytes(CELL_BYTES, "little", signed=True)

# Pages are small at either end, so that a small program has small snapshots, and large in the
# middle, so that a deep stack has few pages.
_LARGE_PAGE = 4096
_END_PAGES = (128, 128, 256, 512, 1024, 2048)
_MIDDLE = MAX_CELLS + 1 - 2 * sum(_END_PAGES)
_SIZES = (
    *_END_PAGES,
    *[_LARGE_PAGE] * (_MIDDLE // _LARGE_PAGE),
    _MIDDLE % _LARGE_PAGE,
    *reversed(_END_PAGES),
)
_STARTS = (0, *accumulate(_SIZES))
_SPANS = [slice(start * CELL_BYTES, end * CELL_BYTES) for start, end in pairwise(_STARTS)]
_BLANK_OF_SIZE = {size: bytes(size * CELL_BYTES) for size in set(_SIZES)}
_BLANKS = [_BLANK_OF_SIZE[size] for size in _SIZES]
_LAST_PAGE = len(_SIZES) - 1

# A few cells to spare let a frame's header be read without a check, even at the very top.
MEMORY_CELLS = MAX_CELLS + 448
MEMORY_BYTES = MEMORY_CELLS * CELL_BYTES

Pages = tuple[bytes, ...]
Image = tuple[Pages, Pages]  # the stack's pages upward, and the late variables' downward


def page_of(cell: int) -> int:
    return bisect_right(_STARTS, cell) - 1


def cells_of(page: int) -> range:
    return range(_STARTS[page], _STARTS[page + 1])


class Memory:
    """Cells 0 to MAX_CELLS, all 0 at first.

    The stack grows from the bottom. Variables declared during a pause cannot join the outermost
    frame, as other frames lie above it, so they are taken from the very top, down to `limit`.
    A snapshot holds just the pages that either end has reached, and shares those that are
    unchanged with the snapshot before it.
    """

    def __init__(self) -> None:
        self.limit = MAX_CELLS + 1
        self.reached = _STARTS[1]  # no cell from here up to `limit` has been written
        self._last: Image = ((), ())
        self._view(memoryview(mmap.mmap(-1, MEMORY_BYTES)))

    def _view(self, raw: memoryview) -> None:
        self._raw = raw
        self.cells = raw.cast("q")

    def move_to(self, raw: memoryview) -> None:
        """Move into these MEMORY_BYTES zeroed bytes, so that native code can share the cells."""
        image, reached = self.save(), self.reached
        self._view(raw)
        self.recall(self.limit, image)
        self.reached = reached

    def reach(self, cell: int) -> None:
        """Note that `cell`, which is below `limit`, may be written."""
        if cell >= self.reached:
            self.reached = _STARTS[min(page_of(cell), _LAST_PAGE) + 1]

    def unset(self, cells: range) -> None:
        self._raw[cells.start * CELL_BYTES : cells.stop * CELL_BYTES] = _UNSET_BYTES * len(cells)

    def _numbers(self) -> tuple[range, range]:
        return range(page_of(self.reached)), range(_LAST_PAGE, page_of(self.limit) - 1, -1)

    def _holds(self, number: int, page: bytes) -> bool:
        # Unlike ==, this compares with a view at the speed of memcmp.
        return page.startswith(self._raw[_SPANS[number]])

    def _copy(self, numbers: range, earlier: Pages) -> Pages:
        pages = []
        for n, number in enumerate(numbers):
            old = earlier[n] if n < len(earlier) else _BLANKS[number]
            pages.append(old if self._holds(number, old) else bytes(self._raw[_SPANS[number]]))
        # Without its blank tail an image depends on the cells alone, and not on `reached`.
        while pages and pages[-1] == _BLANKS[numbers[len(pages) - 1]]:
            pages.pop()
        return tuple(pages)

    def save(self) -> Image:
        stack, late = self._numbers()
        self._last = self._copy(stack, self._last[0]), self._copy(late, self._last[1])
        return self._last

    def recall(self, limit: int, image: Image) -> None:
        written = {number: _BLANKS[number] for number in chain(*self._numbers())}
        for number, page in (written | _numbered(image)).items():
            self._raw[_SPANS[number]] = page
        self.limit = limit
        self.reached = _STARTS[max(len(image[0]), 1)]
        self._last = image


def _numbered(image: Image) -> dict[int, bytes]:
    stack, late = image
    return dict(enumerate(stack)) | {_LAST_PAGE - n: page for n, page in enumerate(late)}


def pages_in(one: Image, other: Image) -> Iterator[tuple[int, bytes, bytes]]:
    """The number of each page that either has, in order, and what each has there."""
    ones, others = _numbered(one), _numbered(other)
    for number in sorted(ones.keys() | others.keys()):
        yield number, ones.get(number, _BLANKS[number]), others.get(number, _BLANKS[number])


def weigh(images: Iterable[Image]) -> int:
    pages = list(chain.from_iterable(chain.from_iterable(images)))
    distinct = dict(zip(map(id, pages), pages, strict=True))
    return sum(map(len, distinct.values())) + len(pages) * 8
