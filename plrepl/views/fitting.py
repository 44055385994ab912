"""Folds a stack to a number of rows, for the prompt, the full-screen view and the exported page.

A frame takes one row for its title, and the title lists the cells that have no row of their own.
Rows are given out in this order, until there are none left:

1. the current frame, its static parent, and what the next instruction reads or writes;
2. the rest of the static chain, the caller and the outermost frame;
3. every other frame, innermost first;
4. the current frame's cells: its operands, what has just changed, and the rest;
5. the links of the other frames, what has just changed in them, and their other cells.
"""

from collections.abc import Container, Iterable, Iterator, Sequence

from plrepl.common.text import counted
from plrepl.languages.inspecting.folding import choose_rows, row_count, rows_and_folds
from plrepl.languages.inspecting.pictures import HEADER, LINKS, Group, Role, Slot
from plrepl.languages.inspecting.stack_picture import folded_frames
from plrepl.machines.protocol import Cell
from plrepl.views.marks import UNSET
from plrepl.views.slots import is_new

Place = tuple[int, int]  # the index of a frame, and that of one of its slots


def stack_height(frames: Iterable[Group]) -> int:
    """The rows that frames take. A group without a title is a fold, of one row."""
    return sum(len(frame.slots) + 1 if frame.title else 1 for frame in frames)


