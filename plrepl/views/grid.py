"""Memory as a grid of ten words to a row, with its registers, and notes on its words."""

from collections.abc import Container, Iterator, Sequence
from functools import lru_cache
from itertools import groupby

from rich.text import Text

from plrepl.languages.inspecting.folding import choose_rows, row_count, rows_and_folds
from plrepl.languages.inspecting.pictures import Picture, Role, Slot
from plrepl.machines.protocol import Cell
from plrepl.views.marks import FREE_WORD, NEW, NEW_WORD, NEXT_WORD, OPERAND_WORD, short_legend
from plrepl.views.screen import Part, Viewport, beside, flowed, joined, stacked, styled
from plrepl.views.slots import is_new, named_cell, role_style

ACROSS = 10
_POINTERS = {"next": NEXT_WORD, "operand": OPERAND_WORD}
_KINDS = {
    Role.CODE: "code",
    Role.VARIABLE: "variables",
    Role.CONSTANT: "constants",
    Role.TEMPORARY: "temporaries",
}
_MOST_RANGES = 6  # that are listed for one kind of word

Line = tuple[Slot, ...]  # a row of words, or one fold


def grid_rows(
    picture: Picture, changed: Container[Cell], viewport: Viewport, height: int | None
) -> list[Text]:
    """Draw the grid in at most `height` rows. Words in use have rows before the notes do."""
    memory, *others = picture.groups
    words = [slot for slot in memory.slots if slot.role is not Role.FOLD]
    width = max((len(slot.value) for slot in words), default=1)
    margin = max((len(slot.address) for slot in words), default=1)
    across = next((n for n in (ACROSS, 5) if margin + 1 + n * (width + 2) <= viewport.width), 2)
    lines = _lines(memory.slots, across)

    registers = [slot for group in others for slot in group.slots]
    box = _register_box(registers, changed, viewport)
    has_box = bool(box) and margin + 2 + across * (width + 2) + box[0].cell_len <= viewport.width
    above = [] if has_box else _register_line(registers, changed, viewport)
    notes = _notes(words, changed, viewport)
    offsets = "".join(f"{n if across == ACROSS else f'+{n}':>{width + 1}} " for n in range(across))
    heading = [Text(" " * (margin + 1) + offsets, "faint")]
    if height is not None:
        room = max(height - len(above), 1)
        in_use = {n for n, line in enumerate(lines) if not _is_empty(line)}
        heading = heading if room > 3 else []
        notes = notes[: max(room - len(heading) - row_count(in_use, len(lines)), room // 6)]
        lines = _fitted(lines, changed, room - len(heading) - len(notes))
    flagged = (tuple((slot, is_new(slot, changed)) for slot in line) for line in lines)
    grid = [*heading, *(_row(line, margin, width, viewport) for line in flagged)]
    return [*above, *(beside(grid, box, gap=1) if has_box else grid), *notes][:height]


def _lines(slots: Sequence[Slot], across: int) -> list[Line]:
    lines: list[Line] = []
    for is_fold, run in groupby(slots, key=lambda slot: slot.role is Role.FOLD):
        each, step = tuple(run), 1 if is_fold else across
        lines += [each[start : start + step] for start in range(0, len(each), step)]
    return lines


def _fitted(lines: list[Line], changed: Container[Cell], height: int) -> list[Line]:
    """Keep the next instruction and its operand, then what has changed, then what is in use."""
    if len(lines) <= height:
        return lines
    rows = [n for n, line in enumerate(lines) if line[0].role is not Role.FOLD]
    needed = [n for n in rows if any(slot.pointers for slot in lines[n])]
    new_rows = [n for n in rows if any(is_new(slot, changed) for slot in lines[n])]
    in_use = [n for n in rows if not _is_empty(lines[n])]
    kept = choose_rows(needed, [*new_rows, *in_use], len(lines), height)
    if row_count(kept, len(lines)) > height:
        return [lines[n] for n in sorted(list(dict.fromkeys([*needed, *new_rows, *rows]))[:height])]
    parts = rows_and_folds(kept, len(lines))
    return [lines[p] if isinstance(p, int) else _fold(lines[p.start : p.stop]) for p in parts]


def _fold(lines: list[Line]) -> Line:
    """A fold in the picture has a name such as "010 to 999 are empty"."""
    first, last = lines[0][0], lines[-1][-1]
    start, end = first.address or first.name.split()[0], last.address or last.name.split()[2]
    state = "empty" if all(map(_is_empty, lines)) else "not shown"
    return (Slot(None, "", "", f"{start} to {end} are {state}", Role.FOLD),)


def _is_empty(line: Line) -> bool:
    return line[0].role is Role.FOLD or all(_is_unused(s) and not s.pointers for s in line)


def _is_unused(slot: Slot) -> bool:
    return slot.role is Role.FREE and not slot.value.strip("+-0.")


@lru_cache(maxsize=256)
def _row(words: tuple[tuple[Slot, bool], ...], margin: int, width: int, viewport: Viewport) -> Text:
    """Each word comes with whether it has changed. A step leaves most rows as they were.

    A word has one mark at most, in front of it, so that a space always separates two words.
    """
    first = words[0][0]
    if first.role is Role.FOLD:
        return styled(f"{'':{margin}}{viewport.draw('│')} ... {first.name}", "fold")
    pieces: list[Part] = [(first.address.rjust(margin) + viewport.draw("│"), "faint")]
    for slot, new in words:
        mark = _POINTERS[slot.pointers[0]] if slot.pointers else NEW_WORD if new else None
        value = viewport.draw(FREE_WORD.sign) if _is_unused(slot) and not mark else slot.value
        style = NEW.style if new else "next" if mark is NEXT_WORD else _style(slot.role)
        sign = (viewport.draw(mark.sign), mark.style) if mark else " "
        pieces += [" " * (width - len(value)), sign, (value, style), " "]
    return joined(*pieces)


def _style(role: Role) -> str:
    return "value" if role is Role.VARIABLE else role_style(role)


# ---- Around the grid


def _register_line(
    registers: Sequence[Slot], changed: Container[Cell], viewport: Viewport
) -> list[Text]:
    items = [named_cell(slot.name, slot, is_new(slot, changed), viewport) for slot in registers]
    return flowed([styled("registers:", "title"), *items], viewport.width, "  ") if items else []


def _register_box(
    registers: Sequence[Slot], changed: Container[Cell], viewport: Viewport
) -> list[Text]:
    """Its width allows for the mark of a change, so that it is the same at every step."""
    if not registers:
        return []
    items = [named_cell(slot.name, slot, is_new(slot, changed), viewport) for slot in registers]
    width = max(len(f"{s.name}={s.value}" + (f" {NEW.sign}" if s.cell else "")) for s in registers)
    border = (viewport.draw("│"), "faint")
    return [
        Text(viewport.draw("╭─ registers ".ljust(width + 3, "─") + "╮"), "faint"),
        *(joined(border, " ", item, " " * (width - item.cell_len + 1), border) for item in items),
        Text(viewport.draw(f"╰{'─' * (width + 2)}╯"), "faint"),
    ]


def _notes(words: Sequence[Slot], changed: Container[Cell], viewport: Viewport) -> list[Text]:
    """The legend, with the words that its marks are on, and where each kind of word lies."""
    marks = []
    for pointer, mark in _POINTERS.items():
        for slot in (slot for slot in words if pointer in slot.pointers):
            new = NEW.sign if is_new(slot, changed) else ""
            name = "" if slot.role is Role.CONSTANT else slot.name  # which is its value
            what = " ".join(filter(None, (pointer, slot.address, name, new)))
            marks.append(mark._replace(meaning=styled(what).plain))
    legend = short_legend([*marks, NEW_WORD._replace(meaning="changed"), FREE_WORD], viewport)
    return [
        *legend,
        *(stacked([row], viewport.width) for row in flowed(_kinds(words), viewport.width)),
    ]


def _kinds(words: Sequence[Slot]) -> Iterator[Text]:
    """Such as `code 00-12`."""
    ranges: dict[Role, list[str]] = {}
    for role, run in groupby(words, key=lambda slot: slot.role):
        first, *rest = run
        ranges.setdefault(role, []).append(first.address + (f"-{rest[-1].address}" if rest else ""))
    for role, name in _KINDS.items():
        if found := ranges.get(role):
            listed = [*found[:_MOST_RANGES], "..."] if len(found) > _MOST_RANGES else found
            yield joined((name, _style(role)), (" " + " ".join(listed), "faint"))
