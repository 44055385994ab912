"""Which cells the p-code machine's next instruction reads and writes, and whether it faults."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from plrepl.machines.pcode.instructions import Op
from plrepl.machines.pcode.stepper import BINARY, UNARY
from plrepl.machines.protocol import MAX_CELLS, NO_STOPS, Effect, Fault, Flow

if TYPE_CHECKING:
    from plrepl.machines.pcode.machine import PCodeMachine


def effect(m: PCodeMachine) -> Effect:
    """An instruction that will fault has no effect."""
    return Effect() if coming_fault(m) else _intended(m)


def coming_fault(m: PCodeMachine) -> Fault | None:
    """Have the stepper try the next instruction, and take it back."""
    try:
        writes = _intended(m).writes
    except Fault:
        writes = ()  # the stepper will meet this fault, or an earlier one
    cells = m.memory.cells
    before = {c: cells[c] for c in writes if isinstance(c, int) and 0 <= c <= MAX_CELLS}
    try:
        with m.rehearsal():
            m.execute(1, NO_STOPS)
    except Fault as fault:
        return fault
    finally:
        for cell, value in before.items():
            cells[cell] = value
    return None


def _intended(m: PCodeMachine) -> Effect:
    if not 0 <= m.pc < len(m.decoded):
        return Effect()
    op, level, a, _ = m.decoded[m.pc]
    top, layout = m.top, m.layout
    if op in BINARY:
        return Effect(Flow.COMPUTE, (top - 1, top), (top - 1,))
    if op in UNARY or op is Op.CHK:
        return Effect(Flow.COMPUTE, (top,), (top,))
    match op:
        case Op.LIT | Op.LDA | Op.LDT:
            return Effect(Flow.CONSTANT, (), (top + 1,))
        case Op.LOD:
            return Effect(Flow.COPY, (m.up(m.base, level) + a,), (top + 1,))
        case Op.STO:
            return Effect(Flow.COPY, (top,), (m.up(m.base, level) + a,))
        case Op.LDI | Op.LDM:
            count = 1 if op is Op.LDI else a
            return Effect(Flow.COPY, _cells(m.read(top) or 0, count), _cells(top, count))
        case Op.STI:
            return Effect(Flow.COPY, _cells(top - a + 1, a), _cells(m.read(top - a) or 0, a))
        case Op.READ:
            return Effect(Flow.INPUT, (), (top + 1,))
        case Op.READ_INTO:
            return Effect(Flow.INPUT, (), (m.up(m.base, level) + a,))
        case Op.CAL:
            return _control(writes=sorted(top + 1 + offset for offset in layout.links))
        case Op.INT if layout.marks_unset:
            first = max(top + 1, m.base + layout.header)
            return _control(writes=_cells(first, top + a + 1 - first))
        case Op.RETURN if m.base != layout.base:
            return _control((m.base + layout.dynamic_link, m.base + layout.return_address))
        case Op.JPC | Op.WRITE | Op.WRITE_BOOLEAN | Op.WRITE_LINE:
            return _control((top,))
        case Op.WRS:
            return _control(_cells(top - a + 1, a))
    return Effect()


def _cells(first: int, count: int) -> tuple[int, ...]:
    return tuple(range(first, first + count)) if count <= MAX_CELLS else ()


def _control(reads: Iterable[int] = (), writes: Iterable[int] = ()) -> Effect:
    return Effect(Flow.CONTROL, tuple(reads), tuple(writes))
