"""Draws one cell of a picture, whatever the picture's shape."""

from collections.abc import Container, Sequence
from functools import lru_cache

from rich.cells import cell_len
from rich.text import Text

from plrepl.common.text import pluralize
from plrepl.languages.inspecting.pictures import Slot, SlotRole
from plrepl.machines.protocol import Cell
from plrepl.views.carets import escape
from plrepl.views.marks import NEW, UNSET
from plrepl.views.screen import Viewport, concat, join_lines, styled

MIN_WIDE_COLUMNS = 52  # in fewer columns, a picture shows only what matters most
_MAX_NARROW_VALUE = 10  # characters of a value that is not a number

CellSet = Container[Cell]


def role_style(role: SlotRole) -> str:
    return role.value.replace(" ", "_")


def is_new(slot: Slot, changed: CellSet) -> bool:
    """Whether the last move changed a cell. Allocating a variable does not count."""
    return slot.cell is not None and slot.cell in changed and slot.value != UNSET.sign


def _value_style(slot: Slot, new: bool) -> str:
    if new:
        return NEW.style
    if slot.value == UNSET.sign:
        return UNSET.style
    return role_style(slot.role) if slot.role in (SlotRole.CODE, SlotRole.FREE) else "value"


def named_cell(name: str, slot: Slot, new: bool, viewport: Viewport) -> Text:
    """Draw a cell as `n=3 (new)`, for lists of cells within one row."""
    return concat(
        (escape(f"{name}="), role_style(slot.role)),
        (_value_text(slot, viewport), _value_style(slot, new)),
        (f" {NEW.sign}" if new else "", NEW.style),
    )


def slot_rows(
    slots: Sequence[Slot], changed: CellSet, viewport: Viewport, room: int | None = None
) -> list[Text]:
    """Draw a row for each slot: its address, value, name and marks.

    The rows are cached, so they must not be changed.
    """
    digits = max((len(slot.address) for slot in slots), default=0)
    width = max((cell_len(_value_text(slot, viewport)) for slot in slots), default=0)
    return [_slot_row(slot, is_new(slot, changed), digits, width, room, viewport) for slot in slots]


def _value_text(slot: Slot, viewport: Viewport) -> str:
    text = slot.value
    is_too_long = viewport.width < MIN_WIDE_COLUMNS and len(text) > _MAX_NARROW_VALUE
    if is_too_long and slot.role is not SlotRole.CODE and not text.lstrip("+-").isdecimal():
        text = text[:5] + "..."
    return escape(text)


@lru_cache(maxsize=512)
def _slot_row(
    slot: Slot, new: bool, digits: int, width: int, room: int | None, viewport: Viewport
) -> Text:
    """Draw a slot. Until it fits, narrow the gaps, cut the name to a word, and drop the padding."""
    if slot.role is SlotRole.FOLD:
        row = styled(f"... {slot.name}", "fold")
        if room is None or row.cell_len <= room:
            return row
        short = pluralize(slot.hidden_count, "more frame") if slot.covers else slot.name
        return join_lines([styled(f"... {short}", "fold")], room)
    value, name = _value_text(slot, viewport), escape(slot.name)
    full_name = f"{name}  to {escape(slot.target_name)}" if slot.target_name else name
    first_word, padding = name.partition(" ")[0], " " * (width - cell_len(value))
    layouts = [
        ("  ", padding, full_name),
        (" ", padding, full_name.replace("  ", " ")),
        (" ", padding, first_word),
        (" ", "", first_word),
    ]
    pointers = f"{viewport.glyphs('←')} {', '.join(slot.pointers)}" if slot.pointers else ""
    for gap, pad, label in layouts if viewport.width >= MIN_WIDE_COLUMNS else layouts[1:]:
        before, after = ("", pad) if slot.role is SlotRole.CODE else (pad, "")
        row = concat(
            (slot.address.rjust(digits), "faint"),
            gap + before,
            (value, _value_style(slot, new)),
            after + gap if label else after if pointers else "",
            (label, role_style(slot.role)),
            (f" {NEW.sign}" if new else "", NEW.style),
            (gap + pointers if pointers else "", "pointer"),
        )
        if room is None or row.cell_len <= room:
            break
    return join_lines([row], room)
