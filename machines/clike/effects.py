"""Which cells the C-like machine's next instruction reads and writes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.machines.clike.instructions import BINARY, HEADER, UNARY, Instruction, Op
from plrepl.machines.protocol import MAX_CELLS, Effect, Fault, Flow

if TYPE_CHECKING:
    from plrepl.machines.clike.machine import CLikeMachine


def effect(m: CLikeMachine) -> Effect:
    try:
        return _effect(m, m.instruction) if m.instruction else Effect()
    except Fault:
        return Effect()


def _effect(m: CLikeMachine, instruction: Instruction) -> Effect:
    op, x, y = instruction
    top = m.top
    if instruction.pops:
        m.operands(instruction.pops)
    taken = tuple(range(top + 1 - instruction.pops, top + 1))
    result = top + 1 - instruction.pops
    match op:
        case Op.LIT | Op.LDA | Op.ARRAY:
            return Effect(Flow.CONSTANT, (), (result,))
        case Op.LOD:
            return Effect(Flow.COPY, (m.up(m.b, x) + y,), (result,))
        case Op.STO:
            return Effect(Flow.COPY, taken, (m.up(m.b, x) + y,))
        case Op.MOV if x <= top >= y:
            return Effect(Flow.COPY, (top - x,), (top - y,))
        case Op.POP:
            return Effect(Flow.COPY, taken, ("reg",))
        case Op.PUSH:
            return Effect(Flow.COPY, ("reg",), (result,))
        case Op.GET:
            return Effect(Flow.COPY, (element(m, instruction),), (result,))
        case Op.PUT:
            return Effect(Flow.COPY, (top, top), (element(m, instruction), result))
        case Op.RAND:
            return Effect(Flow.RANDOM, (), (result,))
        case Op.CAL:
            return Effect(Flow.CONTROL, (), tuple(range(top + 1, top + 1 + HEADER)))
        case Op.INT if top + y <= MAX_CELLS:
            return Effect(Flow.CONTROL, (), tuple(range(m.live, top + y + 1)))
        case Op.JPC | Op.PRINT | Op.PRINTF:
            return Effect(Flow.CONTROL, taken)
    return Effect(Flow.COMPUTE, taken, (result,)) if op in UNARY or op in BINARY else Effect()


def element(m: CLikeMachine, instruction: Instruction) -> tuple[int, ...]:
    """The element that a GET or PUT is about to use. Raises Fault if there is none."""
    operands = m.operands(instruction.x)
    path = tuple(operands[:-1] if instruction.op is Op.PUT else operands)
    m.held(path)
    return tuple(map(int, path))
