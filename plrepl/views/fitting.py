"""Folds a stack to a number of rows, for the prompt, the full-screen view and the exported page.

A frame takes one row for its title, and the title lists the cells that have no row of their own.
Rows are given out in this order, until there are none left:

1. the current frame, its static parent, and what the next instruction reads or writes;
2. the rest of the static chain, the caller and the outermost frame;
3. every other frame, innermost first;
4. the current frame's cells: its operands, what has just changed, and the rest;
5. the links of the other frames, what has just changed in them, and their other cells.
"""

from collections.abc import Iterable, Iterator, Sequence

from plrepl.common.text import pluralize
from plrepl.languages.inspecting.folding import choose_rows, row_count, rows_and_folds
from plrepl.languages.inspecting.pictures import HEADER_ROLES, LINK_ROLES, Slot, SlotGroup, SlotRole
from plrepl.languages.inspecting.stack_picture import folded_frames
from plrepl.machines.protocol import Cell
from plrepl.views.marks import UNSET
from plrepl.views.slots import CellSet, is_new

_CellIndex = tuple[int, int]  # the index of a frame, and that of one of its slots


def stack_height(frames: Iterable[SlotGroup]) -> int:
    """Return how many rows the frames take. A group without a title is a fold, of one row."""
    return sum(len(frame.slots) + 1 if frame.title else 1 for frame in frames)


