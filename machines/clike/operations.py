"""Runs what the stepper's loop leaves out: output, new arrays and the rarer operators."""

from __future__ import annotations

from math import prod
from typing import TYPE_CHECKING

from plrepl.machines.clike import operators, printing
from plrepl.machines.clike.arrays import Array, extra_size
from plrepl.machines.clike.instructions import OPERATORS, Op
from plrepl.machines.clike.values import MAX_DIMENSIONS, brief, describe
from plrepl.machines.protocol import Channel, Fault, OutputEvent, Value

if TYPE_CHECKING:
    from plrepl.machines.clike.machine import CLikeMachine

# What work on a long value costs, in steps for each cell that the value counts for.
_COST_PER_CELL = 400


def perform(machine: CLikeMachine, op: Op | None, x: int, y: Value) -> int:
    """Run one instruction, but do not advance pc. Return the cell written, or -1."""
    if op is None:
        raise machine.no_instruction(machine.pc)
    if op in OPERATORS:
        return _replace_operands(machine, x, calculate(machine, op, machine.operands(x)))
    if op is Op.PRINT or op is Op.PRINTF:
        _print(machine, op, machine.operands(x))
        machine.top -= x
        return -1
    if op is Op.ARRAY:
        return _replace_operands(machine, x, _new_array(machine, machine.operands(x)))
    if op is Op.RAND:
        value = next_random(machine, machine.operands(x)[0])
        if extra_size(value):
            machine.reserve(extra_size(value))
        machine.random_count += 1
        return _replace_operands(machine, x, value)
    if op is Op.DEF:
        machine.redirect(x, y)
        return -1
    # Any other instruction gets here only when the stack has too few values for it.
    raise machine.underflow_fault()


def _replace_operands(machine: CLikeMachine, count: int, result: Value) -> int:
    """Replace `count` operands with their result, and return its cell."""
    machine.top += 1 - count
    machine.memory.cells[machine.top] = result
    return machine.top


def calculate(machine: CLikeMachine, op: Op, operands: list[Value]) -> Value:
    result = operators.apply(op, operands)
    size = extra_size(result)
    machine.cost += _COST_PER_CELL * (size + sum(map(extra_size, operands)))
    if size:
        machine.reserve(size)
    return result


def next_random(machine: CLikeMachine, limit: Value) -> int:
    """Return the next random number, which depends only on the seed and on `random_count`."""
    from random import Random

    if not isinstance(limit, int):
        raise Fault("type", f"type error: random takes an integer, but has {describe(limit)}")
    if limit < 0:
        raise Fault("domain", f"random({brief(limit)}) has no number to choose from 0 up")
    machine.cost += _COST_PER_CELL * extra_size(limit) + 50
    return Random(f"{machine.seed} {machine.random_count}").randint(0, limit)


def _new_array(machine: CLikeMachine, lengths: list[Value]) -> Array:
    if len(lengths) > MAX_DIMENSIONS:
        raise Fault("limit", f"an array has at most {MAX_DIMENSIONS} dimensions")
    for length in lengths:
        if type(length) is not int or length < 1:
            raise Fault("type", f"an array's length is 1 or more, and not {describe(length)}")
    machine.reserve(prod(lengths))
    machine.cost += sum(lengths)
    return Array.zeros(lengths)


def _print(machine: CLikeMachine, op: Op, values: list[Value]) -> None:
    machine.cost += _COST_PER_CELL * sum(map(extra_size, values))
    if not machine.muted:
        for text, value in list(printing.output_parts(op, values)):
            number = value if type(value) in (int, float) else None
            event = OutputEvent(machine.steps + 1, machine.pc, Channel.OUTPUT, text, number)
            machine.output.append(event)
