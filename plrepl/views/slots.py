"""How one cell of a picture looks, whatever the picture's shape."""

from collections.abc import Container, Sequence
from functools import lru_cache

from rich.text import Text

from plrepl.languages.pictures import Role, Slot
from plrepl.machines.protocol import Cell
from plrepl.views.screen import Look, aligned, joined, said

CHANGED = "*"
CRAMPED = 52  # in fewer columns, a picture keeps to what matters most


def role_style(role: Role) -> str:
    return role.value.replace(" ", "_")


def slot_rows(slots: Sequence[Slot], changed: Container[Cell], look: Look) -> list[Text]:
    """A row for each: address, value, a sign if it has changed, name, and what points at it."""
    cells = [
        _cells(slot, slot.cell is not None and slot.cell in changed and slot.value != "?", look)
        for slot in slots
        if slot.role is not Role.FOLD
    ]
    numbers = not any(slot.role is Role.CODE for slot in slots)
    gap = 1 if look.width < CRAMPED else 2
    rows = iter(aligned(cells, right=(0, 1) if numbers else (0,), gap=gap))
    return [
        said(f"... {slot.name}", "fold") if slot.role is Role.FOLD else next(rows) for slot in slots
    ]


@lru_cache(maxsize=512)
def _cells(slot: Slot, flagged: bool, look: Look) -> tuple[Text, ...]:
    style = {Role.CODE: "code", Role.FREE: "free"}.get(slot.role, "value")
    text = slot.value
    if look.width < CRAMPED and len(text) > 10 and not text.lstrip("+-").isdecimal():
        text = text if slot.role is Role.CODE else text[:5] + "..."
    value = said(text, "changed" if flagged else "faint" if slot.value == "?" else style)
    if slot.role is not Role.CODE:
        value.append(f" {CHANGED}" if flagged else "  ", "changed" if flagged else "")
    pointers = f"{look.draw('←')} {', '.join(slot.pointers)}" if slot.pointers else ""
    name = said(slot.name, role_style(slot.role))
    address, pointing = said(slot.address, "faint"), said(pointers, "pointer")
    if look.width < CRAMPED:
        return address, value, joined(name, " " if slot.name and pointers else "", pointing)
    return address, value, name, pointing
