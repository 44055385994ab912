"""Chooses the items of a long list that get a row. Each run of other items shares one row."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from plrepl.languages.inspecting.pictures import Group, Role, Slot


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
    """The rows that the kept items and the folds between them take."""
    folds = sum(index > 0 and index - 1 not in kept for index in kept)
    return len(kept) + folds + (count > 0 and count - 1 not in kept)


def choose_rows(kept: Iterable[int], wanted: Iterable[int], count: int, rows: int) -> set[int]:
    """Return `kept`, and as many of `wanted` as fit in `rows`. The first wanted are preferred."""
    chosen, waiting = set(kept), list(wanted)
    used = row_count(chosen, count)

    def is_folded(index: int) -> bool:
        return 0 <= index < count and index not in chosen

    # An item that did not fit may fit later, once its neighbour has a row.
    while True:
        before = len(chosen)
        for index in filter(is_folded, waiting):
            cost = is_folded(index - 1) + is_folded(index + 1)
            if cost == 0 or used + cost <= rows:
                chosen.add(index)
                used += cost
        if len(chosen) == before:
            return chosen


_FEWEST_ROWS = 3


def column(
    title: str,
    addresses: Sequence[int],
    slot: Callable[[int], Slot],
    rows: int,
    needed: Iterable[object] = (),
) -> Group:
    """A slot for each address. Past `rows`, only those in `needed` and around them are kept."""
    count, rows = len(addresses), max(rows, _FEWEST_ROWS)
    if count <= rows:
        return Group(title, tuple(map(slot, addresses)))
    kept = [addresses.index(a) for a in needed if isinstance(a, int) and a in addresses] or [0]
    near = (index + side * n for n in range(1, rows) for index in kept for side in (-1, 1))
    parts = rows_and_folds(choose_rows(kept, near, count, rows), count)
    slots = (_fold(len(p)) if isinstance(p, range) else slot(addresses[p]) for p in parts)
    return Group(title, tuple(slots))


def _fold(count: int) -> Slot:
    return Slot(None, "", "", f"{count:,} more", Role.FOLD, hides=count)
