"""Emits p-code for the grammar rules, and gives each variable its cells in a frame."""

from typing import NamedTuple

from plrepl.common.source import Span
from plrepl.languages.compiling.code_builder import CodeBuilder
from plrepl.languages.compiling.cursor import Token
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Scalar, Type
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.parser import Parser
from plrepl.languages.pl0.symbol_table import signature_of
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.machines.pcode.instructions import Instruction, Op
from plrepl.machines.protocol import MAX_CELLS

LINK_CELLS = 3  # a frame starts with the static link, the dynamic link and the return address

# The instruction for each operator, from the loosest binding to the tightest.
COMPARISONS = {
    **dict.fromkeys(["=", "=="], Op.EQUAL),
    **dict.fromkeys(["<>", "#", "!="], Op.NOT_EQUAL),
    "<": Op.LESS,
    "<=": Op.LESS_EQUAL,
    ">": Op.GREATER,
    ">=": Op.GREATER_EQUAL,
}
ADDING = {"+": Op.ADD, "-": Op.SUBTRACT, "or": Op.OR}
MULTIPLYING = {
    "*": Op.MULTIPLY,
    **dict.fromkeys(["/", "div"], Op.DIVIDE),
    **dict.fromkeys(["%", "mod"], Op.REMAINDER),
    "and": Op.AND,
}
OPERATORS = {**COMPARISONS, **ADDING, **MULTIPLYING}


class Designator(NamedTuple):
    """Cells at `offset` in a variable's frame, or, if `indirect`, from an address on the stack."""

    symbol: Symbol
    type: Type
    offset: int
    indirect: bool
    text: str
    span: Span

    @property
    def is_simple(self) -> bool:
        """Whether the textbook's LOD and STO can reach it."""
        return not self.indirect and isinstance(self.type, Scalar)

    @classmethod
    def for_symbol(cls, symbol: Symbol, span: Span) -> "Designator":
        return cls(symbol, symbol.type, symbol.address, False, symbol.name, span)


class BlockState:
    """What the code generator tracks while it emits the code of one block."""

    def __init__(self) -> None:
        self.size = LINK_CELLS  # of its frame so far
        self.breaks: list[list[int]] = []  # for each open loop, the jumps of its `break` statements
        self.free_temporaries: dict[str, Symbol] = {}
        self.result_is_set = False  # on every path to the code being emitted


