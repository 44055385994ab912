"""The columns of a picture, folded to fit."""

from collections.abc import Callable, Iterable, Sequence

from plrepl.languages.folding import choose_rows, rows_and_folds
from plrepl.languages.pictures import Group, Role, Slot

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
