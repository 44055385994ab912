"""The stack in a pane too low for its picture: the operands, and then a row for each frame."""

from collections.abc import Container, Sequence

from rich.text import Text

from plrepl.languages.pictures import Group, Picture, Role, Slot
from plrepl.machines.protocol import Cell
from plrepl.shell.tui.fitting import folded_to
from plrepl.views.arrows import route
from plrepl.views.screen import Look, Part, joined, said, stacked
from plrepl.views.slots import CHANGED, CRAMPED, role_style, slot_rows

_LINKS = (Role.STATIC_LINK, Role.DYNAMIC_LINK)
_HEADER = (*_LINKS, Role.RETURN_ADDRESS)
_LEAST_FRAMES = 3  # rows: the innermost frame, a fold and the outermost
_MARGIN = 3  # columns, kept even with no arrow in them, so that a call does not shift the rows


def sketch_rows(picture: Picture, changed: Container[Cell], look: Look) -> list[Text]:
    """Each static link is an arrow, and so is the innermost frame's dynamic link."""
    innermost, *callers = (group for group in picture.groups if group.slots)
    operands = _operands(innermost, look.height - min(len(callers) + 1, _LEAST_FRAMES))
    innermost = innermost._replace(slots=innermost.slots[len(operands) :])
    frames = folded_to([innermost, *callers], look.height - len(operands))
    digits = max(len(slot.address) for frame in frames for slot in (*operands, *frame.slots))
    rows = slot_rows(operands, changed, look)
    bases = _bases(picture)
    rows += [_frame_row(frame, bases, changed, digits, look) for frame in frames]

    def arrows(role: Role, sources: int) -> list[str]:
        links = _links(frames, role, sources)
        shifted = tuple((start + len(operands), end + len(operands)) for start, end in links)
        return route(shifted, len(rows), left=role is Role.STATIC_LINK)

    lefts, rights = arrows(Role.STATIC_LINK, len(frames)), arrows(Role.DYNAMIC_LINK, 1)
    margin = max(len(lefts[0]), _MARGIN)
    width = max(look.width - margin - _MARGIN - 2, 4)
    drawn = []
    for left, row, right in zip(lefts, rows, rights, strict=True):
        row = stacked([row], width)
        before, after = look.draw(left.rjust(margin)), look.draw(right)
        gap = " " * (width - row.cell_len + 1)
        drawn.append(joined((before, "static_link"), " ", row, gap, (after, "dynamic_link")))
    return drawn[: look.height]


def _operands(frame: Group, most: int) -> Sequence[Slot]:
    """The nameless cells at the top. One cell at least is left to stand for the frame."""
    count = 0
    while count < min(most, len(frame.slots) - 1) and not frame.slots[count].name:
        count += 1
    return frame.slots[:count]


def _bases(picture: Picture) -> set[Cell | None]:
    """The cells that a link leads to, and the one that the base register does."""
    slots = [slot for group in picture.groups for slot in group.slots]
    targets = {slot.points_to for slot in slots if slot.role in _LINKS}
    return (targets | {slot.cell for slot in slots if set(slot.pointers) - {"top"}}) - {None}


def _frame_row(
    frame: Group, bases: Container[Cell | None], changed: Container[Cell], digits: int, look: Look
) -> Text:
    """Its base, its name, and its cells from the lowest. In few columns, only its own values."""
    if not frame.title:
        return said(f"... {frame.slots[0].name}", "fold")
    cells = frame.slots[::-1]
    base = next((slot for slot in cells if slot.cell in bases), cells[0]).address
    parts: list[Part] = [(base.rjust(digits), "faint"), " ", said(frame.title, "procedure"), " "]
    for slot in cells:
        if look.width >= CRAMPED or (slot.role not in _HEADER and slot.value != "?"):
            parts += [" " if slot.name else "  ", _cell(slot, changed)]
    return joined(*parts)


def _cell(slot: Slot, changed: Container[Cell]) -> Text:
    if slot.role is Role.FOLD:
        return said("...", "fold")
    name = said(f"{slot.name.split()[0]}=", role_style(slot.role)) if slot.name else Text()
    if slot.cell in changed and slot.value != "?":
        return joined(name, said(slot.value + CHANGED, "changed"))
    return joined(name, said(slot.value, "value"))


def _links(frames: Sequence[Group], role: Role, sources: int) -> list[tuple[int, int]]:
    """From each of the first `sources` frames. A link into folded frames ends at the fold."""
    row_of = {slot.cell: row for row, frame in enumerate(frames) for slot in frame.slots}
    folds = [row for row, frame in enumerate(frames) if not frame.title]
    links = []
    for row, frame in enumerate(frames[:sources]):
        fold = next((each for each in folds if each > row), row)
        targets = (slot.points_to for slot in frame.slots if slot.role is role)
        links += [(row, row_of.get(target, fold)) for target in targets if target is not None]
    return links
