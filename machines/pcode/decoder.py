"""Turns instructions into the plain tuples that the stepper takes."""

from collections.abc import Callable

from plrepl.machines.integers import LARGEST, SMALLEST
from plrepl.machines.pcode.instructions import WITH_FRAME, Instruction, Op
from plrepl.machines.pcode.stepper import BINARY

# The operation, its two operands, and the function of a binary operation.
Decoded = tuple[Op, int, int, Callable[[int, int], int] | None]
NOTHING: Decoded = (Op.INVALID, 0, 0, None)


def decode(instruction: Instruction | None) -> Decoded:
    if instruction is None or not _is_sound(instruction):
        return NOTHING
    op, level, a, _ = instruction
    return op, level if op in WITH_FRAME or op is Op.CHK else 0, a, BINARY.get(op)


def _is_sound(instruction: Instruction) -> bool:
    """A cell holds only 32 bits, and Python would take a negative target from the code's end."""
    op, level, a, _ = instruction
    if op is Op.CHK:
        return all(SMALLEST <= number <= LARGEST for number in (level, a, a - level))
    if level < 0:
        return False
    if op is Op.LIT:
        return SMALLEST <= a <= LARGEST
    return a >= 0 or op not in (Op.JMP, Op.JPC, Op.CAL)
