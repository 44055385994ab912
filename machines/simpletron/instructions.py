"""The Simpletron's operations, and how they are encoded in words."""

from collections.abc import Mapping
from enum import Enum
from typing import NamedTuple

Word = int | float


class Op(Enum):
    """An operation. The values are the book's codes, which a course's dialect may change."""

    READ = 10
    WRITE = 11
    LOAD = 20
    STORE = 21
    ADD = 30
    SUBTRACT = 31
    DIVIDE = 32
    MULTIPLY = 33
    BRANCH = 40
    BRANCHNEG = 41
    BRANCHZERO = 42
    HALT = 43
    # The book sets these as exercises, and gives them no numbers.
    NEWLINE = 12
    READSTRING = 13
    WRITESTRING = 14
    REMAINDER = 34
    POWER = 35


EXTENSIONS = (Op.NEWLINE, Op.READSTRING, Op.WRITESTRING, Op.REMAINDER, Op.POWER)
ARITHMETIC = (Op.ADD, Op.SUBTRACT, Op.DIVIDE, Op.MULTIPLY, Op.REMAINDER, Op.POWER)
CONDITIONAL = (Op.BRANCHNEG, Op.BRANCHZERO)
BRANCHES = (Op.BRANCH, *CONDITIONAL)
# The operations that read, write or ignore the word at their operand.
MEMORY_READS = (Op.LOAD, Op.WRITE, Op.WRITESTRING, *ARITHMETIC)
MEMORY_WRITES = (Op.STORE, Op.READ, Op.READSTRING)
WITHOUT_OPERAND = (Op.HALT, Op.NEWLINE)
_BOOK_CODES = {op.value: op for op in Op}


class Dialect(NamedTuple):
    """One course's Simpletron: its operation codes and the size of its memory."""

    operations: Mapping[int, Op] = _BOOK_CODES
    size: int = 100
    strict: bool = False  # whole numbers only, and no comparison may overflow

    @property
    def max_word(self) -> int:
        """The largest value in a word, which has two digits more than an address."""
        return self.size * 100 - 1

    @property
    def address_width(self) -> int:
        return len(str(self.size - 1))

    def encode(self, op: Op, operand: int = 0) -> int | None:
        """Return the word for an instruction, or None if this dialect has no such operation."""
        codes = (code for code, known in self.operations.items() if known is op)
        return next((code * self.size + operand for code in codes), None)

    def decode(self, word: Word) -> tuple[Op | None, int]:
        """Split a word into its operation and operand. The operation is None for a data word."""
        if isinstance(word, float) or word < 0:
            return None, 0
        code, operand = divmod(word, self.size)
        return self.operations.get(code), operand

    def show(self, word: Word) -> str:
        return f"{word:+}" if isinstance(word, float) else f"{word:+0{self.address_width + 3}}"

    def address_name(self, address: int) -> str:
        return f"{address:0{self.address_width}}"

    def mnemonic(self, word: Word, operand_name: str = "") -> str:
        """Return `LOAD 98`, or `LOAD y` given the name, or nothing for a data word."""
        op, operand = self.decode(word)
        if op is None or op in WITHOUT_OPERAND:
            return op.name if op else ""
        return f"{op.name} {operand_name or self.address_name(operand)}"


TEXTBOOK_DIALECT = Dialect()
