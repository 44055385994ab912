"""Predicts the stack machine's next instruction: as cells for "why", and in words for "explain"."""

from plrepl.machines.dragon.instructions import ARITHMETIC, MEMORY_SIZE, POPS, Instruction, Op
from plrepl.machines.dragon.machine import DragonMachine
from plrepl.machines.protocol import DataFlow, Effect, Namer
from plrepl.machines.unbounded import brief

_PUSHES = (Op.PUSH, Op.RVALUE, Op.LVALUE, Op.COPY)


def effect(m: DragonMachine) -> Effect:
    op, _, _, address = _checked_instruction(m)
    top = m.top
    if op in (Op.PUSH, Op.LVALUE):
        return Effect(DataFlow.CONSTANT, (), (top - 1,))
    if op in (Op.RVALUE, Op.COPY):
        return Effect(DataFlow.COPY, (top if op is Op.COPY else address,), (top - 1,))
    if op is Op.ASSIGN:
        return Effect(DataFlow.COPY, (top,), (int(m.memory[top + 1]),))
    if op in ARITHMETIC:
        return Effect(DataFlow.COMPUTE, (top + 1, top), (top + 1,))
    return Effect(DataFlow.CONTROL, (top,) if op in POPS else ())


def explain(m: DragonMachine, name: Namer) -> str:
    op, symbol, number, address = _checked_instruction(m)
    match op:
        case Op.PUSH:
            return f"push the number {brief(number)}"
        case Op.RVALUE:
            return f"push the value of {symbol}, {brief(m.memory[address])}, from cell {address}"
        case Op.LVALUE:
            return f"push the address of {symbol}, {address}, where ':=' will store"
        case Op.LABEL:
            return f"do nothing: this is where a jump to {symbol} lands"
        case Op.GOTO:
            return f"jump to {symbol}, at {address}"
        case Op.HALT:
            return "stop"
    value = m.memory[m.top]
    match op:
        case Op.POP:
            return f"pop {brief(value)} and drop it"
        case Op.COPY:
            return f"push the top, {brief(value)}, again"
        case Op.PRINT:
            return f"pop {brief(value)} and print it"
        case Op.GOFALSE | Op.GOTRUE:
            jumps = (value == 0) is (op is Op.GOFALSE)
            action = f"jump to {symbol}, at {address}" if jumps else f"do not jump to {symbol}"
            return f"pop {brief(value)}, which is {'true' if value else 'false'}: {action}"
    below = m.memory[m.top + 1]
    if op is Op.ASSIGN:
        cell = int(below)
        variable = name.cell(cell) or "the variable"
        target = f"{variable} (cell {cell}), which was {brief(m.memory[cell])}"
        return f"pop {brief(value)} and the address below it; store it in {target}"
    left, right, result = brief(below), brief(value), brief(ARITHMETIC[op](below, value))
    return f"pop {right} and {left}; push {left} {op.value} {right} = {result}"


def _checked_instruction(m: DragonMachine) -> Instruction:
    """Return the next instruction. Raises its Fault if it is short of operands or of room."""
    if (instruction := m.instruction) is None:
        raise m.no_instruction(m.pc)
    if POPS.get(instruction.op, 0) > MEMORY_SIZE - m.top:
        raise m.underflow(m.pc)
    if instruction.op in _PUSHES and m.top <= m.data_end:
        raise m.overflow()
    if instruction.op is Op.ASSIGN and m.memory[m.top + 1] not in m.variables:
        raise m.not_an_lvalue(m.memory[m.top + 1])
    return instruction
