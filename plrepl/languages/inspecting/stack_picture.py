"""The stack of frames as a Picture: named cells, with the links that are drawn as arrows."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from plrepl.common.text import shortened
from plrepl.languages.datatypes import assemble, show_value
from plrepl.languages.inspecting.folding import rows_and_folds
from plrepl.languages.inspecting.inspector import Owner
from plrepl.languages.inspecting.pictures import Group, Picture, Role, Shape, Slot
from plrepl.languages.symbols import Scope, SymbolKind
from plrepl.machines.protocol import MAX_CELLS, Fault, Frame, Value

if TYPE_CHECKING:
    from plrepl.languages.inspecting.linked_inspector import LinkedInspector

_LINKS = {"SL": Role.STATIC_LINK, "DL": Role.DYNAMIC_LINK, "RA": Role.RETURN_ADDRESS}
_LONGEST_RUN = 6  # cells of one array, or unnamed ones, before they are folded
_LONGEST_VALUE = 24


def stack_picture(inspector: LinkedInspector, rows: int) -> Picture:
    """The innermost `rows` frames, and any others that are needed to understand them."""
    stack, machine = _Stack(inspector, whole=rows >= MAX_CELLS), inspector.machine
    groups = []
    for part in rows_and_folds(stack.kept(rows), len(stack.frames)):
        if isinstance(part, range) and len(part) > 1:
            groups.append(_folded_frames(inspector, stack.frames[part.start : part.stop]))
            continue
        index = part.start if isinstance(part, range) else part
        frame = stack.frames[index]
        slots = tuple(_Drawing(stack, frame).slots(stack.top_of(index)))
        if slots or index == len(stack.frames) - 1:
            groups.append(Group(stack.name(index), slots, frame.base))
    if late := tuple(_Drawing(stack, inspector.outermost()).late_slots()):
        groups.append(Group("late", late))
    registers = tuple(
        Slot(name, "", show_value(machine.read(name), whole=False), name, Role.REGISTER)
        for name in machine.register_cells
    )
    return Picture(Shape.STACK, (Group("", registers), *groups) if registers else tuple(groups))


def _folded_frames(inspector: LinkedInspector, frames: list[Frame]) -> Group:
    one_for_each_call = {frame.pc: frame for frame in frames[:1000]}
    return folded_frames(len(frames), map(inspector.frame_name, one_for_each_call.values()))


def folded_frames(count: int, names: Iterable[str]) -> Group:
    """The group that stands for `count` frames. `leads_to` has some of their names."""
    listed = ", ".join(list(dict.fromkeys(names))[:3])
    text = f"{count:,} more frame{'' if count == 1 else 's'}, of {listed}"
    return Group("", (Slot(None, "", "", text, Role.FOLD, hides=count, leads_to=listed),))


class _Stack:
    """The frames, innermost first, and what the drawings of all of them share."""

    def __init__(self, inspector: LinkedInspector, *, whole: bool) -> None:
        self.inspector = inspector
        self.whole = whole
        self.frames = list(inspector.frames())
        self.header = inspector.header
        self.top = inspector.top
        self.outermost_base = inspector.outermost().base
        self._indices: dict[int, int | None] = {}
        self._names: dict[int, str] = {}
        self.used = {cell for cell in inspector.next_cells() if isinstance(cell, int)}

    def kept(self, rows: int) -> set[int]:
        """The innermost frames, the outermost, those with a used cell, and their static chains."""
        count = len(self.frames)
        waiting = [*range(min(max(rows, 2), count)), count - 1, *map(self._holder, self.used)]
        kept = set()
        while waiting:
            index = waiting.pop()
            if index not in kept:
                kept.add(index)
                parent = self.index_of(self.frames[index].static_link)
                waiting += [] if parent is None else [parent]
        return kept

    def index_of(self, base: object) -> int | None:
        """The frame that has this base, if any."""
        if not isinstance(base, int):
            return None
        if base not in self._indices:
            index = self._at_or_below(base)
            self._indices[base] = index if self.frames[index].base == base else None
        return self._indices[base]

    def name(self, index: int) -> str:
        if index not in self._names:
            self._names[index] = self.inspector.frame_name(self.frames[index])
        return self._names[index]

    def scope(self, frame: Frame) -> Scope:
        outermost = frame.base == self.outermost_base
        return self.inspector.program.globals if outermost else self.inspector.scope_of(frame)

    def lowest(self, frame: Frame) -> int:
        """A frame's first cell. Parameters may lie below the base."""
        cells = self.scope(frame).cells
        return frame.base + min(cells[0].address, 0) if cells else frame.base

    def top_of(self, index: int) -> int:
        """A frame's last cell."""
        if index > 0:
            return self.lowest(self.frames[index - 1]) - 1
        if len(self.frames) == 1:
            return self.top
        # Between the call and the callee's first instruction, the links lie above the top.
        return max(self.top, self.frames[0].base + len(self.header) - 1)

    def _at_or_below(self, cell: int) -> int:
        index = bisect_left(self.frames, -cell, key=lambda frame: -frame.base)
        return min(index, len(self.frames) - 1)

    def _holder(self, cell: int) -> int:
        index = self._at_or_below(cell)
        return index - 1 if index > 0 and cell > self.top_of(index) else index


