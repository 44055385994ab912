"""The stack of frames as a Picture: named cells, with the links that are drawn as arrows."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from typing import TYPE_CHECKING

from plrepl.languages.datatypes import assemble, show_value
from plrepl.languages.inspector import Owner
from plrepl.languages.pictures import Group, Picture, Role, Shape, Slot
from plrepl.languages.symbols import Sort
from plrepl.machines.protocol import MAX_CELLS, Fault, Frame, Value
from plrepl.machines.wording import shortened

if TYPE_CHECKING:
    from plrepl.languages.frames import LinkedInspector

_LINKS = {"SL": Role.STATIC_LINK, "DL": Role.DYNAMIC_LINK, "RA": Role.RETURN_ADDRESS}
_LONGEST_RUN = 6  # cells of one array, or unnamed ones, before they are folded
_LONGEST_VALUE = 24


def stack_picture(inspector: LinkedInspector, rows: int) -> Picture:
    """The innermost frames that fit in `rows`, and always those on the static chain."""
    machine, frames = inspector.machine, list(inspector.frames())
    whole = rows >= MAX_CELLS
    groups, top, index = [], inspector.top, 0
    if len(frames) > 1:
        # Between the call and the callee's first instruction, the links lie above the top.
        top = max(top, frames[0].base + len(inspector.header) - 1)
    kept = _static_chain(frames)
    while index < len(frames):
        slots = tuple(_Drawing(inspector, frames[index], index == 0, whole).slots(top))
        rows -= len(slots)
        next_kept = next(n for n in kept if n >= index)
        if rows < len(inspector.header) + 4 and 1 < index < next_kept - 1:
            groups.append(_folded_frames(inspector, frames[index:next_kept]))
            index = next_kept - 1
        elif slots or index == len(frames) - 1:
            groups.append(Group(inspector.frame_name(frames[index]), slots))
        top = _Drawing(inspector, frames[index], False, whole).lowest - 1
        index += 1
    if late := tuple(_Drawing(inspector, inspector.outermost(), False, whole).late_slots()):
        groups.append(Group("late", late))
    registers = tuple(
        Slot(name, "", show_value(machine.read(name), whole=False), name, Role.REGISTER)
        for name in machine.register_cells
    )
    return Picture(Shape.STACK, (Group("", registers), *groups) if registers else tuple(groups))


def _static_chain(frames: list[Frame]) -> list[int]:
    """The indices of the frames that the innermost one's static links lead to, and the last."""
    chain = [0]
    while (link := frames[chain[-1]].static_link) is not None:
        index = bisect_left(frames, -link, key=lambda frame: -frame.base)
        if not chain[-1] < index < len(frames):
            break
        chain.append(index)
    return [*chain, len(frames) - 1]


def _folded_frames(inspector: LinkedInspector, frames: list[Frame]) -> Group:
    names = dict.fromkeys(inspector.frame_name(frame) for frame in frames[:1000])
    text = f"{len(frames):,} more frames, of {', '.join(list(names)[:3])}"
    return Group("", (Slot(None, "", "", text, Role.FOLD, hides=len(frames)),))


class _Drawing:
    """The cells of one frame, from the top down."""

    def __init__(
        self, inspector: LinkedInspector, frame: Frame, innermost: bool, whole: bool
    ) -> None:
        self.inspector = inspector
        self.frame = frame
        self.innermost = innermost
        self.whole = whole
        self.outermost = frame.base == inspector.outermost().base
        self.scope = inspector.program.globals if self.outermost else inspector.scope_of(frame)
        # Parameters may lie below the base.
        self.lowest = frame.base + min([0, *(symbol.address for symbol in self.scope.cells[:1])])

    def slots(self, top: int, lowest: int | None = None) -> Iterator[Slot]:
        cell, lowest = top, self.lowest if lowest is None else lowest
        while cell >= lowest:
            first = max(self._run_start(cell), lowest)
            if cell - first >= _LONGEST_RUN and not self.whole:
                owner = self._owner(cell)
                what = f"cells of {owner.symbol.name}" if owner else "cells"
                yield from map(self._slot, (cell, cell - 1))
                hidden = cell - first - 3
                yield Slot(None, "", "", f"{hidden:,} more {what}", Role.FOLD, hides=hidden)
                yield from map(self._slot, (first + 1, first))
            else:
                yield from map(self._slot, range(cell, first - 1, -1))
            cell = first - 1

    def late_slots(self) -> Iterator[Slot]:
        """Variables declared during a pause, which are kept apart from the stack."""
        late = [s for s in self.scope.cells if self.inspector.is_late(self.frame.base + s.address)]
        for symbol in reversed(late):
            first = self.frame.base + symbol.address
            yield from self.slots(first + symbol.size - 1, first)

    def _owner(self, cell: int) -> Owner | None:
        return self.inspector.owner_in(self.frame, self.scope, cell)

    def _run_start(self, cell: int) -> int:
        """The first of the cells that belong with this one: its array, or its unnamed stretch."""
        base, header = self.frame.base, len(self.inspector.header)
        if owner := self._owner(cell):
            return base + owner.symbol.address
        if base <= cell < base + header:
            return cell
        ends = (base + s.address + s.size for s in self.scope.cells if base + s.address < cell)
        return max([base + header if cell >= base else self.lowest, *ends])

    def _slot(self, cell: int) -> Slot:
        inspector, offset = self.inspector, cell - self.frame.base
        try:
            value = inspector.machine.read(cell)
        except Fault:
            value = None
        pointers: tuple[str, ...] = ("top",) if cell == inspector.top else ()
        pointers += (inspector.base_name,) if self.innermost and offset == 0 else ()
        slot = Slot(cell, str(cell), _brief(value), pointers=pointers)
        if offset in inspector.header:
            return self._header_slot(slot, inspector.header[offset], value)
        owner = self._owner(cell)
        if owner is None:
            return slot
        if owner.symbol.by_reference or owner.symbol.sort is Sort.TEMPORARY:
            target = inspector.name(value) if owner.symbol.by_reference and value else ""
            role = Role.VARIABLE if owner.symbol.by_reference else Role.TEMPORARY
            return slot._replace(name=owner.name + (f" -> {target}" if target else ""), role=role)
        name = f"{owner.name} (result)" if owner.symbol.sort is Sort.RESULT else owner.name
        shown = _brief(assemble(owner.type, [value]))
        return slot._replace(value=shown, name=name, role=Role.VARIABLE)

    def _header_slot(self, slot: Slot, name: str, value: object) -> Slot:
        role, inspector = _LINKS.get(name, Role.TEMPORARY), self.inspector
        slot = slot._replace(name=name, role=role)
        if self.outermost or name not in _LINKS:
            return slot
        if role is not Role.RETURN_ADDRESS:
            return slot._replace(points_to=value if isinstance(value, int) else None)
        call = (self.frame.return_address or 0) - 1
        if call not in inspector.program.notes:
            return slot
        line = inspector.program.line_name(inspector.span_at(call).line)
        return slot._replace(name=f"{name}  line {line}")


def _brief(value: Value) -> str:
    return shortened(show_value(value, 4, whole=False), _LONGEST_VALUE)
