"""The C-like machine's operations, and how the course spells each."""

from enum import Enum
from typing import NamedTuple

from plrepl.machines.clike.values import format_literal
from plrepl.machines.protocol import Value

HEADER = 3  # a frame starts with these three cells
STATIC_LINK, DYNAMIC_LINK, RETURN_ADDRESS = range(HEADER)


class Op(Enum):
    INT = "INT"  # 0 y: add y cells to the stack
    LIT = "LIT"  # 0 y: push y
    LOD = "LOD"  # x y: push cell y of the frame x static links out
    STO = "STO"  # x y: pop into that cell
    CAL = "CAL"  # x y: call y, which was declared in the frame x static links out
    JMP = "JMP"  # 0 y: go to y
    JPC = "JPC"  # 0 y: pop, and go to y if that is false
    MOV = "MOV"  # x y: copy cell top-x to cell top-y
    # Not in the course: for arrays, and for functions that a file declares twice.
    LDA = "LDA"  # x y: push the address that LOD would read
    DEF = "DEF"  # x y: from now on, a call of x goes to y

    # The rest are written `OPR x NAME`, where x counts the values taken from the stack.
    RET = "return"
    POP = "pop into reg"
    PUSH = "push reg"
    BACK = "drop"
    PRINT = "print"
    PRINTF = "print with a format"
    RAND = "random"

    POS = "unary +"
    NEG = "unary -"
    BITNOT = "~"
    FAC = "factorial"
    ODD = "odd"
    NOT = "not"

    POW = "^"
    MUL = "*"
    DIV = "/"
    INTDIV = "/%"
    MOD = "%"
    ADD = "+"
    SUB = "-"
    LSHIFT = "<<"
    RSHIFT = ">>"
    BITAND = "&"
    BITOR = "|"
    EQ = "="
    NEQ = "!="
    LT = "<"
    LE = "<="
    GT = ">"
    GE = ">="

    # Not in the course: for arrays and the shell.
    ARRAY = "new array"  # replace the lengths with an array of zeros
    GET = "read element"  # replace an address and indices with the element there
    PUT = "write element"  # replace an address, indices and a value with that value, now stored
    HALT = "halt"

    # Enum's own hash is written in Python, and would slow every table of operators.
    __hash__ = object.__hash__

    @property
    def is_opr(self) -> bool:
        return self.name != self.value


class Instruction(NamedTuple):
    op: Op
    x: int = 0
    y: Value = 0

    def __str__(self) -> str:
        if self.op.is_opr:
            return f"OPR {self.x} {self.op.name}"
        return f"{self.op.name} {self.x} {format_literal(self.y)}"

    @property
    def can_fall_through(self) -> bool:
        """Whether the instruction at the next address can run after this one."""
        return self.op not in (Op.JMP, Op.RET, Op.HALT)

    @property
    def pops(self) -> int:
        return 1 if self.op in (Op.STO, Op.JPC, Op.POP) else self.x if self.op.is_opr else 0

    @property
    def pushes(self) -> int:
        return int(self.y) if self.op is Op.INT else 1 if self.op in _PUSH_ONE else 0


def _op_range(first: Op, last: Op) -> frozenset[Op]:
    ops = tuple(Op)
    return frozenset(ops[ops.index(first) : ops.index(last) + 1])


UNARY = _op_range(Op.POS, Op.NOT)
BINARY = _op_range(Op.POW, Op.GE)
OPERATORS = UNARY | BINARY
COMPARISONS = _op_range(Op.EQ, Op.GE)
_PUSH_ONE = {Op.LIT, Op.LOD, Op.LDA, Op.PUSH, *_op_range(Op.RAND, Op.PUT)}
