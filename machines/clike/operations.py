"""The operations that the stepper's loop leaves out: output, new arrays and the rarer operators."""

from __future__ import annotations

from math import prod
from typing import TYPE_CHECKING

from plrepl.machines.clike import operators, printing
from plrepl.machines.clike.arrays import Array, bulk
from plrepl.machines.clike.instructions import BINARY, UNARY, Op
from plrepl.machines.clike.values import MAX_DIMENSIONS, brief, described
from plrepl.machines.protocol import Channel, Fault, OutputEvent, Value

if TYPE_CHECKING:
    from plrepl.machines.clike.machine import CLikeMachine

# What work on a long value costs, in steps for each cell that the value counts for.
_EFFORT = 400


def perform(m: CLikeMachine, op: Op | None, x: int, y: Value) -> int:
    """Carry out one operation, all but pc. Return the cell written, or -1."""
    if op is None:
        raise m.off_the_end(m.pc)
    if op in UNARY or op in BINARY:
        return _leave(m, x, calculate(m, op, m.operands(x)))
    if op is Op.PRINT or op is Op.PRINTF:
        _print(m, op, m.operands(x))
        m.top -= x
        return -1
    if op is Op.ARRAY:
        return _leave(m, x, _new_array(m, m.operands(x)))
    if op is Op.RAND:
        value = draw(m, m.operands(x)[0])
        if bulk(value):
            m.afford(bulk(value))
        m.draws += 1
        return _leave(m, x, value)
    if op is Op.DEF:
        m.redirect(x, y)
        return -1
    # The stepper passes on its own instructions only when the stack is too low for them.
    raise m.underflow()


def _leave(m: CLikeMachine, count: int, result: Value) -> int:
    """Replace `count` operands with their result."""
    m.top += 1 - count
    m.memory.cells[m.top] = result
    return m.top


def calculate(m: CLikeMachine, op: Op, operands: list[Value]) -> Value:
    result = operators.apply(op, operands)
    size = bulk(result)
    m.effort += _EFFORT * (size + sum(map(bulk, operands)))
    if size:
        m.afford(size)
    return result


def draw(m: CLikeMachine, most: Value) -> int:
    """The next random number. It depends on the seed and on how many came before, and no more."""
    from random import Random

    if not isinstance(most, int):
        raise Fault("type", f"type error: random takes an integer, but has {described(most)}")
    if most < 0:
        raise Fault("domain", f"random({brief(most)}) has no number to choose from 0 up")
    m.effort += _EFFORT * bulk(most) + 50
    return Random(f"{m.seed} {m.draws}").randint(0, most)


def _new_array(m: CLikeMachine, lengths: list[Value]) -> Array:
    if len(lengths) > MAX_DIMENSIONS:
        raise Fault("limit", f"an array has at most {MAX_DIMENSIONS} dimensions")
    for length in lengths:
        if type(length) is not int or length < 1:
            raise Fault("type", f"an array's length is 1 or more, and not {described(length)}")
    m.afford(prod(lengths))
    m.effort += sum(lengths)
    return Array.zeros(lengths)


def _print(m: CLikeMachine, op: Op, values: list[Value]) -> None:
    m.effort += _EFFORT * sum(map(bulk, values))
    if not m.muted:
        for text, value in list(printing.pieces(op, values)):
            number = value if type(value) in (int, float) else None
            m.output.append(OutputEvent(m.steps + 1, m.pc, Channel.OUTPUT, text, number))
