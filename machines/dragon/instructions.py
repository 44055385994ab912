"""The stack machine's instructions."""

from enum import Enum
from typing import NamedTuple

from plrepl.machines import unbounded
from plrepl.machines.unbounded import Number, Operator

MEMORY_SIZE = 4096


class Op(Enum):
    PUSH = "push"
    POP = "pop"
    COPY = "copy"
    RVALUE = "rvalue"
    LVALUE = "lvalue"
    ASSIGN = ":="
    ADD = "+"
    SUBTRACT = "-"
    MULTIPLY = "*"
    DIVIDE = "/"
    DIV = "div"
    MOD = "mod"
    PRINT = "print"
    LABEL = "label"
    GOTO = "goto"
    GOFALSE = "gofalse"
    GOTRUE = "gotrue"
    HALT = "halt"


def _int_if_exact(operation: Operator) -> Operator:
    """Wrap an operation so that 0.5 + 0.5 is 1, and not 1.0: there is only one type of number."""
    return lambda left, right: unbounded.int_if_exact(operation(left, right))


ARITHMETIC: dict[Op, Operator] = {
    Op.ADD: _int_if_exact(unbounded.add),
    Op.SUBTRACT: _int_if_exact(unbounded.subtract),
    Op.MULTIPLY: _int_if_exact(unbounded.multiply),
    Op.DIVIDE: _int_if_exact(unbounded.divide),
    Op.DIV: _int_if_exact(unbounded.floor_divide),
    Op.MOD: _int_if_exact(unbounded.modulo),
}
JUMPS = (Op.GOTO, Op.GOFALSE, Op.GOTRUE)
VARIABLE_OPS = (Op.RVALUE, Op.LVALUE)
# How many values an instruction takes from the stack, if any.
POPS = {
    **dict.fromkeys([Op.POP, Op.COPY, Op.PRINT, Op.GOFALSE, Op.GOTRUE], 1),
    **dict.fromkeys([Op.ASSIGN, *ARITHMETIC], 2),
}


class Instruction(NamedTuple):
    op: Op
    name: str = ""  # of its variable or label
    number: Number = 0  # what `push` pushes
    address: int = 0  # where `name` is, once the code is laid out

    def __str__(self) -> str:
        operand = unbounded.format_in_full(self.number) if self.op is Op.PUSH else self.name
        return f"{self.op.value} {operand}".rstrip()


class LValue(int):
    """An address that `lvalue` pushed. It acts like any number, except in pictures."""

    __slots__ = ()
