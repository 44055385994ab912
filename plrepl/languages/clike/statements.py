"""Compiles C-like statements. The code of each leaves the stack as it found it.

`mark_statement()` and `end_statement_head()` emit nothing: they record where `step` stops, and
which text it shows there.
"""

from typing import NamedTuple

from plrepl.common.source import Span
from plrepl.languages.clike import recovery
from plrepl.languages.clike.codegen import NO_RESULT
from plrepl.languages.clike.expressions import Expressions
from plrepl.languages.clike.symbol_table import signature_of
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.symbols import STORED_KINDS, Symbol
from plrepl.machines.clike.instructions import Op
from plrepl.machines.clike.printing import placeholders
from plrepl.machines.wording import quantity

_FOR_HINT = "write: for (i := 0; i < n; i := i + 1) STATEMENT"


class AssignmentTarget(NamedTuple):
    variable: Symbol | None  # None after an error
    indices: int
    span: Span


class LoopJumps(NamedTuple):
    """The unpatched jumps of a loop's `break` and `continue` statements."""

    breaks: list[int]
    continues: list[int]


class Statements:
    def __init__(self, expressions: Expressions) -> None:
        self.parser, self.symbols = expressions.parser, expressions.symbols
        self.code = expressions.code
        self.expressions = expressions
        self._loops: list[LoopJumps] = []  # those around the current statement, innermost last
        self._rule_for_keyword = {
            "if": self.if_statement,
            "switch": self.switch_statement,
            "while": self.while_statement,
            "do": self.do_statement,
            "for": self.for_statement,
            "break": self.break_statement,
            "continue": self.continue_statement,
            "print": self.print_statement,
            "return": self.return_statement,
        }

    @rule
    def statement(self) -> None:
        """statement = [compound | if | switch | while | ... | assignment | expression]"""
        parser = self.parser
        if parser.at("begin"):
            self.compound()
        elif keyword_rule := self._rule_for_keyword.get(parser.token.key):
            with self.code.builder.mark_statement():
                keyword_rule()
        elif self._at_assignment():
            with self.code.builder.mark_statement():
                self.assignment()
        elif parser.at_expression():
            with self.code.builder.mark_statement():
                self.expression_statement()
        elif parser.token.kind is TokenKind.INVALID:
            parser.report_missing("a statement")

    def body(self) -> None:
        """Compile the statement inside another statement, or inside a function."""
        if self.parser.at_end:  # at the end of an entry it is not empty, but still to be typed
            self.parser.report_missing("a statement")
        with self.parser.nested():
            self.statement()

    @rule
    def compound(self) -> None:
        """compound = "begin" statement {";" statement} "end" """
        parser, begin = self.parser, self.parser.advance()
        with parser.nested():
            self.statement()
            while not parser.at("end", ".", "func", ""):
                if not parser.accept(";"):
                    recovery.after_statement(parser, "';' or 'end'")
                self.statement()
        parser.expect_closing("end", begin)

    # ---- Choices

    @rule
    def if_statement(self) -> None:
        """if = "if" branch {"elif" branch} ["else" statement]"""
        parser, code, end_jumps = self.parser, self.code, []
        parser.advance()
        else_jump = self.branch()
        while parser.at("elif", "else"):
            end_jumps.append(code.emit_jump(Op.JMP, parser.token.span, "past the other branches"))
            code.patch(else_jump)
            # `else if` is read as `elif`. It means the same, and a long chain does not nest.
            if parser.accept("else") and not parser.at("if"):
                self.body()
                code.patch(*end_jumps)
                return
            with code.builder.mark_statement():
                parser.advance()
                else_jump = self.branch()
        code.patch(*end_jumps, else_jump)

    @rule
    def branch(self) -> int:
        """branch = expression "then" statement"""
        condition = self.expressions.condition()
        else_jump = self.code.emit_jump(Op.JPC, condition)
        self.parser.expect("then", hint="write: if CONDITION then STATEMENT")
        self.body()
        return else_jump

    @rule
    def switch_statement(self) -> None:
        """switch = "switch" expression {case}"""
        parser, keyword = self.parser, self.parser.advance()
        self.expressions.expression()
        self.code.builder.end_statement_head()
        span, end_jumps = parser.span_from(keyword), []
        while parser.at("case"):
            end_jumps.append(self.case())
        if parser.at_end and not end_jumps:
            parser.report_missing("'case' or ';'")
        self.code.emit_opr(Op.BACK, 1, span, "no case matches")
        self.code.patch(*end_jumps)

    @rule
    def case(self) -> int:
        """case = "case" expression {"," expression} ":" statement"""
        parser, code = self.parser, self.code
        match_jumps: list[int] = []
        with code.builder.mark_statement():
            parser.advance()
            while not match_jumps or parser.accept(","):
                first = parser.token
                code.emit_duplicate(first.span)  # the subject is on the stack during the tests
                self.expressions.expression()
                code.emit_opr(Op.NEQ, 2, parser.span_from(first))
                match_jumps.append(code.emit_jump(Op.JPC, parser.span_from(first), "if it matches"))
            code.builder.end_statement_head()
            next_jump = code.emit_jump(Op.JMP, label="to the next case")
            parser.expect(":", hint="write: case 1, 2: STATEMENT")
            code.patch(*match_jumps)
            code.emit_opr(Op.BACK, 1, label="drop the subject")
            self.body()
            end_jump = code.emit_jump(Op.JMP, label="out of the switch")
            code.patch(next_jump)
        return end_jump

    # ---- Loops

    @rule
    def while_statement(self) -> None:
        """while = "while" expression "do" statement"""
        keyword = self.parser.advance()
        test = self.code.here
        condition = self.expressions.condition()
        exit_jump = self.code.emit_jump(Op.JPC, condition, "leave the loop")
        self.parser.expect("do", hint="write: while CONDITION do STATEMENT")
        loop = self._loop_body()
        self.code.emit(Op.JMP, 0, test, keyword.span, "repeat")
        self.code.patch(*loop.continues, target=test)
        self.code.patch(*loop.breaks, exit_jump)

    @rule
    def do_statement(self) -> None:
        """do = "do" statement "while" expression"""
        keyword = self.parser.advance()
        start = self.code.here
        loop = self._loop_body()
        self.code.patch(*loop.continues)
        with self.code.builder.mark_statement():
            recovery.skip_semicolon_before_while(self.parser)
            if self.parser.expect("while", hint="write: do STATEMENT while CONDITION"):
                condition = self.expressions.condition()
                loop.breaks.append(self.code.emit_jump(Op.JPC, condition, "leave the loop"))
            self.code.emit(Op.JMP, 0, start, keyword.span, "repeat")
            self.code.patch(*loop.breaks)

    @rule
    def for_statement(self) -> None:
        """for = "for" "(" [assignment] ";" [expression] ";" [assignment] ")" statement

        The step is read before the body but runs after it, so jumps lead around it and back.
        """
        parser, code, exit_jumps = self.parser, self.code, []
        keyword = parser.advance()
        if not parser.expect("(", hint=_FOR_HINT):
            parser.skip_to(";", "begin")
            return
        self._optional_assignment(";")
        test = code.here
        with code.builder.mark_statement(parser.span_from(keyword) if parser.at(";") else None):
            if not parser.at(";"):
                condition = self.expressions.condition()
                exit_jumps.append(code.emit_jump(Op.JPC, condition, "leave the loop"))
            body_jump = code.emit_jump(Op.JMP, label="over the step, to the body")
        parser.expect(";", hint=_FOR_HINT)
        step = code.here
        self._optional_assignment(")")
        code.builder.end_statement_head()
        test_jump = code.emit(Op.JMP, 0, test, keyword.span, "back to the test")
        code.builder.remove_stop(test_jump)  # the debugger stops at the parts of a `for` instead
        code.patch(body_jump)
        loop = self._loop_body()
        code.emit(Op.JMP, 0, step, keyword.span, "repeat")
        code.patch(*loop.continues, target=step)
        code.patch(*loop.breaks, *exit_jumps)

    def _optional_assignment(self, terminator: str) -> None:
        recovery.skip_type_in_for(self.parser)
        if self.parser.token.kind is TokenKind.NAME:
            with self.code.builder.mark_statement():
                self.assignment()
        recovery.expect_in_heading(self.parser, terminator, _FOR_HINT)

    def _loop_body(self) -> LoopJumps:
        self._loops.append(LoopJumps([], []))
        self.body()
        return self._loops.pop()

    @rule
    def break_statement(self) -> None:
        """break = "break" """
        loop = self._expect_loop("a case never falls through, so a switch needs none")
        loop.breaks.append(self.code.emit_jump(Op.JMP, label="break"))

    @rule
    def continue_statement(self) -> None:
        """continue = "continue" """
        loop = self._expect_loop("it starts the next iteration of a while, do or for")
        loop.continues.append(self.code.emit_jump(Op.JMP, label="continue"))

    def _expect_loop(self, hint: str) -> LoopJumps:
        """Accept `break` or `continue`, and return its loop. Report an error if it has none."""
        keyword = self.parser.advance()
        if self._loops:
            return self._loops[-1]
        self.parser.error(keyword.span, "no-loop", f"{keyword} is not inside a loop", hint)
        return LoopJumps([], [])

    # ---- Simple statements

    def _at_assignment(self) -> bool:
        after = self.parser.peek_after_target()
        return after is not None and after.key == ":="

    @rule
    def assignment(self) -> None:
        """assignment = target ":=" {target ":="} expression"""
        parser, code, targets = self.parser, self.code, [self.target()]
        if not parser.at(":=") and not recovery.missing_assignment_sign(parser):
            return
        while parser.accept(":=") and self._at_assignment():
            targets.append(self.target())
        self.expressions.expression()
        while targets:
            variable, indices, span = targets.pop()
            if variable and indices:
                code.emit_opr(Op.PUT, indices + 2, span, variable.name)
                if not targets:
                    code.emit_opr(Op.BACK, 1, span, "drop the stored value")
            elif variable:
                if targets:
                    code.emit_duplicate(span)
                code.emit_access(Op.STO, variable, span)

    @rule
    def target(self) -> AssignmentTarget:
        """target = NAME subscripts"""
        parser, name = self.parser, self.parser.advance()
        variable = self.expressions.look_up(name)
        if variable and variable.kind not in STORED_KINDS:
            message = f"{name} is a {variable.kind.value}, and cannot be assigned to"
            hint = "give its result with return" if variable.body else "declare it with var"
            parser.error(name.span, "not-a-variable", message, hint)
            variable = None
        if variable and parser.at("["):
            self.code.emit_access(Op.LDA, variable, name.span)
        return AssignmentTarget(variable, self.expressions.subscripts(), parser.span_from(name))

    @rule
    def expression_statement(self) -> None:
        """expression statement = expression"""
        first, after = self.parser.token, self.parser.peek_after_target()
        self.expressions.expression()
        self.use_value(self.parser.span_from(first), after)

    def use_value(self, span: Span, after_target: Token | None) -> None:
        """Drop the value of an expression statement, and warn if it looks like `x = 1`."""
        self.code.emit_opr(Op.BACK, 1, span, "drop the unused value")
        if after_target and after_target.key == "=":
            message = "this compares, and then drops the answer"
            self.parser.warn(after_target.span, "unused", message, "to assign, write ':='")

    @rule
    def print_statement(self) -> None:
        """print = "print" arguments"""
        parser, keyword = self.parser, self.parser.advance()
        if not parser.at("("):
            recovery.print_without_brackets(parser, keyword)
            return
        first, start = parser.peek(), self.code.here
        is_literal = first.kind is TokenKind.STRING and parser.peek(2).key in (",", ")")
        count = self.expressions.arguments()
        expected = len(placeholders(self.code.instructions[start].y)) if is_literal else 0
        if expected and expected != count - 1 and not parser.panic_mode:
            message = f"this format takes {quantity(expected, 'value')}, but is given {count - 1}"
            hint = "each %d or %f takes one value, and %% is a percent sign"
            parser.error(first.span, "format", message, hint)
        self.code.emit_opr(Op.PRINTF if expected else Op.PRINT, count, parser.span_from(keyword))

    @rule
    def return_statement(self) -> None:
        """return = "return" [expression]"""
        keyword = self.parser.advance()
        if self.parser.at_expression():
            self.expressions.expression()
            signature_of(self.symbols.scope).returns_value = True
        else:
            self.code.emit(Op.LIT, 0, 0, label=NO_RESULT)
        self.code.emit_return(self.parser.span_from(keyword))
