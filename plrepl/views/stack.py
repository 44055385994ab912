"""The stack of frames, with static links as arrows on its left and dynamic ones on its right.

An arrow ends at the title of the frame that its link names. If that frame is not drawn, or there
is no room for the arrow, the link only says in words where it leads.
"""

from collections.abc import Container, Iterator, Sequence
from functools import lru_cache

from rich.text import Text

from plrepl.languages.inspecting.pictures import HEADER, Group, Picture, Role, Slot
from plrepl.machines.protocol import Cell
from plrepl.views.arrows import Arrow, Margin, route
from plrepl.views.fitting import fitted_stack, stack_height, title_cells
from plrepl.views.screen import Viewport, joined, stacked, styled, surrounded
from plrepl.views.slots import CRAMPED, is_new, named_cell, slot_rows

_USUAL_WIDTH, _LEAST_WIDTH = 24, 16  # between the borders
_BORDERS = 4  # columns, with the space inside each
_LEAST_MARGIN = 3  # kept even when empty, so that a call does not shift the picture
_CAPTIONS = "static ", " dynamic"
_ROWS_FOR_A_BOTTOM = 12  # in a lower picture, that row is used for a cell

Row = Group | Slot  # a frame's title, or one of its cells


def stack_rows(
    picture: Picture, changed: Container[Cell], viewport: Viewport, height: int | None
) -> list[Text]:
    """Draw the stack in at most `height` rows. Registers that are cells stand above it."""
    apart = [g for g in picture.groups if g.slots and g.slots[0].role is Role.REGISTER]
    frames = [group for group in picture.groups if group.slots and group not in apart]
    registers = [
        joined("  ", named_cell(slot.name, slot, is_new(slot, changed), viewport))
        for group in apart
        for slot in group.slots
    ]
    if not frames:
        return [*registers, Text("  The stack is empty.", "faint")]
    if height is None:
        return [*registers, *_drawn(frames, changed, viewport, has_bottom=True)]
    height = max(height - len(registers), 1)
    # The bottom border is left out if a frame needs that row.
    has_bottom = height >= _ROWS_FOR_A_BOTTOM and not height - 4 < len(frames) <= height
    frames = fitted_stack(frames, changed, height - 1 if has_bottom else height)
    return [
        *registers,
        *_drawn(frames, changed, viewport, has_bottom=stack_height(frames) < height),
    ]


