"""The code generator of the C-like compiler."""

from plrepl.common.diagnostics import in_source_order
from plrepl.common.source import Span
from plrepl.languages.clike.parser import Parser
from plrepl.languages.clike.symbol_table import SymbolTable
from plrepl.languages.compiling.code_builder import CodeBuilder
from plrepl.languages.program import Unit
from plrepl.languages.symbols import Scope, Symbol
from plrepl.machines.clike.instructions import Instruction, Op
from plrepl.machines.protocol import Value

NO_RESULT = "no result given"  # the label of the 0 that a function returns by default


class CodeGenerator:
    """Emits instructions and patches jumps.

    An instruction's `span` is the text that it comes from, by default the last token read.
    Its `label` is the comment beside it in a listing.
    """

    def __init__(self, parser: Parser, symbols: SymbolTable, origin: int = 0) -> None:
        self.parser = parser
        self.symbols = symbols
        self.builder = CodeBuilder[Instruction](parser, origin)  # it keeps the debug information
        self.instructions = self.builder.code
        self._last_target = -1  # the latest address that a forward jump goes to

    @property
    def here(self) -> int:
        """The address of the next instruction."""
        return self.builder.here

    def emit(self, op: Op, x: int, y: Value, span: Span | None = None, label: str = "") -> int:
        return self.builder.emit(Instruction(op, x, y), span, label)

    def emit_opr(self, op: Op, operands: int, span: Span | None = None, label: str = "") -> None:
        self.builder.emit(Instruction(op, operands), span, label)

    def emit_jump(self, op: Op, span: Span | None = None, label: str = "", levels: int = 0) -> int:
        """Emit a jump or call whose target is not known yet. Return its address, for `patch`."""
        return self.builder.emit_unpatched(Instruction(op, levels), span, label)

    def patch(self, *jumps: int, target: int | None = None) -> None:
        """Make the jumps go to `target`, or by default to the next instruction."""
        if target is None and jumps:
            target = self._last_target = self.here
        for address in jumps:
            self.builder.patch(address, self.instructions[address]._replace(y=target))

    def emit_access(self, op: Op, variable: Symbol, span: Span) -> None:
        """Emit a LOD, STO or LDA, with the number of static links to the variable's frame."""
        instruction = Instruction(op, self.symbols.scope.level - variable.level, variable.address)
        reads = "" if op is Op.STO else variable.name
        self.builder.emit(instruction, span, variable.name, reads=reads)

    def emit_duplicate(self, span: Span) -> None:
        """Copy the top of the stack. The machine has no single instruction for that."""
        self.emit(Op.INT, 0, 1, span, "room for a copy")
        self.emit(Op.MOV, 1, 0, span, "copy the top")

    def emit_return(self, span: Span) -> None:
        self.emit_opr(Op.POP, 0, span, "the result, into reg")
        self.emit_opr(Op.RET, 0, span)

    def has_returned(self) -> bool:
        """Return whether the code so far ends with a RET that no jump passes over."""
        return self.instructions[self.here - 1].op is Op.RET and self._last_target != self.here

    def enter_scope(self, scope: Scope) -> None:
        self.symbols.scope = self.builder.scope = scope

    def to_unit(self) -> Unit:
        return Unit(
            self.parser.source,
            in_source_order(self.parser.diagnostics),
            self.instructions,
            self.builder.debug_info(),
            end=self.here,
            symbols=tuple(self.symbols.globals),
            scopes=tuple(self.symbols.functions),
            data_end=self.symbols.data_end,
        )
