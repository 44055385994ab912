"""Finds the cells that the C-like machine's next instruction reads and writes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.machines.clike.instructions import BINARY, HEADER, UNARY, Instruction, Op
from plrepl.machines.protocol import MAX_CELLS, DataFlow, Effect

if TYPE_CHECKING:
    from plrepl.machines.clike.machine import CLikeMachine


def effect(machine: CLikeMachine, instruction: Instruction) -> Effect:
    """Return the effect of the next instruction. Raises Fault if its operands do not exist."""
    op, x, y = instruction
    top = machine.top
    if instruction.pops:
        machine.operands(instruction.pops)
    operands = tuple(range(top + 1 - instruction.pops, top + 1))
    result = top + 1 - instruction.pops
    match op:
        case Op.LIT | Op.LDA | Op.ARRAY:
            return Effect(DataFlow.CONSTANT, (), (result,))
        case Op.LOD:
            return Effect(DataFlow.COPY, (machine.base_of(machine.b, x) + y,), (result,))
        case Op.STO:
            return Effect(DataFlow.COPY, operands, (machine.base_of(machine.b, x) + y,))
        case Op.MOV if x <= top >= y:
            return Effect(DataFlow.COPY, (top - x,), (top - y,))
        case Op.POP:
            return Effect(DataFlow.COPY, operands, ("reg",))
        case Op.PUSH:
            return Effect(DataFlow.COPY, ("reg",), (result,))
        case Op.GET:
            return Effect(DataFlow.COPY, (element_cell(machine, instruction),), (result,))
        case Op.PUT:
            return Effect(DataFlow.COPY, (top, top), (element_cell(machine, instruction), result))
        case Op.RAND:
            return Effect(DataFlow.RANDOM, (), (result,))
        case Op.CAL:
            return Effect(DataFlow.CONTROL, (), tuple(range(top + 1, top + 1 + HEADER)))
        case Op.INT if top + y <= MAX_CELLS:
            return Effect(DataFlow.CONTROL, (), tuple(range(machine.in_use, top + y + 1)))
        case Op.JPC | Op.PRINT | Op.PRINTF:
            return Effect(DataFlow.CONTROL, operands)
    return (
        Effect(DataFlow.COMPUTE, operands, (result,)) if op in UNARY or op in BINARY else Effect()
    )


def element_cell(machine: CLikeMachine, instruction: Instruction) -> tuple[int, ...]:
    """Return the element that a GET or PUT is about to use. Raises Fault if there is none."""
    operands = machine.operands(instruction.x)
    path = tuple(operands[:-1] if instruction.op is Op.PUT else operands)
    machine.read_raw(path)
    return tuple(map(int, path))
