"""Compiles the declarations of C-like variables, constants and functions."""

from math import prod
from typing import NamedTuple

from plrepl.common.source import Span
from plrepl.languages.clike import recovery
from plrepl.languages.clike.codegen import NO_RESULT
from plrepl.languages.clike.statements import Statements
from plrepl.languages.clike.symbol_table import MAX_LEVEL, heading_of, key_of, signature_of
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.symbols import STORED_KINDS, Scope, Symbol, SymbolKind
from plrepl.machines.clike.instructions import HEADER, Op
from plrepl.machines.clike.values import MAX_DIMENSIONS
from plrepl.machines.protocol import MAX_CELLS
from plrepl.machines.unbounded import Number


class Initializer(NamedTuple):
    """The first value of a variable that needs more than the zero from INT."""

    variable: Symbol
    value: Number
    lengths: tuple[int, ...] = ()  # of an array


class BlockState:
    """What the declarations of one block have collected so far."""

    def __init__(self) -> None:
        self.declared: dict[str, Symbol] = {}
        self.initializers: list[Initializer] = []
        self.element_count = 0  # in all its arrays
        self.skip_jump: int | None = None  # the outermost code's jump over its functions
        self.replaced: list[tuple[Scope, Scope]] = []  # functions declared again: old and new


class Declarations:
    def __init__(self, statements: Statements) -> None:
        self.parser, self.symbols = statements.parser, statements.symbols
        self.code = statements.code
        self.statements = statements

    @rule
    def declarations(self, block: BlockState) -> None:
        """declarations = {("var" variables | "const" constants | "func" function) ";"}"""
        while keyword := recovery.accept_declaration_keyword(self.parser):
            if keyword == "func":
                self.function(block)
            else:
                declaration = self.variable if keyword == "var" else self.constant
                declaration(block)
                while self.parser.accept(","):
                    declaration(block)
            self.end_declaration(keyword)
        if block.skip_jump is not None:
            self.code.patch(block.skip_jump)

    def end_declaration(self, keyword: str) -> None:
        if not self.parser.accept(";"):
            recovery.missing_semicolon(self.parser, keyword)

    @rule
    def variable(self, block: BlockState) -> None:
        """variable = NAME ["=" number] | NAME {"[" NUMBER "]"}"""
        if not (name := recovery.expect_name(self.parser, "variable")):
            return
        is_redeclared = self.symbols.redeclared_global(name.key) is not None
        variable = self._declare(block, name, SymbolKind.VARIABLE)
        if self.parser.at("=", ":="):
            block.initializers.append(Initializer(variable, self._read_value()))
        elif self.parser.at("["):
            block.initializers.append(Initializer(variable, 0, self._read_lengths(block, name)))
        elif is_redeclared:
            block.initializers.append(Initializer(variable, 0))

    @rule
    def constant(self, block: BlockState) -> None:
        """constant = NAME "=" number"""
        if name := recovery.expect_name(self.parser, "constant"):
            self._declare(block, name, SymbolKind.CONSTANT, value=self._read_value())

    @rule
    def function(self, outer: BlockState) -> None:
        """function = NAME parameters declarations statement"""
        parser, code, outer_scope = self.parser, self.code, self.symbols.scope
        if outer_scope.level == MAX_LEVEL:
            message = f"functions nest too deep: the limit is {MAX_LEVEL} levels"
            raise parser.abort("limit", message)
        if not outer_scope.level and outer.skip_jump is None:
            outer.skip_jump = code.emit_jump(Op.JMP, label="over the functions")
        name = recovery.expect_name(parser, "function") or parser.previous
        old = self.symbols.redeclared_global(name.key)
        scope, block = self.symbols.add_function(name.key), BlockState()
        self._declare(outer, name, SymbolKind.FUNCTION, body=scope)
        code.enter_scope(scope)
        self.parameters(block)
        span = parser.span_from(name)
        if parser.at(";") and not parser.error_count:
            message = f"this ';' ends {name}, so its body is empty"
            parser.warn(parser.token.span, "empty", message, "a body follows the ')' directly")
        self.declarations(block)

        scope.entry, signature = code.here, signature_of(scope)
        code.patch(*signature.unpatched_calls or ())
        signature.unpatched_calls = None
        # Make a frame for p parameters and m locals, and copy in the arguments, which lie below it.
        p = len(signature.parameters)
        m = len(scope.cells) - p
        code.emit(Op.INT, 0, HEADER + p + m, span, f"the frame of {scope.name}")
        for i, parameter in enumerate(reversed(signature.parameters)):
            code.emit(Op.MOV, HEADER + p + m + i, m + i, span, f"argument into {parameter}")
        self.emit_initializers(block)
        self.statements.body()
        if not code.has_returned():
            code.emit(Op.LIT, 0, 0, label=NO_RESULT)
            code.emit_return(parser.previous.span)

        code.enter_scope(outer_scope)
        if old:
            self._replace_function(outer, old, scope, span)
        if not outer_scope.level:
            self.symbols.latest_functions[key_of(scope)] = scope

    @rule
    def parameters(self, block: BlockState) -> None:
        """parameters = "(" [NAME {"," NAME}] ")" """
        parser, names = self.parser, signature_of(self.symbols.scope).parameters
        if not parser.expect("(", hint="a function with no parameters has empty brackets: f()"):
            parser.accept(";")
            return
        while parser.accept(",") if names else not parser.at(")"):
            recovery.skip_type_of_parameter(parser)
            if not (name := recovery.expect_name(parser, "parameter")):
                break
            self._declare(block, name, SymbolKind.PARAMETER)
            names.append(name.key)
        recovery.expect_in_heading(parser, ")", "parameters are plain names, separated by ','")

    def emit_initializers(self, block: BlockState) -> None:
        """Emit the code that replaces functions, and gives the variables their first values."""
        for old, new in block.replaced:
            self.code.emit(Op.DEF, old.entry, new.entry, block.declared[new.name].span, new.name)
        for variable, value, lengths in block.initializers:
            for number in lengths or [value]:
                self.code.emit(Op.LIT, 0, number, variable.span)
            if lengths:
                label = f"a new array for {variable.name}"
                self.code.emit_opr(Op.ARRAY, len(lengths), variable.span, label)
            self.code.emit_access(Op.STO, variable, variable.span)

    # ---- Names

    def _declare(
        self,
        block: BlockState,
        name: Token,
        kind: SymbolKind,
        value: Number | None = None,
        body: Scope | None = None,
    ) -> Symbol:
        scope = self.symbols.scope
        address = self.symbols.allocate(name.key) if kind in STORED_KINDS else 0
        if first := block.declared.get(name.key):
            message = f"'{name.key}' is declared twice in one block"
            hint = f"it is already a {first.kind.value}, from line {first.span.line}"
            self.parser.error(name.span, "redeclared", message, hint)
        symbol = Symbol(name.key, kind, name.span, scope.level, address, DYNAMIC, value, body=body)
        block.declared[name.key] = symbol
        self.code.builder.declare(scope, symbol)
        if not scope.level:
            self.symbols.globals.append(symbol)
        return symbol

    def _replace_function(self, block: BlockState, old: Symbol, new: Scope, span: Span) -> None:
        """Replace the latest function with the same key, even if its name was reused since."""
        if latest := self.symbols.latest_function(key_of(new)):
            block.replaced.append((latest, new))
        if old.body and key_of(old.body) != key_of(new) and not self.parser.error_count:
            heading = heading_of(old.body)
            message = f"the number of parameters has changed, so earlier callers keep {heading}"
            self.parser.warn(span, "arguments", message, "if it has any, declare them again")

    # ---- Values and lengths

    def _read_value(self) -> Number:
        """Read the value of a constant or a variable: "=" ["+" | "-"] NUMBER"""
        parser = self.parser
        if not parser.expect("=", hint="a declaration gives its value with '='"):
            parser.accept(":=")
        sign, is_number = parser.accept("+", "-"), parser.token.kind is TokenKind.NUMBER
        if is_number:
            value = parser.read_number()
            if parser.token.kind is not TokenKind.SYMBOL or parser.at(",", ";", "."):
                return -value if sign and sign.key == "-" else value
        hint = "a declaration takes one number; give other values in an assignment"
        parser.report_missing("',' or ';'" if is_number else "a number", hint=hint)
        parser.skip_to(",", ";")
        return 1

    def _read_lengths(self, block: BlockState, name: Token) -> tuple[int, ...]:
        parser, lengths = self.parser, []
        while opening := parser.accept("["):
            first, length = parser.token, self._read_length()
            if type(length) is not int or length < 1:
                message = "an array's length is a whole number from 1 up"
                parser.error(parser.span_from(first), "array", message)
            lengths.append(min(max(int(length), 1), MAX_CELLS))
            parser.expect_closing("]", opening)
        block.element_count += prod(lengths[:MAX_DIMENSIONS])
        if len(lengths) > MAX_DIMENSIONS:
            message = f"an array has at most {MAX_DIMENSIONS} dimensions"
            parser.error(parser.span_from(name), "limit", message)
        elif block.element_count + len(block.declared) + len(lengths) > self.symbols.free_cells:
            message = f"{name} does not fit: the stack and data have {MAX_CELLS:,} cells in all"
            parser.error(parser.span_from(name), "limit", message, "each element takes a cell")
            block.element_count = 0
        return tuple(lengths)

    def _read_length(self) -> Number:
        if self.parser.token.kind is TokenKind.NUMBER:
            return self.parser.read_number()
        symbol = self.symbols.look_up(self.parser.token.key)
        if symbol and symbol.kind is SymbolKind.CONSTANT:
            self.parser.advance()
            length: Number = symbol.value
            return length
        self.parser.report_missing("the array's length", hint="it is a number or a constant")
        self.parser.skip_to("]", ";")
        return 1
