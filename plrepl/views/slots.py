"""How one cell of a picture looks, whatever the picture's shape."""

from collections.abc import Container, Sequence
from functools import lru_cache

from rich.cells import cell_len
from rich.text import Text

from plrepl.languages.inspecting.pictures import Role, Slot
from plrepl.machines.protocol import Cell
from plrepl.views.carets import escape
from plrepl.views.marks import NEW, UNSET
from plrepl.views.screen import Viewport, joined, stacked, styled

CHANGED = NEW.sign
CRAMPED = 52  # in fewer columns, a picture keeps to what matters most
_LONGEST_CRAMPED = 10  # characters of a value that is not a number


def role_style(role: Role) -> str:
    return role.value.replace(" ", "_")


def is_new(slot: Slot, changed: Container[Cell]) -> bool:
    """Whether the last move changed a cell. Making room for a variable is no change."""
    return slot.cell is not None and slot.cell in changed and slot.value != UNSET.sign


def value_style(slot: Slot, new: bool) -> str:
    if new:
        return NEW.style
    if slot.value == UNSET.sign:
        return UNSET.style
    return role_style(slot.role) if slot.role in (Role.CODE, Role.FREE) else "value"


def named_cell(name: str, slot: Slot, new: bool, viewport: Viewport) -> Text:
    """Such as `n=3 (new)`, for where cells stand side by side."""
    return joined(
        (escape(f"{name}="), role_style(slot.role)),
        (_value(slot, viewport), value_style(slot, new)),
        (f" {CHANGED}" if new else "", NEW.style),
    )


def slot_rows(
    slots: Sequence[Slot], changed: Container[Cell], viewport: Viewport, room: int | None = None
) -> list[Text]:
    """A row for each slot, of at most `room` columns: address, value, name and marks.

    The rows are shared between calls, so they must not be changed.
    """
    digits = max((len(slot.address) for slot in slots), default=0)
    width = max((cell_len(_value(slot, viewport)) for slot in slots), default=0)
    return [_row(slot, is_new(slot, changed), digits, width, room, viewport) for slot in slots]


def _value(slot: Slot, viewport: Viewport) -> str:
    text = slot.value
    if viewport.width < CRAMPED and len(text) > _LONGEST_CRAMPED and slot.role is not Role.CODE:
        text = text if text.lstrip("+-").isdecimal() else text[:5] + "..."
    return escape(text)


@lru_cache(maxsize=512)
def _row(
    slot: Slot, new: bool, digits: int, width: int, room: int | None, viewport: Viewport
) -> Text:
    """Where room is short, the gaps narrow, the name is cut to a word, and the padding goes."""
    if slot.role is Role.FOLD:
        whole = styled(f"... {slot.name}", "fold")
        fits = room is None or whole.cell_len <= room
        return whole if fits else stacked([styled(f"... {slot.name.split(', ')[0]}", "fold")], room)
    value, name = _value(slot, viewport), escape(slot.name)
    whole_name = f"{name}  to {escape(slot.leads_to)}" if slot.leads_to else name
    first_word, padding = name.partition(" ")[0], " " * (width - cell_len(value))
    forms = [(padding, whole_name.replace("  ", " ")), (padding, first_word), ("", first_word)]
    wide = [("  ", padding, whole_name)] if viewport.width >= CRAMPED else []
    for gap, pad, label in [*wide, *((" ", *form) for form in forms)]:
        pointers = f"{gap}{viewport.draw('←')} {', '.join(slot.pointers)}" if slot.pointers else ""
        before, after = ("", pad) if slot.role is Role.CODE else (pad, "")
        row = joined(
            (slot.address.rjust(digits), "faint"),
            gap + before,
            (value, value_style(slot, new)),
            after + gap if label else after if pointers else "",
            (label, role_style(slot.role)),
            (f" {CHANGED}" if new else "", NEW.style),
            (pointers, "pointer"),
        )
        if room is None or row.cell_len <= room:
            break
    return stacked([row], room)
