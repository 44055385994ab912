"""The simple statements: assignments, calls, input and output."""

from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Scalar, Type
from plrepl.languages.pl0.blocks import ROUTINES, VARIABLES, describe, fits, signature_of
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.expressions import INFIXES, Expressions
from plrepl.languages.pl0.parser import touches
from plrepl.languages.pl0.places import Designator
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.lexers.pl0 import READING, WRITING
from plrepl.machines.pcode.instructions import Op

UPDATES = ("+=", "-=", "*=", "/=", "%=")
MAX_STRING = 100_000


class Actions(Expressions):
    writes_output = False
    uses_writeln = False
    write_line = 0  # of the first `write` that ends its line

    def at_assignment(self) -> bool:
        if not self.at_name():
            return self.is_step() and self.peek(2).kind in (TokenKind.NAME, TokenKind.KEYWORD)
        after = self.past_selectors()
        if self.is_step(after):
            return self.peek(after + 2).key in ("", ";", ".", ")", "end", "else", "until")
        return self.peek(after).key in (":=", *UPDATES)

    def action(self) -> None:
        """A statement that starts with a name, or with `++` or `--`."""
        symbol = self.names.find(self.token.text)
        if self.at_name() and not self.at_assignment():
            if symbol and symbol.kind in ROUTINES and self.peek().key != "=":
                self.extension("a call without 'call'", code=Error.NOT_A_VARIABLE)
                self._callee()
                return
            if symbol is None and self.peek().key not in ("=", "[", "."):
                self._callee()
                # Whatever the name was meant to be, the rest of the statement follows from it.
                self.lost = True
                return
        self.assignment()

    # ---- Assignment

    @rule
    def assignment(self) -> None:
        """assignment = target (":=" | "+=" | "-=" | "*=" | "/=" | "%=") expression
        | target ("++" | "--") | ("++" | "--") target
        """
        first = self.token
        step = self._step()
        place = self.target()
        if place is None:
            return
        place = self.aim(place)
        if step := step or self._step():
            self._fetch(place)
            self.emit(Op.LIT, 0, 1, step.span)
            self._update(step, place, INTEGER)
        elif self.at(*UPDATES):
            sign = self.extended_word()
            self._fetch(place)
            self._update(sign, place, self.expression())
        elif self.becomes(place):
            self.expression_of(place.type, f"the value for {place.text}")
        if self.at(":=") and not self.on_new_line:
            hint = "write two statements, with a ';' between them"
            self.fail(Error.UNSUPPORTED, "PL/0 has no chained assignment", hint)
        self.store(place, self.span_from(first))

    def becomes(self, place: Designator) -> bool:
        """Accept `:=`, or what was meant for it."""
        if self.accept(":="):
            return True
        if self.at("=", "==") or (self.at(":") and self.peek().key == "="):
            message = f"expected ':=', but found {self.token}"
            hint = f"'=' compares; to assign, write {place.text} := ..."
            if self.at(":"):
                hint = "write ':=' with no space in it"
            self.syntax_error(Error.BECOMES_EXPECTED, message, hint)
            self.accept(":")
            self.advance()
            return True
        hint = f"a statement that starts with a variable assigns to it: {place.text} := ..."
        if place.symbol.name.lower() in (*READING, *WRITING):
            hint = f"{self.declared_at(place.symbol)}, and that hides the statement"
        self.expected("':='", Error.BECOMES_EXPECTED, hint)
        return False

    def _step(self) -> Token | None:
        if not self.is_step():
            return None
        self.extension("'++' or '--'")
        first, second = self.advance(), self.advance()
        return Token(TokenKind.SYMBOL, first.key * 2, first.key * 2, first.span.to(second.span))

    def _fetch(self, place: Designator) -> None:
        """Load a place that has been aimed at, and keep its address for the store."""
        if place.indirect:
            self.emit(Op.LDT, 0, 0, place.span)
            self.emit(Op.LDI, 0, 0, place.span, f"&{place.text}")
        self.load(place)

    def _update(self, sign: Token, place: Designator, operand: Type) -> None:
        self.operands(sign, INTEGER, place.type, operand)
        self.emit(INFIXES[sign.key[0]], span=sign.span)

    def target(self) -> Designator | None:
        """A designator that is about to be assigned to."""
        if not self.at_name():
            self.expected(f"a variable after {self.previous}", Error.NAME_EXPECTED)
            return None
        name = self.advance()
        symbol = self.resolve(name)
        if symbol and symbol.kind not in VARIABLES:
            symbol = self._result_of(name, symbol)
        if symbol:
            self.usage.write(symbol, self.routine)
        place = self.designator(name, symbol)
        if symbol and symbol.kind is SymbolKind.RESULT and symbol.level == self.current.scope.level:
            self.current.result_is_set = True
        return place

    def _result_of(self, name: Token, symbol: Symbol) -> Symbol | None:
        """Inside a function, assigning to its name sets its result."""
        if symbol.kind is SymbolKind.FUNCTION and symbol.body in [*self.current.scope.outward()]:
            return signature_of(symbol).result
        hint = {
            SymbolKind.CONSTANT: (
                f"{self.declared_at(symbol)}; declare it with 'var' if it must change"
            ),
            SymbolKind.PROCEDURE: "only a function has a result to set",
            SymbolKind.FUNCTION: "a function's result can be set only inside it",
        }.get(symbol.kind, self.declared_at(symbol))
        message = f"cannot assign to {name}, which is a {symbol.kind.value}"
        self.error(name.span, Error.NOT_A_VARIABLE, message, hint)
        return None

    # ---- Calls

    @rule
    def call_statement(self) -> None:
        """call = "call" NAME arguments"""
        self.advance()
        if self.at_word(*READING):
            self.read_statement()
        elif self.at_word(*WRITING):
            self.write_statement()
        elif self.at_name():
            self._callee()
        else:
            self.expected("a procedure's name after 'call'", Error.CALLEE_EXPECTED)

    def _callee(self) -> None:
        name = self.advance()
        symbol = self.resolve(name)
        if symbol and symbol.kind in ROUTINES:
            self.invoke(name, symbol)
            if result := signature_of(symbol).result:
                self.emit(Op.INT, 0, -result.size, self.span_from(name), "drop result")
            return
        if symbol:
            message = f"cannot call {name}, which is a {symbol.kind.value}"
            self.error(name.span, Error.NOT_A_PROCEDURE, message, self.declared_at(symbol))
        self.arguments(name, None)

    # ---- Input and output

    @rule
    def read_statement(self) -> None:
        """read = ("?" | "read" | "readln") (targets | "(" targets ")")"""
        keyword = self.advance()
        bracket = self.accept("(")
        more = keyword.key != "readln" or self.at_expression()
        while more and (place := self.target()):
            if not fits(INTEGER, place.type):
                message = f"only integers can be read, but {place.text} is {describe(place.type)}"
                self.error(place.span, Error.TYPE, message, "read an integer, and set it from that")
            place = self.aim(place)
            self.emit(Op.READ, span=place.span)
            self.store(place)
            more = bool(self.accept(","))
        if bracket:
            self.close_bracket(bracket)

    @rule
    def write_statement(self) -> None:
        """write = ("!" | "write" | "writeln" | "print") [items | "(" [items] ")"]"""
        keyword = self.advance()
        self.writes_output = True
        bracket = self.advance() if self._at_list() else None
        more = not self.at(")") if bracket else keyword.key != "writeln" or self.at_expression()
        while more:
            self._item()
            more = bool(self.accept(","))
        if self.at(":"):
            hint = "values are written with one space between them"
            self.fail(Error.UNSUPPORTED, "PL/0's output has no field widths", hint)
        if bracket:
            if self.at_expression() and not self.on_new_line:
                self.expected("',' or ')'", Error.BRACKET_EXPECTED, "part the values with commas")
            self.close_bracket(bracket)
        self.uses_writeln |= keyword.key == "writeln"
        if keyword.key == "write" and not self.conventions.writeln:
            self.write_line = self.write_line or keyword.span.line
        if not (keyword.key == "write" and self.conventions.writeln):
            self.emit(Op.NEWLINE, span=self.span_from(keyword))

    def _at_list(self) -> bool:
        """In `write (a + b) * 2` and `write (a + b), c` the bracket belongs to an expression."""
        if not self.at("("):
            return False
        return self.tokens[self.past_brackets(self.index)].key not in (",", *INFIXES)

    def _item(self) -> None:
        first = self.token
        if first.kind is TokenKind.STRING:
            self._string()
            return
        found = self.expression()
        if found == BOOLEAN:
            self.extension("writing a boolean", self.span_from(first))
        elif not isinstance(found, Scalar):
            message = f"only integers, booleans and strings can be written, not {describe(found)}"
            self.error(self.span_from(first), Error.TYPE, message, "write its parts one by one")
        self.write_scalar(found, self.span_from(first))

    def write_scalar(self, of: Type, span: Span) -> None:
        self.emit(Op.WRITE_BOOLEAN if of == BOOLEAN else Op.WRITE, span=span)

    def _string(self) -> None:
        self.extension("strings")
        first = self.advance()
        pieces = [first.text[1:-1]]
        # Pascal doubles a quote inside a string, which the lexer reads as two strings.
        while self.token.kind is TokenKind.STRING and touches(self.previous, self.token):
            pieces.append(self.advance().text[:-1])
        text, span = "".join(pieces), self.span_from(first)
        if len(text) > MAX_STRING:
            message = f"this string is too long: the limit is {MAX_STRING:,} characters"
            self.error(span, Error.LIMIT, message, "split it")
            return
        for character in text:
            self.emit(Op.LIT, 0, ord(character), span, repr(character))
        self.emit(Op.WRS, 0, len(text), span, "write string")
