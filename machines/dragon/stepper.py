"""The stack machine's reference stepper.

The stack grows down from the end of memory, so a push lowers `top`. Each case makes its checks
before it changes anything, so that a fault leaves the state intact.
"""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, Any

from plrepl.machines.dragon.instructions import ARITHMETIC, MEMORY_SIZE, Instruction, LValue, Op
from plrepl.machines.protocol import Channel, Outcome, StopConditions

if TYPE_CHECKING:
    from plrepl.machines.dragon.machine import DragonMachine

# An instruction as the stepper takes it: the operation, its operand, and Python's own operator.
Decoded = tuple[Op | None, Any, Any]

# On small integers Python's operators give the machine's answer, and need none of its checks.
_MAX_SMALL_INT = 2**30 - 1
_OPERATORS = {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.DIVIDE: operator.truediv,
    Op.DIV: operator.floordiv,
    Op.MOD: operator.mod,
}
# Long numbers are slow. After work on this many bits, a run pauses so that Ctrl-C can act.
_BITS_BETWEEN_PAUSES = 200_000

# Looking a member up on its enum costs as much as the rest of an instruction.
PUSH, POP, COPY, RVALUE, LVALUE, ASSIGN = Op.PUSH, Op.POP, Op.COPY, Op.RVALUE, Op.LVALUE, Op.ASSIGN
PRINT, LABEL, GOTO, GOFALSE, GOTRUE = Op.PRINT, Op.LABEL, Op.GOTO, Op.GOFALSE, Op.GOTRUE
OUTPUT, STORE = Channel.OUTPUT, Channel.STORE


def decode(instruction: Instruction | None) -> Decoded:
    if instruction is None:
        return None, 0, None
    op, _, number, address = instruction
    operand = number if op is PUSH else LValue(address) if op is LVALUE else address
    return op, operand, _OPERATORS.get(op)


def execute(m: DragonMachine, budget: int, stops: StopConditions) -> Outcome:
    code, memory, variables, end = m.decoded, m.memory, m.variables, m.data_end
    pc, top, step = m.pc, m.top, m.steps
    breaks, watched, _ = stops
    stopping = bool(breaks or watched)
    bottom, low, high, bits = MEMORY_SIZE - 1, -_MAX_SMALL_INT, _MAX_SMALL_INT, 0
    try:
        for step in range(m.steps, m.steps + budget):
            op, operand, operate = code[pc]

            if op is RVALUE:
                if top <= end:
                    raise m.overflow()
                wrote = top = top - 1
                memory[top] = memory[operand]
                pc += 1
            elif op is LVALUE or op is PUSH:
                if top <= end:
                    raise m.overflow()
                wrote = top = top - 1
                memory[top] = operand
                pc += 1
            elif op is ASSIGN:
                if top >= bottom:
                    raise m.underflow(pc, top)
                wrote = memory[top + 1]
                if wrote not in variables:
                    raise m.not_an_lvalue(wrote)
                memory[wrote] = memory[top]
                if m.records_stores:
                    bits += m.write_output(step, pc, STORE, memory[top])
                    stopping = stopping or bits > _BITS_BETWEEN_PAUSES
                top += 2
                pc += 1
            elif operate:
                if top >= bottom:
                    raise m.underflow(pc, top)
                left, right = memory[top + 1], memory[top]
                value = operate(left, right) if low < left < high and 0 < right < high else None
                if type(value) is not int:
                    value = ARITHMETIC[op](left, right)  # type: ignore[index]
                    bits += int(left).bit_length() + int(right).bit_length()
                    stopping = stopping or bits > _BITS_BETWEEN_PAUSES
                wrote = top = top + 1
                memory[top] = value
                pc += 1
            elif op is LABEL:
                pc += 1
                wrote = -1
            elif op is GOFALSE or op is GOTRUE:
                if top > bottom:
                    raise m.underflow(pc, top)
                pc = operand if (memory[top] == 0) is (op is GOFALSE) else pc + 1
                top += 1
                wrote = -1
            elif op is GOTO:
                pc = operand
                wrote = -1
            elif op is PRINT:
                if top > bottom:
                    raise m.underflow(pc, top)
                bits += m.write_output(step, pc, OUTPUT, memory[top])
                stopping = stopping or bits > _BITS_BETWEEN_PAUSES
                top += 1
                pc += 1
                wrote = -1
            elif op is POP:
                if top > bottom:
                    raise m.underflow(pc, top)
                top += 1
                pc += 1
                wrote = -1
            elif op is COPY:
                if top > bottom:
                    raise m.underflow(pc, top)
                if top <= end:
                    raise m.overflow()
                wrote = top = top - 1
                memory[top] = memory[top + 1]
                pc += 1
            elif op is Op.HALT:
                step += 1
                return Outcome.HALTED
            else:
                raise m.no_instruction(pc)

            if stopping and (wrote in watched or pc in breaks or bits > _BITS_BETWEEN_PAUSES):
                step += 1
                return Outcome.WATCHPOINT if wrote in watched else Outcome.PAUSED
        step += 1
        return Outcome.PAUSED
    finally:
        m.pc, m.top, m.steps = pc, top, step
