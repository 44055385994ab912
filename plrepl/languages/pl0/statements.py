"""Statements and their sequences, and finding the way again after an error in one."""

from abc import abstractmethod

from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.pl0.actions import Actions
from plrepl.languages.pl0.blocks import ROUTINES
from plrepl.languages.pl0.errors import FOREIGN, Error
from plrepl.languages.pl0.parser import is_name, touches
from plrepl.lexers.pl0 import READING, WRITING
from plrepl.machines.pcode.instructions import Op

STARTING_SIGNS = ("begin", "if", "while", "call", "?", "!")
STARTING_WORDS = ("for", "repeat", "exit", "break", "return", *READING, *WRITING)
_CONTINUING_WORDS = ("else", "elif", "fi", "until")
_STRAYS = {
    "else": "this 'else' has no 'if'; after 'then', several statements need 'begin' and 'end'",
    "elif": "this 'elif' has no 'if'; after 'then', several statements need 'begin' and 'end'",
    "fi": "this 'fi' has no 'if'; after 'then', several statements need 'begin' and 'end'",
    "until": "this 'until' has no 'repeat'",
    "then": "this 'then' has no 'if'",
    "do": "this 'do' has no 'while' or 'for'",
    "end": "this 'end' has no 'begin'",
    ")": "this ')' has no '('",
    "]": "this ']' has no '['",
}


