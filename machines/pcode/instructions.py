"""The p-code machine's operations, its instruction format and its frame layout."""

import operator
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

from plrepl.machines.integers import MAX_INT, MIN_INT, quotient, remainder


class Op(Enum):
    """An operation: its mnemonic, its number in OPR, and its symbol. A dialect may respell it."""

    LIT = "LIT", None
    LOD = "LOD", None
    STO = "STO", None
    CAL = "CAL", None
    INT = "INT", None
    JMP = "JMP", None
    JPC = "JPC", None
    RETURN = "OPR", 0, "return"
    NEGATE = "OPR", 1, "negate"
    ADD = "OPR", 2, "+"
    SUBTRACT = "OPR", 3, "-"
    MULTIPLY = "OPR", 4, "*"
    DIVIDE = "OPR", 5, "/"
    ODD = "OPR", 6, "odd"
    EQUAL = "OPR", 8, "="
    NOT_EQUAL = "OPR", 9, "<>"
    LESS = "OPR", 10, "<"
    GREATER_EQUAL = "OPR", 11, ">="
    GREATER = "OPR", 12, ">"
    LESS_EQUAL = "OPR", 13, "<="
    WRITE = "OPR", 14, "write"
    NEWLINE = "OPR", 15, "newline"
    READ = "OPR", 16, "read"

    # Our additions, for the language's extensions and the shell. base(l) follows l static links.
    REMAINDER = "OPR", 17, "mod"
    NOT = "OPR", 18, "not"
    AND = "OPR", 19, "and"
    OR = "OPR", 20, "or"
    WRITE_BOOLEAN = "OPR", 21, "write"
    HALT = "OPR", 22, "halt"
    LDA = "LDA", None  # l a: push the address base(l) + a
    LDT = "LDT", None  # 0 a: push the address top - a
    LDI = "LDI", None  # 0 0: replace the address on top with the value there
    LDM = "LDM", None  # 0 a: replace the address on top with a cells from there, unset or not
    STI = "STI", None  # 0 a: store the top a cells at the address below them, and pop them all
    CHK = "CHK", None  # l a: fault unless l <= the top <= a, and then subtract l from it
    WRS = "WRS", None  # 0 a: pop a character codes, and write them as a string

    # Additions from other courses.
    READ_INTO = "RED", None  # l a: read into base(l) + a
    WRITE_LINE = "WRT", None, "write"  # pop, write, and end the line
    INVALID = "???", None  # an instruction that is not in the dialect; it faults when reached

    def __init__(self, mnemonic: str, number: int | None, symbol: str = "") -> None:
        self.mnemonic = mnemonic
        self.number = number
        self.symbol = symbol  # shown in listings and explanations

    __hash__ = object.__hash__  # Enum's hash is written in Python, and slows every look-up


JUMPS_AND_CALLS = (Op.JMP, Op.JPC, Op.CAL)  # `a` is a code address
CELL_ACCESSES = (Op.LOD, Op.STO, Op.LDA, Op.READ_INTO)  # `level` and `a` name a cell
WITH_LEVEL = (*CELL_ACCESSES, Op.CAL, Op.CHK)
WITH_OPERAND = (*WITH_LEVEL, Op.LIT, Op.INT, Op.JMP, Op.JPC, Op.LDT, Op.LDM, Op.STI, Op.WRS)
ARITHMETIC = (Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.DIVIDE, Op.REMAINDER)
COMPARISONS = (Op.EQUAL, Op.NOT_EQUAL, Op.LESS, Op.LESS_EQUAL, Op.GREATER, Op.GREATER_EQUAL)
OUTPUTS = frozenset([Op.WRITE, Op.WRITE_LINE, Op.WRITE_BOOLEAN, Op.WRS, Op.NEWLINE])
OP_SYMBOLS = {op: op.symbol for op in Op if op.symbol}

# What each operator computes, for predicting a result without running the machine.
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

# How many cells each operation pops, and then pushes, where that does not depend on the operand.
STACK_EFFECTS = {
    **dict.fromkeys([Op.LIT, Op.LOD, Op.LDA, Op.LDT, Op.READ], (0, 1)),
    **dict.fromkeys([Op.STO, Op.JPC, Op.WRITE, Op.WRITE_LINE, Op.WRITE_BOOLEAN], (1, 0)),
    **dict.fromkeys([Op.NEGATE, Op.ODD, Op.NOT, Op.LDI, Op.CHK], (1, 1)),
    **dict.fromkeys([*ARITHMETIC, *COMPARISONS, Op.AND, Op.OR], (2, 1)),
}


def stack_effect(op: Op, a: int) -> tuple[int, int]:
    """Return how many cells an instruction pops and then pushes. A call includes its return."""
    if effect := STACK_EFFECTS.get(op):
        return effect
    if op is Op.INT:
        return max(-a, 0), max(a, 0)
    if op is Op.LDM:
        return 1, a
    if op is Op.STI:
        return a + 1, 0
    return (a, 0) if op is Op.WRS else (0, 0)


def stack_growth(op: Op, a: int) -> int:
    """Return how far an instruction moves the top of the stack."""
    pops, pushes = stack_effect(op, a)
    return pushes - pops


class Instruction(NamedTuple):
    """One instruction, with the textbook's names for its operands."""

    op: Op
    level: int = 0
    a: int = 0  # in a jump or a call, an index into the code
    text: str = ""  # the spelling in the listing that it was read from

    def __str__(self) -> str:
        a = self.a if self.op.number is None else self.op.number
        return self.text or f"{self.op.mnemonic} {self.level} {a}"


def has_valid_operands(instruction: Instruction) -> bool:
    """Reject values over 32 bits, negative levels and negative targets."""
    op, level, a, _ = instruction
    if op is Op.CHK:
        return all(MIN_INT <= number <= MAX_INT for number in (level, a, a - level))
    if level < 0:
        return False
    if op is Op.LIT:
        return MIN_INT <= a <= MAX_INT
    return a >= 0 or op not in JUMPS_AND_CALLS


def instruction_at(code: Sequence[Instruction | None], address: int) -> Instruction:
    """Return an instruction of the code, or INVALID if there is none that can run there."""
    instruction = code[address] if 0 <= address < len(code) else None
    if instruction is None or not has_valid_operands(instruction):
        return Instruction(Op.INVALID)
    return instruction if instruction.op in WITH_LEVEL else instruction._replace(level=0)


class FrameLayout(NamedTuple):
    """A dialect's frame header and initial registers. The defaults are the textbook's."""

    header: int = 3  # cells before a frame's variables
    static_link: int = 0  # these three are offsets in the header
    dynamic_link: int = 1
    return_address: int = 2
    base: int = 1  # the outermost frame, which starts at the lowest cell
    top: int = 0  # the last cell in use at the start
    top_is_free: bool = False  # whether the register is shown as the first free cell
    address_scale: int = 1  # code addresses are shown, and saved by CAL, multiplied by this
    # Whether INT marks new cells as never assigned. Otherwise they keep their old values.
    marks_unset: bool = True

    def code_address(self, index: int) -> int:
        """Return the address that the course gives to the instruction at an index in the code."""
        return index * self.address_scale

    def code_index(self, address: int) -> int:
        """Undo `code_address`. The result is negative if no instruction can have this address."""
        return -1 if address % self.address_scale else address // self.address_scale

    @property
    def links(self) -> dict[int, str]:
        """The names of the header's links, by offset."""
        return {
            self.static_link: "static link",
            self.dynamic_link: "dynamic link",
            self.return_address: "return address",
        }
