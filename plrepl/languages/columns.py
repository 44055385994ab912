"""The columns of a picture, folded to fit."""

from collections.abc import Callable, Sequence

from plrepl.languages.pictures import Group, Role, Slot

_FEWEST_ROWS = 3


def column(
    title: str, addresses: Sequence[int], slot: Callable[[int], Slot], rows: int, focus: int = 0
) -> Group:
    """A slot for each address. Past `rows`, only those around `addresses[focus]` are kept."""
    count, rows = len(addresses), max(rows, _FEWEST_ROWS)
    if count <= rows:
        return Group(title, tuple(map(slot, addresses)))
    start = min(max(focus - rows // 2, 0), count - rows)
    slots = [slot(address) for address in addresses[start : start + rows]]
    if start:
        slots[0] = _fold(start + 1)
    if start + rows < count:
        slots[-1] = _fold(count - start - rows + 1)
    return Group(title, tuple(slots))


def _fold(count: int) -> Slot:
    return Slot(None, "", "", f"{count:,} more", Role.FOLD)
