"""The p-code machine's reference stepper, to be read beside the textbook's `interpret`.

Each case makes its checks before it changes anything, so that a fault leaves the state intact.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from plrepl.machines.integers import MAX_INT, MAX_SMALL_INT, MIN_INT, overflow, quotient, remainder
from plrepl.machines.pcode.instructions import Op
from plrepl.machines.pcode.memory import UNSET
from plrepl.machines.protocol import Cell, Fault, Outcome, StopConditions

if TYPE_CHECKING:
    from plrepl.machines.pcode.machine import PCodeMachine

BINARY: dict[Op, Callable[[int, int], int]] = {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.DIVIDE: quotient,
    Op.REMAINDER: remainder,
    Op.EQUAL: operator.eq,
    Op.NOT_EQUAL: operator.ne,
    Op.LESS: operator.lt,
    Op.GREATER_EQUAL: operator.ge,
    Op.GREATER: operator.gt,
    Op.LESS_EQUAL: operator.le,
    Op.AND: lambda left, right: left != 0 and right != 0,
    Op.OR: lambda left, right: left != 0 or right != 0,
}
UNARY: dict[Op, Callable[[int], int]] = {
    Op.NEGATE: operator.neg,
    Op.ODD: lambda value: value % 2,
    Op.NOT: operator.not_,
}

# Looking a member up on its enum costs as much as the rest of an instruction.
LIT, LOD, STO, CAL, INT, JMP, JPC = Op.LIT, Op.LOD, Op.STO, Op.CAL, Op.INT, Op.JMP, Op.JPC
RETURN, LDA, LDI, CHK, HALT = Op.RETURN, Op.LDA, Op.LDI, Op.CHK, Op.HALT

# An instruction that writes more than this is slow enough to end a timed slice.
MANY_CELLS = 1000


def find_watched(watched: frozenset[Cell], written: Sequence[int]) -> int:
    """Return one of the written cells that is watched, or -1 if there is none."""
    few, many = (written, watched) if len(written) < len(watched) else (watched, written)
    for cell in few:
        if isinstance(cell, int) and cell in many:
            return cell
    return -1


def execute(m: PCodeMachine, budget: int, stops: StopConditions) -> Outcome:
    code, s, layout = m.decoded, m.memory.cells, m.layout
    static, dynamic, ret = layout.static_link, layout.dynamic_link, layout.return_address
    bottom, scale = layout.base, layout.address_scale
    ceiling = m.ceiling
    pc, base, top, step = m.pc, m.base, m.top, m.steps
    breaks, watched, leave = stops
    stopping, watching, recording = bool(breaks or watched), bool(watched), m.records_stores
    try:
        for step in range(m.steps, m.steps + budget):
            op, level, a, operate = code[pc]

            frame = base
            if level and op is not CHK:
                while level:  # the textbook's base(l)
                    link = s[frame + static]
                    if link < bottom or link >= frame:
                        raise m.broken_link(frame)
                    frame = link
                    level -= 1

            if op is LOD:
                cell = frame + a
                if cell < bottom or cell >= ceiling:
                    m.check_cell(cell)
                wrote = top + 1
                if wrote >= ceiling:
                    ceiling = m.ensure_room(wrote)
                value = s[cell]
                if value < 0 and value == UNSET:
                    value = m.read_unset(step, pc, cell)
                top = wrote
                s[top] = value
                pc += 1
            elif operate is not None:
                wrote = top - 1
                if wrote < bottom:
                    raise m.underflow()
                value = +operate(s[wrote], s[top])  # the + converts a boolean to a number
                if (value < 0 or value > MAX_SMALL_INT) and not MIN_INT <= value <= MAX_INT:
                    raise overflow(value)
                top = wrote
                s[top] = value
                pc += 1
            elif op is LIT:
                wrote = top + 1
                if wrote >= ceiling:
                    ceiling = m.ensure_room(wrote)
                top = wrote
                s[top] = a
                pc += 1
            elif op is STO:
                wrote = frame + a
                if top < bottom:
                    raise m.underflow()
                if wrote < bottom or wrote >= ceiling:
                    ceiling = m.check_cell(wrote)
                s[wrote] = s[top]
                if recording:
                    m.record_store(step, pc, s[wrote])
                top -= 1
                pc += 1
            elif op is JPC:
                if top < bottom:
                    raise m.underflow()
                pc = pc + 1 if s[top] else a
                top -= 1
                wrote = -1
            elif op is JMP:
                pc = a
                wrote = -1
            elif op is CAL:
                if top + layout.header >= ceiling:
                    ceiling = m.ensure_room(top + layout.header)
                s[top + 1 + static] = frame
                s[top + 1 + dynamic] = base
                s[top + 1 + ret] = (pc + 1) * scale
                base, pc, wrote = top + 1, a, -1
                if watched and not watched.isdisjoint((base + static, base + dynamic, base + ret)):
                    step += 1
                    return Outcome.WATCHPOINT
            elif op is INT:
                if top + a >= ceiling:
                    ceiling = m.ensure_room(top + a)
                if top + a < bottom - 1:
                    raise m.underflow()
                wrote = -1
                if layout.marks_unset:
                    new_cells = range(max(top + 1, base + layout.header), top + a + 1)
                    if new_cells:
                        m.memory.unset(new_cells)
                        wrote = find_watched(watched, new_cells)
                        if len(new_cells) > MANY_CELLS and m.is_time_sliced:
                            breaks, stopping = frozenset([pc + 1]), True
                top += a
                pc += 1
            elif op is RETURN and base != bottom:
                caller, address, left = s[base + dynamic], s[base + ret], base
                if not bottom <= caller < base or address < 0 or address % scale:
                    raise m.broken_return(base)
                pc, base, top, wrote = address // scale, caller, base - 1, -1
                if left <= leave:
                    step += 1
                    return Outcome.RETURNED
            elif op is RETURN or op is HALT:
                step += 1
                return Outcome.HALTED
            elif op is LDA:
                cell = frame + a
                if cell < bottom or cell >= ceiling:
                    m.check_cell(cell)
                wrote = top + 1
                if wrote >= ceiling:
                    ceiling = m.ensure_room(wrote)
                top = wrote
                s[top] = cell
                pc += 1
            elif op is CHK and top >= bottom:
                if not level <= s[top] <= a:
                    raise Fault("index", f"index {s[top]} is outside the bounds {level}..{a}")
                s[top] -= level
                wrote = top
                pc += 1
            elif op is LDI and top >= bottom:
                cell = s[top]
                if cell < bottom or cell >= ceiling:
                    m.check_cell(cell)
                value = s[cell]
                if value < 0 and value == UNSET:
                    value = m.read_unset(step, pc, cell)
                s[top] = value
                wrote = top
                pc += 1
            else:
                # Input, output and the operations on many cells are too long to include here.
                m.pc, m.base, m.top, m.steps = pc, base, top, step
                cells = m.execute_rare(op, frame, a)
                if cells is None:
                    return Outcome.NEEDS_INPUT
                wrote = find_watched(watched, cells)
                top, ceiling = m.top, m.ceiling
                if len(cells) > MANY_CELLS and m.is_time_sliced:
                    breaks, stopping = frozenset([pc + 1]), True
                pc += 1

            if stopping and (pc in breaks or (watching and wrote in watched)):
                step += 1
                return Outcome.WATCHPOINT if wrote in watched else Outcome.PAUSED
        step += 1
        return Outcome.PAUSED
    except Fault as fault:
        raise m.unset_operand_fault(fault, pc, top) or fault from None
    except IndexError:
        if pc < len(code):
            raise
        raise m.no_instruction(pc) from None
    finally:
        m.pc, m.base, m.top, m.steps = pc, base, top, step
