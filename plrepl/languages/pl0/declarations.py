"""Reads declarations, and enters their names in the symbol table.

These are the `const`, `type` and `var` sections, and the headings of procedures and functions.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import INTEGER, Type
from plrepl.languages.pl0.codegen import CodeGenerator
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.names import new_name, report_duplicate
from plrepl.languages.pl0.parser import Parser
from plrepl.languages.pl0.recovery import hints, panic
from plrepl.languages.pl0.returns import find_value_headings
from plrepl.languages.pl0.symbol_table import VARIABLES, Signature, signature_of, where_declared
from plrepl.languages.pl0.type_rules import TypeRules
from plrepl.languages.pl0.typechecks import UNKNOWN
from plrepl.languages.symbols import Scope, Symbol, SymbolKind


class _Parameter(NamedTuple):
    name: Token
    type: Type
    by_reference: bool


class Declarations:
    def __init__(self, parser: Parser, code: CodeGenerator) -> None:
        self.parser, self.code, self.symbols = parser, code, parser.symbols
        self.type_rules = TypeRules(parser)

    def declare(self, symbol: Symbol) -> None:
        if earlier := self.symbols.scope_for(symbol.level).names.get(symbol.name):
            report_duplicate(self.parser, symbol, earlier)
        else:
            self.code.enter(symbol)
            self.symbols.add_reference(symbol.span, symbol)

    # ---- Sections

    @rule
    def constants(self) -> None:
        """constants = "const" NAME "=" constant {("," | ";") NAME "=" constant} ";" """
        self._section(self._constant_definition, self._at_definition)

    def _constant_definition(self) -> None:
        parser, level = self.parser, self.symbols.scope.level
        name = new_name(parser, "a constant's name")
        if parser.at(":=") and parser.options.strict:
            message = "a constant is defined with '=', not ':='"
            parser.error(parser.token.span, Error.BECOMES_IN_CONSTANT, message, "write '='")
        hint = "a constant needs its value: const n = 10;"
        if parser.accept(":=") or parser.expect("=", Error.EQUALS_EXPECTED, hint):
            value, type_ = self.type_rules.constant()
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
        name = new_name(parser, "a type's name")
        hint = "write 'type row = array [1..3] of ...'"
        has_type = parser.expect("=", Error.EQUALS_EXPECTED, hint) or parser.accept(":", ":=")
        type_ = self.type_rules.type_() if has_type else UNKNOWN
        if name:
            self.declare(Symbol(name.text, SymbolKind.TYPE, name.span, level, 0, type_))

    @rule
    def variables(self) -> None:
        """variables = "var" names ";" {names ";"}"""
        self._section(self._variable_group, self._at_variable_group)

    def _variable_group(self) -> None:
        for name, type_ in self.type_rules.typed_names("a variable's name"):
            symbol = self.code.allocate(name.text, SymbolKind.VARIABLE, name.span, type_)
            self.declare(symbol)
            self.parser.usage.declared.append(symbol)
        if self.parser.at(":=", "=") and not self.parser.on_new_line:
            message = "a variable cannot be given a value where it is declared"
            self.parser.fail(Error.SEPARATOR_EXPECTED, message, "assign to it in a statement")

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
        name = new_name(parser, "a function's name" if is_function else "a procedure's name")
        name = name or keyword._replace(text=f"the {keyword.key} on line {keyword.span.line}")
        is_name_only = parser.at(";")
        forward = self._find_forward(name)
        if forward:
            symbols.add_reference(name.span, forward)
        parameters = self.parameters()
        result: Type | None = INTEGER if is_function or returns_value else None
        if colon := parser.accept(":"):
            if not is_function:
                hint = "declare it with 'function'"
                parser.error(colon.span, Error.TYPE, "a procedure has no result type", hint)
            result = self.type_rules.type_()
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
    def parameters(self) -> list[_Parameter]:
        """parameters = ["(" [["var"] names {";" ["var"] names}] ")"]"""
        parser = self.parser
        if not (bracket := parser.accept("(")):
            return []
        parser.check_extension("parameters", bracket.span)
        parameters = []
        more = not parser.at(")")
        while more:
            by_reference = bool(parser.accept("var"))
            for name, type_ in self.type_rules.typed_names("a parameter's name"):
                parameters.append(_Parameter(name, type_, by_reference))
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


def _make_signature(
    name: Token, level: int, parameters: list[_Parameter], result: Type | None
) -> Signature:
    """Give offsets downward from the frame's base: the last parameter first, the result last."""
    offset, symbols = 0, []
    for token, type_, by_reference in reversed(parameters):
        offset -= 1 if by_reference else type_.size
        symbol = Symbol(token.text, SymbolKind.PARAMETER, token.span, level, offset, type_)
        symbols.append(symbol._replace(by_reference=by_reference))
    cell = None
    if result:
        cell = Symbol(name.text, SymbolKind.RESULT, name.span, level, offset - result.size, result)
    return Signature(tuple(reversed(symbols)), cell)