def _drawn(
    frames: Sequence[Group], changed: Container[Cell], viewport: Viewport, *, has_bottom: bool
) -> list[Text]:
    rows: list[Row] = []
    for frame in frames:
        rows += [frame, *frame.slots] if frame.title else frame.slots
    right = _margin(rows, Role.DYNAMIC_LINK, viewport.width // 4, viewport)
    after = max(len(right.rows[0]), _LEAST_MARGIN)
    left = _margin(
        rows, Role.STATIC_LINK, viewport.width - after - _BORDERS - _LEAST_WIDTH, viewport
    )
    before = max(len(left.rows[0]), _LEAST_MARGIN)
    lefts, rights = list(left.rows), list(right.rows)
    if viewport.width >= CRAMPED and lefts[0].isspace() and rights[0].isspace():
        lefts[0], rights[0] = _CAPTIONS
        before, after = max(before, len(lefts[0])), max(after, len(rights[0]))
    room = max(viewport.width - before - after - _BORDERS, 8)

    cells = slot_rows([row for row in rows if isinstance(row, Slot)], changed, viewport, room)
    titles = {
        index: _title(row, _changed_cells(row, changed), index in left.starts, room, viewport)
        for index, row in enumerate(rows)
        if isinstance(row, Group)
    }
    widths = [cell.cell_len for cell in cells]
    widths += [a.cell_len + len(b) + 1 for a, b in titles.values()]
    width = min(max(_USUAL_WIDTH, *widths), room)
    contents, drawn = iter(cells), []
    for index in range(len(rows)):
        if index in titles:
            content, base = titles[index]
            start, end = ("├─ ", "┤") if index else ("╭─ ", "╮")
            end = " " + base.rjust(width - content.cell_len - 1, "─") + end
        else:
            content = next(contents)
            start = "┤ " if index in left.starts else "│ "
            end = " " * (width - content.cell_len + 1) + ("├" if index in right.starts else "│")
        static = viewport.draw(lefts[index].rjust(before)), "static_link"
        dynamic = viewport.draw(rights[index]), "dynamic_link"
        borders = (viewport.draw(start), "faint"), (viewport.draw(end), "faint")
        drawn.append(surrounded((static, borders[0]), content, (borders[1], dynamic)))
    if has_bottom:
        drawn.append(joined(" " * before, (viewport.draw(f"╰{'─' * (width + 2)}╯"), "faint")))
    return drawn


def _margin(rows: Sequence[Row], role: Role, room: int, viewport: Viewport) -> Margin:
    nearest = 2 if viewport.width >= CRAMPED else 1
    arrows = tuple(_arrows(rows, role))
    return route(arrows, len(rows), room, nearest, left=role is Role.STATIC_LINK)


def _arrows(rows: Sequence[Row], role: Role) -> Iterator[Arrow]:
    """A link whose cell has no row starts at a dot, beside its frame's title.

    Of such dynamic links only the first is drawn, since each leads to the very next frame.
    """
    row_of = {row.base: index for index, row in enumerate(rows) if isinstance(row, Group)}
    for index, row in enumerate(rows):
        if isinstance(row, Slot):
            slots: Sequence[Slot] = (row,)
        else:
            slots = row.unlisted if role is Role.STATIC_LINK or index == 0 else ()
        for slot in slots:
            if slot.role is role and isinstance(slot.points_to, int):
                end = row_of.get(slot.points_to, index)
                if end > index:
                    yield Arrow(index, end, from_dot=isinstance(row, Group))


def _changed_cells(frame: Group, changed: Container[Cell]) -> tuple[Slot, ...]:
    return tuple(
        slot for slot in frame.unlisted if slot.role not in HEADER and is_new(slot, changed)
    )


@lru_cache(maxsize=256)
def _title(
    frame: Group, new_cells: tuple[Slot, ...], has_arrow: bool, room: int, viewport: Viewport
) -> tuple[Text, str]:
    """The two ends of a title: the name with the cells that have no row, and the base."""
    upwards = frame.unlisted[::-1]
    own = title_cells(frame, {slot.cell for slot in new_cells if slot.cell is not None})
    items = [_listed(slot, slot in new_cells, viewport) for slot in own[: room // 4]]
    links = [slot for slot in upwards if slot.leads_to]
    for slot in links:
        if slot.role is Role.STATIC_LINK and not has_arrow:
            place = sum(each.used for each in own)
            items.insert(place, styled(f"{slot.name} to {slot.leads_to}", "static_link"))

    dash = (viewport.draw(" ─"), "faint")
    name = stacked([styled(frame.title, "procedure")], room // 2 if items else room - 1)
    text = joined(name, dash) if items else name
    complete = len(own) <= room // 4
    for index, item in enumerate(items):
        is_last = complete and index == len(items) - 1
        if text.cell_len + 1 + item.cell_len + (0 if is_last else len(" ...")) >= room:
            # What the next instruction uses is shown even if it has to be cut.
            is_used = index < len(own) and own[index].used
            rest = item if is_used else styled("...", "fold")
            return stacked([joined(text, " ", rest)], room - 1), ""
        text = joined(text, " ", item)

    base = "" if frame.base is None else f"─ base {frame.base} ─"
    if text.cell_len + len(base) >= room:
        return text, ""
    header = [slot for slot in upwards if slot.role in HEADER]
    # The outermost frame's header holds nothing, so it is listed only if some of it is drawn.
    if not header or not (links or any(slot.role in HEADER for slot in frame.slots)):
        return text, base
    # A frame of one row is clearly a summary, but one with some rows must say that it has more.
    listed = Text(" ").join(_listed(slot, False, viewport) for slot in header)
    for rest in [listed, styled("...", "fold")] if frame.slots else [listed]:
        longer = joined(text, "" if items else dash, " ", rest)
        if longer.cell_len + len(base) < room:
            return longer, base
    return text, base


def _listed(slot: Slot, new: bool, viewport: Viewport) -> Text:
    if slot.role is Role.FOLD:
        return styled("...", "fold")
    return named_cell(slot.name.partition(" ")[0] or f"[{slot.address}]", slot, new, viewport)
