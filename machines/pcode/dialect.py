"""A dialect: how one course names and numbers the p-code machine's operations."""

from collections.abc import Mapping
from typing import NamedTuple

from plrepl.machines.pcode.instructions import (
    JUMPS_AND_CALLS,
    WITH_LEVEL,
    WITH_OPERAND,
    FrameLayout,
    Instruction,
    Op,
)


class Spelling(NamedTuple):
    """A mnemonic, with the operand that selects the operation if it stands for several."""

    mnemonic: str
    number: int | None = None

    def __str__(self) -> str:
        return self.mnemonic if self.number is None else f"{self.mnemonic} 0 {self.number}"


class Dialect:
    """Maps spellings to operations. Of two spellings, both are read and the first is written."""

    def __init__(
        self,
        name: str,
        layout: FrameLayout,
        instructions: Mapping[Spelling, Op],
        opcodes: Mapping[str, int],
        extensions: Mapping[Spelling, Op],
    ) -> None:
        self.name = name
        self.layout = layout
        self.instructions = instructions
        self.extensions = extensions
        self.operations = {**instructions, **extensions}
        self.mnemonics = {spelling.mnemonic for spelling in self.operations}
        self.opcodes = {m: opcode for m, opcode in opcodes.items() if m in self.mnemonics}
        self._by_opcode = {opcode: mnemonic for mnemonic, opcode in self.opcodes.items()}

    def plain(self) -> "Dialect":
        """Return the dialect as its course defines it, without our extensions."""
        return Dialect(self.name, self.layout, self.instructions, self.opcodes, {})

    def mnemonic(self, name: str | int) -> str | None:
        """Look up a mnemonic or an opcode from a listing. Return None if it is unknown."""
        if isinstance(name, int):
            return self._by_opcode.get(name)
        return name if name in self.mnemonics else None

    def decode(self, name: str | int, level: int, a: int) -> Instruction:
        """Make an instruction. An unknown one is INVALID, and a misaligned target becomes -1."""
        mnemonic = self.mnemonic(name) or str(name)
        text = f"{mnemonic} {level} {a}"
        op = self.operations.get(Spelling(mnemonic)) or self.operations.get(Spelling(mnemonic, a))
        if op in JUMPS_AND_CALLS:
            a = self.layout.code_index(a)
        elif op and op not in WITH_OPERAND:
            a = 0
        if op and op not in WITH_LEVEL:
            level = 0
        return Instruction(op or Op.INVALID, level, a, text)

    def spellings(self, numeric: bool = False) -> dict[Op, Spelling]:
        """Return the spelling of each operation; if `numeric`, only those that have opcodes."""
        return {
            op: spelling
            for spelling, op in reversed(self.operations.items())
            if not numeric or spelling.mnemonic in self.opcodes
        }
