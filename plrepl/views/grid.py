"""Memory as a grid of ten words to a row, with the registers beside it."""

from collections.abc import Container, Sequence
from functools import lru_cache
from itertools import groupby

from rich.text import Text

from plrepl.languages.pictures import Picture, Role, Slot
from plrepl.machines.protocol import Cell
from plrepl.views.screen import Look, aligned, beside, flowed, joined, said
from plrepl.views.slots import CHANGED, role_style

ACROSS = 10
# Without colour, a word's role is told by the letter after it.
_LETTERS = {Role.VARIABLE: "v", Role.CONSTANT: "c", Role.TEMPORARY: "t"}
_POINTERS = {"next": ">", "operand": "@"}


def grid_rows(picture: Picture, changed: Container[Cell], look: Look) -> list[Text]:
    memory, *others = picture.groups
    words = [slot for slot in memory.slots if slot.role is not Role.FOLD]
    width = max((len(slot.value) for slot in words), default=1)
    margin = max((len(slot.address) for slot in words), default=1)
    across = next((n for n in (ACROSS, 5) if margin + n * (width + 2) <= look.width), 2)
    grid = _grid(memory.slots, across, margin, width, changed, look)
    registers = [slot for group in others for slot in group.slots]
    side = aligned([(said(slot.name, "register"), _value(slot, changed)) for slot in registers])
    narrow = [text for s in registers for text in (said(s.name, "register"), _value(s, changed))]
    spare = look.width - margin - across * (width + 2)
    if max(map(len, side), default=0) + 2 <= spare:
        rows = beside(grid, [Text(), *side], gap=2)
    elif max(map(len, narrow), default=0) + 1 <= spare and len(narrow) < len(grid):
        rows = beside(grid, [Text(), *narrow], gap=1)
    else:
        pairs = [Text.assemble((s.name, "register"), " ", _value(s, changed)) for s in registers]
        rows = [*flowed(pairs, look.width), *grid]
    named = [
        _named(slot, pointer) for pointer in _POINTERS for slot in words if pointer in slot.pointers
    ]
    return [*rows, *flowed(named, look.width), *flowed(_legend(), look.width)]


def _grid(
    slots: Sequence[Slot],
    across: int,
    margin: int,
    width: int,
    changed: Container[Cell],
    look: Look,
) -> list[Text]:
    offsets = "".join(f"{n if across == ACROSS else f'+{n}':>{width + 1}} " for n in range(across))
    lines: list[list[Slot]] = []
    for slot in slots:
        if not lines or len(lines[-1]) == across or Role.FOLD in (slot.role, lines[-1][0].role):
            lines.append([])
        lines[-1].append(slot)
    if across < ACROSS and len(lines) + 6 > look.height:
        lines = _without_empty(lines)
    words = (tuple((slot, slot.cell in changed) for slot in line) for line in lines)
    rows = [_row(line, margin, width, look).copy() for line in words]
    return [Text(" " * margin + offsets, "faint"), *rows]


def _without_empty(lines: list[list[Slot]]) -> list[list[Slot]]:
    kept = []
    for empty, run in groupby(lines, key=lambda line: all(map(_is_empty, line))):
        rows = list(run)
        name = f"{rows[0][0].address} to {rows[-1][-1].address} are empty"
        kept += [[Slot(None, "", "", name, Role.FOLD)]] if empty and len(rows) > 1 else rows
    return kept


def _is_empty(slot: Slot) -> bool:
    return slot.role is Role.FREE and _is_zero(slot) and not slot.pointers


@lru_cache(maxsize=256)
def _row(words: tuple[tuple[Slot, bool], ...], margin: int, width: int, look: Look) -> Text:
    """Each word comes with whether it has changed. A step leaves most rows as they were."""
    first = words[0][0]
    if first.role is Role.FOLD:
        return said(f"{'':{margin}} ... {first.name}", "fold")
    pieces = [(first.address.rjust(margin), "faint")]
    for slot, flagged in words:
        pointer = next((sign for name, sign in _POINTERS.items() if name in slot.pointers), " ")
        value = look.draw("·") if slot.role is Role.FREE and _is_zero(slot) else slot.value
        style = "next" if "next" in slot.pointers else role_style(slot.role)
        pieces += [
            (pointer, "pointer"),
            (value.rjust(width), "changed" if flagged else style),
            (CHANGED, "changed") if flagged else (_LETTERS.get(slot.role, " "), "faint"),
        ]
    return joined(*pieces)


def _is_zero(slot: Slot) -> bool:
    return not slot.value.strip("+-0.")


def _value(slot: Slot, changed: Container[Cell]) -> Text:
    flagged = slot.cell is not None and slot.cell in changed
    return said(slot.value + CHANGED * flagged, "changed" if flagged else "value")


def _named(slot: Slot, pointer: str) -> Text:
    sign = (f"{_POINTERS[pointer]} {pointer} ", "pointer")
    return Text.assemble(sign, said(f"{slot.address}: {slot.value} {slot.name}".rstrip()))


def _legend() -> list[Text]:
    roles = [
        Text.assemble((f"{_LETTERS[r]} ", "faint"), (r.value, role_style(r))) for r in _LETTERS
    ]
    return [said("code", "code"), *roles, said(". free", "free"), said("* changed", "changed")]
