"""The p-code machine's cells, and cheap snapshots of them."""

import mmap
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, pairwise

from plrepl.machines.protocol import MAX_CELLS

# A cell has 64 bits, so this value, which is outside the 32-bit range, can mean "never assigned".
UNSET = -(2**63)
CELL_BYTES = 8
_UNSET_BYTES = UNSET.to_bytes(CELL_BYTES, "little", signed=True)

# Pages are small at either end, so that a small program has small snapshots, and large in the
# middle, so that a deep stack has few pages.
_LARGE_PAGE = 4096
_END_PAGES = (128, 128, 256, 512, 1024, 2048)
_MIDDLE_CELLS = MAX_CELLS + 1 - 2 * sum(_END_PAGES)
_PAGE_SIZES = (
    *_END_PAGES,
    *[_LARGE_PAGE] * (_MIDDLE_CELLS // _LARGE_PAGE),
    _MIDDLE_CELLS % _LARGE_PAGE,
    *reversed(_END_PAGES),
)
_PAGE_STARTS = (0, *accumulate(_PAGE_SIZES))
_PAGE_SLICES = [slice(a * CELL_BYTES, b * CELL_BYTES) for a, b in pairwise(_PAGE_STARTS)]
_ZEROS_BY_SIZE = {size: bytes(size * CELL_BYTES) for size in set(_PAGE_SIZES)}
_ZERO_PAGES = [_ZEROS_BY_SIZE[size] for size in _PAGE_SIZES]
_LAST_PAGE = len(_PAGE_SIZES) - 1

# A few spare cells let a frame's header be read without a check, even at the very top.
MEMORY_CELLS = MAX_CELLS + 448
MEMORY_BYTES = MEMORY_CELLS * CELL_BYTES

Pages = tuple[bytes, ...]
MemoryImage = tuple[Pages, Pages]  # the stack's pages upward, and the late variables' downward


def page_of(cell: int) -> int:
    return bisect_right(_PAGE_STARTS, cell) - 1


def cells_of(page: int) -> range:
    return range(_PAGE_STARTS[page], _PAGE_STARTS[page + 1])


class Memory:
    """Cells 0 to MAX_CELLS, all 0 at first.

    The stack grows from the bottom. A "late variable", one declared during a pause, cannot join the
    outermost frame, as other frames are above that. It is taken from the top, down to `limit`.
    An image holds only the pages that either end has reached, and shares the unchanged ones with
    the image before it.
    """

    def __init__(self) -> None:
        self.limit = MAX_CELLS + 1
        self.high_water = _PAGE_STARTS[1]  # no cell from here up to `limit` has been written
        self.ceiling = self.high_water  # the lower of those two: cells below it need no check
        self._last_image: MemoryImage = ((), ())
        self._use_buffer(memoryview(mmap.mmap(-1, MEMORY_BYTES)))

    def _use_buffer(self, buffer: memoryview) -> None:
        self._buffer = buffer
        self.cells = buffer.cast("q")

    def move_to(self, buffer: memoryview) -> None:
        """Move the cells to a zeroed buffer of MEMORY_BYTES, which native code can share."""
        image, high_water = self.save(), self.high_water
        self._use_buffer(buffer)
        self.restore(self.limit, image)
        self.mark_used(high_water - 1)

    def set_limit(self, limit: int) -> None:
        self.limit, self.ceiling = limit, min(self.high_water, limit)

    def mark_used(self, cell: int) -> None:
        """Record that `cell`, which is below `limit`, may be written."""
        if cell >= self.high_water:
            self.high_water = _PAGE_STARTS[min(page_of(cell), _LAST_PAGE) + 1]
            self.ceiling = min(self.high_water, self.limit)

    def unset(self, cells: range) -> None:
        self._buffer[cells.start * CELL_BYTES : cells.stop * CELL_BYTES] = _UNSET_BYTES * len(cells)

    def _used_pages(self) -> tuple[range, range]:
        return range(page_of(self.high_water)), range(_LAST_PAGE, page_of(self.limit) - 1, -1)

    def _save_pages(self, numbers: range, previous: Pages) -> Pages:
        pages = []
        for n, number in enumerate(numbers):
            page = previous[n] if n < len(previous) else _ZERO_PAGES[number]
            current = self._buffer[_PAGE_SLICES[number]]
            # Unlike ==, `startswith` compares bytes with a view at the speed of memcmp.
            pages.append(page if page.startswith(current) else bytes(current))
        # Drop the zero pages at the end, so that an image does not depend on `high_water`.
        while pages and pages[-1] == _ZERO_PAGES[numbers[len(pages) - 1]]:
            pages.pop()
        return tuple(pages)

    def save(self) -> MemoryImage:
        (stack, late), (old_stack, old_late) = self._used_pages(), self._last_image
        self._last_image = self._save_pages(stack, old_stack), self._save_pages(late, old_late)
        return self._last_image

    def restore(self, limit: int, image: MemoryImage) -> None:
        cleared = {number: _ZERO_PAGES[number] for number in chain(*self._used_pages())}
        for number, page in (cleared | _pages_by_number(image)).items():
            self._buffer[_PAGE_SLICES[number]] = page
        self.high_water = _PAGE_STARTS[max(len(image[0]), 1)]
        self.set_limit(limit)
        self._last_image = image


def _pages_by_number(image: MemoryImage) -> dict[int, bytes]:
    stack, late = image
    return dict(enumerate(stack)) | {_LAST_PAGE - n: page for n, page in enumerate(late)}


def pair_pages(old: MemoryImage, new: MemoryImage) -> Iterator[tuple[int, bytes, bytes]]:
    """Yield the number of each page that is in either image, in order, and its two versions."""
    old_pages, new_pages = _pages_by_number(old), _pages_by_number(new)
    for number in sorted(old_pages.keys() | new_pages.keys()):
        zeros = _ZERO_PAGES[number]
        yield number, old_pages.get(number, zeros), new_pages.get(number, zeros)


def total_size(images: Iterable[MemoryImage]) -> int:
    """Estimate the bytes that the images take, counting each shared page once."""
    pages = list(chain.from_iterable(chain.from_iterable(images)))
    distinct = dict(zip(map(id, pages), pages, strict=True))
    return sum(map(len, distinct.values())) + len(pages) * 8
