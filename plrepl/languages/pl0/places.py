"""Variables, elements and fields: finding their cells, and loading and storing them."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Token
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Array, Field, Record, Scalar, Type
from plrepl.languages.pl0.blocks import UNKNOWN, VARIABLES, describe, fits
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.parser import ANY_NAME, Parser, is_name, misspelt, touches
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.machines.pcode.instructions import Instruction, Op
from plrepl.machines.protocol import MAX_CELLS


class Designator(NamedTuple):
    """Cells at `offset` in a variable's frame, or, if `indirect`, from an address on the stack."""

    symbol: Symbol
    type: Type
    offset: int
    indirect: bool
    text: str
    span: Span

    @property
    def is_plain(self) -> bool:
        """Whether the textbook's LOD and STO reach it."""
        return not self.indirect and isinstance(self.type, Scalar)


def whole(symbol: Symbol, span: Span) -> Designator:
    """A symbol's own cells."""
    return Designator(symbol, symbol.type, symbol.address, False, symbol.name, span)


class Places(Parser, ABC):
    @abstractmethod
    def expression(self) -> Type:
        """Emit code that leaves a value on the stack, and return its type."""

    def expression_of(self, wanted: Type, role: str, hint: str = "") -> None:
        """An expression that must have a certain type, as `role` does."""
        first = self.token
        found = self.expression()
        if not fits(wanted, found):
            if (wanted, found) == (BOOLEAN, INTEGER):
                hint = hint or "compare it to get a boolean, as in x <> 0"
            elif describe(wanted) == describe(found):
                hint = "the two differ inside; declare one 'type' and use it for both"
            message = f"{role} must be {describe(wanted)}, but this is {describe(found)}"
            self.error(self.span_from(first), Error.TYPE, message, hint)

    # ---- Reading a designator

    def past_selectors(self) -> int:
        """How many tokens ahead the current name, with its indices and fields, ends."""
        index, tokens = self.index + 1, self.tokens
        while index < len(tokens) - 1:
            if tokens[index].key == "[":
                index = self.past_brackets(index)
            elif tokens[index].key == "." and is_name(tokens[index + 1]):
                index += 2
            else:
                break
        return index - self.index

    def at_lone_variable(self, *followers: str) -> bool:
        """Whether the expression that starts here is just a variable, an element or a field."""
        symbol = self.names.find(self.token.text) if self.at_name() else None
        if symbol is None or symbol.kind not in VARIABLES:
            return False
        return self.peek(self.past_selectors()).key in followers

    @rule
    def designator(self, name: Token, symbol: Symbol | None) -> Designator:
        """designator = NAME {"[" expression {"," expression} "]" | "." NAME}

        The name has been accepted. Without a symbol it was in error, and the rest is only read.
        """
        if self.recorder:
            self.recorder.claim_last_token()
        start = self.index - 1
        symbol = symbol or Symbol(name.text, SymbolKind.VARIABLE, name.span, type=UNKNOWN)
        place = whole(symbol, name.span)
        if symbol.by_reference:
            self.load_reference(symbol, name.span)
            place = place._replace(offset=0, indirect=True)
        while True:
            if bracket := self.accept("["):
                place = self._element(place, bracket)
                while self.accept(","):
                    place = self._element(place, bracket)
                self.close_bracket(bracket)
            elif self.at("(") and isinstance(place.type, Array) and not self.on_new_line:
                hint = f"write {place.text}[...]"
                self.fail(Error.AFTER_FACTOR, "an index goes in square brackets", hint)
                bracket = self.skip()
                place = self._element(place, bracket)
                self.close_bracket(bracket)
            elif self._at_field(place.type):
                place = self._field(place)
            else:
                return place
            place = place._replace(text=self.text_since(start), span=self.span_from(name))

    def _at_field(self, of: Type) -> bool:
        """After anything but a record, a '.' is more likely the one that ends the program."""
        if not self.at("."):
            return False
        after = self.peek()
        if isinstance(of, Record):
            return is_name(after) or (after.key != "" and after.span.line == self.token.span.line)
        return is_name(after) and touches(self.token, after)

    def _element(self, place: Designator, bracket: Token) -> Designator:
        array = place.type
        if not isinstance(array, Array):
            if array is not UNKNOWN:
                message = f"{place.text} is {describe(array)}, so it takes no index"
                if self.previous is not bracket:
                    message = f"{place.text} does not take this many indices"
                self.error(self.previous.span, Error.TYPE, message, self.declared_at(place.symbol))
            with self.nested(Error.TOO_DEEP):
                self.expression()
            return place._replace(type=UNKNOWN)
        if not place.indirect:
            place = self.address(place)
        first = self.token
        with self.nested(Error.TOO_DEEP):
            self.expression_of(array.index_type, f"an index of {place.text}")
        span = self.span_from(first)
        self.emit(Op.CHK, array.low, array.high, span, place.text)
        if array.element.size > 1:
            self.emit(Op.LIT, 0, array.element.size, span, "element size")
            self.emit(Op.MULTIPLY, span=span)
        self.emit(Op.ADD, span=span)
        return place._replace(type=array.element)

    def _field(self, place: Designator) -> Designator:
        self.advance()
        if not self.at_name():
            self.expected("a field's name after '.'", Error.NAME_EXPECTED)
            return place._replace(type=UNKNOWN)
        name, record = self.advance(), place.type
        if name.key == ANY_NAME:
            return place._replace(type=UNKNOWN)
        if isinstance(record, Record):
            fields = self._fields_of(record)
            if field := fields.get(name.text) or fields.get(name.key):
                return place._replace(type=field.type, offset=place.offset + field.offset)
            known = [field.name for field in record.fields[:20]]
            near = misspelt(name.text, known)
            hint = f"did you mean '{near}'?" if near else f"its fields are {', '.join(known)}"
            self.error(name.span, Error.UNDECLARED, f"{place.text} has no field {name}", hint)
        elif record is not UNKNOWN:
            message = f"{place.text} is {describe(record)}, so it has no fields"
            self.error(name.span, Error.TYPE, message, self.declared_at(place.symbol))
        return place._replace(type=UNKNOWN)

    def _fields_of(self, record: Record) -> dict[str, Field]:
        if id(record) not in self._field_tables:
            table = {field.name.lower(): field for field in reversed(record.fields)}
            self._field_tables[id(record)] = record, table | {f.name: f for f in record.fields}
        return self._field_tables[id(record)][1]

    @cached_property
    def _field_tables(self) -> dict[int, tuple[Record, dict[str, Field]]]:
        """By identity, since hashing a record takes as long as searching it."""
        return {}

    def declared_at(self, symbol: Symbol) -> str:
        return f"{symbol.name} is declared on line {symbol.span.line}"

    # ---- Code

    def address(self, place: Designator) -> Designator:
        """Leave the address of the first cell on the stack."""
        if not place.indirect:
            self.emit(Op.LDA, self.levels_to(place.symbol), place.offset, place.span, place.text)
        elif place.offset:
            self.emit(Op.LIT, 0, place.offset, place.span, "field offset")
            self.emit(Op.ADD, span=place.span)
        return place._replace(offset=0, indirect=True)

    def load(self, place: Designator) -> None:
        self.usage.read(place.symbol, place.span)
        if place.is_plain:
            instruction = Instruction(Op.LOD, self.levels_to(place.symbol), place.offset)
        else:
            self.address(place)
            scalar = isinstance(place.type, Scalar)
            instruction = Instruction(Op.LDI) if scalar else Instruction(Op.LDM, 0, place.type.size)
        self.code.emit(instruction, place.span, place.text, reads=place.text)

    def load_reference(self, parameter: Symbol, span: Span) -> None:
        """Push the address that a `var` parameter holds."""
        self.emit(Op.LOD, self.levels_to(parameter), parameter.address, span, f"&{parameter.name}")

    def aim(self, place: Designator) -> Designator:
        """Prepare to store: unless STO will do, the address goes beneath the value."""
        return place if place.is_plain else self.address(place)

    def store(self, place: Designator, span: Span | None = None) -> None:
        """Pop a value into a place that `aim` has returned."""
        span = span or place.span
        if place.indirect:
            self.emit(Op.STI, 0, place.type.size, span, place.text)
        else:
            self.emit(Op.STO, self.levels_to(place.symbol), place.offset, span, place.text)

    # ---- Cells

    def allocate(self, name: str, sort: SymbolKind, span: Span, of: Type) -> Symbol:
        """Give a new symbol the next cells of the current frame."""
        block = self.current
        symbol = Symbol(name, sort, span, block.scope.level, block.size, of)
        self.check_room(block.size + of.size, symbol)
        block.size += of.size
        return symbol

    def check_room(self, cells: int, symbol: Symbol) -> None:
        if cells > MAX_CELLS >= cells - symbol.size:
            message = f"there is no room for {symbol.name}: the limit is {MAX_CELLS:,} cells"
            self.error(symbol.span, Error.LIMIT, message, "make the arrays smaller")

    def enter(self, symbol: Symbol) -> None:
        """Put a symbol in the table."""
        self.code.declare(self.current.scope if symbol.level else self.names.globals, symbol)

    def temporary(self, name: str, span: Span, of: Type = INTEGER) -> Designator:
        """A cell that the program cannot name, until it is given to `release`."""
        symbol = self.current.spare.pop(name, None)
        if symbol is None or symbol.type != of:
            symbol = self.allocate(name, SymbolKind.TEMPORARY, span, of)
            self.enter(symbol)
        return whole(symbol, span)

    def recall(self, temporary: Designator) -> None:
        """Load a temporary, which does not count as reading a variable."""
        level = self.levels_to(temporary.symbol)
        self.emit(Op.LOD, level, temporary.offset, temporary.span, temporary.text)

    def release(self, temporary: Designator) -> None:
        self.current.spare[temporary.text] = temporary.symbol
