"""The `const`, `type` and `var` sections of a block."""

from collections.abc import Callable

from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import Type
from plrepl.languages.pl0.blocks import UNKNOWN, VARIABLES
from plrepl.languages.pl0.denoters import Denoters
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.parser import is_name
from plrepl.languages.symbols import Symbol, SymbolKind


class Sections(Denoters):
    def declare(self, symbol: Symbol) -> None:
        """Enter a name that the program declares."""
        scope = self.current.scope if symbol.level else self.names.globals
        if earlier := scope.names.get(symbol.name):
            self.duplicate(symbol, earlier)
            return
        self.enter(symbol)
        self.names.mention(symbol.span, symbol)

    def duplicate(self, symbol: Symbol, earlier: Symbol) -> None:
        message = f"'{symbol.name}' is already declared, as a {earlier.kind.value}"
        hint = f"the first is on line {earlier.span.line}; give one of them another name"
        self.error(symbol.span, Error.DUPLICATE, message, hint)

    def at_section(self) -> bool:
        if self.at("const", "var") or self.at_routine():
            return True
        return self.at_word("type", "forward") and is_name(self.peek())

    @rule
    def constants(self) -> None:
        """constants = "const" NAME "=" constant {("," | ";") NAME "=" constant} ";" """
        self._section(self._constant, self._at_definition)

    def _constant(self) -> None:
        name = self.new_name("a constant's name")
        if self.at(":=") and self.options.strict:
            message = "a constant is defined with '=', not ':='"
            self.error(self.token.span, Error.BECOMES_IN_CONSTANT, message, "write '='")
        value = 1
        of: Type = UNKNOWN
        if self.accept("=", ":="):
            value, of = self.constant()
            self.no_arithmetic()
        else:
            self.expected("'='", Error.EQUALS_EXPECTED, "a constant needs its value: const n = 10;")
        if name:
            level = self.current.scope.level
            self.declare(Symbol(name.text, SymbolKind.CONSTANT, name.span, level, 0, of, value))

    def _at_definition(self) -> bool:
        """Whether another constant or type is next, rather than the block's statement."""
        if not self.at_name() or self.peek().key not in ("=", ":="):
            return False
        symbol = self.names.find(self.token.text)
        if self.peek().key == ":=":
            in_this_style = self.tokens[max(self.index - 3, 0)].key == ":="
            return symbol is None and in_this_style and self.peek(2).kind is TokenKind.NUMBER
        is_local = symbol is not None and symbol.level == self.current.scope.level
        return not (symbol and symbol.kind in VARIABLES and is_local)

    @rule
    def types(self) -> None:
        """types = "type" NAME "=" type ";" {NAME "=" type ";"}"""
        self.extension("'type'")
        self._section(self._type, self._at_definition)

    def _type(self) -> None:
        name = self.new_name("a type's name")
        defined = self.require("=", Error.EQUALS_EXPECTED, "write 'type row = array [1..3] of ...'")
        of = self.type_() if defined or self.accept(":", ":=") else UNKNOWN
        if name:
            self.declare(
                Symbol(name.text, SymbolKind.TYPE, name.span, self.current.scope.level, 0, of)
            )

    @rule
    def variables(self) -> None:
        """variables = "var" names [":" type] ";" {names ":" type ";"}"""
        self._section(self._variable_group, self._at_variable_group)

    def _variable_group(self) -> None:
        for name, of in self.typed_names("a variable's name"):
            symbol = self.allocate(name.text, SymbolKind.VARIABLE, name.span, of)
            self.declare(symbol)
            self.usage.declared.append(symbol)
        if self.at(":=", "=") and not self.on_new_line:
            message = "a variable cannot be given a value where it is declared"
            self.fail(Error.SEPARATOR_EXPECTED, message, "assign to it in a statement")

    def _at_variable_group(self) -> bool:
        return self.at_name() and self.peek().key in (",", ":") and self.peek(2).key != "="

    def _section(self, item: Callable[[], None], at_item: Callable[[], bool]) -> None:
        self.advance()
        while True:
            item()
            if not (self.at(",", ";") or self.lost) and at_item():
                self.report_missing("',' or ';'", Error.SEPARATOR_EXPECTED)
                continue
            if not self.at(","):
                self.end_declaration("',' or ';'", ",")
            if self.accept(","):
                self.lost = False
            elif at_item():
                self.extension("a ';' inside a section", self.previous.span)
            else:
                return

    def end_declaration(self, what: str = "';'", *stops: str) -> None:
        """Accept the ';' that ends a declaration, or find the place to go on from."""
        if not self.at(";"):
            hint = "a declaration ends with ';'"
            if self.at_section() or self.at_statement() or self.at_end:
                self.report_missing(what, Error.SEPARATOR_EXPECTED, hint)
            else:
                self.expected(what, Error.SEPARATOR_EXPECTED, hint)
                while not (self.at(";", "begin", *stops) or self.at_section() or self.at_end):
                    self.excuse(self.skip())
        self.accept(";")
        self.lost = False

    def excuse(self, skipped: Token) -> None:
        """A name that is passed over here was probably meant to be declared."""
        if is_name(skipped):
            self.excused.add(skipped.key)
