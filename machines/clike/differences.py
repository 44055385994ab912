"""Compares two states of the C-like machine. The stack may have grown by a million cells."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, zip_longest

from plrepl.machines.clike.arrays import shape_of
from plrepl.machines.clike.memory import PAGE_CELLS, CLikeState
from plrepl.machines.clike.values import export_value
from plrepl.machines.protocol import MAX_CELLS, Cell, Differences, Value


class StateDifferences(Differences):
    """The cells that the stack has grown over are not listed. Their old value is None."""

    def __init__(self, old: CLikeState, new: CLikeState) -> None:
        self._new_cells = range(_size(old), _size(new))
        self._changed = dict(_differences(["reg"], old.reg.values, new.reg.values))
        self._changed.update(_differences(count(MAX_CELLS, -1), old.late.values, new.late.values))
        for number, (before, after) in enumerate(zip(old.pages, new.pages, strict=False)):
            if before is not after and before != after:
                cells, old_values = count(number * PAGE_CELLS), before.values
                self._changed.update(
                    _differences(cells, old_values, after.values[: len(old_values)])
                )

    def __getitem__(self, cell: Cell) -> Value:
        if isinstance(cell, int) and cell in self._new_cells:
            return None
        return export_value(self._changed[cell])

    def __iter__(self) -> Iterator[Cell]:
        return chain(self._changed, self._new_cells)

    def __len__(self) -> int:
        return len(self._changed) + len(self._new_cells)

    def in_range(self, cells: range) -> Iterator[int]:
        return filter(self.__contains__, cells)

    def elements(self) -> list[tuple[int, ...]]:
        return [cell for cell in self._changed if isinstance(cell, tuple)]


def _size(state: CLikeState) -> int:
    return (len(state.pages) - 1) * PAGE_CELLS + len(state.pages[-1].values)


def _differences(
    cells: Iterable[Cell], old: Sequence[Value], new: Sequence[Value]
) -> Iterator[tuple[Cell, Value]]:
    """Yield each cell or element of `new` that differs from `old`, with its old value or None."""
    for cell, (before, after) in zip(cells, zip_longest(old[: len(new)], new), strict=False):
        if isinstance(cell, int) and shape_of(before) == shape_of(after) != ():
            yield from (((cell, *indices), value) for indices, value in after.differences(before))
        elif type(before) is not type(after) or before != after:
            yield cell, before
