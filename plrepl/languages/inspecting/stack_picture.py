"""Draws a stack of linked frames as a Picture: named cells, and the links that become arrows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache

from plrepl.common.text import pluralize, shorten
from plrepl.languages.datatypes import build_value, show_value
from plrepl.languages.inspecting.folding import fold, rows_and_folds
from plrepl.languages.inspecting.inspector import CellOwner, Inspector
from plrepl.languages.inspecting.pictures import Picture, Shape, Slot, SlotGroup, SlotRole
from plrepl.languages.symbols import Scope, SymbolKind
from plrepl.machines.protocol import MAX_CELLS, Fault, Frame, Value

_HEADER_ROLES = {
    "SL": SlotRole.STATIC_LINK,
    "DL": SlotRole.DYNAMIC_LINK,
    "RA": SlotRole.RETURN_ADDRESS,
}
_MAX_RUN = 6  # cells of one array, or unnamed ones, before they are folded
_MAX_VALUE_WIDTH = 24
_MAX_FRAMES_VISITED = 100  # for the names in a fold, and along a static chain


def stack_picture(stack: LinkedStack, rows: int, is_late: Callable[[int], bool]) -> Picture:
    """Draw the innermost `rows` frames, and any others that are needed to understand them."""
    inspector, machine, groups = stack.inspector, stack.inspector.machine, []
    folds_cells = rows < MAX_CELLS
    for part in rows_and_folds(stack.frames_to_draw(rows), len(stack.frames)):
        if isinstance(part, range) and len(part) > 1:
            folded = (stack.frames[index] for index in part[:_MAX_FRAMES_VISITED])
            by_call = {frame.pc: frame for frame in folded}
            groups.append(folded_frames(len(part), map(inspector.frame_name, by_call.values())))
            continue
        index = part.start if isinstance(part, range) else part
        drawing = _FrameDrawing(stack, stack.frames[index], folds_cells)
        slots = tuple(drawing.slots(stack.top_of(index), drawing.bottom))
        if slots or index == len(stack.frames) - 1:
            groups.append(SlotGroup(stack.name(index), slots, drawing.frame.base))
    outermost = _FrameDrawing(stack, inspector.outermost_frame(), folds_cells)
    if late := tuple(outermost.late_slots(is_late)):
        groups.append(SlotGroup("late", late))
    registers = tuple(
        Slot(name, "", show_value(machine.read(name), in_full=False), name, SlotRole.REGISTER)
        for name in machine.register_cells
    )
    return Picture(Shape.STACK, (SlotGroup("", registers), *groups) if registers else tuple(groups))


def folded_frames(count: int, names: Iterable[str]) -> SlotGroup:
    """Return the one-row group that replaces `count` frames, and lists some of their names."""
    listed = tuple(dict.fromkeys(names))[:3]
    text = f"{pluralize(count, 'more frame')}, of {', '.join(listed)}"
    slot = Slot(None, "", "", text, SlotRole.FOLD, hidden_count=count, covers=listed)
    return SlotGroup("", (slot,))


class LinkedStack:
    """The frames, innermost first, and the facts that their drawings share."""

    def __init__(self, inspector: Inspector, header: Mapping[int, str], base_name: str) -> None:
        self.inspector = inspector
        self.frames = inspector.call_stack()
        self.header = header
        self.base_name = base_name
        self.base, self.top = self.frames[0].base, inspector.top
        self.index_of = cache(self.frames.index_of)
        self.outermost_base = inspector.outermost_frame().base
        self._names: dict[int, str] = {}
        self.used = {cell for cell in inspector.cells_used_next() if isinstance(cell, int)}

    def frames_to_draw(self, rows: int) -> set[int]:
        """Choose the innermost and outermost frames, those in use, and their static chains."""
        count = len(self.frames)
        wanted = [*range(min(max(rows, 2), count)), count - 1, *map(self._frame_with, self.used)]
        kept = set(wanted)
        # A compiler that copies the dynamic link makes a static chain as long as the stack.
        for _ in range(_MAX_FRAMES_VISITED):
            parents = (self.index_of(self.frames[index].static_link) for index in wanted)
            wanted = [index for index in parents if index is not None and index not in kept]
            if not wanted:
                break
            kept.update(wanted)
        return kept

    def name(self, index: int) -> str:
        if index not in self._names:
            self._names[index] = self.inspector.frame_name(self.frames[index])
        return self._names[index]

    def scope(self, frame: Frame) -> Scope:
        is_outermost = frame.base == self.outermost_base
        return self.inspector.program.globals if is_outermost else self.inspector.scope_of(frame)

    def bottom_of(self, frame: Frame) -> int:
        """Return a frame's first cell. Parameters may lie below the base."""
        cells = self.scope(frame).cells
        return frame.base + min(cells[0].address, 0) if cells else frame.base

    def top_of(self, index: int) -> int:
        """Return a frame's last cell."""
        if index > 0:
            return self.bottom_of(self.frames[index - 1]) - 1
        if len(self.frames) == 1:
            return self.top
        # Between the call and the callee's first instruction, the links lie above the top.
        return max(self.top, self.base + len(self.header) - 1)

    def _frame_with(self, cell: int) -> int:
        index = min(self.frames.count_above(cell), len(self.frames) - 1)
        return index - 1 if index > 0 and cell > self.top_of(index) else index


