"""Fits a long list into a few rows. Each run of items left out shares one row, called a fold."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from plrepl.languages.inspecting.pictures import Slot, SlotGroup, SlotRole

_MIN_ROWS = 3


def rows_and_folds(kept: Iterable[int], count: int) -> Iterator[int | range]:
    """Yield the rows of a list of `count` items: a kept item's index, or a folded range."""
    start = 0
    for index in sorted(kept):
        if index > start:
            yield range(start, index)
        yield index
        start = index + 1
    if start < count:
        yield range(start, count)


def row_count(kept: Collection[int], count: int) -> int:
    """Return the number of rows that the kept items and the folds between them take."""
    # A fold ends just before a kept item, or at the end of the list.
    return len(kept) + sum(index > 0 and index - 1 not in kept for index in (*kept, count))


def choose_rows(kept: Iterable[int], wanted: Iterable[int], count: int, rows: int) -> set[int]:
    """Return `kept`, and as many of `wanted` as fit in `rows`. The first wanted are preferred."""
    chosen, candidates = set(kept), list(wanted)
    rows_used = row_count(chosen, count)

    def is_folded(index: int) -> bool:
        return 0 <= index < count and index not in chosen

    # An item that did not fit may fit later, once its neighbour has a row.
    while True:
        old_size = len(chosen)
        for index in filter(is_folded, candidates):
            cost = is_folded(index - 1) + is_folded(index + 1)
            if cost == 0 or rows_used + cost <= rows:
                chosen.add(index)
                rows_used += cost
        if len(chosen) == old_size:
            return chosen


def folded_column(
    title: str,
    addresses: Sequence[int],
    make_slot: Callable[[int], Slot],
    rows: int,
    needed: Iterable[object] = (),
) -> SlotGroup:
    """Return a slot for each address. If they do not fit, keep those in and near `needed`."""
    count, rows = len(addresses), max(rows, _MIN_ROWS)
    if count <= rows:
        return SlotGroup(title, tuple(map(make_slot, addresses)))
    kept = [addresses.index(a) for a in needed if isinstance(a, int) and a in addresses] or [0]
    neighbours = (index + side * n for n in range(1, rows) for index in kept for side in (-1, 1))
    parts = rows_and_folds(choose_rows(kept, neighbours, count, rows), count)
    slots = (fold(len(p)) if isinstance(p, range) else make_slot(addresses[p]) for p in parts)
    return SlotGroup(title, tuple(slots))


def fold(count: int, label: str = "more") -> Slot:
    return Slot(None, "", "", f"{count:,} {label}", SlotRole.FOLD, hidden_count=count)
