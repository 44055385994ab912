"""Emits PL/M code for the compiler and the listing reader, and gives each letter its cell."""

from string import ascii_lowercase
from sys import intern

from plrepl.common.diagnostics import in_source_order
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.code_builder import CodeBuilder
from plrepl.languages.compiling.cursor import Cursor, Token
from plrepl.languages.compiling.recorder import EventKind
from plrepl.languages.program import Program, Unit
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.machines.integers import MAX_INT, MIN_INT
from plrepl.machines.plm.instructions import M_SIZE, Instruction, Op

LETTER_CELLS = {letter: cell for cell, letter in enumerate(ascii_lowercase, 1)}
# No letter names m[0], so a bare expression can be printed by storing it there.
SCRATCH_NAME = "_"


class Emitter:
    def __init__(self, cursor: Cursor, program: Program) -> None:
        self.cursor = cursor
        self.code: CodeBuilder[Instruction] = CodeBuilder(cursor, program.end or 1, _show_unpatched)
        self.old_names = program.globals.names
        self.new_scope = Scope()
        self.next_cell = program.data_end or len(LETTER_CELLS) + 1  # for a letter of another script

    def emit_literal(self, text: str, span: Span) -> None:
        digits = text.lstrip("-0") or "0"
        value = int(digits[:11]) * (-1 if text.startswith("-") else 1)
        if not MIN_INT <= value <= MAX_INT:
            hint = f"numbers have 32 bits, so the largest is {MAX_INT}"
            self.cursor.error(span, "overflow", "this number is too large", hint)
        self.code.emit(Instruction(Op.LIT, value), span)

    def emit_access(self, op: Op, letter: str, cell: int, span: Span) -> None:
        """Emit a `lod` or a `sto`."""
        reads = letter if op is Op.LOD else ""
        self.code.emit(Instruction(op, cell, letter), span, intern(f"m[{cell}]"), reads=reads)

    def resolve(self, name: Token) -> tuple[str, int]:
        """Return a variable's letter and its cell, and declare it if it is new."""
        letter = name.key
        if symbol := self.old_names.get(letter) or self.new_scope.names.get(letter):
            return letter, symbol.address
        if len(name.text) > 1 or not name.text.isalpha():
            message = f"{name} is not a variable: a variable is one letter"
            hint = "put * between letters to multiply" if len(letter) == 2 else "use one of a to z"
            self.cursor.error(name.span, "name", message, hint)
            return letter, 0
        if letter not in LETTER_CELLS and self.next_cell == M_SIZE:
            self.cursor.error(name.span, "memory-full", f"m is full: it has {M_SIZE - 1} cells")
            return letter, 0
        cell = LETTER_CELLS.get(letter, self.next_cell)
        if letter not in LETTER_CELLS:
            self.next_cell += 1
        self.declare(letter, cell, name.span)
        return letter, cell

    def declare(self, letter: str, cell: int, span: Span) -> None:
        if letter not in self.new_scope.names:
            self.new_scope.declare(Symbol(letter, SymbolKind.VARIABLE, span, address=cell))
            if recorder := self.cursor.recorder:
                recorder.record(EventKind.SYMBOL, f"{letter}: variable, m[{cell}]", span)

    def build_unit(self, source: Source) -> Unit:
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
            symbols=tuple(self.new_scope.cells),
            data_end=self.next_cell,
        )


def _show_unpatched(instruction: Instruction) -> str:
    """Format an instruction for `passes`. Code starts at 1, so a jump to 0 is not patched yet."""
    return "jpc ?" if instruction == Instruction(Op.JPC) else str(instruction)