class _FrameDrawing:
    """Makes the slots of one frame, from the top down."""

    def __init__(self, stack: LinkedStack, frame: Frame, folds_cells: bool) -> None:
        self.stack = stack
        self.folds_cells = folds_cells
        self.inspector = stack.inspector
        self.frame = frame
        self.scope = stack.scope(frame)
        self.bottom = stack.bottom_of(frame)

    def slots(self, top: int, bottom: int) -> Iterator[Slot]:
        cell = top
        while cell >= bottom:
            may_fold = cell - bottom >= _MAX_RUN and self.folds_cells
            first = max(self._run_start(cell), bottom) if may_fold else bottom
            run = range(cell, first - 1, -1)
            is_long = may_fold and len(run) > _MAX_RUN
            yield from self._folded_slots(run) if is_long else map(self._slot, run)
            cell = first - 1

    def _folded_slots(self, run: range) -> Iterator[Slot]:
        """Fold a long run, except for two cells at each end and those about to be used."""
        owner = self._owner(run[0])
        label = f"more cells of {owner.symbol.name}" if owner else "more cells"
        kept = {run.index(c) for c in (*run[:2], *run[-2:], *self.stack.used) if c in run}
        for part in rows_and_folds(kept, len(run)):
            if isinstance(part, range) and len(part) > 1:
                yield fold(len(part), label)
            else:
                yield self._slot(run[part.start if isinstance(part, range) else part])

    def late_slots(self, is_late: Callable[[int], bool]) -> Iterator[Slot]:
        """Yield the variables declared during a pause, which are kept apart from the stack."""
        late = [s for s in self.scope.cells if is_late(self.frame.base + s.address)]
        for symbol in reversed(late):
            first = self.frame.base + symbol.address
            yield from self.slots(first + symbol.size - 1, first)

    def _owner(self, cell: int) -> CellOwner | None:
        return self.inspector.owner_in(self.frame, self.scope, cell)

    def _run_start(self, cell: int) -> int:
        """Return the first cell of the run that has this one: an array, or unnamed cells."""
        base, header_size = self.frame.base, len(self.stack.header)
        if symbol := self.scope.symbol_at(cell - base):
            return base + symbol.address
        if base <= cell < base + header_size:
            return cell
        ends = (base + s.address + s.size for s in self.scope.cells if base + s.address < cell)
        return max([base + header_size if cell >= base else self.bottom, *ends])

    def _slot(self, cell: int) -> Slot:
        stack, offset = self.stack, cell - self.frame.base
        try:
            value = self.inspector.machine.read(cell)
        except Fault:
            value = None
        pointers: tuple[str, ...] = ("top",) if cell == stack.top else ()
        pointers += (stack.base_name,) if cell == stack.base else ()
        points_to, target = None, ""
        if offset in stack.header:
            name = stack.header[offset]
            role = _HEADER_ROLES.get(name, SlotRole.TEMPORARY)
            has_caller = self.frame.base != stack.outermost_base
            if has_caller and role is SlotRole.RETURN_ADDRESS:
                name += self._call_line()
            elif has_caller and name in _HEADER_ROLES:
                index = stack.index_of(value) if type(value) is int else None
                target = "no frame" if index is None else stack.name(index)
                points_to = value if isinstance(value, int) else None
        else:
            value, name, role = self._describe_data(cell, value)
        text, is_used = _show_briefly(value), cell in stack.used
        return Slot(cell, str(cell), text, name, role, points_to, pointers, 0, target, is_used)

    def _describe_data(self, cell: int, value: Value) -> tuple[Value, str, SlotRole]:
        """Return the typed value, the name and the role of a cell outside the header."""
        owner = self._owner(cell)
        if owner is None:
            return value, "", SlotRole.TEMPORARY
        if owner.symbol.by_reference:
            target = self.inspector.cell_name(value) if value else ""
            return value, f"{owner.name} -> {target}" if target else owner.name, SlotRole.VARIABLE
        if owner.symbol.kind is SymbolKind.TEMPORARY:
            return value, owner.name, SlotRole.TEMPORARY
        name = f"{owner.name} (result)" if owner.symbol.kind is SymbolKind.RESULT else owner.name
        return build_value(owner.type, [value]), name, SlotRole.VARIABLE

    def _call_line(self) -> str:
        """Return the text that follows "RA": the line of the call, if that is known."""
        program, call = self.inspector.program, (self.frame.return_address or 0) - 1
        info = program.debug_info.get(call)
        return f"  line {program.line_name(info.span.line)}" if info else ""


def _show_briefly(value: Value) -> str:
    if type(value) is int and abs(value) < 10**12:
        return str(value)
    return shorten(show_value(value, 4, in_full=False), _MAX_VALUE_WIDTH)
