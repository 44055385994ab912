"""Compiles PL/Micro to PL/M code, in one pass."""

from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind
from plrepl.languages.compiling.infix import COMPARISONS, InfixParser
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.micro.emitter import SCRATCH_NAME, Emitter
from plrepl.machines.plm.instructions import OPERATORS, Instruction, Op

_OPS = {operator.sign: op for op, operator in OPERATORS.items()} | {"==": Op.EQL, "!=": Op.NEQ}
_FOREIGN_KEYWORDS = {
    **dict.fromkeys(["print", "write"], "there is no need: every assignment prints its value"),
    **dict.fromkeys(["while", "for", "repeat"], "PL/Micro has no loops"),
    **dict.fromkeys(["var", "int"], "variables need no declaration"),
    **dict.fromkeys(["begin", "end"], "there are no blocks: an if controls one statement"),
    "else": "there is no else: use a second if",
}


class MicroCompiler(InfixParser):
    term_operators = ("*", "/")
    statement_ends = (";", "!")
    foreign_operators = {
        "%": "the remainder is a - a / b * b",
        **dict.fromkeys(["^", "**"], "write a power out, as in a * a * a"),
    }

    def __init__(self, cursor: Cursor, emitter: Emitter, *, is_entry: bool) -> None:
        super().__init__(cursor)
        self.emitter = emitter
        self.code = emitter.code
        self.is_entry = is_entry  # at the prompt, the last `;` and the `!` may be left out
        self.in_condition = False  # in a condition, a comparison may be in parentheses

    @rule
    def program(self) -> None:
        """program = {statement ";"} "!" """
        cursor = self.cursor
        while not (cursor.at_end or cursor.at("!")):
            self.statement()
            if not (cursor.accept(";") or (self.is_entry and cursor.at_end)):
                self._recover_from_missing_semicolon()
        if cursor.accept("!"):
            if not cursor.at_end:
                cursor.warn(cursor.token.span, "after-end", "what follows the '!' is ignored")
        elif not (self.is_entry or cursor.error_count):
            cursor.warn(cursor.token.span, "no-end", "the program has no '!'", "end it with one")
        self.code.emit(Instruction(Op.HLT))

    def bare_expression(self) -> None:
        """Compile an entry that is only an expression, so that it prints its value."""
        first = self.cursor.token
        with self.code.mark_statement():
            self.condition()
            self.emitter.emit_access(Op.STO, SCRATCH_NAME, 0, self.cursor.span_from(first))
        if not self.cursor.at_end:
            self.report_missing("an operator")
        self.code.emit(Instruction(Op.HLT))

    @rule
    def statement(self) -> None:
        """statement = assignment | if"""
        cursor = self.cursor
        with self.code.mark_statement():
            if cursor.at("if"):
                self.if_statement()
            elif hint := _FOREIGN_KEYWORDS.get(cursor.token.key):
                cursor.syntax_error("syntax", f"{cursor.token} starts no statement", hint)
                cursor.skip()
            elif cursor.token.kind is TokenKind.NAME:
                self.assignment()
            else:
                self.report_missing("a statement", "a statement is like a = 1; or if a then b = 2;")

    @rule
    def assignment(self) -> None:
        """assignment = LETTER "=" expression"""
        cursor = self.cursor
        name = cursor.advance()
        if not cursor.at("="):
            self.report_missing("'='", f"assignment is written: {name.text[0]} = ...")
            if not cursor.at(":=", "=="):
                return
        letter, cell = self.emitter.resolve(name)
        cursor.advance()
        self.expression()
        self.emitter.emit_access(Op.STO, letter, cell, cursor.span_from(name))

    @rule
    def if_statement(self) -> None:
        """if = "if" condition "then" statement"""
        cursor = self.cursor
        first = cursor.advance()
        self.condition()
        exit_jump = self.code.emit_unpatched(Instruction(Op.JPC), cursor.span_from(first))
        self.code.end_statement_head()
        if not cursor.accept("then"):
            self.report_missing("'then'", "write: if CONDITION then STATEMENT")
            self.skip_statement("then")
            cursor.accept("then")
        with cursor.nested():
            self.statement()
        self.code.patch(exit_jump, Instruction(Op.JPC, self.code.here))

    @rule
    def condition(self) -> None:
        """condition = expression [("="|"<>"|"<"|"<="|">"|">=") expression]"""
        first, was_in_condition = self.cursor.token, self.in_condition
        self.in_condition = True
        self.expression()
        if operator := self.cursor.accept(*COMPARISONS):
            self.expression()
            self.emit_operator(operator.key, self.cursor.span_from(first))
        self.in_condition = was_in_condition

    def expression_or_comparison(self) -> None:
        if self.in_condition:
            self.condition()
        else:
            self.expression()

    def emit_number(self, token: Token) -> None:
        self.emitter.emit_literal(token.text, token.span)

    def emit_variable(self, token: Token) -> None:
        self.emitter.emit_access(Op.LOD, *self.emitter.resolve(token), token.span)

    def emit_operator(self, operator: str, span: Span) -> None:
        self.code.emit(Instruction(_OPS[operator]), span, operator)

    # ---- Error recovery

    def _recover_from_missing_semicolon(self) -> None:
        """Report what is in place of the `;`, and skip to the next statement."""
        cursor = self.cursor
        if cursor.at_end or cursor.at("!") or self.is_at_statement():
            self.report_missing("';'", "every statement ends with a semicolon")
        elif cursor.at(*COMPARISONS):
            hint = "a comparison can only be the condition of an if"
            self.report_missing("an operator or ';'", hint)
        else:
            self.report_missing("an operator or ';'", _FOREIGN_KEYWORDS.get(cursor.token.key, ""))
        self.skip_statement()
        cursor.accept(";")

    def is_at_statement(self) -> bool:
        cursor = self.cursor
        return cursor.at("if") or (cursor.token.kind is TokenKind.NAME and cursor.peek().key == "=")
