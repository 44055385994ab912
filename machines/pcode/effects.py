"""Predicts which cells the next p-code instruction reads and writes, and whether it faults."""

from plrepl.machines.pcode.instructions import Op
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.pcode.stepper import BINARY, UNARY
from plrepl.machines.protocol import MAX_CELLS, NO_STOPS, DataFlow, Effect, Fault


def effect(m: PCodeMachine) -> Effect:
    """Return the next instruction's effect, which is empty if it will fault."""
    return Effect() if next_fault(m) else _unchecked_effect(m)


def next_fault(m: PCodeMachine) -> Fault | None:
    """Return the next instruction's fault, if any, by running it and then undoing it."""
    try:
        writes = _unchecked_effect(m).writes
    except Fault:
        writes = ()  # the stepper will raise this fault, or an earlier one
    cells = m.memory.cells
    old_values = {c: cells[c] for c in writes if isinstance(c, int) and 0 <= c <= MAX_CELLS}
    try:
        with m.dry_run():
            m.execute(1, NO_STOPS)
    except Fault as fault:
        return fault
    finally:
        for cell, value in old_values.items():
            cells[cell] = value
    return None


def _unchecked_effect(m: PCodeMachine) -> Effect:
    if not 0 <= m.pc < len(m.decoded):
        return Effect()
    op, level, a, _ = m.decoded[m.pc]
    top, layout = m.top, m.layout
    if op in BINARY:
        return Effect(DataFlow.COMPUTE, (top - 1, top), (top - 1,))
    if op in UNARY or op is Op.CHK:
        return Effect(DataFlow.COMPUTE, (top,), (top,))
    match op:
        case Op.LIT | Op.LDA | Op.LDT:
            return Effect(DataFlow.CONSTANT, (), (top + 1,))
        case Op.LOD:
            return Effect(DataFlow.COPY, (m.outer_base(m.base, level) + a,), (top + 1,))
        case Op.STO:
            return Effect(DataFlow.COPY, (top,), (m.outer_base(m.base, level) + a,))
        case Op.LDI | Op.LDM:
            count = 1 if op is Op.LDI else a
            return Effect(DataFlow.COPY, _cells(m.read(top) or 0, count), _cells(top, count))
        case Op.STI:
            return Effect(DataFlow.COPY, _cells(top - a + 1, a), _cells(m.read(top - a) or 0, a))
        case Op.READ:
            return Effect(DataFlow.INPUT, (), (top + 1,))
        case Op.READ_INTO:
            return Effect(DataFlow.INPUT, (), (m.outer_base(m.base, level) + a,))
        case Op.CAL:
            return Effect(writes=tuple(top + 1 + offset for offset in sorted(layout.links)))
        case Op.INT if layout.marks_unset:
            first = max(top + 1, m.base + layout.header)
            return Effect(writes=_cells(first, top + a + 1 - first))
        case Op.RETURN if m.base != layout.base:
            return Effect(reads=(m.base + layout.dynamic_link, m.base + layout.return_address))
        case Op.JPC | Op.WRITE | Op.WRITE_BOOLEAN | Op.WRITE_LINE:
            return Effect(reads=(top,))
        case Op.WRS:
            return Effect(reads=_cells(top - a + 1, a))
    return Effect()


def _cells(first: int, count: int) -> tuple[int, ...]:
    return tuple(range(first, first + count)) if count <= MAX_CELLS else ()
