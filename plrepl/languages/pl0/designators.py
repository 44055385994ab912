"""Compiles designators: a variable, an element of an array, or a field of a record."""

from typing import Protocol

from plrepl.languages.compiling.cursor import Token
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import Array, Field, Record, Type
from plrepl.languages.pl0.codegen import CodeGenerator, Designator, designator_of
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.parser import PLACEHOLDER, Parser, is_adjacent, is_name
from plrepl.languages.pl0.recovery import hints
from plrepl.languages.pl0.symbol_table import where_declared
from plrepl.languages.pl0.typechecks import UNKNOWN, describe
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.machines.pcode.instructions import Op


class ExpressionRules(Protocol):
    """The methods of `Expressions` that compile an index or an argument inside an expression."""

    def expression(self) -> Type: ...
    def typed_expression(self, expected: Type, role: str) -> None: ...


class Designators:
    def __init__(self, parser: Parser, code: CodeGenerator, expressions: ExpressionRules) -> None:
        self.parser, self.code, self.expressions = parser, code, expressions
        # By the record's id, because hashing a record takes as long as searching it.
        self._field_tables: dict[int, tuple[Record, dict[str, Field]]] = {}

    @rule
    def designator(self, name: Token, symbol: Symbol | None) -> Designator:
        """designator = NAME {"[" expression {"," expression} "]" | "." NAME}

        The caller has accepted the name. There is no symbol if the name had an error.
        """
        parser = self.parser
        if parser.recorder:
            parser.recorder.claim_last_token()
        start = parser.index - 1
        symbol = symbol or Symbol(name.text, SymbolKind.VARIABLE, name.span, type=UNKNOWN)
        place = designator_of(symbol, name.span)
        if symbol.by_reference:
            self.code.push_reference(symbol, name.span)
            place = place._replace(offset=0, indirect=True)
        while True:
            if bracket := parser.accept("["):
                place = self._element(place, bracket)
                while parser.accept(","):
                    place = self._element(place, bracket)
                parser.expect_closing(bracket)
            elif self._at_field(place.type):
                place = self._field(place)
            elif parser.at("(") and isinstance(place.type, Array) and not parser.on_new_line:
                hint = f"write {place.text}[...]"
                parser.fail(Error.AFTER_FACTOR, "an index goes in square brackets", hint)
                bracket = parser.skip()
                place = self._element(place, bracket)
                parser.expect_closing(bracket)
            else:
                return place
            place = place._replace(text=parser.text_from(start), span=parser.span_from(name))

    def _element(self, place: Designator, bracket: Token) -> Designator:
        """Compile one index, and leave the element's address on the stack."""
        parser, code, array = self.parser, self.code, place.type
        if not isinstance(array, Array):
            if array is not UNKNOWN:
                message = f"{place.text} is {describe(array)}, so it takes no index"
                if parser.previous is not bracket:
                    message = f"{place.text} does not take this many indices"
                hint = where_declared(place.symbol)
                parser.error(parser.previous.span, Error.TYPE, message, hint)
            with parser.nested(Error.TOO_DEEP):
                self.expressions.expression()
            return place._replace(type=UNKNOWN)
        if not place.indirect:
            place = code.push_address(place)
        first = parser.token
        with parser.nested(Error.TOO_DEEP):
            self.expressions.typed_expression(array.index_type, f"an index of {place.text}")
        span = parser.span_from(first)
        code.emit(Op.CHK, array.low, array.high, span, place.text)
        if array.element.size > 1:
            code.emit(Op.LIT, 0, array.element.size, span, "element size")
            code.emit(Op.MULTIPLY, span=span)
        code.emit(Op.ADD, span=span)
        return place._replace(type=array.element)

    def _at_field(self, type_: Type) -> bool:
        """Whether a field is next. Unless it follows a record, a '.' usually ends the program."""
        if self.parser.token.key != ".":
            return False
        period, after = self.parser.token, self.parser.peek()
        if isinstance(type_, Record):
            return is_name(after) or (after.key != "" and after.span.line == period.span.line)
        return is_name(after) and is_adjacent(period, after)

    def _field(self, place: Designator) -> Designator:
        """Read "." NAME. It needs no code, because a field's offset is a constant."""
        parser, record = self.parser, place.type
        parser.advance()
        if not parser.at_name():
            parser.fail_expected("a field's name after '.'", Error.NAME_EXPECTED)
        elif (name := parser.advance()).key == PLACEHOLDER or record is UNKNOWN:
            pass  # the error has been reported
        elif not isinstance(record, Record):
            message = f"{place.text} is {describe(record)}, so it has no fields"
            parser.error(name.span, Error.TYPE, message, where_declared(place.symbol))
        elif field := self._find_field(record, name):
            return place._replace(type=field.type, offset=place.offset + field.offset)
        else:
            known = [field.name for field in record.fields[:20]]
            hint = hints.suggest_name(name, known) or f"its fields are {', '.join(known)}"
            parser.error(name.span, Error.UNDECLARED, f"{place.text} has no field {name}", hint)
        return place._replace(type=UNKNOWN)

    def _find_field(self, record: Record, name: Token) -> Field | None:
        if id(record) not in self._field_tables:
            table = {field.name.lower(): field for field in reversed(record.fields)}
            self._field_tables[id(record)] = record, table | {f.name: f for f in record.fields}
        _, fields = self._field_tables[id(record)]
        return fields.get(name.text) or fields.get(name.key)
