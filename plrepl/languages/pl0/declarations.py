"""Reads declarations, and enters their names in the symbol table. They need no code.

These are the `const`, `type` and `var` sections, and the headings of procedures and functions.
"""

from collections.abc import Callable
from functools import cached_property

from plrepl.common.source import Span
from plrepl.languages import datatypes
from plrepl.languages.compiling.cursor import MAX_NESTING, Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Array, Field, Record, Scalar, Type
from plrepl.languages.pl0.checks import check_operands, resolve
from plrepl.languages.pl0.codegen import CodeGenerator
from plrepl.languages.pl0.errors import UNKNOWN, UNSUPPORTED, Error, describe
from plrepl.languages.pl0.parser import PLACEHOLDER, Parser, is_name
from plrepl.languages.pl0.prescan import find_value_headings
from plrepl.languages.pl0.recovery import hints, panic
from plrepl.languages.pl0.symbol_table import VARIABLES, Signature, signature_of, where_declared
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.lexers.pl0 import BOOLEANS, TYPES
from plrepl.machines.integers import MIN_INT
from plrepl.machines.protocol import MAX_CELLS

Bounds = tuple[int, int, Scalar]  # the lowest index, the highest, and their type


class Declarations:
    def __init__(self, parser: Parser, code: CodeGenerator) -> None:
        self.parser, self.code, self.symbols = parser, code, parser.symbols
        # Types with the same structure are one object, so that comparing them takes no time.
        self._interned: dict[tuple[object, ...], Type] = {}
        self._depths: dict[int, tuple[Type, int]] = {}  # by the type's id

    def declare(self, symbol: Symbol) -> None:
        if earlier := self.symbols.scope_for(symbol.level).names.get(symbol.name):
            hints.report_duplicate(self.parser, symbol, earlier)
        else:
            self.code.enter(symbol)
            self.symbols.add_reference(symbol.span, symbol)

    def _new_name(self, what: str) -> Token | None:
        """Accept the name that is being declared."""
        if self.parser.at_name() and not self.parser.at(PLACEHOLDER):
            return self.parser.advance()
        hints.report_missing_name(self.parser, what)
        return None

    # ---- Sections

    @rule
    def constants(self) -> None:
        """constants = "const" NAME "=" constant {("," | ";") NAME "=" constant} ";" """
        self._section(self._constant_definition, self._at_definition)

    def _constant_definition(self) -> None:
        parser, level = self.parser, self.symbols.scope.level
        name = self._new_name("a constant's name")
        if parser.at(":=") and parser.options.strict:
            message = "a constant is defined with '=', not ':='"
            parser.error(parser.token.span, Error.BECOMES_IN_CONSTANT, message, "write '='")
        hint = "a constant needs its value: const n = 10;"
        if parser.accept(":=") or parser.expect("=", Error.EQUALS_EXPECTED, hint):
            value, type_ = self.constant()
            hints.reject_arithmetic(parser)
        else:
            value, type_ = 1, UNKNOWN
        if name:
            self.declare(Symbol(name.text, SymbolKind.CONSTANT, name.span, level, 0, type_, value))

    @rule
    def types(self) -> None:
        """types = "type" NAME "=" type ";" {NAME "=" type ";"}"""
        self.parser.check_extension("'type'")
        self._section(self._type_definition, self._at_definition)

    def _type_definition(self) -> None:
        parser, level = self.parser, self.symbols.scope.level
        name = self._new_name("a type's name")
        hint = "write 'type row = array [1..3] of ...'"
        has_type = parser.expect("=", Error.EQUALS_EXPECTED, hint) or parser.accept(":", ":=")
        type_ = self.type_() if has_type else UNKNOWN
        if name:
            self.declare(Symbol(name.text, SymbolKind.TYPE, name.span, level, 0, type_))

    @rule
    def variables(self) -> None:
        """variables = "var" names ";" {names ";"}"""
        self._section(self._variable_group, self._at_variable_group)

    def _variable_group(self) -> None:
        for name, type_ in self.typed_names("a variable's name"):
            symbol = self.code.allocate(name.text, SymbolKind.VARIABLE, name.span, type_)
            self.declare(symbol)
            self.parser.usage.declared.append(symbol)
        hints.reject_initial_value(self.parser)

    def _section(self, item: Callable[[], None], at_item: Callable[[], bool]) -> None:
        """section = KEYWORD item {("," | ";") item} ";" """
        parser = self.parser
        parser.advance()
        while True:
            item()
            if not (parser.at(",", ";") or parser.panic_mode) and at_item():
                parser.report_missing("',' or ';'", Error.SEPARATOR_EXPECTED)
                continue
            if not parser.at(","):
                panic.end_declaration(parser, "',' or ';'", ",")
            if parser.accept(","):
                parser.panic_mode = False
            elif at_item():
                parser.check_extension("a ';' inside a section", parser.previous.span)
            else:
                return

    def _at_definition(self) -> bool:
        """Whether another constant or type is next, and not the block's statement."""
        parser = self.parser
        if not parser.at_name() or parser.peek().key not in ("=", ":="):
            return False
        symbol = self.symbols.find(parser.token.text)
        if parser.peek().key == ":=":
            last_used_becomes = parser.tokens[max(parser.index - 3, 0)].key == ":="
            return symbol is None and last_used_becomes and parser.peek(2).kind is TokenKind.NUMBER
        is_local = symbol is not None and symbol.level == self.symbols.scope.level
        return not (symbol and symbol.kind in VARIABLES and is_local)

    def _at_variable_group(self) -> bool:
        parser = self.parser
        return parser.at_name() and parser.peek().key in (",", ":") and parser.peek(2).key != "="

    # ---- Headings

    @rule
    def heading(self) -> Symbol:
        """heading = "procedure" NAME [parameters] | "function" NAME [parameters] [":" type]"""
        parser, symbols = self.parser, self.symbols
        errors, level = parser.error_count, symbols.scope.level
        returns_value = parser.index in self._value_headings and not symbols.find("return")
        keyword = parser.advance() if parser.at("procedure") else parser.advance_extension()
        is_function = keyword.key == "function"
        name = self._new_name("a function's name" if is_function else "a procedure's name")
        name = name or keyword._replace(text=f"the {keyword.key} on line {keyword.span.line}")
        is_name_only = parser.at(";")
        if forward := self._find_forward(name):
            symbols.add_reference(name.span, forward)
        parameters = self.parameters()
        result: Type | None = INTEGER if is_function or returns_value else None
        if colon := parser.accept(":"):
            if not is_function:
                hint = "declare it with 'function'"
                parser.error(colon.span, Error.TYPE, "a procedure has no result type", hint)
            result = self.type_()
        signature = _make_signature(name, level + 1, parameters, result)
        signature.has_error = parser.error_count > errors or parser.panic_mode
        if forward:
            if not is_name_only:  # as in Pascal, the second heading need not repeat the rest
                self._match_forward(name, forward, signature)
            return forward
        body = Scope(name.text, symbols.scope)
        body.signature = signature
        kind = SymbolKind.FUNCTION if result else SymbolKind.PROCEDURE
        routine = Symbol(name.text, kind, name.span, level, type=result or INTEGER, body=body)
        self.declare(routine)
        return routine

    @rule
    def parameters(self) -> list[Symbol]:
        """parameters = ["(" [["var"] names {";" ["var"] names}] ")"]"""
        parser = self.parser
        if not (bracket := parser.accept("(")):
            return []
        parser.check_extension("parameters", bracket.span)
        parameters = []
        more = not parser.at(")")
        while more:
            by_reference = bool(parser.accept("var"))
            for name, type_ in self.typed_names("a parameter's name"):
                symbol = Symbol(name.text, SymbolKind.PARAMETER, name.span, type=type_)
                parameters.append(symbol._replace(by_reference=by_reference))
            more = parser.peek().key != "begin" and bool(parser.accept(";", ","))
        parser.expect_closing(bracket)
        if parser.panic_mode:
            panic.skip_parameters(parser)
            return [parameter._replace(type=UNKNOWN) for parameter in parameters]
        return parameters

    @cached_property
    def _value_headings(self) -> set[int]:
        return find_value_headings(self.parser.tokens)

    def _find_forward(self, name: Token) -> Symbol | None:
        symbol = self.symbols.scope_for(self.symbols.scope.level).names.get(name.text)
        return symbol if symbol and symbol.body and signature_of(symbol.body).is_forward else None

    def _match_forward(self, name: Token, forward: Symbol, second: Signature) -> None:
        """Check a second heading against the `forward` one, and use its parameters from now on."""
        first = signature_of(forward.body)
        first.has_error |= second.has_error
        if second.call_layout != first.call_layout and not first.has_error:
            message = f"this heading of {name} differs from its 'forward' declaration"
            self.parser.error(name.span, Error.FORWARD, message, where_declared(forward))
        first.parameters, first.result = second.parameters, second.result

    # ---- Constants and types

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
        symbol = self.symbols.find(parser.token.text) if parser.at_name() else None
        if symbol is None or symbol.kind is not SymbolKind.CONSTANT:
            if parser.missing_names and parser.at_name():
                resolve(parser, parser.advance())  # it may be the name that a declaration lacks
            else:
                hints.report_missing_constant(parser)
            return 1, UNKNOWN
        parser.check_extension("a name for a constant's value", code=Error.NUMBER_EXPECTED)
        resolve(parser, parser.advance())
        type_ = check_operands(parser, sign, symbol.type) if sign else symbol.type
        if negative and symbol.value == MIN_INT:
            message = f"-{symbol.name} does not fit in 32 bits"
            parser.error(parser.previous.span, Error.NUMBER_TOO_LARGE, message)
        return -symbol.value if negative else symbol.value, type_

    @rule
    def type_(self) -> Type:
        """type = "integer" | "boolean" | "array" dimensions "of" type | record | NAME"""
        parser, first = self.parser, self.parser.token
        symbol = self.symbols.find(first.text)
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
        panic.end_record(parser, keyword)
        if parser.error_count > errors or parser.panic_mode:
            return UNKNOWN
        return self._intern(Record(tuple(fields.values()), size), keyword.span)

    def typed_names(self, what: str) -> list[tuple[Token, Type]]:
        """names = NAME dimensions {"," NAME dimensions} [":" type], integer by default"""
        parser = self.parser
        names: list[tuple[Token, list[Bounds | None]]] = []
        while True:
            if name := self._new_name(what):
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


def _make_signature(
    name: Token, level: int, parameters: list[Symbol], result: Type | None
) -> Signature:
    """Give offsets downward from the frame's base: the last parameter first, the result last."""
    offset, placed = 0, []
    for parameter in reversed(parameters):
        offset -= parameter.size
        placed.append(parameter._replace(level=level, address=offset))
    cell = None
    if result:
        cell = Symbol(name.text, SymbolKind.RESULT, name.span, level, offset - result.size, result)
    return Signature(tuple(reversed(placed)), cell)
