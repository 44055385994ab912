"""The C-like machine's reference stepper, to be read beside the course's interpreter.

Each case makes its checks before it changes anything, so that a fault leaves the state intact.
A frame's three links lie at b, b+1 and b+2, and nothing may pop them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.machines.clike import operations
from plrepl.machines.clike.instructions import Op
from plrepl.machines.clike.memory import PAGE_CELLS
from plrepl.machines.clike.operators import FAST_UNARY
from plrepl.machines.clike.stack import is_watched, select_element
from plrepl.machines.protocol import Outcome, StopConditions, Value

if TYPE_CHECKING:
    from plrepl.machines.clike.machine import CLikeMachine

# Looking a member up on its enum costs as much as the rest of an instruction.
INT, LIT, LOD, STO, CAL, JMP, JPC = Op.INT, Op.LIT, Op.LOD, Op.STO, Op.CAL, Op.JMP, Op.JPC
MOV, RET, POP, PUSH, BACK, HALT = Op.MOV, Op.RET, Op.POP, Op.PUSH, Op.BACK, Op.HALT
LDA, GET, PUT = Op.LDA, Op.GET, Op.PUT
# On numbers below this an operator is fast, and its result is far from the limit.
LARGE = 2**256


def execute(m: CLikeMachine, budget: int, stops: StopConditions, max_cost: int) -> Outcome:
    """Run, and pause early once operations on long values have cost as much as `max_cost` steps."""
    code, memory, s, capacity = m.decoded, m.memory, m.memory.cells, m.capacity
    pc, b, top, step = m.pc, m.b, m.top, m.steps
    breaks, cells, leave = stops
    # Whoever watches an element wants to know when its whole array is replaced.
    watched = {cell[0] if isinstance(cell, tuple) else cell for cell in cells}
    stopping = bool(breaks or watched)
    wrote: int | str
    m.cost = 0
    memory.mark_dirty_from(b)
    try:
        for step in range(m.steps, m.steps + budget):
            try:
                op, x, y, fast = code[pc]
            except IndexError:
                raise m.no_instruction(pc) from None

            if op is LOD:
                cell = (m.base_of(b, x) if x else b) + y
                if top + 1 >= capacity:
                    capacity = m.make_room(top + 1)
                s[top + 1] = s[cell] if cell <= top else m.fetch(cell, top)
                wrote = top = top + 1
                pc += 1
            elif op is LIT or op is PUSH:
                if top + 1 >= capacity:
                    capacity = m.make_room(top + 1)
                wrote = top = top + 1
                s[top] = y if op is LIT else m.reg
                pc += 1
            elif fast and top > b + 3:
                left, right = s[top - 1], s[top]
                try:
                    value = fast(left, right) if abs(left) < LARGE > abs(right) else None
                except (TypeError, ValueError, ZeroDivisionError):
                    value = None
                if value is None:
                    assert op
                    m.b, m.top = b, top
                    value = operations.calculate(m, op, [left, right])
                    stopping = stopping or m.cost > max_cost
                wrote = top = top - 1
                s[top] = value
                pc += 1
            elif op is STO and top > b + 2:
                wrote = (m.base_of(b, x) if x else b) + y
                if b <= wrote < top:
                    s[wrote] = s[top]
                else:
                    m.store(wrote, s[top], top - 1)
                if m.records_stores:
                    m.record_store(step, pc, s[top])
                top -= 1
                pc += 1
            elif op is JPC and top > b + 2:
                pc = pc + 1 if s[top] else y
                top -= 1
                wrote = -1
            elif op is JMP:
                pc = y
                wrote = -1
            elif op is BACK and top - x >= b + 2:
                top -= x
                wrote = -1
                pc += 1
            elif op is MOV and x <= top >= y:
                wrote = top - y
                s[wrote] = s[top - x]
                if wrote < b:
                    memory.dirty_pages.add(wrote // PAGE_CELLS)
                pc += 1
            elif op is INT:
                if top + y >= capacity:
                    capacity = m.make_room(top + y)
                wrote, cell = -1, top + 1 if top > b else b + 3  # CAL has written the links
                while cell <= top + y:
                    s[cell] = 0
                    if cell in watched:
                        wrote = cell
                    cell += 1
                if y > PAGE_CELLS:
                    m.cost += y
                    stopping = True
                top += y
                pc += 1
            elif op is CAL and top >= b + 2:
                link = m.base_of(b, x) if x else b
                if top + 3 >= capacity:
                    capacity = m.make_room(top + 3)
                s[top + 1], s[top + 2], s[top + 3] = link, b, pc + 1
                b, pc, wrote = top + 1, m.call_target(y) if m.redirects else y, -1
                if watched:
                    wrote = min(watched.intersection((b, b + 1, b + 2)), default=-1)
            elif op is POP and top > b + 2:
                m.reg = s[top]
                top -= 1
                wrote = "reg"
                pc += 1
            elif op is RET and b:
                caller, address, left = s[b + 1], s[b + 2], b
                are_numbers = type(caller) is type(address) is int
                if not (are_numbers and 0 <= caller <= b - 3 and address > 0):
                    raise m.link_fault(b)
                pc, b, top, wrote = address, caller, b - 1, -1
                if b < memory.dirty_from:
                    memory.dirty_from = b
                if left <= leave:
                    step += 1
                    return Outcome.RETURNED
            elif op in FAST_UNARY and top > b + 2 and _is_small_integer(s[top]):
                s[top] = FAST_UNARY[op](s[top])
                wrote = top
                pc += 1
            elif op is LDA:
                cell = (m.base_of(b, x) if x else b) + y
                if cell > top:
                    m.fetch(cell, top)
                if top + 1 >= capacity:
                    capacity = m.make_room(top + 1)
                wrote = top = top + 1
                s[top] = cell
                pc += 1
            elif op is GET and top - x >= b + 2:
                wrote = cell = top + 1 - x
                s[cell] = select_element(m.fetch(s[cell], cell - 1), s[cell + 1 : top + 1])
                top = cell
                pc += 1
            elif op is PUT and top - x >= b + 2:
                cell, m.b, m.top = top + 1 - x, b, top
                address, indices = s[cell], s[cell + 1 : top]
                m.store_element(address, indices, s[top], cell - 1)
                if m.records_stores:
                    m.record_store(step, pc, s[top])
                wrote = address if cells and is_watched(cells, address, indices) else cell
                s[cell], top = s[top], cell
                stopping = stopping or m.cost > max_cost
                pc += 1
            elif op is RET or op is HALT:
                step += 1
                return Outcome.HALTED
            else:
                # Output, new arrays, the rarer operators and underflow are too long to stand here.
                m.pc, m.b, m.top, m.steps = pc, b, top, step
                wrote = operations.perform(m, op, x, y)
                top = m.top
                pc += 1
                stopping = stopping or m.cost > max_cost

            if stopping and (wrote in watched or pc in breaks or m.cost > max_cost):
                step += 1
                return Outcome.WATCHPOINT if wrote in watched else Outcome.PAUSED
        step += 1
        return Outcome.PAUSED
    finally:
        m.pc, m.b, m.top, m.steps = pc, b, top, step


def _is_small_integer(value: Value) -> bool:
    return isinstance(value, int) and abs(value) < LARGE
