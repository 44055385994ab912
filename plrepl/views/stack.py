"""The stack of frames, with static links as arrows on its left and dynamic ones on its right."""

from collections.abc import Container
from functools import lru_cache

from rich.text import Text

from plrepl.languages.pictures import Group, Picture, Role, Slot
from plrepl.machines.protocol import Cell
from plrepl.views.arrows import route
from plrepl.views.screen import Look, Part, joined, said, stacked
from plrepl.views.slots import CRAMPED, slot_rows

_LEAST_WIDTH = 24


def stack_rows(picture: Picture, changed: Container[Cell], look: Look) -> list[Text]:
    """Registers that are cells stand above the frames."""
    apart = [g for g in picture.groups if g.slots and g.slots[0].role is Role.REGISTER]
    groups = [group for group in picture.groups if group not in apart and group.slots]
    registers = [
        Text.assemble("  ", (slot.name, "register"), " = ", row)
        for group in apart
        for slot in group.slots
        for row in slot_rows([slot._replace(name="")], changed, look)
    ]
    if not groups:
        return [*registers, Text("  The stack is empty.", "faint")]
    return [*registers, *_frames(groups, changed, look)]


def _frames(groups: list[Group], changed: Container[Cell], look: Look) -> list[Text]:
    roomy = look.width >= CRAMPED
    titles = {slot.cell: group.title for group in groups for slot in group.slots if roomy}
    # A string is the rule above a frame, and None is the floor.
    rows: list[Slot | str | None] = []
    for group in groups:
        rows += [group.title, *(_with_target(slot, titles) for slot in group.slots)]
    rows.append(None)
    lefts = route(_links(rows, Role.STATIC_LINK), len(rows), left=True)
    rights = route(_links(rows, Role.DYNAMIC_LINK), len(rows))
    cells = slot_rows([row for row in rows if isinstance(row, Slot)], changed, look)
    # The margins of a cramped picture are kept even when empty, so that a call does not shift it.
    captions = ("static ", " dynamic") if roomy else ("", "")
    margin = max(len(lefts[0]), len(captions[0]) if lefts[0] else 1, 0 if roomy else 3)
    room = look.width - margin - max(len(rights[0]), len(captions[1]) if rights[0] else 0) - 4
    width = max(min(max(_LEAST_WIDTH, *(cell.cell_len for cell in cells)), room), 8)
    contents, drawn = iter(cells), []
    for index, (row, left, right) in enumerate(zip(rows, lefts, rights, strict=True)):
        if index == 0:
            left, right = left and captions[0], right and captions[1]
        if isinstance(row, Slot):
            middle = _walled(next(contents), width, row, look)
        else:
            middle = [_rule(row, width, "╰╯" if row is None else "├┤" if index else "╭╮", look)]
        left, right = look.draw(left.rjust(margin)), look.draw(right)
        drawn.append(joined((left, "static_link"), *middle, (right, "dynamic_link")))
    return drawn


def _with_target(slot: Slot, titles: dict[Cell | None, str]) -> Slot:
    """A link names its frame too, for where arrows are hard to follow."""
    title = titles.get(slot.points_to) if slot.points_to is not None else None
    is_link = slot.role in (Role.STATIC_LINK, Role.DYNAMIC_LINK)
    return slot._replace(name=f"{slot.name}  to {title}") if title and is_link else slot


def _links(rows: list[Slot | str | None], role: Role) -> tuple[tuple[int, int], ...]:
    """A link into frames that are folded away ends at the fold."""
    slots = [(index, row) for index, row in enumerate(rows) if isinstance(row, Slot)]
    row_of = {slot.cell: index for index, slot in slots}
    folds = [index for index, slot in slots if slot.role is Role.FOLD and rows[index - 1] == ""]
    links = []
    for index, slot in slots:
        if slot.role is role and slot.points_to is not None:
            target = row_of.get(slot.points_to, next((f for f in folds if f > index), None))
            links += [] if target is None else [(index, target)]
    return tuple(links)


def _walled(content: Text, width: int, slot: Slot, look: Look) -> list[Part]:
    if content.cell_len > width:
        content = stacked([content], width)
    linked = slot.points_to is not None
    left = "┤" if linked and slot.role is Role.STATIC_LINK else "│"
    right = "├" if linked and slot.role is Role.DYNAMIC_LINK else "│"
    padding = " " * (width - content.cell_len + 1)
    return [(look.draw(left), "faint"), " ", content, padding, (look.draw(right), "faint")]


@lru_cache(maxsize=64)
def _rule(title: str | None, width: int, corners: str, look: Look) -> Text:
    name = stacked([said(f" {title}", "procedure")], width - 1).append(" ") if title else Text()
    rest = "─" * (width + 1 - name.cell_len) + corners[1]
    return joined((look.draw(corners[0] + "─"), "faint"), name, (look.draw(rest), "faint"))
