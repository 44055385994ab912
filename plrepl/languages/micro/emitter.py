"""Gives each letter its cell in m, and makes a unit of the code that uses them."""

from string import ascii_lowercase
from sys import intern

from plrepl.common.diagnostics import in_source_order
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.code_builder import CodeBuilder
from plrepl.languages.compiling.cursor import Cursor, Token
from plrepl.languages.compiling.recorder import EventKind
from plrepl.languages.program import Program, Unit
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.machines.integers import LARGEST, SMALLEST
from plrepl.machines.plm.instructions import M_SIZE, Instruction, Op

CELLS = {letter: cell for cell, letter in enumerate(ascii_lowercase, 1)}
# No letter names m[0], so a bare expression can be printed by storing it there.
SCRATCH = "_"


class Emitter:
    """What the compiler and the reader of listings both emit through."""

    def __init__(self, cursor: Cursor, program: Program) -> None:
        self.cursor = cursor
        self.code: CodeBuilder[Instruction] = CodeBuilder(cursor, program.end or 1, _as_open)
        self.known = program.globals.names
        self.new = Scope()
        self.next_cell = program.data_end or len(CELLS) + 1  # for a letter of another script

    def literal(self, text: str, span: Span) -> None:
        digits = text.lstrip("-0") or "0"
        value = int(digits[:11]) * (-1 if text.startswith("-") else 1)
        if not SMALLEST <= value <= LARGEST:
            hint = f"numbers have 32 bits, so the largest is {LARGEST}"
            self.cursor.error(span, "overflow", "this number is too large", hint)
        self.code.emit(Instruction(Op.LIT, value), span)

    def access(self, op: Op, letter: str, cell: int, span: Span) -> None:
        """Emit a `lod` or a `sto`."""
        reads = letter if op is Op.LOD else ""
        self.code.emit(Instruction(op, cell, letter), span, intern(f"m[{cell}]"), reads=reads)

    def variable(self, name: Token) -> tuple[str, int]:
        """A variable's letter and its cell."""
        letter = name.key
        if symbol := self.known.get(letter) or self.new.names.get(letter):
            return letter, symbol.address
        if len(name.text) > 1 or not name.text.isalpha():
            message = f"{name} is not a variable: a variable is one letter"
            hint = "put * between letters to multiply" if len(letter) == 2 else "use one of a to z"
            self.cursor.error(name.span, "name", message, hint)
            return letter, 0
        if letter not in CELLS and self.next_cell == M_SIZE:
            self.cursor.error(name.span, "memory-full", f"m is full: it has {M_SIZE - 1} cells")
            return letter, 0
        cell = CELLS.get(letter, self.next_cell)
        self.next_cell += letter not in CELLS
        self.declare(letter, cell, name.span)
        return letter, cell

    def declare(self, letter: str, cell: int, span: Span) -> None:
        if letter not in self.new.names:
            self.new.declare(Symbol(letter, SymbolKind.VARIABLE, span, address=cell))
            if self.cursor.recorder:
                self.cursor.recorder.record(
                    EventKind.SYMBOL, f"{letter}: variable, m[{cell}]", span
                )

    def unit(self, source: Source) -> Unit:
        diagnostics = in_source_order(self.cursor.diagnostics)
        if self.cursor.error_count:
            return Unit(source, diagnostics)
        return Unit(
            source,
            diagnostics,
            self.code.code,
            self.code.debug_info(),
            start=min(self.code.code),
            end=self.code.here,
            symbols=tuple(self.new.cells),
            data_end=self.next_cell,
        )


def _as_open(instruction: Instruction) -> str:
    """How `passes` shows an instruction. Code starts at 1, so a jump to 0 is still open."""
    return "jpc ?" if instruction == Instruction(Op.JPC) else str(instruction)
