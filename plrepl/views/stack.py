"""Draws the stack, with static links as arrows on its left and dynamic ones on its right.

An arrow ends at the title of the frame that its link names. If that frame is not drawn, or there
is no room for the arrow, the link only says in words where it leads.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from rich.text import Text

from plrepl.languages.inspecting.pictures import HEADER_ROLES, Picture, Slot, SlotGroup, SlotRole
from plrepl.views.arrows import Arrow, draw_arrows
from plrepl.views.fitting import fit_stack, stack_height, title_cells
from plrepl.views.screen import Viewport, concat, join_lines, styled, surround
from plrepl.views.slots import MIN_WIDE_COLUMNS, CellSet, is_new, named_cell, slot_rows

_USUAL_WIDTH, _MIN_WIDTH = 24, 16  # between the borders
_BORDERS_WIDTH = 4  # with the space inside each
_MIN_MARGIN = 3  # kept even when empty, so that a call does not shift the picture
_CAPTIONS = "static ", " dynamic"
_MIN_HEIGHT_FOR_BOTTOM = 12  # in a lower picture, that row is used for a cell

_StackRow = SlotGroup | Slot  # a frame's title, or one of its cells


def stack_rows(
    picture: Picture, changed: CellSet, viewport: Viewport, height: int | None
) -> list[Text]:
    """Draw the stack in at most `height` rows. Registers that are cells are shown above it."""
    groups = [group for group in picture.groups if group.slots]
    frames = [group for group in groups if group.slots[0].role is not SlotRole.REGISTER]
    cells = [s for group in groups if group.slots[0].role is SlotRole.REGISTER for s in group.slots]
    registers = [concat("  ", named_cell(s.name, s, is_new(s, changed), viewport)) for s in cells]
    if not frames:
        return [*registers, Text("  The stack is empty.", "faint")]
    if height is None:
        return [*registers, *_draw_frames(frames, changed, viewport, has_bottom=True)]
    height = max(height - len(registers), 1)
    # The bottom border is left out if a frame needs that row.
    has_bottom = height >= _MIN_HEIGHT_FOR_BOTTOM and not height - 4 < len(frames) <= height
    frames = fit_stack(frames, changed, height - 1 if has_bottom else height)
    has_bottom = stack_height(frames) < height
    return [*registers, *_draw_frames(frames, changed, viewport, has_bottom=has_bottom)]


def _draw_frames(
    frames: Sequence[SlotGroup], changed: CellSet, viewport: Viewport, *, has_bottom: bool
) -> list[Text]:
    rows: list[_StackRow] = []
    for frame in frames:
        rows += [frame, *frame.slots] if frame.title else frame.slots
    static_arrows = tuple(_arrows(rows, SlotRole.STATIC_LINK))
    dynamic_arrows = tuple(_arrows(rows, SlotRole.DYNAMIC_LINK))
    gap = 2 if viewport.width >= MIN_WIDE_COLUMNS else 1
    right = draw_arrows(dynamic_arrows, len(rows), viewport.width // 4, gap, left=False)
    right_width = max(len(right.rows[0]), _MIN_MARGIN)
    max_left_width = viewport.width - right_width - _BORDERS_WIDTH - _MIN_WIDTH
    left = draw_arrows(static_arrows, len(rows), max_left_width, gap, left=True)
    left_width = max(len(left.rows[0]), _MIN_MARGIN)
    lefts, rights = list(left.rows), list(right.rows)
    if viewport.width >= MIN_WIDE_COLUMNS and lefts[0].isspace() and rights[0].isspace():
        lefts[0], rights[0] = _CAPTIONS
        left_width, right_width = max(left_width, len(lefts[0])), max(right_width, len(rights[0]))
    room = max(viewport.width - left_width - right_width - _BORDERS_WIDTH, 8)

    cells = slot_rows([row for row in rows if isinstance(row, Slot)], changed, viewport, room)
    titles = {
        index: _title(row, _new_cells(row, changed), index in left.starts, room, viewport)
        for index, row in enumerate(rows)
        if isinstance(row, SlotGroup)
    }
    widths = [cell.cell_len for cell in cells]
    widths += [text.cell_len + len(base) + 1 for text, base in titles.values()]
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
        static = viewport.glyphs(lefts[index].rjust(left_width)), "static_link"
        dynamic = viewport.glyphs(rights[index]), "dynamic_link"
        borders = (viewport.glyphs(start), "faint"), (viewport.glyphs(end), "faint")
        drawn.append(surround((static, borders[0]), content, (borders[1], dynamic)))
    if has_bottom:
        drawn.append(concat(" " * left_width, (viewport.glyphs(f"╰{'─' * (width + 2)}╯"), "faint")))
    return drawn


def _arrows(rows: Sequence[_StackRow], role: SlotRole) -> Iterator[Arrow]:
    """Yield the arrows for one kind of link. If its cell has no row, one starts at the title.

    Of such dynamic links only the first is drawn, since each leads to the very next frame.
    """
    row_of = {row.base: index for index, row in enumerate(rows) if isinstance(row, SlotGroup)}
    for index, row in enumerate(rows):
        if isinstance(row, Slot):
            slots: Sequence[Slot] = (row,)
        else:
            slots = row.hidden_slots if role is SlotRole.STATIC_LINK or index == 0 else ()
        for slot in slots:
            if slot.role is role and isinstance(slot.points_to, int):
                end = row_of.get(slot.points_to, index)
                if end > index:
                    yield Arrow(index, end, from_dot=isinstance(row, SlotGroup))


def _new_cells(frame: SlotGroup, changed: CellSet) -> tuple[Slot, ...]:
    return tuple(s for s in frame.hidden_slots if s.role not in HEADER_ROLES and is_new(s, changed))


@lru_cache(maxsize=256)
def _title(
    frame: SlotGroup, new_cells: tuple[Slot, ...], has_arrow: bool, room: int, viewport: Viewport
) -> tuple[Text, str]:
    """Return the left and right ends of a title, such as `fact ─ n=3` and `─ base 9 ─`.

    As far as they fit, it has: the name, the cells that have no row, the base, and the header.
    """
    items = _title_items(frame, new_cells, has_arrow, room, viewport)
    dash = (viewport.glyphs(" ─"), "faint")
    name = join_lines([styled(frame.title, "procedure")], room // 2 if items else room - 1)
    text = concat(name, dash) if items else name
    for number, (item, is_used) in enumerate(items, 1):
        ellipsis_width = len(" ...") if number < len(items) else 0
        if text.cell_len + 1 + item.cell_len + ellipsis_width >= room:
            # What the next instruction uses is shown even if it has to be cut.
            last = item if is_used else styled("...", "fold")
            return join_lines([concat(text, " ", last)], room - 1), ""
        text = concat(text, " ", item)

    base = "" if frame.base is None else f"─ base {frame.base} ─"
    if text.cell_len + len(base) >= room:
        return text, ""
    for header in _header_forms(frame, viewport):
        with_header = concat(text, "" if items else dash, " ", header)
        if with_header.cell_len + len(base) < room:
            return with_header, base
    return text, base


def _title_items(
    frame: SlotGroup, new_cells: tuple[Slot, ...], has_arrow: bool, room: int, viewport: Viewport
) -> list[tuple[Text, bool]]:
    """Draw the cells that a title lists, each with whether the next instruction uses it."""
    slots = title_cells(frame, {slot.cell for slot in new_cells if slot.cell is not None})
    # An item takes at least four columns, so no more than these can be reached.
    reachable = slots[: room // 4 + 1]
    items = [(_title_item(s, s in new_cells, viewport), s.is_used_next) for s in reachable]
    for slot in frame.hidden_slots:
        if slot.role is SlotRole.STATIC_LINK and slot.target_name and not has_arrow:
            link = styled(f"{slot.name} to {slot.target_name}", "static_link")
            items.insert(sum(s.is_used_next for s in slots), (link, False))
    return items


def _header_forms(frame: SlotGroup, viewport: Viewport) -> Iterator[Text]:
    """Yield the ways to show in a title the header cells that have no row, the longest first."""
    header = [slot for slot in reversed(frame.hidden_slots) if slot.role in HEADER_ROLES]
    has_links = any(slot.target_name for slot in frame.hidden_slots)
    # The outermost frame's header holds nothing, so it is listed only if some of it is drawn.
    if header and (has_links or any(slot.role in HEADER_ROLES for slot in frame.slots)):
        yield Text(" ").join(_title_item(slot, False, viewport) for slot in header)
        # A frame of one row is clearly a summary, but one with some rows must say that it has more.
        if frame.slots:
            yield styled("...", "fold")


def _title_item(slot: Slot, new: bool, viewport: Viewport) -> Text:
    if slot.role is SlotRole.FOLD:
        return styled("...", "fold")
    return named_cell(slot.name.partition(" ")[0] or f"[{slot.address}]", slot, new, viewport)
