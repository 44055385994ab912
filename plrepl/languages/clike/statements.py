"""Compiles C-like statements. Each leaves the stack as it found it."""

from typing import NamedTuple

from plrepl.common.source import Span
from plrepl.languages.clike import hints
from plrepl.languages.clike.code import NO_RESULT
from plrepl.languages.clike.expressions import ExpressionCompiler
from plrepl.languages.compiling.cursor import TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.symbols import STORED, Symbol
from plrepl.lexers.clike import DECLARATIONS, STATEMENTS
from plrepl.machines.clike.instructions import Op
from plrepl.machines.clike.printing import placeholders
from plrepl.machines.wording import counted


class Target(NamedTuple):
    variable: Symbol | None
    indices: int
    span: Span


class StatementCompiler(ExpressionCompiler):
    def at_statement(self) -> bool:
        return self.cursor.at(*STATEMENTS) or self.at_expression()

    @rule
    def statement(self) -> None:
        """statement = [assignment | expression | a statement that starts with its keyword]"""
        cursor = self.cursor
        if cursor.at("begin"):
            self.compound()
        elif cursor.at(*STATEMENTS):
            with self.code.statement():
                getattr(self, f"{cursor.token.key}_statement")()
        elif self.at_assignment():
            with self.code.statement():
                self.assignment()
        elif self.at_expression():
            with self.code.statement():
                self.expression_statement()
        elif cursor.token.kind is TokenKind.INVALID:
            hints.unexpected(cursor, "a statement")

    def inner_statement(self) -> None:
        """At the end of an entry it is not empty, but yet to be typed."""
        if self.cursor.at_end:
            hints.unexpected(self.cursor, "a statement")
        with self.cursor.nested():
            self.statement()

    @rule
    def compound(self) -> None:
        """compound = "begin" statement {";" statement} "end" """
        cursor, begin = self.cursor, self.cursor.advance()
        with cursor.nested():
            self.statement()
            while not cursor.at("end", ".", "func", ""):
                if not cursor.accept(";"):
                    self.recover("';' or 'end'")
                self.statement()
        self.close("end", begin)

    def recover(self, expected: str) -> None:
        """Report what stands after a statement, and move to where another can start."""
        cursor = self.cursor
        if cursor.at("else", "elif", "case") and cursor.previous.key == ";":
            owner = "switch" if cursor.at("case") else "if"
            hint = f"a ';' ends the whole {owner}, so remove the one before {cursor.token}"
            cursor.syntax_error("syntax", f"this {cursor.token} belongs to no {owner}", hint)
        elif cursor.at(*DECLARATIONS):
            hint = "declarations come before their block's 'begin'"
            cursor.syntax_error("syntax", f"{cursor.token} cannot stand among statements", hint)
        elif cursor.at(":="):
            hint = "only a variable or an element can stand to the left of ':='"
            cursor.syntax_error("syntax", "this cannot be assigned to", hint)
        else:
            hints.unexpected(cursor, expected, "statements are parted by ';'")
        if self.on_same_line() or not self.at_statement():
            cursor.skip_to(";", "end", ".", "func", *STATEMENTS)
            if cursor.at("do") and self.on_same_line():
                cursor.skip()  # it belongs to a `while` that was misspelt

    # ---- Assignments and expressions

    def at_assignment(self) -> bool:
        after = self.after_reference()
        return after is not None and after.key == ":="

    @rule
    def assignment(self) -> None:
        """assignment = target ":=" {target ":="} expression"""
        code, targets = self.code, [self.target()]
        if not self.cursor.at(":="):
            compares = "assign with ':='; '=' compares" if self.cursor.at("=") else ""
            self.expect(":=", compares or "write it out, as in i := i + 1")
            if not self.cursor.accept("="):
                return
        while self.cursor.accept(":=") and self.at_assignment():
            targets.append(self.target())
        self.expression()
        while targets:
            variable, indices, span = targets.pop()
            if variable and indices:
                code.operate(Op.PUT, indices + 2, span, variable.name)
                if not targets:
                    code.operate(Op.BACK, 1, span, "drop the stored value")
            elif variable:
                if targets:
                    code.duplicate(span)
                self.access(Op.STO, variable, span)

    @rule
    def target(self) -> Target:
        """target = NAME subscripts"""
        cursor, name = self.cursor, self.cursor.advance()
        variable = self.look_up(name)
        if variable and variable.kind not in STORED:
            message = f"{name} is a {variable.kind.value}, and cannot be assigned to"
            hint = "give its result with return" if variable.body else "declare it with var"
            cursor.error(name.span, "not-a-variable", message, hint)
            variable = None
        if variable and cursor.at("["):
            self.access(Op.LDA, variable, name.span)
        return Target(variable, self.subscripts(), cursor.span_from(name))

    @rule
    def expression_statement(self) -> None:
        first, after = self.cursor.token, self.after_reference()
        self.expression()
        span = self.cursor.span_from(first)
        if self.shows(span):
            self.code.operate(Op.PRINT, 1, span)
            return
        self.code.operate(Op.BACK, 1, span, "drop the unused value")
        if after and after.key == "=":
            message = "this compares, and then drops the answer"
            self.cursor.warn(after.span, "unused", message, "to assign, write ':='")

    def shows(self, expression: Span) -> bool:
        """Whether an expression that stands as a statement prints its value."""
        return False

    @rule
    def print_statement(self) -> None:
        """print = "print" arguments"""
        cursor, start = self.cursor, self.code.here
        keyword = cursor.advance()
        if not cursor.at("("):
            message = "print needs brackets around its values"
            cursor.error(keyword.span, "syntax", message, "write print(x, y)")
            cursor.skip_to(";", ".", "end", "else", "elif", "case", *STATEMENTS)
            return
        first = cursor.peek()
        is_literal = first.kind is TokenKind.STRING and cursor.peek(2).key in (",", ")")
        count = self.arguments()
        wanted = len(placeholders(self.code.code[start].y)) if is_literal else 0
        if wanted and wanted != count - 1 and not cursor.panic_mode:
            message = f"this format takes {counted(wanted, 'value')}, but is given {count - 1}"
            hint = "each %d or %f takes one value, and %% is a percent sign"
            cursor.error(first.span, "format", message, hint)
        self.code.operate(Op.PRINTF if wanted else Op.PRINT, count, cursor.span_from(keyword))

    @rule
    def return_statement(self) -> None:
        """return = "return" [expression]"""
        keyword = self.cursor.advance()
        if self.at_expression():
            self.expression()
            if function := self.names.scope.signature:
                function.gives_value = True
        else:
            self.code.add(Op.LIT, 0, 0, label=NO_RESULT)
        self.leave(self.cursor.span_from(keyword))

    def leave(self, span: Span) -> None:
        self.code.operate(Op.POP, 0, span, "the result, into reg")
        self.code.operate(Op.RET, 0, span)