class _Drawing:
    """The cells of one frame, from the top down."""

    def __init__(self, stack: _Stack, frame: Frame) -> None:
        self.stack = stack
        self.inspector = stack.inspector
        self.frame = frame
        self.scope = stack.scope(frame)
        self.lowest = stack.lowest(frame)

    def slots(self, top: int, lowest: int | None = None) -> Iterator[Slot]:
        cell, lowest = top, self.lowest if lowest is None else lowest
        while cell >= lowest:
            may_fold = cell - lowest >= _LONGEST_RUN and not self.stack.whole
            first = max(self._run_start(cell), lowest) if may_fold else lowest
            run = range(cell, first - 1, -1)
            is_long = may_fold and len(run) > _LONGEST_RUN
            yield from self._folded(run) if is_long else map(self._slot, run)
            cell = first - 1

    def _folded(self, run: range) -> Iterator[Slot]:
        """Two cells at each end of a long run, and those that are about to be used."""
        owner = self._owner(run[0])
        what = f"cells of {owner.symbol.name}" if owner else "cells"
        kept = {run.index(c) for c in (*run[:2], *run[-2:], *self.stack.used) if c in run}
        for part in rows_and_folds(kept, len(run)):
            if isinstance(part, range) and len(part) > 1:
                yield Slot(None, "", "", f"{len(part):,} more {what}", Role.FOLD, hides=len(part))
            else:
                yield self._slot(run[part.start if isinstance(part, range) else part])

    def late_slots(self) -> Iterator[Slot]:
        """Variables declared during a pause, which are kept apart from the stack."""
        late = [s for s in self.scope.cells if self.inspector.is_late(self.frame.base + s.address)]
        for symbol in reversed(late):
            first = self.frame.base + symbol.address
            yield from self.slots(first + symbol.size - 1, first)

    def _owner(self, cell: int) -> Owner | None:
        return self.inspector.owner_in(self.frame, self.scope, cell)

    def _run_start(self, cell: int) -> int:
        """The first of the cells that belong with this one: its array, or its unnamed run."""
        base, header = self.frame.base, len(self.stack.header)
        if symbol := self.scope.symbol_at(cell - base):
            return base + symbol.address
        if base <= cell < base + header:
            return cell
        ends = (base + s.address + s.size for s in self.scope.cells if base + s.address < cell)
        return max([base + header if cell >= base else self.lowest, *ends])

    def _slot(self, cell: int) -> Slot:
        stack, inspector, offset = self.stack, self.inspector, cell - self.frame.base
        try:
            value = inspector.machine.read(cell)
        except Fault:
            value = None
        pointers: tuple[str, ...] = ("top",) if cell == stack.top else ()
        pointers += (inspector.base_name,) if cell == stack.frames[0].base else ()
        if offset in stack.header:
            held = self._header_cell(stack.header[offset], value)
        else:
            held = self._other_cell(cell, value)
        value, name, role, points_to, leads_to = held
        used = cell in stack.used
        return Slot(
            cell, str(cell), _brief(value), name, role, points_to, pointers, 0, leads_to, used
        )

    def _other_cell(self, cell: int, value: Value) -> _Held:
        owner = self._owner(cell)
        if owner is None:
            return _Held(value)
        if owner.symbol.by_reference:
            target = self.inspector.name(value) if value else ""
            return _Held(value, owner.name + (f" -> {target}" if target else ""), Role.VARIABLE)
        if owner.symbol.kind is SymbolKind.TEMPORARY:
            return _Held(value, owner.name)
        name = f"{owner.name} (result)" if owner.symbol.kind is SymbolKind.RESULT else owner.name
        return _Held(assemble(owner.type, [value]), name, Role.VARIABLE)

    def _header_cell(self, name: str, value: Value) -> _Held:
        role, stack, inspector = _LINKS.get(name, Role.TEMPORARY), self.stack, self.inspector
        if self.frame.base == stack.outermost_base or name not in _LINKS:
            return _Held(value, name, role)
        if role is not Role.RETURN_ADDRESS:
            target = stack.index_of(value)
            leads_to = "no frame" if target is None else stack.name(target)
            return _Held(value, name, role, value if isinstance(value, int) else None, leads_to)
        call = (self.frame.return_address or 0) - 1
        if call in inspector.program.debug_info:
            name += f"  line {inspector.program.line_name(inspector.span_at(call).line)}"
        return _Held(value, name, role)


class _Held(NamedTuple):
    """What a cell holds, and what it is for."""

    value: Value
    name: str = ""
    role: Role = Role.TEMPORARY
    points_to: int | None = None
    leads_to: str = ""


def _brief(value: Value) -> str:
    if type(value) is int and abs(value) < 10**12:
        return str(value)
    return shortened(show_value(value, 4, whole=False), _LONGEST_VALUE)