class CodeGenerator:
    """Each instruction is given the span of its source, and may have a label, for the debugger."""

    def __init__(self, parser: Parser, origin: int = 0) -> None:
        self.parser = parser
        self.symbols = parser.symbols
        self.builder: CodeBuilder[Instruction] = CodeBuilder(parser, origin)
        self.mark_statement = self.builder.mark_statement  # what it wraps is one `step`
        self.block = self.main_block = BlockState()
        self._outer: list[tuple[BlockState, Scope | None]] = []

    # ---- Instructions and jumps

    @property
    def here(self) -> int:
        """The address of the next instruction."""
        return self.builder.here

    def emit(
        self, op: Op, level: int = 0, a: int = 0, span: Span | None = None, label: str = ""
    ) -> int:
        return self.builder.emit(Instruction(op, level, a), span, label)

    def emit_jump(self, op: Op, span: Span | None = None) -> int:
        """Emit a forward jump, whose target is not known yet. Return its address, for `patch`."""
        return self.builder.emit_unpatched(Instruction(op), span)

    def patch(self, *jumps: int) -> None:
        """Make the jumps or calls at these addresses go to the next instruction."""
        for address in jumps:
            self.builder.patch(address, self.builder.code[address]._replace(a=self.here))

    def patch_frame_size(self, address: int, cells: int) -> None:
        self.builder.patch(address, Instruction(Op.INT, 0, cells))

    def end_statement_head(self, keyword: Token) -> Span:
        """End the head of a statement, such as `while c`, which is one `step`. Return its span."""
        self.builder.end_statement_head()
        return self.parser.span_from(keyword)

    def emit_write(self, type_: Type, span: Span) -> None:
        self.emit(Op.WRITE_BOOLEAN if type_ == BOOLEAN else Op.WRITE, span=span)

    # ---- Procedures

    def open_block(self, scope: Scope) -> None:
        self._outer.append((self.block, self.builder.scope))
        self.block, self.builder.scope = BlockState(), scope

    def close_block(self) -> None:
        self.block, self.builder.scope = self._outer.pop()

    def emit_call(self, routine: Symbol, span: Span) -> None:
        assert routine.body
        call = Instruction(Op.CAL, self.levels_to(routine), routine.body.entry)
        signature = signature_of(routine.body)
        if signature.is_forward:
            signature.forward_calls.append(self.builder.emit_unpatched(call, span, routine.name))
        else:
            self.builder.emit(call, span, routine.name)

    def emit_return(self, span: Span) -> None:
        result = self.symbols.result
        if result and isinstance(result.type, Scalar) and not self.block.result_is_set:
            # A result that was never set must read as 0, with a warning, like any variable.
            text = f"the result of {result.name}"
            place = Designator.for_symbol(result, span)._replace(text=text)
            self.load(place)
            self.store(place)
        self.emit(Op.RETURN, span=span)

    # ---- Loading and storing

    def levels_to(self, symbol: Symbol) -> int:
        """Count the static links from the current frame to the frame that holds a symbol."""
        return self.symbols.scope.level - symbol.level

    def load(self, place: Designator) -> None:
        self.parser.usage.record_read(place.symbol, place.span)
        if place.is_simple:
            load = Instruction(Op.LOD, self.levels_to(place.symbol), place.offset)
        else:
            self.push_address(place)
            is_scalar = isinstance(place.type, Scalar)
            load = Instruction(Op.LDI) if is_scalar else Instruction(Op.LDM, 0, place.type.size)
        self.builder.emit(load, place.span, place.text, reads=place.text)

    def push_address(self, place: Designator) -> Designator:
        """Leave the address of the first cell on the stack."""
        if not place.indirect:
            self.emit(Op.LDA, self.levels_to(place.symbol), place.offset, place.span, place.text)
        elif place.offset:
            self.emit(Op.LIT, 0, place.offset, place.span, "field offset")
            self.emit(Op.ADD, span=place.span)
        return place._replace(offset=0, indirect=True)

    def push_reference(self, symbol: Symbol, span: Span) -> None:
        """If the symbol is a `var` parameter, push the address that it holds."""
        if symbol.by_reference:
            self.emit(Op.LOD, self.levels_to(symbol), symbol.address, span, f"&{symbol.name}")

    def prepare_store(self, place: Designator) -> Designator:
        """Push the address that must lie under the value, unless STO can reach the place."""
        return place if place.is_simple else self.push_address(place)

    def store(self, place: Designator, span: Span | None = None) -> None:
        """Pop a value into a place that `prepare_store` has returned."""
        span = span or place.span
        if place.indirect:
            self.emit(Op.STI, 0, place.type.size, span, place.text)
        else:
            self.emit(Op.STO, self.levels_to(place.symbol), place.offset, span, place.text)

    # ---- The cells of the frame

    def allocate(self, name: str, kind: SymbolKind, span: Span, type_: Type) -> Symbol:
        """Make a symbol that has the next cells of the current frame."""
        symbol = Symbol(name, kind, span, self.symbols.scope.level, self.block.size, type_)
        self.check_room(self.block.size + type_.size, symbol)
        self.block.size += type_.size
        return symbol

    def check_room(self, cells: int, symbol: Symbol) -> None:
        if cells > MAX_CELLS >= cells - symbol.size:
            message = f"there is no room for {symbol.name}: the limit is {MAX_CELLS:,} cells"
            self.parser.error(symbol.span, Error.LIMIT, message, "make the arrays smaller")

    def enter(self, symbol: Symbol) -> None:
        """Enter a symbol in the table. The builder does it, so that `passes` can show it."""
        self.builder.declare(self.symbols.scope_for(symbol.level), symbol)

    def new_temporary(self, name: str, span: Span, type_: Type = INTEGER) -> Designator:
        """Reserve a cell that the program cannot name, until `free_temporary`."""
        symbol = self.block.free_temporaries.pop(name, None)
        if symbol is None or symbol.type != type_:
            symbol = self.allocate(name, SymbolKind.TEMPORARY, span, type_)
            self.enter(symbol)
        return Designator.for_symbol(symbol, span)

    def load_temporary(self, place: Designator) -> None:
        """Load a temporary. This does not count as reading a variable."""
        self.emit(Op.LOD, self.levels_to(place.symbol), place.offset, place.span, place.text)

    def free_temporary(self, place: Designator) -> None:
        self.block.free_temporaries[place.text] = place.symbol
