"""Translates p-code to another dialect's frames, addresses and set of operations."""

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.languages.pcode.flow import Code, PCodeFlow
from plrepl.languages.pcode.loader import PCodeDetails
from plrepl.languages.program import Unit
from plrepl.machines.pcode.dialect import Dialect
from plrepl.machines.pcode.dialect_file import BUILT_IN, load_built_in
from plrepl.machines.pcode.instructions import (
    CELL_ACCESSES,
    JUMPS_AND_CALLS,
    FrameLayout,
    Instruction,
    Op,
)

# What replaces an operation that a dialect lacks. Where every write ends its line, so that
# there is no newline, the values stay the same and only the line breaks differ.
_SUBSTITUTES = {
    Op.NEGATE: (Instruction(Op.LIT, 0, -1), Instruction(Op.MULTIPLY)),
    Op.WRITE: (Instruction(Op.WRITE_LINE),),
    Op.WRITE_LINE: (Instruction(Op.WRITE), Instruction(Op.NEWLINE)),
}
_PURPOSES = {
    **dict.fromkeys([Op.LDA, Op.LDT, Op.LDI, Op.LDM, Op.STI], "reach a cell through its address"),
    **dict.fromkeys([Op.WRITE, Op.WRITE_LINE], "write a number"),
    **dict.fromkeys([Op.READ, Op.READ_INTO], "read a number"),
    Op.CHK: "check an index",
    Op.WRS: "write a string",
    Op.WRITE_BOOLEAN: "write a boolean",
    Op.NEWLINE: "end a line",
    Op.REMAINDER: "take a remainder",
}


class TargetInstruction(NamedTuple):
    """An instruction in the new dialect."""

    mnemonic: str
    level: int
    a: int
    op: Op
    origin: int  # the address that it was made from

    def __str__(self) -> str:
        return f"{self.mnemonic} {self.level} {self.a}"


TargetCode = list[TargetInstruction]


def layout_of(unit: Unit) -> FrameLayout:
    """Return the layout that a unit's code was made for. Compiled PL/0 has the default one."""
    return unit.details.layout if isinstance(unit.details, PCodeDetails) else FrameLayout()


def translate(unit: Unit, dialect: Dialect, numeric: bool = False) -> TargetCode:
    """Return the code of a unit in a dialect. Raises UserError."""
    layout, spellings = layout_of(unit), dialect.spellings(numeric)
    rewriter = _Rewriter(unit.code, layout.header, dialect, set(spellings))
    if rewriter.header_growth and (store := rewriter.flow.find_store_above_top(layout)) is not None:
        raise UserError(
            f"{unit.code[store]} on {_place(unit, store)} passes a value above the top of the "
            f"stack, and the frames of {dialect.name} have no such cell there",
            f"choose a dialect whose frames start with {layout.header} cells",
        )
    pieces = list(rewriter.rewrite())
    new_addresses: dict[int, int] = {}
    for index, (origin, instruction) in enumerate(pieces):
        if instruction.op not in spellings:
            raise _missing_operation_error(dialect, unit, origin, instruction.op)
        new_addresses.setdefault(origin, index)
    following = len(pieces)
    for address in sorted(unit.code, reverse=True):
        following = new_addresses.setdefault(address, following)
    translated = []
    for origin, (op, level, a, _) in pieces:
        if op in JUMPS_AND_CALLS:
            a = new_addresses.get(a, a) * dialect.layout.address_scale
        mnemonic, number = spellings[op]
        operand = a if number is None else number
        translated.append(TargetInstruction(mnemonic, level, operand, op, origin))
    return translated


class _Rewriter:
    def __init__(self, code: Code, header: int, dialect: Dialect, available: set[Op]) -> None:
        self.code = code
        self.available = available
        self.header = header
        self.header_growth = dialect.layout.header - header
        self.has_halt = Op.HALT in available and Op.HALT in dialect.instructions.values()
        self.flow = PCodeFlow(code, header)
        self.targets = {i.a for i in code.values() if i.op in JUMPS_AND_CALLS}

    def rewrite(self) -> Iterator[tuple[int, Instruction]]:
        """Yield each new instruction, with the address that it comes from."""
        addresses = iter(sorted(self.code))
        for address in addresses:
            instruction = self._adapt(address)
            if instruction.op is Op.READ and self._reads_into_variable(address):
                instruction = self._adapt(next(addresses))._replace(op=Op.READ_INTO)
            for piece in self._substitute(instruction):
                yield address, piece

    def _adapt(self, address: int) -> Instruction:
        """Return an instruction with the new frame offsets, and the dialect's way to end a run."""
        op, level, a, _ = self.code[address]
        owner = self.flow.owners.get(address)
        opens_frame = op is Op.INT and a > 0 and self.flow.depths.get(address) == 0
        if opens_frame or (op in CELL_ACCESSES and a >= self.header):
            a += self.header_growth
        elif owner is self.flow.main and op is Op.RETURN and self.has_halt:
            op = Op.HALT
        elif owner in (self.flow.main, None) and op is Op.HALT and not self.has_halt:
            op = Op.RETURN
        return Instruction(op, level, a)

    def _reads_into_variable(self, address: int) -> bool:
        store = self.code.get(address + 1)
        is_stored = store is not None and store.op is Op.STO and address + 1 not in self.targets
        return is_stored and Op.READ not in self.available and Op.READ_INTO in self.available

    def _substitute(self, instruction: Instruction) -> tuple[Instruction, ...]:
        op = instruction.op
        if op in self.available:
            return (instruction,)
        if op is Op.NEWLINE and Op.WRITE_LINE in self.available and Op.WRITE not in self.available:
            return ()
        pieces = _SUBSTITUTES.get(op, (instruction,))
        if op is Op.READ_INTO:
            pieces = (Instruction(Op.READ), instruction._replace(op=Op.STO))
        return pieces if all(piece.op in self.available for piece in pieces) else (instruction,)


def _place(unit: Unit, address: int) -> str:
    info = unit.debug_info.get(address)
    return f"line {info.span.line}" if info else f"address {address}"


def _missing_operation_error(dialect: Dialect, unit: Unit, address: int, op: Op) -> UserError:
    instruction, where = unit.code[address], _place(unit, address)
    if op is Op.INVALID:
        return UserError(f"{instruction} on {where} is not an instruction, so it cannot be written")
    if spelling := dialect.spellings().get(op):
        message = f"the dialect {dialect.name} gives {spelling.mnemonic} no opcode"
        return UserError(message, "add one to its [opcodes], or use --format listing")
    purpose = _PURPOSES.get(op, f"do '{op.name.lower()}'")
    dialects = [name for name in BUILT_IN if op in load_built_in(name).spellings()]
    return UserError(
        f"the dialect {dialect.name} has no instruction to {purpose}, "
        f"which {where} needs ({instruction})",
        f"use --dialect {' or '.join(dialects)}",
    )
