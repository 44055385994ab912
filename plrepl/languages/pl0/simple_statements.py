"""Compiles the statements that contain no other statement: assignment, call, read and write."""

from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Scalar, Type
from plrepl.languages.pl0.codegen import OPERATORS, Designator
from plrepl.languages.pl0.conventions import Conventions
from plrepl.languages.pl0.errors import UNSUPPORTED, Error
from plrepl.languages.pl0.expressions import Expressions
from plrepl.languages.pl0.names import resolve
from plrepl.languages.pl0.parser import UPDATES, is_adjacent
from plrepl.languages.pl0.recovery import hints
from plrepl.languages.pl0.recovery.panic import expect_becomes
from plrepl.languages.pl0.symbol_table import ROUTINES, VARIABLES, signature_of, where_declared
from plrepl.languages.pl0.typechecks import check_operands, describe, is_compatible
from plrepl.languages.symbols import SymbolKind
from plrepl.lexers.pl0 import READ_WORDS, WRITE_WORDS
from plrepl.machines.pcode.instructions import Op

MAX_STRING = 100_000


class SimpleStatements:
    def __init__(self, expressions: Expressions, conventions: Conventions) -> None:
        self.parser, self.code, self.expressions = expressions.parser, expressions.code, expressions
        self.conventions = conventions
        self.writes_output = False
        self.uses_writeln = False
        self.first_write_line = 0  # of a `write` that ends its line of output

    def simple_statement(self) -> None:
        """simple = [call | read | write | NAME arguments | assignment]"""
        parser = self.parser
        if parser.at("call"):
            self.call_statement()
        elif parser.at("?") or parser.at_keyword(*READ_WORDS):
            self.read_statement()
        elif parser.at("!") or parser.at_keyword(*WRITE_WORDS):
            self.write_statement()
        elif parser.at_keyword("continue"):
            parser.error(parser.advance().span, Error.UNSUPPORTED, *UNSUPPORTED["continue"])
        elif parser.at_assignment() or parser.at_increment():
            self.assignment()
        elif parser.at_name():
            kind, after = parser.symbols.kind_of(parser.token.text), parser.peek().key
            if kind in ROUTINES and after != "=":
                parser.check_extension("a call without 'call'", code=Error.NOT_A_VARIABLE)
                self._procedure_call()
            elif kind is None and after not in ("=", "[", "."):
                self._procedure_call()
                parser.panic_mode = True  # any other error here would follow from the unknown name
            else:
                self.assignment()

    # ---- Assignment

    @rule
    def assignment(self) -> None:
        """assignment = target (":=" | "+=" | "-=" | "*=" | "/=" | "%=") expression
        | target ("++" | "--") | ("++" | "--") target
        """
        parser, first = self.parser, self.parser.token
        increment = self._accept_increment()
        place = self.target()
        if place is None:
            return
        place = self.code.prepare_store(place)
        if increment := increment or self._accept_increment():
            self._load_for_update(place)
            self.code.emit(Op.LIT, 0, 1, increment.span)
            self._emit_update(increment, place, INTEGER)
        elif parser.at(*UPDATES):
            sign = parser.advance_extension()
            self._load_for_update(place)
            self._emit_update(sign, place, self.expressions.expression())
        elif expect_becomes(parser, place.symbol, place.text):
            self.expressions.typed_expression(place.type, f"the value for {place.text}")
        if parser.at(":=") and not parser.on_new_line:
            hint = "write two statements, with a ';' between them"
            parser.fail(Error.UNSUPPORTED, "PL/0 has no chained assignment", hint)
        self.code.store(place, parser.span_from(first))

    def target(self) -> Designator | None:
        """target = designator, of a variable or of the result of an enclosing function"""
        parser, scope = self.parser, self.parser.symbols.scope
        if not parser.at_name():
            parser.fail_expected(f"a variable after {parser.previous}", Error.NAME_EXPECTED)
            return None
        name = parser.advance()
        symbol = resolve(parser, name)
        if symbol and symbol.kind is SymbolKind.FUNCTION and symbol.body in [*scope.scope_chain()]:
            symbol = signature_of(symbol.body).result
        elif symbol and symbol.kind not in VARIABLES:
            hints.report_not_assignable(parser, name, symbol)
            symbol = None
        if symbol:
            parser.usage.record_write(symbol)
            if symbol.kind is SymbolKind.RESULT and symbol.level == scope.level:
                self.code.block.result_is_set = True
        return self.expressions.designators.designator(name, symbol)

    def _accept_increment(self) -> Token | None:
        """Accept the two tokens of `++` or `--`, and return them as one."""
        if not self.parser.at_increment():
            return None
        self.parser.check_extension("'++' or '--'")
        first, second = self.parser.advance(), self.parser.advance()
        text = first.key + second.key
        return Token(TokenKind.SYMBOL, text, text, first.span.extend_to(second.span))

    def _load_for_update(self, place: Designator) -> None:
        """Load the old value, and keep the address under it for the store."""
        if place.indirect:
            self.code.emit(Op.LDT, 0, 0, place.span)
            self.code.emit(Op.LDI, 0, 0, place.span, f"&{place.text}")
        self.code.load(place)

    def _emit_update(self, sign: Token, place: Designator, operand: Type) -> None:
        check_operands(self.parser, sign, INTEGER, place.type, operand)
        self.code.emit(OPERATORS[sign.key[0]], span=sign.span)

    # ---- Calls

    @rule
    def call_statement(self) -> None:
        """call = "call" (NAME arguments | read | write)"""
        self.parser.advance()
        if self.parser.at_keyword(*READ_WORDS):
            self.read_statement()
        elif self.parser.at_keyword(*WRITE_WORDS):
            self.write_statement()
        elif self.parser.at_name():
            self._procedure_call()
        else:
            self.parser.fail_expected("a procedure's name after 'call'", Error.CALLEE_EXPECTED)

    def _procedure_call(self) -> None:
        parser, name = self.parser, self.parser.advance()
        symbol = resolve(parser, name)
        if symbol and symbol.kind in ROUTINES:
            self.expressions.calls.call(name, symbol)
            if result := signature_of(symbol.body).result:
                self.code.emit(Op.INT, 0, -result.size, parser.span_from(name), "drop result")
            return
        if symbol:
            message = f"cannot call {name}, which is a {symbol.kind.value}"
            parser.error(name.span, Error.NOT_A_PROCEDURE, message, where_declared(symbol))
        self.expressions.calls.arguments(name, None)

    # ---- Input and output

    @rule
    def read_statement(self) -> None:
        """read = ("?" | "read" | "readln") (targets | "(" targets ")")"""
        parser, keyword = self.parser, self.parser.advance()
        bracket = parser.accept("(")
        more = keyword.key != "readln" or parser.at_expression()
        while more and (place := self.target()):
            if not is_compatible(INTEGER, place.type):
                message = f"only integers can be read, but {place.text} is {describe(place.type)}"
                hint = "read an integer, and set it from that"
                parser.error(place.span, Error.TYPE, message, hint)
            place = self.code.prepare_store(place)
            self.code.emit(Op.READ, span=place.span)
            self.code.store(place)
            more = bool(parser.accept(","))
        if bracket:
            parser.expect_closing(bracket)

    @rule
    def write_statement(self) -> None:
        """write = ("!" | "write" | "writeln" | "print") [items | "(" [items] ")"]"""
        parser, keyword = self.parser, self.parser.advance()
        self.writes_output = True
        bracket = parser.advance() if self._at_item_list() else None
        more = not parser.at(")") if bracket else keyword.key != "writeln" or parser.at_expression()
        while more:
            if parser.token.kind is TokenKind.STRING:
                self._write_string()
            else:
                self._write_value()
            more = bool(parser.accept(","))
        hints.check_end_of_items(parser, in_brackets=bracket is not None)
        if bracket:
            parser.expect_closing(bracket)
        self.uses_writeln |= keyword.key == "writeln"
        if keyword.key == "write":
            if self.conventions.writeln:
                return
            self.first_write_line = self.first_write_line or keyword.span.line
        self.code.emit(Op.NEWLINE, span=parser.span_from(keyword))

    def _at_item_list(self) -> bool:
        """Whether a '(' encloses all the items. In `write (a + b) * 2` it does not."""
        if not self.parser.at("("):
            return False
        after = self.parser.tokens[self.parser.index_after_brackets(self.parser.index)]
        return after.key != "," and after.key not in OPERATORS

    def _write_value(self) -> None:
        first = self.parser.token
        type_ = self.expressions.expression()
        span = self.parser.span_from(first)
        if type_ == BOOLEAN:
            self.parser.check_extension("writing a boolean", span)
        elif not isinstance(type_, Scalar):
            message = f"only integers, booleans and strings can be written, not {describe(type_)}"
            self.parser.error(span, Error.TYPE, message, "write its parts one by one")
        self.code.emit_write(type_, span)

    def _write_string(self) -> None:
        parser = self.parser
        parser.check_extension("strings")
        first = parser.advance()
        pieces = [first.text[1:-1]]
        # Pascal doubles a quote inside a string, which the lexer reads as two strings.
        while parser.token.kind is TokenKind.STRING and is_adjacent(parser.previous, parser.token):
            pieces.append(parser.advance().text[:-1])
        text, span = "".join(pieces), parser.span_from(first)
        if len(text) > MAX_STRING:
            message = f"this string is too long: the limit is {MAX_STRING:,} characters"
            parser.error(span, Error.LIMIT, message, "split it")
            return
        for character in text:
            self.code.emit(Op.LIT, 0, ord(character), span, repr(character))
        self.code.emit(Op.WRS, 0, len(text), span, "write string")
