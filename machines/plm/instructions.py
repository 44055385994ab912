"""The instructions of PL/M. The handout defines the first five, and proposes the others."""

import operator
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from plrepl.machines.integers import quotient

# m[1] to m[26] are a to z. Letters of other scripts take the cells after them.
M_SIZE = 100
S_SIZE = 1000
# To the debugger, m[n] is cell n, and s[n] is cell n plus this.
S_BASE = M_SIZE


class Op(Enum):
    """An operation. The values are the opcodes."""

    HLT = 0
    ADD = 1
    MUL = 2
    LOD = 3
    STO = 4
    LIT = 5
    SUB = 6
    DIV = 7
    JPC = 8
    EQL = 9
    NEQ = 10
    LSS = 11
    LEQ = 12
    GTR = 13
    GEQ = 14


class Operator(NamedTuple):
    sign: str
    apply: Callable[[int, int], int]


OPERATORS = {
    Op.ADD: Operator("+", operator.add),
    Op.MUL: Operator("*", operator.mul),
    Op.SUB: Operator("-", operator.sub),
    Op.DIV: Operator("/", quotient),
    Op.EQL: Operator("=", lambda left, right: int(left == right)),
    Op.NEQ: Operator("<>", lambda left, right: int(left != right)),
    Op.LSS: Operator("<", lambda left, right: int(left < right)),
    Op.LEQ: Operator("<=", lambda left, right: int(left <= right)),
    Op.GTR: Operator(">", lambda left, right: int(left > right)),
    Op.GEQ: Operator(">=", lambda left, right: int(left >= right)),
}
VARIABLE_OPS = (Op.LOD, Op.STO)
WITH_OPERAND = (*VARIABLE_OPS, Op.LIT, Op.JPC)
# How many values an instruction takes from the stack, if any.
POPS = {Op.STO: 1, Op.JPC: 1, **dict.fromkeys(OPERATORS, 2)}


class Instruction(NamedTuple):
    op: Op
    operand: int = 0  # a number, an index into m, or a code address
    letter: str = ""  # the variable's name, for `lod` and `sto`

    def __str__(self) -> str:
        mnemonic = self.op.name.lower()
        return f"{mnemonic} {self.letter or self.operand}" if self.op in WITH_OPERAND else mnemonic
