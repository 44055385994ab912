"""Constants and types, as declarations write them."""

from functools import cached_property
from itertools import islice

from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import MAX_NESTING, Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import (
    BOOLEAN,
    INTEGER,
    Array,
    Field,
    Record,
    Scalar,
    Type,
    array_of,
)
from plrepl.languages.pl0.blocks import UNKNOWN, describe
from plrepl.languages.pl0.errors import FOREIGN, Error
from plrepl.languages.pl0.loops import Loops
from plrepl.languages.pl0.parser import ANY_NAME, NAMES_COMPARED, is_name, misspelt
from plrepl.languages.symbols import SymbolKind
from plrepl.lexers.pl0 import RESERVED, TRUTHS, TYPES
from plrepl.machines.integers import SMALLEST
from plrepl.machines.protocol import MAX_CELLS

Bounds = tuple[int, int, Scalar]


class Denoters(Loops):
    def new_name(self, what: str) -> Token | None:
        """Accept the name that is being declared."""
        if self.accept(ANY_NAME):
            self.error(self.previous.span, Error.NAME_EXPECTED, "a repair cannot choose a name")
            return None
        if self.at_name():
            return self.advance()
        if self.at("*"):
            self.fail(Error.UNSUPPORTED, *FOREIGN["pointer"])
        hint = "a name starts with a letter"
        if self.at(*RESERVED) and self.peek().key in (",", ";", "=", ":"):
            self.expected(what, Error.NAME_EXPECTED, f"{self.token} is reserved: use another name")
            self.skip()
        else:
            if self.previous.key == ",":
                hint = "remove the ',' if the list ends here"
            self.expected(f"{what} after {self.previous}", Error.NAME_EXPECTED, hint)
        self.names_missing += 1
        return None

    @rule
    def constant(self) -> tuple[int, Type]:
        """constant = ["+" | "-"] (NUMBER | NAME) | "true" | "false" """
        if sign := self.accept("+", "-"):
            self.extension("a signed constant", sign.span, Error.NUMBER_EXPECTED)
        negative = sign is not None and sign.key == "-"
        if self.token.kind is TokenKind.NUMBER:
            errors = self.error_count
            value = self.number(negative)
            return value, INTEGER if self.error_count == errors else UNKNOWN
        if self.at_word(*TRUTHS) and not sign:
            return TRUTHS.index(self.extended_word().key), BOOLEAN
        symbol = self.names.find(self.token.text) if self.at_name() else None
        if symbol is None or symbol.kind is not SymbolKind.CONSTANT:
            hint = "it must be a number, or a constant declared above"
            if self.token.kind is TokenKind.STRING:
                self.fail(Error.UNSUPPORTED, *FOREIGN["string"])
            if self.names_missing and self.at_name():
                self.resolve(self.advance())
            elif self.token.key in self.excused:
                self.advance()
            else:
                self.expected(f"a number after {self.previous}", Error.NUMBER_EXPECTED, hint)
            return 1, UNKNOWN
        self.extension("a name for a constant's value", code=Error.NUMBER_EXPECTED)
        self.resolve(self.advance())
        of = self.operands(sign, INTEGER, symbol.type) if sign else symbol.type
        if negative and symbol.value == SMALLEST:
            message = f"-{symbol.name} does not fit in 32 bits"
            self.error(self.previous.span, Error.NUMBER_TOO_LARGE, message)
        return -symbol.value if negative else symbol.value, of

    @rule
    def type_(self) -> Type:
        """type = "integer" | "boolean" | NAME | "array" dimensions "of" type | record"""
        first = self.token
        if self.at_word(*TYPES) or self._at_hidden_type():
            return INTEGER if self.advance().key == "integer" else BOOLEAN
        if self.at("array") and self.peek().key in ("[", "of"):
            self.advance()
            if not self.at("["):
                self.expected("'['", Error.SYNTAX, "write 'array [1..10] of integer'")
            dimensions = self.dimensions()
            self.require("of", Error.SYNTAX, "write 'array [1..10] of integer'")
            with self.nested(Error.TOO_DEEP):
                return self.array(dimensions, self.type_(), first)
        if self.at("record") and (self.at_word("record") or is_name(self.peek())):
            with self.nested(Error.TOO_DEEP):
                return self.record()
        return self._named_type()

    def _at_hidden_type(self) -> bool:
        """A variable called `integer` does not hide the type, since no variable can stand here."""
        symbol = self.names.find(self.token.text) if self.at(*TYPES) else None
        return symbol is not None and symbol.kind is not SymbolKind.TYPE

    def _named_type(self) -> Type:
        name = self.token
        symbol = self.names.find(name.text)
        hint = "the types are integer, boolean, arrays, records and those named by 'type'"
        if not self.at_name() or (symbol is None and name.key in FOREIGN):
            self.expected(f"a type after {self.previous}", Error.SYNTAX, hint)
            return UNKNOWN
        self.advance()
        if symbol is None:
            if self.names_missing:
                self.resolve(name)
            elif name.key not in self.excused:
                self.excused.add(name.key)
                known = [
                    s.name for s in islice(self.names, NAMES_COMPARED) if s.kind is SymbolKind.TYPE
                ]
                if near := misspelt(name.text, [*TYPES, *known]):
                    hint = f"did you mean '{near}'?"
                self.error(name.span, Error.UNDECLARED, f"there is no type {name}", hint)
            return UNKNOWN
        if symbol.kind is not SymbolKind.TYPE:
            self.error(name.span, Error.TYPE, f"{name} is a {symbol.kind.value}, not a type", hint)
            return UNKNOWN
        self.resolve(name)
        return symbol.type

    def dimensions(self) -> list[Bounds | None]:
        """dimensions = {"[" bounds {"," bounds} "]"}"""
        found = []
        while bracket := self.accept("["):
            self.extension("arrays", bracket.span)
            found.append(self.bounds())
            while self.accept(","):
                found.append(self.bounds())
            self.no_arithmetic()
            self.close_bracket(bracket)
        return found

    def no_arithmetic(self) -> None:
        if self.at("+", "-", "*", "/"):
            message = "a declaration cannot do arithmetic"
            self.fail(Error.UNSUPPORTED, message, "work the value out, and write the number")

    @rule
    def bounds(self) -> Bounds | None:
        """bounds = constant ".." constant | constant | "boolean"

        A lone constant is a count, of elements numbered from 0.
        """
        first = self.token
        if self.at_word("boolean"):
            self.advance()
            return 0, 1, BOOLEAN
        low, low_type = self.constant()
        if self.accept(".."):
            high, high_type = self.constant()
        else:
            low, high, high_type = 0, low - 1, INTEGER
        if UNKNOWN in (low_type, high_type):
            return None
        if low_type != high_type:
            message = f"the bounds are {describe(low_type)} and {describe(high_type)}"
            self.error(self.span_from(first), Error.TYPE, message, "give both the same type")
        elif high < low:
            hint = "write the lower bound first, or a count of at least 1"
            self.error(self.span_from(first), Error.TYPE, "this array has no elements", hint)
        else:
            return low, high, BOOLEAN if low_type == BOOLEAN else INTEGER
        return None

    def array(self, dimensions: list[Bounds | None], element: Type, first: Token) -> Type:
        for bounds in reversed(dimensions):
            if bounds is None or element is UNKNOWN:
                return UNKNOWN
            low, high, index_type = bounds
            element = self._within_limits(array_of(low, high, element, index_type), first.span)
        return element

    @rule
    def record(self) -> Type:
        """record = "record" names [":" type] {";" names [":" type]} [";"] "end" """
        opener, errors = self.extended_word(), self.error_count
        fields: dict[str, Field] = {}
        size = 0
        while not fields or self.at_name():
            for name, of in self.typed_names("a field's name"):
                if name.text in fields:
                    message = f"this record already has a field {name}"
                    self.error(name.span, Error.DUPLICATE, message, "rename one of them")
                fields[name.text] = Field(name.text, of, size)
                size += of.size
            if self.lost or not self.accept(";"):
                break
        if not self.at("end"):
            hint = f"the 'record' on line {opener.span.line} is still open"
            self.expected("';' or 'end'", Error.END_EXPECTED, hint)
            self.skip_to("end", "begin", "var", "const", "procedure")
        self.accept("end")
        if self.error_count > errors or self.lost:
            return UNKNOWN
        return self._within_limits(Record(tuple(fields.values()), size), opener.span)

    def typed_names(self, what: str) -> list[tuple[Token, Type]]:
        """names = NAME dimensions {"," NAME dimensions} [":" type]

        Without a type they are integers.
        """
        found: list[tuple[Token, list[Bounds | None]]] = []
        while True:
            if name := self.new_name(what):
                found.append((name, self.dimensions()))
            if self.at(",") and self.peek().key != "var":
                self.advance()
            elif (
                self.at_name() and self.peek().key in (",", ";", ":", ")") and not self.on_new_line
            ):
                self.report_missing("','", Error.SEPARATOR_EXPECTED, "names are parted by ','")
            else:
                break
        of: Type = UNKNOWN if self.lost else INTEGER
        if colon := self.accept(":"):
            self.extension("types", colon.span)
            of = self.type_()
        return [(name, self.array(dimensions, of, name)) for name, dimensions in found]

    def _within_limits(self, of: Array | Record, span: Span) -> Type:
        if of.size > MAX_CELLS:
            message = f"this takes {of.size:,} cells: the limit is {MAX_CELLS:,}"
            self.error(span, Error.LIMIT, message, "make the arrays smaller")
        elif self._depth_of(of) > MAX_NESTING:
            self.error(span, Error.TOO_DEEP, f"nested too deep: the limit is {MAX_NESTING} levels")
        else:
            return self._types.setdefault(_outline(of), of)
        return UNKNOWN

    @cached_property
    def _types(self) -> dict[tuple[object, ...], Type]:
        """Types that are built the same way are one object, so comparing them takes no time."""
        return {}

    def _depth_of(self, of: Type) -> int:
        """Named types can nest more deeply than any one declaration shows."""
        if isinstance(of, Scalar):
            return 0
        if id(of) not in self._depths:
            parts = [of.element] if isinstance(of, Array) else [field.type for field in of.fields]
            self._depths[id(of)] = of, 1 + max(map(self._depth_of, parts))
        return self._depths[id(of)][1]

    @cached_property
    def _depths(self) -> dict[int, tuple[Type, int]]:
        return {}


def _outline(of: Array | Record) -> tuple[object, ...]:
    if isinstance(of, Array):
        return of.low, of.high, of.index_type, id(of.element)
    return tuple((field.name, id(field.type)) for field in of.fields)
