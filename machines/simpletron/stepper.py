"""The Simpletron's reference stepper: fetch, decode, execute.

Each case makes its checks before it changes anything, so that a fault leaves the state intact.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from plrepl.machines.protocol import Cell, Outcome, StopConditions
from plrepl.machines.simpletron.arithmetic import OPERATORS, overflow
from plrepl.machines.simpletron.instructions import Op

if TYPE_CHECKING:
    from plrepl.machines.simpletron.machine import Simpletron

# Looking a member up on its enum costs as much as the rest of an instruction.
LOAD, STORE, ADD, SUBTRACT, HALT = Op.LOAD, Op.STORE, Op.ADD, Op.SUBTRACT, Op.HALT
BRANCH, BRANCHNEG, BRANCHZERO = Op.BRANCH, Op.BRANCHNEG, Op.BRANCHZERO
MULTIPLY, DIVIDE, REMAINDER, POWER = Op.MULTIPLY, Op.DIVIDE, Op.REMAINDER, Op.POWER
_DIVIDE, _REMAINDER, _POWER = OPERATORS[DIVIDE], OPERATORS[REMAINDER], OPERATORS[POWER]


def execute(m: Simpletron, budget: int, stops: StopConditions) -> Outcome:
    memory: list[Any] = m.memory
    operations, size, largest = m.operations, m.dialect.size, m.dialect.max_word
    smallest, never_set, records_stores = -largest, m.never_set, m.records_stores
    counter, accumulator, step = m.pc, m.accumulator, m.steps
    # A comparison may leave a difference that fits in no word, and can only be branched on.
    overflowed = not smallest <= accumulator <= largest
    breaks, watched, _ = stops
    stopping = bool(breaks or watched)
    wrote: Cell | None
    try:
        for step in range(m.steps, m.steps + budget):
            try:
                instruction = memory[counter]
                operation = operations[instruction // size]
            except (IndexError, TypeError):
                raise m.no_instruction(counter) from None
            operand = instruction % size
            if never_set and operand in never_set:
                m.report_unset(step, counter)

            if operation is LOAD:
                accumulator = memory[operand]
                overflowed, wrote = False, "acc"
                counter += 1
            elif operation is STORE:
                if overflowed:
                    raise overflow(accumulator, m.dialect)
                memory[operand] = accumulator
                if records_stores:
                    m.record_store(step, counter, accumulator)
                wrote = operand
                counter += 1
            elif operation is BRANCH:
                counter, wrote = operand, None
            elif operation is BRANCHNEG:
                counter, wrote = operand if accumulator < 0 else counter + 1, None
            elif operation is BRANCHZERO:
                counter, wrote = operand if accumulator == 0 else counter + 1, None
            else:
                if operation is ADD:
                    result = accumulator + memory[operand]
                elif operation is SUBTRACT:
                    result = accumulator - memory[operand]
                elif operation is MULTIPLY:
                    result = accumulator * memory[operand]
                elif operation is DIVIDE:
                    result = _DIVIDE(accumulator, memory[operand])
                elif operation is REMAINDER:
                    result = _REMAINDER(accumulator, memory[operand])
                elif operation is POWER:
                    result = _POWER(accumulator, memory[operand])
                elif operation is HALT:
                    step += 1
                    return Outcome.HALTED
                else:
                    cells = m.execute_io(step, counter)
                    if cells is None:
                        return Outcome.NEEDS_INPUT
                    counter += 1
                    if counter in breaks or not watched.isdisjoint(cells):
                        step += 1
                        return Outcome.PAUSED if watched.isdisjoint(cells) else Outcome.WATCHPOINT
                    continue
                if overflowed:
                    raise overflow(accumulator, m.dialect)
                if not smallest <= result <= largest:
                    if not m.is_comparison(counter):
                        raise overflow(result, m.dialect)
                    overflowed = True
                accumulator, wrote = result, "acc"
                counter += 1

            if stopping and (wrote in watched or counter in breaks):
                step += 1
                return Outcome.WATCHPOINT if wrote in watched else Outcome.PAUSED
        step += 1
        return Outcome.PAUSED
    finally:
        m.pc, m.accumulator, m.steps = counter, accumulator, step
