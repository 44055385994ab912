"""Draws memory as a grid of ten words in a row, with the registers and notes on the words."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby

from rich.text import Text

from plrepl.languages.inspecting.folding import choose_rows, row_count, rows_and_folds
from plrepl.languages.inspecting.pictures import Picture, Slot, SlotRole
from plrepl.views.marks import FREE_WORD, NEW, NEW_WORD, NEXT_WORD, OPERAND_WORD, short_legend
from plrepl.views.screen import Viewport, concat, fill_rows, join_lines, side_by_side, styled
from plrepl.views.slots import CellSet, is_new, named_cell, role_style

_POINTER_MARKS = {"next": NEXT_WORD, "operand": OPERAND_WORD}
_ROLE_NAMES = {
    SlotRole.CODE: "code",
    SlotRole.VARIABLE: "variables",
    SlotRole.CONSTANT: "constants",
    SlotRole.TEMPORARY: "temporaries",
}
_MAX_RANGES = 6  # that are listed for one kind of word

_Line = tuple[Slot, ...]  # a row of words, or one fold


def grid_rows(
    picture: Picture, changed: CellSet, viewport: Viewport, height: int | None
) -> list[Text]:
    """Draw the grid in at most `height` rows. Words in use take priority over the notes."""
    memory, *others = picture.groups
    words = [slot for slot in memory.slots if slot.role is not SlotRole.FOLD]
    width = max((len(slot.value) for slot in words), default=1)
    margin = max((len(slot.address) for slot in words), default=1)
    per_row = next((n for n in (10, 5) if margin + 1 + n * (width + 2) <= viewport.width), 2)
    lines = _split_lines(memory.slots, per_row)

    registers = [slot for group in others for slot in group.slots]
    items = [named_cell(slot.name, slot, is_new(slot, changed), viewport) for slot in registers]
    box = _register_box(registers, items, viewport) if registers else []
    has_box = bool(box) and margin + 2 + per_row * (width + 2) + box[0].cell_len <= viewport.width
    above = []
    if registers and not has_box:
        above = fill_rows([styled("registers:", "title"), *items], viewport.width, "  ")
    notes = _notes(words, changed, viewport)
    offsets = "".join(f"{n if per_row == 10 else f'+{n}':>{width + 1}} " for n in range(per_row))
    heading = [Text(" " * (margin + 1) + offsets, "faint")]
    if height is not None:
        room = max(height - len(above), 1)
        in_use = {n for n, line in enumerate(lines) if not _is_empty(line)}
        heading = heading if room > 3 else []
        notes = notes[: max(room - len(heading) - row_count(in_use, len(lines)), room // 6)]
        lines = _fit_lines(lines, changed, room - len(heading) - len(notes))
    with_changes = (tuple((slot, is_new(slot, changed)) for slot in line) for line in lines)
    grid = [*heading, *(_draw_line(line, margin, width, viewport) for line in with_changes)]
    return [*above, *(side_by_side(grid, box, gap=1) if has_box else grid), *notes][:height]


def _split_lines(slots: Sequence[Slot], per_row: int) -> list[_Line]:
    lines: list[_Line] = []
    for is_fold, run in groupby(slots, key=lambda slot: slot.role is SlotRole.FOLD):
        members, step = tuple(run), 1 if is_fold else per_row
        lines += [members[start : start + step] for start in range(0, len(members), step)]
    return lines


def _fit_lines(lines: list[_Line], changed: CellSet, height: int) -> list[_Line]:
    """Fold lines away. Keep the next instruction and its operand, then changes, then used words."""
    if len(lines) <= height:
        return lines
    rows = [n for n, line in enumerate(lines) if line[0].role is not SlotRole.FOLD]
    needed = [n for n in rows if any(slot.pointers for slot in lines[n])]
    new_rows = [n for n in rows if any(is_new(slot, changed) for slot in lines[n])]
    in_use = [n for n in rows if not _is_empty(lines[n])]
    kept = choose_rows(needed, [*new_rows, *in_use], len(lines), height)
    if row_count(kept, len(lines)) > height:
        return [lines[n] for n in sorted(list(dict.fromkeys([*needed, *new_rows, *rows]))[:height])]
    parts = rows_and_folds(kept, len(lines))
    return [lines[p] if isinstance(p, int) else _fold_lines(lines[p.start : p.stop]) for p in parts]


def _fold_lines(lines: list[_Line]) -> _Line:
    first, last = lines[0][0], lines[-1][-1]
    start, end = first.address or first.covers[0], last.address or last.covers[-1]
    state = "empty" if all(map(_is_empty, lines)) else "not shown"
    label = f"{start} to {end} are {state}"
    return (Slot(None, "", "", label, SlotRole.FOLD, covers=(start, end)),)


def _is_empty(line: _Line) -> bool:
    return line[0].role is SlotRole.FOLD or all(_is_unused(s) and not s.pointers for s in line)


def _is_unused(slot: Slot) -> bool:
    return slot.role is SlotRole.FREE and not slot.value.strip("+-0.")


@lru_cache(maxsize=256)
def _draw_line(
    words: tuple[tuple[Slot, bool], ...], margin: int, width: int, viewport: Viewport
) -> Text:
    """Draw words, given with whether each has changed. Cached, since a step changes few rows.

    A word has one mark at most, in front of it, so that a space always separates two words.
    """
    first = words[0][0]
    if first.role is SlotRole.FOLD:
        return styled(f"{'':{margin}}{viewport.glyphs('│')} ... {first.name}", "fold")
    pieces = [(first.address.rjust(margin) + viewport.glyphs("│"), "faint")]
    for slot, new in words:
        mark = _POINTER_MARKS[slot.pointers[0]] if slot.pointers else NEW_WORD if new else None
        value = viewport.glyphs(FREE_WORD.sign) if _is_unused(slot) and not mark else slot.value
        style = NEW.style if new else "next" if mark is NEXT_WORD else _word_style(slot.role)
        sign = (viewport.glyphs(mark.sign), mark.style) if mark else (" ", "")
        padding = " " * (width - len(value))
        pieces += [(padding, ""), sign, (value, style), (" ", "")]
    return concat(*pieces)


def _word_style(role: SlotRole) -> str:
    return "value" if role is SlotRole.VARIABLE else role_style(role)


# ---- Around the grid


def _register_box(registers: Sequence[Slot], items: list[Text], viewport: Viewport) -> list[Text]:
    """Put the drawn registers in a box. It has space for change marks, so its width is fixed."""
    width = max(len(f"{s.name}={s.value}" + (f" {NEW.sign}" if s.cell else "")) for s in registers)
    border = (viewport.glyphs("│"), "faint")
    return [
        Text(viewport.glyphs("╭─ registers ".ljust(width + 3, "─") + "╮"), "faint"),
        *(concat(border, " ", item, " " * (width - item.cell_len + 1), border) for item in items),
        Text(viewport.glyphs(f"╰{'─' * (width + 2)}╯"), "faint"),
    ]


def _notes(words: Sequence[Slot], changed: CellSet, viewport: Viewport) -> list[Text]:
    """Draw the legend, which names the marked words, and the addresses of each kind of word."""
    marks = []
    for pointer, mark in _POINTER_MARKS.items():
        for slot in (slot for slot in words if pointer in slot.pointers):
            new = NEW.sign if is_new(slot, changed) else ""
            name = "" if slot.role is SlotRole.CONSTANT else slot.name  # which is its value
            meaning = " ".join(filter(None, (pointer, slot.address, name, new)))
            marks.append(mark._replace(meaning=styled(meaning).plain))
    legend = short_legend([*marks, NEW_WORD._replace(meaning="changed"), FREE_WORD], viewport)
    ranges = fill_rows(_address_ranges(words), viewport.width)
    return [*legend, *(join_lines([row], viewport.width) for row in ranges)]


def _address_ranges(words: Sequence[Slot]) -> Iterator[Text]:
    """Yield where each kind of word is, such as `code 00-12`."""
    ranges: dict[SlotRole, list[str]] = {}
    for role, run in groupby(words, key=lambda slot: slot.role):
        first, *rest = run
        ranges.setdefault(role, []).append(first.address + (f"-{rest[-1].address}" if rest else ""))
    for role, name in _ROLE_NAMES.items():
        if listed := ranges.get(role):
            listed = [*listed[:_MAX_RANGES], "..."] if len(listed) > _MAX_RANGES else listed
            yield concat((name, _word_style(role)), (" " + " ".join(listed), "faint"))
