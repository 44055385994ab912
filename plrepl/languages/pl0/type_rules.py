"""Reads the constants and types in declarations. They need no code."""

from plrepl.common.source import Span
from plrepl.languages import datatypes
from plrepl.languages.compiling.cursor import MAX_NESTING, Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Array, Field, Record, Scalar, Type
from plrepl.languages.pl0.errors import UNSUPPORTED, Error
from plrepl.languages.pl0.names import new_name, resolve
from plrepl.languages.pl0.parser import Parser, is_name
from plrepl.languages.pl0.recovery import hints, panic
from plrepl.languages.pl0.typechecks import UNKNOWN, check_operands, describe
from plrepl.languages.symbols import SymbolKind
from plrepl.lexers.pl0 import BOOLEANS, TYPES
from plrepl.machines.integers import MIN_INT
from plrepl.machines.protocol import MAX_CELLS

Bounds = tuple[int, int, Scalar]  # the lowest index, the highest, and their type


class TypeRules:
    def __init__(self, parser: Parser) -> None:
        self.parser = parser
        # Types with the same structure are one object, so that comparing them takes no time.
        self._interned: dict[tuple[object, ...], Type] = {}
        self._depths: dict[int, tuple[Type, int]] = {}  # by the type's id

    @rule
    def constant(self) -> tuple[int, Type]:
        """constant = ["+" | "-"] (NUMBER | NAME) | "true" | "false" """
        parser = self.parser
        if sign := parser.accept("+", "-"):
            parser.check_extension("a signed constant", sign.span, Error.NUMBER_EXPECTED)
        negative = sign is not None and sign.key == "-"
        if parser.token.kind is TokenKind.NUMBER:
            errors = parser.error_count
            value = parser.number(negative)
            return value, INTEGER if parser.error_count == errors else UNKNOWN
        if parser.at_keyword(*BOOLEANS) and not sign:
            return BOOLEANS.index(parser.advance_extension().key), BOOLEAN
        symbol = parser.symbols.find(parser.token.text) if parser.at_name() else None
        if symbol is None or symbol.kind is not SymbolKind.CONSTANT:
            if parser.missing_names and parser.at_name():
                resolve(parser, parser.advance())  # it may be the name that a declaration lacks
            else:
                hints.report_missing_constant(parser)
            return 1, UNKNOWN
        parser.check_extension("a name for a constant's value", code=Error.NUMBER_EXPECTED)
        resolve(parser, parser.advance())
        type_ = check_operands(parser, sign, INTEGER, symbol.type) if sign else symbol.type
        if negative and symbol.value == MIN_INT:
            message = f"-{symbol.name} does not fit in 32 bits"
            parser.error(parser.previous.span, Error.NUMBER_TOO_LARGE, message)
        return -symbol.value if negative else symbol.value, type_

    @rule
    def type_(self) -> Type:
        """type = "integer" | "boolean" | "array" dimensions "of" type | record | NAME"""
        parser, first = self.parser, self.parser.token
        symbol = parser.symbols.find(first.text)
        # A variable called `integer` does not hide the type, because no variable can stand here.
        is_hidden = symbol is not None and symbol.kind is not SymbolKind.TYPE
        if parser.at_keyword(*TYPES) or (parser.at(*TYPES) and is_hidden):
            return INTEGER if parser.advance().key == "integer" else BOOLEAN
        if parser.at("array") and parser.peek().key in ("[", "of"):
            parser.advance()
            hint = "write 'array [1..10] of integer'"
            if not parser.at("["):
                parser.fail_expected("'['", Error.SYNTAX, hint)
            dimensions = self.dimensions()
            parser.expect("of", Error.SYNTAX, hint)
            with parser.nested(Error.TOO_DEEP):
                return self._make_array(dimensions, self.type_(), first.span)
        if parser.at("record") and (parser.at_keyword("record") or is_name(parser.peek())):
            with parser.nested(Error.TOO_DEEP):
                return self.record()
        if not parser.at_name() or (symbol is None and first.key in UNSUPPORTED):
            parser.fail_expected(f"a type after {parser.previous}", Error.SYNTAX, hints.TYPE_FORMS)
            return UNKNOWN
        parser.advance()
        if symbol is None or symbol.kind is not SymbolKind.TYPE:
            hints.report_not_a_type(parser, first, symbol)
            return UNKNOWN
        resolve(parser, first)
        return symbol.type

    def dimensions(self) -> list[Bounds | None]:
        """dimensions = {"[" bounds {"," bounds} "]"}"""
        dimensions = []
        while bracket := self.parser.accept("["):
            self.parser.check_extension("arrays", bracket.span)
            dimensions.append(self.bounds())
            while self.parser.accept(","):
                dimensions.append(self.bounds())
            hints.reject_arithmetic(self.parser)
            self.parser.expect_closing(bracket)
        return dimensions

    @rule
    def bounds(self) -> Bounds | None:
        """bounds = constant ".." constant | constant | "boolean"

        A single constant is the number of elements, which are numbered from 0.
        """
        parser, first = self.parser, self.parser.token
        if parser.at_keyword("boolean"):
            parser.advance()
            return 0, 1, BOOLEAN
        low, low_type = self.constant()
        if parser.accept(".."):
            high, high_type = self.constant()
        else:
            low, high, high_type = 0, low - 1, INTEGER
        if UNKNOWN in (low_type, high_type):
            return None
        if low_type != high_type:
            message = f"the bounds are {describe(low_type)} and {describe(high_type)}"
            parser.error(parser.span_from(first), Error.TYPE, message, "give both the same type")
        elif high < low:
            hint = "write the lower bound first, or a count of at least 1"
            parser.error(parser.span_from(first), Error.TYPE, "this array has no elements", hint)
        else:
            return low, high, BOOLEAN if low_type == BOOLEAN else INTEGER
        return None

    @rule
    def record(self) -> Type:
        """record = "record" names {";" names} [";"] "end" """
        parser = self.parser
        keyword, errors = parser.advance_extension(), parser.error_count
        fields: dict[str, Field] = {}
        size = 0
        while not fields or parser.at_name():
            for name, type_ in self.typed_names("a field's name"):
                if name.text in fields:
                    message = f"this record already has a field {name}"
                    parser.error(name.span, Error.DUPLICATE, message, "rename one of them")
                fields[name.text] = Field(name.text, type_, size)
                size += type_.size
            if parser.panic_mode or not parser.accept(";"):
                break
        if not parser.at("end"):
            hint = f"the 'record' on line {keyword.span.line} is still open"
            parser.fail_expected("';' or 'end'", Error.END_EXPECTED, hint)
            parser.skip_to("end", "begin", "var", "const", "procedure")
        parser.accept("end")
        if parser.error_count > errors or parser.panic_mode:
            return UNKNOWN
        return self._intern(Record(tuple(fields.values()), size), keyword.span)

    def typed_names(self, what: str) -> list[tuple[Token, Type]]:
        """names = NAME dimensions {"," NAME dimensions} [":" type], integer by default"""
        parser = self.parser
        names: list[tuple[Token, list[Bounds | None]]] = []
        while True:
            if name := new_name(parser, what):
                names.append((name, self.dimensions()))
            if parser.at(",") and parser.peek().key != "var":
                parser.advance()
            elif not panic.assume_comma(parser):
                break
        type_: Type = UNKNOWN if parser.panic_mode else INTEGER
        if colon := parser.accept(":"):
            parser.check_extension("types", colon.span)
            type_ = self.type_()
        return [(name, self._make_array(bounds, type_, name.span)) for name, bounds in names]

    def _make_array(self, dimensions: list[Bounds | None], element: Type, span: Span) -> Type:
        for bounds in reversed(dimensions):
            if bounds is None or element is UNKNOWN:
                return UNKNOWN
            low, high, index_type = bounds
            element = self._intern(datatypes.array_of(low, high, element, index_type), span)
        return element

    def _intern(self, type_: Array | Record, span: Span) -> Type:
        """Check a new type against the limits. Return the one object that has its structure."""
        if type_.size > MAX_CELLS:
            message = f"this takes {type_.size:,} cells: the limit is {MAX_CELLS:,}"
            self.parser.error(span, Error.LIMIT, message, "make the arrays smaller")
        elif self._depth(type_) > MAX_NESTING:
            message = f"nested too deep: the limit is {MAX_NESTING} levels"
            self.parser.error(span, Error.TOO_DEEP, message)
        elif isinstance(type_, Array):
            key = type_.low, type_.high, type_.index_type, id(type_.element)
            return self._interned.setdefault(key, type_)
        else:
            fields = tuple((field.name, id(field.type)) for field in type_.fields)
            return self._interned.setdefault(fields, type_)
        return UNKNOWN

    def _depth(self, type_: Type) -> int:
        """Measure how deeply a type nests. Named types can nest deeper than their text shows."""
        if isinstance(type_, Scalar):
            return 0
        if id(type_) not in self._depths:
            parts = [type_.element] if isinstance(type_, Array) else [f.type for f in type_.fields]
            self._depths[id(type_)] = type_, 1 + max(map(self._depth, parts))
        return self._depths[id(type_)][1]
