"""Compiles the declarations of C-like variables and constants."""

from math import prod
from typing import NamedTuple

from plrepl.common.source import Source
from plrepl.languages.clike import hints
from plrepl.languages.clike.control import ControlCompiler
from plrepl.languages.clike.names import Kin
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import Recorder, rule
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.lexers.clike import DECLARATIONS
from plrepl.machines.clike.instructions import HEADER, Op
from plrepl.machines.clike.values import MAX_DIMENSIONS
from plrepl.machines.protocol import MAX_CELLS
from plrepl.machines.unbounded import Number


class Initial(NamedTuple):
    """What a variable starts with, where INT's zero will not do."""

    variable: Symbol
    value: Number
    lengths: tuple[int, ...] = ()


class Block:
    """A block whose declarations are being read."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.declared: dict[str, Symbol] = {}
        self.initials: list[Initial] = []
        self.elements = 0
        self.skip: int | None = None  # the outermost code's jump over its functions
        # The functions of earlier blocks that this one declares again, each with its heir.
        self.replaced: list[tuple[Scope, Scope]] = []


class DeclarationCompiler(ControlCompiler):
    def __init__(
        self,
        source: Source,
        recorder: Recorder | None = None,
        origin: int = 0,
        earlier: Scope | None = None,
    ) -> None:
        super().__init__(source, recorder, origin, earlier)
        self.symbols: list[Symbol] = []
        self.functions: list[Scope] = []
        self.latest: dict[Kin, Scope] = {}  # of the outermost functions in this text
        self.data_end = HEADER
        self.room = MAX_CELLS - HEADER  # for the arrays of one block

    def end_declaration(self, keyword: str) -> None:
        cursor = self.cursor
        hint = "part the names with ',' and end the list with ';'"
        if keyword == "func":
            hint = "a function's body is one statement, or several in begin and end, and then ';'"
        if not self.expect(";", hint) and self.on_same_line():
            cursor.skip_to(";", ".", "begin", *DECLARATIONS)
            if cursor.at(";"):
                cursor.skip()

    def new_name(self, what: str) -> Token | None:
        cursor = self.cursor
        if cursor.token.kind is TokenKind.NAME:
            return cursor.advance()
        is_keyword = cursor.token.kind is TokenKind.KEYWORD and cursor.peek().key in tuple(",;=()[")
        hints.unexpected(cursor, f"a name for the {what}", "that is a keyword" * is_keyword)
        if is_keyword:
            cursor.skip()
        return None

    def declare(self, block: Block, symbol: Symbol) -> None:
        if first := block.declared.get(symbol.name):
            message = f"'{symbol.name}' is declared twice in one block"
            hint = f"it is already a {first.kind.value}, from line {first.span.line}"
            self.cursor.error(symbol.span, "redeclared", message, hint)
        block.declared[symbol.name] = symbol
        self.code.declare(block.scope, symbol)
        if not symbol.level:
            self.symbols.append(symbol)

    def stored(self, block: Block, name: Token, sort: SymbolKind) -> Symbol:
        scope = block.scope
        address = HEADER + len(scope.cells) if scope.level else self._global_cell(name)
        symbol = Symbol(name.key, sort, name.span, scope.level, address, DYNAMIC)
        self.declare(block, symbol)
        return symbol

    def _global_cell(self, name: Token) -> int:
        """A variable that is declared again keeps its cell, so earlier functions still share it."""
        old = self.names.global_named(name.key)
        return old.address if old and old.kind is SymbolKind.VARIABLE else self.new_global_cell()

    def new_global_cell(self) -> int:
        self.data_end += 1
        return self.data_end - 1

    @rule
    def variable(self, block: Block) -> None:
        """variable = NAME ["=" number] | NAME {"[" NUMBER "]"}"""
        if not (name := self.new_name("variable")):
            return
        is_reused = not block.scope.level and self.names.global_named(name.key)
        variable = self.stored(block, name, SymbolKind.VARIABLE)
        if self.cursor.at("=", ":="):
            block.initials.append(Initial(variable, self._given_number()))
        elif self.cursor.at("["):
            block.initials.append(Initial(variable, 0, self._lengths(block, name)))
        elif is_reused:
            block.initials.append(Initial(variable, 0))

    def _lengths(self, block: Block, name: Token) -> tuple[int, ...]:
        cursor, lengths = self.cursor, []
        while opening := cursor.accept("["):
            first, length = cursor.token, self._length()
            if type(length) is not int or length < 1:
                message = "an array's length is a whole number from 1 up"
                cursor.error(cursor.span_from(first), "array", message)
            lengths.append(min(max(int(length), 1), MAX_CELLS))
            self.close_subscript(opening)
        block.elements += prod(lengths[:MAX_DIMENSIONS])
        if len(lengths) > MAX_DIMENSIONS:
            message = f"an array has at most {MAX_DIMENSIONS} dimensions"
            cursor.error(cursor.span_from(name), "limit", message)
        elif block.elements + len(block.declared) + len(lengths) > self.room:
            message = f"{name} does not fit: the stack and data have {MAX_CELLS:,} cells in all"
            cursor.error(cursor.span_from(name), "limit", message, "each element takes a cell")
            block.elements = 0
        return tuple(lengths)

    def _length(self) -> Number:
        cursor = self.cursor
        if cursor.token.kind is TokenKind.NUMBER:
            return self.number()
        symbol = self.names.find(cursor.token.key)
        if symbol and symbol.kind is SymbolKind.CONSTANT:
            cursor.advance()
            length: Number = symbol.value
            return length
        hints.unexpected(cursor, "the array's length", "it is a number or a constant")
        cursor.skip_to("]", ";")
        return 1

    @rule
    def constant(self, block: Block) -> None:
        """constant = NAME "=" number"""
        if name := self.new_name("constant"):
            value, level = self._given_number(), block.scope.level
            symbol = Symbol(name.key, SymbolKind.CONSTANT, name.span, level, 0, DYNAMIC, value)
            self.declare(block, symbol)

    def _given_number(self) -> Number:
        """A name's value: "=" ["+" | "-"] NUMBER"""
        cursor = self.cursor
        if not self.expect("=", "a declaration gives its value with '='"):
            cursor.accept(":=")
        sign = cursor.accept("+", "-")
        hint = "a declaration takes one number; give other values in an assignment"
        if cursor.token.kind is TokenKind.NUMBER:
            after, value = cursor.peek(), self.number()
            if after.kind is not TokenKind.SYMBOL or after.key in (",", ";", "."):
                return -value if sign and sign.key == "-" else value
            hints.unexpected(cursor, "',' or ';'", hint)
        else:
            hints.unexpected(cursor, "a number", hint)
        cursor.skip_to(",", ";")
        return 1

    def initialise(self, block: Block) -> None:
        code = self.code
        for old, new in block.replaced:
            code.add(Op.DEF, old.entry, new.entry, block.declared[new.name].span, new.name)
        for variable, value, lengths in block.initials:
            for number in lengths or [value]:
                code.add(Op.LIT, 0, number, variable.span)
            if lengths:
                label = f"a new array for {variable.name}"
                code.operate(Op.ARRAY, len(lengths), variable.span, label)
            self.access(Op.STO, variable, variable.span)
