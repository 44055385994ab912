"""Compiles the C-like statements that jump: choices and loops."""

from typing import NamedTuple

from plrepl.languages.clike import hints
from plrepl.languages.clike.statements import StatementCompiler
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.machines.clike.instructions import Op


class Loop(NamedTuple):
    """The open jumps of a loop's `break` and `continue` statements."""

    breaks: list[int]
    continues: list[int]


class ControlCompiler(StatementCompiler):
    loop: Loop | None = None  # the innermost one in this function

    # ---- Choices

    def condition(self, label: str = "") -> int:
        """Return the jump that is taken if it is false."""
        first = self.cursor.token
        self.expression()
        self.code.end_head()
        if self.cursor.at(":="):
            hint = "an assignment is no value; to compare, write '='"
            self.cursor.syntax_error("syntax", "':=' cannot stand in a condition", hint)
            self.cursor.skip_to("then", "do", ";")
        return self.code.jump(Op.JPC, self.cursor.span_from(first), label)

    @rule
    def if_statement(self) -> None:
        """if = "if" branch {"elif" branch} ["else" statement]"""
        self.cursor.advance()
        cursor, code = self.cursor, self.code
        done, otherwise = [], self.branch()
        while cursor.at("elif", "else"):
            done.append(code.jump(Op.JMP, cursor.token.span, "past the other branches"))
            code.land(otherwise)
            # Read as `elif`, a chain of `else if` means the same and does not nest.
            if cursor.accept("else") and not cursor.at("if"):
                self.inner_statement()
                break
            with code.statement():
                cursor.advance()
                otherwise = self.branch()
        else:
            done.append(otherwise)
        code.land(*done)

    @rule
    def branch(self) -> int:
        """branch = expression "then" statement"""
        otherwise = self.condition()
        self.expect("then", "write: if CONDITION then STATEMENT")
        self.inner_statement()
        return otherwise

    @rule
    def switch_statement(self) -> None:
        """switch = "switch" expression {case}"""
        keyword = self.cursor.advance()
        cursor, done = self.cursor, []
        self.expression()
        self.code.end_head()
        span = cursor.span_from(keyword)
        while cursor.at("case"):
            done.append(self.case())
        if cursor.at_end and not done:
            hints.unexpected(cursor, "'case' or ';'")
        self.code.operate(Op.BACK, 1, span, "no case matches")
        self.code.land(*done)

    @rule
    def case(self) -> int:
        """case = "case" expression {"," expression} ":" statement

        Returns the jump out of the switch. The subject is on the stack only during the tests.
        """
        cursor, code = self.cursor, self.code
        matches: list[int] = []
        with code.statement():
            cursor.advance()
            while not matches or cursor.accept(","):
                first = cursor.token
                code.duplicate(first.span)
                self.expression()
                code.operate(Op.NEQ, 2, cursor.span_from(first))
                matches.append(code.jump(Op.JPC, cursor.span_from(first), "if it matches"))
            code.end_head()
            otherwise = code.jump(Op.JMP, label="to the next case")
            self.expect(":", "write: case 1, 2: STATEMENT")
            code.land(*matches)
            code.operate(Op.BACK, 1, label="drop the subject")
            self.inner_statement()
            done = code.jump(Op.JMP, label="out of the switch")
            code.land(otherwise)
        return done

    # ---- Loops

    def _body(self) -> Loop:
        loop = Loop([], [])
        outer, self.loop = self.loop, loop
        self.inner_statement()
        self.loop = outer
        return loop

    def _repeat(self, loop: Loop, start: int, keyword: Token) -> None:
        self.code.add(Op.JMP, 0, start, keyword.span, "repeat")
        self.code.aim(loop.continues, start)
        self.code.land(*loop.breaks)

    @rule
    def while_statement(self) -> None:
        """while = "while" expression "do" statement"""
        keyword = self.cursor.advance()
        test = self.code.here
        leave = self.condition("leave the loop")
        self.expect("do", "write: while CONDITION do STATEMENT")
        self._repeat(self._body(), test, keyword)
        self.code.land(leave)

    @rule
    def do_statement(self) -> None:
        """do = "do" statement "while" expression"""
        keyword = self.cursor.advance()
        code, start = self.code, self.code.here
        loop = self._body()
        code.land(*loop.continues)
        with code.statement():
            if self.cursor.at(";") and self.cursor.peek().key == "while":
                self.expect("while", "a ';' ends the whole loop, so remove this one")
                self.cursor.skip()
            if self.expect("while", "write: do STATEMENT while CONDITION"):
                loop.breaks.append(self.condition("leave the loop"))
            self._repeat(loop._replace(continues=[]), start, keyword)

    @rule
    def for_statement(self) -> None:
        """for = "for" "(" [assignment] ";" [expression] ";" [assignment] ")" statement

        The step is read before the body and runs after it, so jumps lead round it and back.
        """
        keyword = self.cursor.advance()
        cursor, code, leave = self.cursor, self.code, []
        form = "write: for (i := 0; i < n; i := i + 1) STATEMENT"
        if not self.expect("(", form):
            cursor.skip_to(";", "begin")
            return
        code.no_stop()
        self._for_assignment(";", form)
        test = code.here
        with code.statement(cursor.span_from(keyword) if cursor.at(";") else None):
            if not cursor.at(";"):
                leave.append(self.condition("leave the loop"))
            enter = code.jump(Op.JMP, label="over the step, to the body")
        self.expect(";", form)
        step = code.here
        self._for_assignment(")", form)
        code.end_head()
        code.add(Op.JMP, 0, test, keyword.span, "back to the test")
        code.land(enter)
        self._repeat(self._body(), step, keyword)
        code.land(*leave)

    def _for_assignment(self, end: str, form: str) -> None:
        cursor = self.cursor
        if cursor.token.key in hints.VAR_WORDS and cursor.peek().kind is TokenKind.NAME:
            hint = f"declare it before the block's statement: var {cursor.peek().key};"
            cursor.syntax_error("syntax", "a for cannot declare its variable", hint)
            cursor.skip()
            self.reported.add(cursor.token.key)
        if cursor.token.kind is TokenKind.NAME:
            with self.code.statement():
                self.assignment()
        if not self.expect(end, form):
            cursor.skip_to(";", ")", "begin")
            cursor.accept(end)

    @rule
    def break_statement(self) -> None:
        keyword = self.cursor.advance()
        loop = self._loop_of(keyword, "a case never falls through, so a switch needs none")
        loop.breaks.append(self.code.jump(Op.JMP, label="break"))

    @rule
    def continue_statement(self) -> None:
        keyword = self.cursor.advance()
        loop = self._loop_of(keyword, "it starts the next round of a while, do or for")
        loop.continues.append(self.code.jump(Op.JMP, label="continue"))

    def _loop_of(self, keyword: Token, hint: str) -> Loop:
        if not self.loop:
            self.cursor.error(keyword.span, "no-loop", f"{keyword} is not inside a loop", hint)
        return self.loop or Loop([], [])