def fitted_stack(frames: Sequence[Group], changed: Container[Cell], height: int) -> list[Group]:
    """Return the frames, folded to exactly `height` rows if they need more."""
    if stack_height(frames) <= height:
        return list(frames)
    titled = [index for index, frame in enumerate(frames) if frame.title]
    cells = {(n, m): slot for n in titled for m, slot in enumerate(frames[n].slots)}
    used = [place for place, slot in cells.items() if slot.used]
    # The outermost frame has no links, and its header holds nothing.
    linked = {n for (n, _), slot in cells.items() if slot.leads_to}
    useful = [p for p, slot in cells.items() if p[0] in linked or slot.role not in HEADER]
    current = [place for place in useful if place[0] == 0]
    chain = list(_static_chain(frames))

    plan = _Plan(frames, height, [0, *(n for n, _ in used), *chain[1:2]])
    plan.add_cells(used)
    plan.add_frames([*chain, *titled[1:2], titled[-1]])
    if len(titled) < len(frames) or len(frames) + plan.cell_rows > height:
        # Some frames must be folded in any case, so the current one has a share of the rows.
        plan.add_cells(current[: max(height // 2 - 1, 0)])
    plan.add_frames(titled)
    plan.mark_gaps()
    plan.add_cells(place for place in current if not cells[place].name)
    plan.add_cells(place for place in current if _is_changed_variable(cells[place], changed))
    plan.add_cells(current)
    # Static parents come first, since an arrow that starts at their titles needs a wider margin.
    parents = {slot.points_to for slot in cells.values() if slot.role is Role.STATIC_LINK}
    links = [place for place in useful if place[0] in linked and cells[place].role in LINKS]
    plan.add_cells(
        p for p in links if frames[p[0]].base in parents and cells[p].role is Role.STATIC_LINK
    )
    plan.add_cells(links)
    plan.add_cells(place for place in useful if _is_changed_variable(cells[place], changed))
    upwards = sorted(useful, key=lambda place: (place[0], -place[1]))
    # A cell that did not fit may fit later, once its neighbour has a row.
    while plan.add_cells(upwards) or plan.add_cells(cells):
        pass
    return plan.groups()


def title_cells(frame: Group, changed: Container[Cell]) -> list[Slot]:
    """A frame's cells that have no row, except its header, in the order of its title."""
    own = (slot for slot in reversed(frame.unlisted) if slot.role not in HEADER)
    return sorted(own, key=lambda s: (not s.used, not is_new(s, changed), s.value == UNSET.sign))


def _is_changed_variable(slot: Slot, changed: Container[Cell]) -> bool:
    return slot.role is Role.VARIABLE and is_new(slot, changed)


def _static_chain(frames: Sequence[Group]) -> Iterator[int]:
    """The current frame, and those that its static links lead to."""
    wanted: Cell | None = frames[0].base
    for index, frame in enumerate(frames):
        if wanted is not None and frame.base == wanted:
            yield index
            wanted = next((s.points_to for s in frame.slots if s.role is Role.STATIC_LINK), None)


class _Plan:
    """The frames and the cells that have been given a row so far."""

    def __init__(self, frames: Sequence[Group], height: int, needed: list[int]) -> None:
        self._frames = frames
        self._height = height
        self._kept: dict[int, set[int]] = {n: set() for n in list(dict.fromkeys(needed))[:height]}
        self._marks_gaps = False  # whether cells left out between two rows get a row that says so
        self._frame_rows = len(self._kept)  # after `add_frames`, with the rows of the folds
        self.cell_rows = 0

    @property
    def _spare(self) -> int:
        return self._height - self._frame_rows - self.cell_rows

    def add_frames(self, wanted: Iterable[int]) -> None:
        count, rows = len(self._frames), self._height - self.cell_rows
        if row_count(self._kept, count) <= rows:
            chosen = choose_rows(self._kept, wanted, count, rows)
            self._kept = {index: self._kept.get(index, set()) for index in chosen}
        self._frame_rows = row_count(self._kept, count)

    def add_cells(self, wanted: Iterable[Place]) -> bool:
        """Add those that fit, and return whether there were any."""
        added, spare = False, self._spare
        for frame, slot in wanted if spare > 0 else ():
            kept = self._kept.get(frame)
            if kept is not None and slot not in kept and (cost := self._cost(kept, slot)) <= spare:
                kept.add(slot)
                self.cell_rows += cost
                added, spare = True, spare - cost
                if spare == 0:
                    break
        return added

    def _cost(self, kept: set[int], slot: int) -> int:
        """The rows that one more cell takes, with any gap that it opens or closes."""
        if not kept or not self._marks_gaps:
            return 1
        gap_above = slot > min(kept) and slot - 1 not in kept
        gap_below = slot < max(kept) and slot + 1 not in kept
        was_in_a_gap = min(kept) < slot < max(kept)
        return 1 + gap_above + gap_below - was_in_a_gap

    def mark_gaps(self) -> None:
        """From now on each gap between two cells has a row, if there is room for those so far."""
        gaps = sum(
            n + 1 not in kept and n < max(kept) for kept in self._kept.values() for n in kept
        )
        if gaps <= self._spare:
            self._marks_gaps = True
            self.cell_rows += gaps

    def groups(self) -> list[Group]:
        """In the lowest panes, the rows that say how many frames are folded must go too."""
        groups, excess = [], -self._spare
        for part in reversed(list(rows_and_folds(self._kept, len(self._frames)))):
            if isinstance(part, int):
                groups.append(self._frame(self._frames[part], self._kept[part]))
            elif excess > 0:
                excess -= 1
            else:
                groups.append(_as_one(self._frames[part.start : part.stop]))
        return groups[::-1]

    def _frame(self, frame: Group, kept: set[int]) -> Group:
        if not kept:
            return Group(frame.title, (), frame.base, frame.slots)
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
                count = sum(frame.slots[index].hides or 1 for index in part)
                slots.append(Slot(None, "", "", counted(count, "more cell"), Role.FOLD))
        unlisted = tuple(slot for index, slot in enumerate(frame.slots) if index not in listed)
        return Group(frame.title, tuple(slots), frame.base, unlisted)


def _as_one(frames: Sequence[Group]) -> Group:
    count = sum(1 if frame.title else frame.slots[0].hides for frame in frames)
    names = ", ".join(frame.title or frame.slots[0].leads_to for frame in frames)
    return folded_frames(count, names.split(", "))
