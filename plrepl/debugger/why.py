"""Traces a value to the write that put it there, and on to the writes behind its operands."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import cast

from plrepl.common.errors import UserError
from plrepl.debugger.history import last_assignment
from plrepl.debugger.locals import Local
from plrepl.debugger.search import WriteProbe, search_backwards
from plrepl.debugger.timeline import Timeline, TimelineEvent
from plrepl.languages.datatypes import build_value, scalar_at
from plrepl.languages.inspecting.inspector import Inspector, Place
from plrepl.languages.symbols import SymbolKind
from plrepl.machines.protocol import Cell, DataFlow, Fault, Value

MAX_CAUSES = 20
_SHORT_TREE = 10
_MAX_COPIES = 50  # through unnamed cells, in a row
_MAX_OPERANDS = 4


class ValueOrigin(Enum):
    INSTRUCTION = auto()
    SET = auto()
    START = auto()  # nothing has written it


@dataclass
class Cause:
    """A value, and the write that it came from."""

    cell: Cell
    name: str  # empty for a temporary
    value: Value
    when: int  # the step at which the cell held it
    origin: ValueOrigin = ValueOrigin.START
    flow: DataFlow = DataFlow.CONTROL
    step: int = 0
    address: int = 0
    line: int = 0  # as users know it
    position: str = ""
    instruction: str = ""  # or what was typed, for ValueOrigin.SET
    label: str = ""
    expression: str = ""  # the source of the instruction
    statement: str = ""
    operands: list[Cause] = field(default_factory=list)
    repeats: bool = False  # its operands are given elsewhere in the tree
    loops: bool = False  # it comes from an earlier round of the same instruction
    cut: bool = False  # it has operands that there is no room for

    def rows(self) -> list[Cause]:
        """Return this cause and all under it, in the order in which they are numbered."""
        return [self, *(row for operand in self.operands for row in operand.rows())]


def trace_place(timeline: Timeline, place: Place, name: str) -> Cause:
    name = "*" + name if name.isdecimal() else name
    if place.type.size > 1:
        first, _ = scalar_at(place.type, 0)
        hint = f"as in: why {name}{first}"
        raise UserError(f"{name} has many parts, each with its own cause", hint)
    return why(timeline, place.cell, name)


def trace_local(timeline: Timeline, local: Local) -> Cause:
    """Trace the last value that a local variable was given, in any call."""
    if local.symbol.type.size > 1:
        hint = f"'values {local}' gives the steps; 'seek' one, and ask about a part there"
        raise UserError(f"{local} has many parts, each with its own cause", hint)
    if not (assignment := last_assignment(timeline, local)):
        hint = "'step' or 'continue' runs further"
        raise UserError(f"nothing has been assigned to {local} so far", hint)
    step, place = assignment
    return why(timeline, place.cell, str(local), step)


def why(timeline: Timeline, cell: Cell, name: str, step: int | None = None) -> Cause:
    """Trace what a cell holds now, or held at a `step`.

    It goes breadth first, so that one long chain does not crowd out the other operands.
    Earlier rounds of a loop or a recursion come last, and only while the tree is short.
    """
    earlier_rounds: deque[tuple[Cause, frozenset[int], list[Cause]]] = deque()
    seen: set[tuple[Cell, int]] = set()
    count = 1
    with timeline.preserve_position():
        if step is not None:
            timeline.seek(step)
        root = _current_value(timeline.inspector, cell)
        root.name = name
        waiting: deque[tuple[Cause, frozenset[int]]] = deque([(root, frozenset())])
        while waiting or (earlier_rounds and count < _SHORT_TREE):
            if waiting:
                cause, path = waiting.popleft()
                operands = _trace(timeline, cause, is_root=cause is root)
                cause.repeats = bool(operands) and (cause.cell, cause.step) in seen
                seen.add((cause.cell, cause.step))
                if cause.repeats or not operands:
                    continue
                if cause.name and cause.address in path:
                    cause.loops = True
                    earlier_rounds.append((cause, path, operands))
                    continue
            else:
                cause, path, operands = earlier_rounds.popleft()
                cause.loops = False
            room = min(_MAX_OPERANDS, MAX_CAUSES - count)
            cause.operands, cause.cut = operands[:room], len(operands) > room
            count += len(cause.operands)
            inner = path | {cause.address} if cause.name else path
            waiting.extend((operand, inner) for operand in cause.operands)
    return root


def _current_value(inspector: Inspector, cell: Cell) -> Cause:
    """Return what a cell holds at the current step, as a cause with no write yet."""
    try:
        value = inspector.machine.read(cell)
    except Fault:
        value = None
    owner = inspector.owner(cell)
    if owner is None or owner.symbol.kind is SymbolKind.TEMPORARY:
        return Cause(cell, "", value, inspector.machine.steps)
    return Cause(cell, owner.name, build_value(owner.type, [value]), inspector.machine.steps)


def _trace(timeline: Timeline, cause: Cause, is_root: bool) -> list[Cause]:
    """Fill in the write, and return its operands. Look through copies made into temporaries."""
    operands = _find_write(timeline, cause)
    for _ in range(_MAX_COPIES):
        if is_root or cause.name or cause.flow is not DataFlow.COPY or len(operands) != 1:
            break
        vars(cause).update(vars(operands[0]))
        operands = _find_write(timeline, cause)
    return operands


def _find_write(timeline: Timeline, cause: Cause) -> list[Cause]:
    event = _last_set(timeline, cause.cell, cause.when)
    first = event.step + 1 if event else 0
    writes = search_backwards(timeline, WriteProbe(cause.cell), cause.when, first)
    step = next((step for step, _ in writes), None)
    if step is None:
        if event and not event.unit:
            cause.origin, cause.step, cause.instruction = ValueOrigin.SET, event.step, event.text
        return []
    timeline.seek(step - 1)
    machine, program, inspector = timeline.machine, timeline.program, timeline.inspector
    effect, debug_info = machine.effect(), program.debug_info.get(machine.pc)
    cause.origin, cause.flow, cause.step = ValueOrigin.INSTRUCTION, effect.flow, step
    cause.address, cause.instruction = machine.pc, machine.disassemble(machine.pc)
    cause.label = inspector.label(machine.pc)
    cause.line = program.line_name(inspector.span_at(machine.pc).line)
    cause.position = inspector.position(machine.pc)
    if debug_info:
        cause.expression = program.text(debug_info.span)
        cause.statement = program.text(debug_info.statement)
    reads = effect.reads if effect.flow in (DataFlow.COPY, DataFlow.COMPUTE) else ()
    if effect.flow is DataFlow.COPY and cause.cell in effect.writes[: len(reads)]:
        reads = (reads[effect.writes.index(cause.cell)],)
    elif effect.flow is DataFlow.COPY and isinstance(cause.cell, tuple):
        reads = _same_element(cause.cell, reads, effect.writes)
    elif effect.flow is DataFlow.COPY:
        reads = tuple(dict.fromkeys(reads))
    return [_current_value(inspector, cell) for cell in reads[: _MAX_OPERANDS + 1]]


def _same_element(
    element: tuple[int, ...], reads: tuple[Cell, ...], writes: tuple[Cell, ...]
) -> tuple[Cell, ...]:
    """Return the element of the source that an element of a copied array came from."""
    for read, write in zip(reads, writes, strict=False):
        if _contains(write, element):
            # While an array passes through a register, the register's name stands as its address.
            return (cast(Cell, (*_path(read), *element[len(_path(write)) :])),)
    return reads


def _path(cell: Cell) -> tuple[int | str, ...]:
    return cell if isinstance(cell, tuple) else (cell,)


def _contains(outer: Cell, part: Cell) -> bool:
    """Return whether `part` is that cell, or an element of the array in it."""
    return _path(part)[: len(_path(outer))] == _path(outer)


def _last_set(timeline: Timeline, cell: Cell, step: int) -> TimelineEvent | None:
    """Find the last event up to `step` that wrote the cell: a `set`, or the loading of a unit."""

    def writes(event: TimelineEvent) -> bool:
        loaded = event.unit is not None and _path(cell)[0] in event.unit.data
        return event.step <= step and (loaded or any(_contains(c, cell) for c, _ in event.writes))

    return next(filter(writes, reversed(timeline.events)), None)