def fit_stack(frames: Sequence[SlotGroup], changed: CellSet, height: int) -> list[SlotGroup]:
    """Return the frames, folded to exactly `height` rows if they need more."""
    if stack_height(frames) <= height:
        return list(frames)
    titled = [index for index, frame in enumerate(frames) if frame.title]
    slots = {(n, m): slot for n in titled for m, slot in enumerate(frames[n].slots)}
    used = [cell for cell, slot in slots.items() if slot.is_used_next]
    # The outermost frame has no links, and its header holds nothing.
    linked = {n for (n, _), slot in slots.items() if slot.target_name}
    meaningful = [c for c, s in slots.items() if c[0] in linked or s.role not in HEADER_ROLES]
    current = [cell for cell in meaningful if cell[0] == 0]
    chain = list(_static_chain(frames))

    plan = _RowPlan(frames, height, [0, *(n for n, _ in used), *chain[1:2]])
    plan.add_cells(used)
    plan.add_frames([*chain, *titled[1:2], titled[-1]])
    if len(titled) < len(frames) or len(frames) + plan.cell_rows > height:
        # Some frames must be folded in any case, so the current one has a share of the rows.
        plan.add_cells(current[: max(height // 2 - 1, 0)])
    plan.add_frames(titled)
    plan.mark_gaps()
    plan.add_cells(cell for cell in current if not slots[cell].name)
    plan.add_cells(cell for cell in current if _is_changed_variable(slots[cell], changed))
    plan.add_cells(current)
    # Static parents come first, since an arrow that starts at their titles needs a wider margin.
    parents = {slot.points_to for slot in slots.values() if slot.role is SlotRole.STATIC_LINK}
    links = [cell for cell in meaningful if cell[0] in linked and slots[cell].role in LINK_ROLES]
    static_links = [cell for cell in links if slots[cell].role is SlotRole.STATIC_LINK]
    plan.add_cells(cell for cell in static_links if frames[cell[0]].base in parents)
    plan.add_cells(links)
    plan.add_cells(cell for cell in meaningful if _is_changed_variable(slots[cell], changed))
    upwards = sorted(meaningful, key=lambda cell: (cell[0], -cell[1]))
    # A cell that did not fit may fit later, once its neighbour has a row.
    while plan.add_cells(upwards) or plan.add_cells(slots):
        pass
    return plan.groups()


def title_cells(frame: SlotGroup, changed: CellSet) -> list[Slot]:
    """Return the cells that a frame's title lists: those with no row, except for the header."""
    slots = (slot for slot in reversed(frame.hidden_slots) if slot.role not in HEADER_ROLES)
    return sorted(
        slots, key=lambda s: (not s.is_used_next, not is_new(s, changed), s.value == UNSET.sign)
    )


def _is_changed_variable(slot: Slot, changed: CellSet) -> bool:
    return slot.role is SlotRole.VARIABLE and is_new(slot, changed)


def _static_chain(frames: Sequence[SlotGroup]) -> Iterator[int]:
    """Yield the indices of the current frame and of those that its static links lead to."""
    wanted: Cell | None = frames[0].base
    for index, frame in enumerate(frames):
        if wanted is not None and frame.base == wanted:
            yield index
            parents = (slot.points_to for slot in frame.slots if slot.role is SlotRole.STATIC_LINK)
            wanted = next(parents, None)


class _RowPlan:
    """The frames and the cells that have been given a row so far."""

    def __init__(self, frames: Sequence[SlotGroup], height: int, needed: list[int]) -> None:
        self._frames = frames
        self._height = height
        self._kept: dict[int, set[int]] = {n: set() for n in list(dict.fromkeys(needed))[:height]}
        self._marks_gaps = False  # whether cells left out between two rows get a row that says so
        self._frame_rows = len(self._kept)  # after `add_frames`, with the rows of the folds
        self.cell_rows = 0

    @property
    def _free_rows(self) -> int:
        return self._height - self._frame_rows - self.cell_rows

    def add_frames(self, wanted: Iterable[int]) -> None:
        count, rows = len(self._frames), self._height - self.cell_rows
        if row_count(self._kept, count) <= rows:
            chosen = choose_rows(self._kept, wanted, count, rows)
            self._kept = {index: self._kept.get(index, set()) for index in chosen}
        self._frame_rows = row_count(self._kept, count)

    def add_cells(self, wanted: Iterable[_CellIndex]) -> bool:
        """Give rows to the cells that fit, and return whether there were any."""
        added, free = False, self._free_rows
        for frame, slot in wanted if free > 0 else ():
            kept = self._kept.get(frame)
            if kept is not None and slot not in kept and (cost := self._cost(kept, slot)) <= free:
                kept.add(slot)
                self.cell_rows += cost
                added, free = True, free - cost
                if free == 0:
                    break
        return added

    def _cost(self, kept: set[int], slot: int) -> int:
        """Return the rows that one more cell takes, with any gap that it opens or closes."""
        if not kept or not self._marks_gaps:
            return 1
        gap_above = slot > min(kept) and slot - 1 not in kept
        gap_below = slot < max(kept) and slot + 1 not in kept
        was_in_a_gap = min(kept) < slot < max(kept)
        return 1 + gap_above + gap_below - was_in_a_gap

    def mark_gaps(self) -> None:
        """Give a row to each gap between two cells, now and later, if the current gaps fit."""
        frames = self._kept.values()
        gaps = sum(n + 1 not in kept and n < max(kept) for kept in frames for n in kept)
        if gaps <= self._free_rows:
            self._marks_gaps = True
            self.cell_rows += gaps

    def groups(self) -> list[SlotGroup]:
        """Return the folded frames. In a very low pane, even the rows of the folds are left out."""
        groups, excess = [], -self._free_rows
        for part in reversed(list(rows_and_folds(self._kept, len(self._frames)))):
            if isinstance(part, int):
                groups.append(self._fold_frame(self._frames[part], self._kept[part]))
            elif excess > 0:
                excess -= 1
            else:
                groups.append(_merge_into_fold(self._frames[part.start : part.stop]))
        return groups[::-1]

    def _fold_frame(self, frame: SlotGroup, kept: set[int]) -> SlotGroup:
        if not kept:
            return SlotGroup(frame.title, (), frame.base, frame.slots)
        slots, listed = [], set(kept)
        for part in rows_and_folds(kept, len(frame.slots)):
            if isinstance(part, int):
                slots.append(frame.slots[part])
            elif not self._marks_gaps or part.start == 0 or part.stop == len(frame.slots):
                continue
            elif len(part) == 1:
                slots.append(frame.slots[part.start])
                listed.add(part.start)
            else:
                count = sum(frame.slots[index].hidden_count or 1 for index in part)
                slots.append(Slot(None, "", "", pluralize(count, "more cell"), SlotRole.FOLD))
        unlisted = tuple(slot for index, slot in enumerate(frame.slots) if index not in listed)
        return SlotGroup(frame.title, tuple(slots), frame.base, unlisted)


def _merge_into_fold(frames: Sequence[SlotGroup]) -> SlotGroup:
    count = sum(1 if frame.title else frame.slots[0].hidden_count for frame in frames)
    titles = ((frame.title,) if frame.title else frame.slots[0].covers for frame in frames)
    return folded_frames(count, (name for names in titles for name in names))