class Statements(Actions):
    repeats_open = 0

    @abstractmethod
    def loop(self) -> None:
        """A `while`, `repeat` or `for` statement."""

    @abstractmethod
    def departure(self) -> None:
        """A `break`, `exit` or `return` statement."""

    @abstractmethod
    def declarations(self) -> None: ...

    # ---- What comes next

    def at_statement(self) -> bool:
        """Whether a statement starts here beyond doubt, as it may after a mistake."""
        if self.at(*STARTING_SIGNS) or self.at_word(*STARTING_WORDS) or self.at_assignment():
            return True
        if not self.at_name() or self.at_word(*_CONTINUING_WORDS) or self.at_routine():
            return False
        symbol = self.names.find(self.token.text)
        is_call = symbol is not None and symbol.kind in ROUTINES
        return self.on_new_line and (is_call or not self.lost)

    def at_routine(self) -> bool:
        if self.at_word("function"):
            return is_name(self.peek()) or self.peek().key in ("(", ":")
        return self.at("procedure")

    def at_period(self) -> bool:
        """Whether the program ends here. A '.' in the middle of a line is only a slip."""
        if not self.at(".", ".."):
            return False
        after = self.peek()
        ends_line = after.kind is TokenKind.END or after.span.line > self.token.span.line
        return ends_line or self.previous.key == "end"

    def at_close(self) -> bool:
        """Whether no sequence of statements can go on past here."""
        if self.at("end") or self.at_period() or self.at_end or self.at_routine():
            return True
        return self.repeats_open > 0 and self.at_word("until")

    # ---- Statements

    @rule
    def statement(self) -> None:
        """statement = [compound | if | loop | departure | call | read | write | assignment]"""
        if self.at("begin"):
            self.compound_statement()
        elif self.at("if"):
            self.if_statement()
        elif self.at("while") or self.at_word("for", "repeat"):
            self.loop()
        elif self.at_word("case", "switch") and self.peek().key != "=":
            self._case()
        elif not (self.at_word(*_CONTINUING_WORDS) or self.at_routine()):
            with self.code.statement():
                self.simple_statement()

    def simple_statement(self) -> None:
        if self.at("call"):
            self.call_statement()
        elif self.at("?") or self.at_word(*READING):
            self.read_statement()
        elif self.at("!") or self.at_word(*WRITING):
            self.write_statement()
        elif self.at_word("break", "exit", "return"):
            self.departure()
        elif self.at_word("continue"):
            self.error(self.advance().span, Error.UNSUPPORTED, *FOREIGN["continue"])
        elif self.at_name() or self.is_step():
            self.action()

    def body(self, opener: Token) -> None:
        """The statement after `then`, `else` or `do`."""
        if self.at_end:
            self.expected(f"a statement after {self.previous}", Error.STATEMENT_EXPECTED)
        elif self.at("begin"):
            self.statement()
        else:
            first, starts_line = self.token, self.on_new_line
            with self.nested(Error.TOO_DEEP):
                self.statement()
            if self.token is first:
                self._warn_of_empty_body()
            elif starts_line and opener.span.column < first.span.column:
                self._warn_of_indentation(opener, first)

    def _warn_of_empty_body(self) -> None:
        if self.is_word(int(self.at(";")), "else", "elif"):
            return
        hint = "'{ }' is a comment: statements are grouped by 'begin' and 'end'"
        if self.at(";") and touches(self.previous, self.token):
            hint = "remove the ';', which ends the whole statement"
        message = f"no statement follows this {self.previous}"
        self.warn(self.previous.span, "empty-body", message, hint)

    def _warn_of_indentation(self, opener: Token, first: Token) -> None:
        after = self.peek()
        in_line = after.span.column == first.span.column and after.span.line > self.token.span.line
        if self.at(";") and in_line and after.key not in ("end", ".", "", *_CONTINUING_WORDS):
            message = f"this is indented under the {opener} on line {opener.span.line}"
            hint = "put 'begin' and 'end' round the statements that belong to it"
            self.warn(after.span, "indentation", f"{message}, but is no part of it", hint)

    @rule
    def compound_statement(self) -> None:
        """compound = "begin" sequence "end" """
        begin = self.advance()
        self.lost = False
        with self.nested(Error.TOO_DEEP):
            self.sequence()
        if not self.accept("end"):
            hint = f"the 'begin' on line {begin.span.line} has no 'end'"
            self.expected("';' or 'end'", Error.END_EXPECTED, hint)

    def sequence(self) -> None:
        """sequence = statement {";" statement}"""
        while True:
            start, errors, was_lost = self.index, self.error_count, self.lost
            self.statement()
            if self.error_count == errors and not was_lost and self.at(";"):
                self.sound_parts.append(range(start, self.index + 1))
            if not self.another_statement(self.index == start):
                return

    def another_statement(self, after_nothing: bool = False) -> bool:
        """Pass the ';' between two statements, or whatever stands in its place."""
        if self.accept(";"):
            self.lost = False
        elif self.at_close():
            return False
        elif self.at("var", "const") and not self.lost:
            hint = "move it above the 'begin' of its procedure or program"
            message = f"{self.token} declarations cannot stand among statements"
            self.error(self.token.span, Error.MISPLACED, message, hint)
            self.declarations()
        elif self.at_statement() and not after_nothing:
            hint = "statements are parted by ';'"
            self.report_missing("';'", Error.SEMICOLON_EXPECTED, hint)
            self.lost = False
        elif after_nothing and self.at("do") and not self.lost:
            self._do_while()
        else:
            self.stray(Error.STATEMENT_EXPECTED if after_nothing else Error.AFTER_STATEMENT)
            self.skip()
            self.skip_to_statement()
            self.lost &= not self.at_statement()
        return True

    def stray(self, code: Error) -> None:
        """Report a token that neither goes on with a statement nor starts one."""
        hint = _STRAYS.get(self.token.key, "")
        after_operand = (
            self.previous.kind in (TokenKind.NAME, TokenKind.NUMBER) or self.previous.key == ")"
        )
        if code in (Error.STATEMENT_EXPECTED, Error.AFTER_PROCEDURE):
            if self.at("*") and is_name(self.peek()):
                self.fail(Error.UNSUPPORTED, *FOREIGN["pointer"])
            self.fail(code, f"expected a statement, but found {self.token}", hint)
        elif after_operand and self.at_expression() and not self.at_statement():
            self.missing_operator()
        else:
            hint = hint or "end the statement before it with ';'"
            self.fail(code, f"{self.token} cannot follow this statement", hint)

    def skip_to_statement(self, *keys: str) -> None:
        while not (self.at(";", *keys) or self.at_close() or self.at_statement()):
            self.skip()

    def keyword(self, key: str, code: Error, opener: Token) -> None:
        """Accept the `then` or `do` after a statement's head, or carry on as if it were there."""
        if not self.at(key):
            hint = f"write '{opener.key} ... {key} ...'"
            if self.at_statement():
                self.report_missing(f"'{key}'", code, hint)
            elif self.at_expression():
                self.missing_operator()
            else:
                self.expected(f"'{key}'", code, _STRAYS[")"] if self.at(")") else hint)
            self.skip_to_statement("then", "do")
            if self.at(";") and self.peek().key == key:
                self.skip()
        if self.accept("then", "do") or self.at_statement():
            self.lost = False

    @rule
    def if_statement(self) -> None:
        """if = "if" condition "then" statement {"elif" condition "then" statement}
        [[";"] "else" statement] ["fi"]

        A chain of `else if` is read in a loop, so that it may be of any length.
        """
        block = self.current
        set_before, set_in_all = block.result_is_set, True
        exits: list[int] = []
        ifs = 0
        while True:
            with self.code.statement():
                ifs += self.at("if")
                opener = self.advance()
                self.condition()
                self.code.end_head()
                skip = self.jump(Op.JPC, self.span_from(opener))
                self.keyword("then", Error.THEN_EXPECTED, opener)
                self.body(opener)
                set_in_all &= block.result_is_set
                block.result_is_set = set_before
                otherwise = self._continues("else", "elif")
                if otherwise:
                    exits.append(self.jump(Op.JMP, self.token.span))
                self.land(skip)
            if not otherwise:
                break
            self.lost = False
            if self.accept("else") and not self.at("if"):
                self.body(self.previous)
                block.result_is_set = set_before or (block.result_is_set and set_in_all)
                break
        self.land(*exits)
        while ifs and self._continues("fi"):
            self.advance()
            ifs -= 1

    def _continues(self, *words: str) -> bool:
        """Whether one of an `if`'s later words is next. Courses allow a ';' before it."""
        if self.at(";") and self.is_word(1, *words):
            self.advance()
        if not self.at_infix(*words):
            return False
        self.extension(f"'{self.token.key}'", code=Error.AFTER_STATEMENT)
        return True

    # ---- Other languages' statements, each passed over with one error

    def _case(self) -> None:
        self.fail(Error.UNSUPPORTED, *FOREIGN[self.token.key])
        self.skip()
        depth, has_of = 0, False
        while not self.at_end and not (depth == 0 and self.at(";", "end")):
            key = self.skip().key
            depth += key == "begin" or (key == "of" and not has_of)
            depth -= key == "end"
            has_of |= key == "of"

    def _do_while(self) -> None:
        hint = "write 'repeat ... until', with the opposite condition"
        self.error(self.advance().span, Error.UNSUPPORTED, "PL/0 has no 'do ... while' loop", hint)
        self.current.breaks.append([])
        self.body(self.previous)
        self.current.breaks.pop()
        self.accept(";")
        if self.accept("while"):
            self.condition()
            self.accept("do")
