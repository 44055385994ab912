"""Compiles PL/Micro to PL/M code, in one pass."""

from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind
from plrepl.languages.compiling.infix import COMPARISONS, InfixParser
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.micro.emitter import SCRATCH, Emitter
from plrepl.machines.plm.instructions import OPERATORS, Instruction, Op

OPS = {operator.sign: op for op, operator in OPERATORS.items()} | {"==": Op.EQL, "!=": Op.NEQ}
_FROM_OTHER_LANGUAGES = {
    **dict.fromkeys(["print", "write"], "there is no need: every assignment prints its value"),
    **dict.fromkeys(["while", "for", "repeat"], "PL/Micro has no loops"),
    **dict.fromkeys(["var", "int"], "variables need no declaring"),
    **dict.fromkeys(["begin", "end"], "there are no blocks: an if governs one statement"),
    "else": "there is no else: use a second if",
}


class Compiler(InfixParser):
    multiplying = ("*", "/")
    foreign = {
        "%": "the remainder is a - a / b * b",
        **dict.fromkeys(["^", "**"], "write a power out, as in a * a * a"),
    }

    def __init__(self, cursor: Cursor, out: Emitter, *, entry: bool) -> None:
        super().__init__(cursor)
        self.out = out
        self.code = out.code
        self.entry = entry  # at the prompt, the last `;` and the `!` may be left out
        self.comparing = False  # in a condition, a comparison may stand in brackets

    @rule
    def program(self) -> None:
        """program = {statement ";"} "!" """
        cursor = self.cursor
        while not (cursor.at_end or cursor.at("!")):
            self.statement()
            if not (cursor.accept(";") or (self.entry and cursor.at_end)):
                self._recover()
        if cursor.accept("!"):
            if not cursor.at_end:
                cursor.warn(cursor.token.span, "after-end", "what follows the '!' is ignored")
        elif not (self.entry or cursor.error_count):
            cursor.warn(cursor.token.span, "no-end", "the program has no '!'", "end it with one")
        self.code.emit(Instruction(Op.HLT))

    def bare_expression(self) -> None:
        """An entry that is only an expression prints its value."""
        first = self.cursor.token
        with self.code.statement():
            self.condition()
            self.out.access(Op.STO, SCRATCH, 0, self.cursor.span_from(first))
        if not self.cursor.at_end:
            self.missing("an operator")
        self.code.emit(Instruction(Op.HLT))

    @rule
    def statement(self) -> None:
        """statement = assignment | if"""
        cursor = self.cursor
        with self.code.statement():
            if cursor.at("if"):
                self.if_statement()
            elif advice := _FROM_OTHER_LANGUAGES.get(cursor.token.key):
                cursor.syntax_error("syntax", f"{cursor.token} starts no statement", advice)
                cursor.skip()
            elif cursor.token.kind is TokenKind.NAME:
                self.assignment()
            else:
                self.missing("a statement", "a statement is like a = 1; or if a then b = 2;")

    @rule
    def assignment(self) -> None:
        """assignment = LETTER "=" expression"""
        cursor = self.cursor
        name = cursor.advance()
        if not cursor.at("="):
            self.missing("'='", f"assignment is written: {name.text[0]} = ...")
            if not cursor.at(":=", "=="):
                return
        letter, cell = self.out.variable(name)
        cursor.advance()
        self.expression()
        self.out.access(Op.STO, letter, cell, cursor.span_from(name))

    @rule
    def if_statement(self) -> None:
        """if = "if" condition "then" statement"""
        cursor = self.cursor
        first = cursor.advance()
        self.condition()
        jump = self.code.emit_unpatched(Instruction(Op.JPC), cursor.span_from(first))
        self.code.end_head()
        if not cursor.accept("then"):
            self.missing("'then'", "write: if CONDITION then STATEMENT")
            self._skip_statement("then")
            cursor.accept("then")
        with cursor.nested():
            self.statement()
        self.code.patch(jump, Instruction(Op.JPC, self.code.here))

    @rule
    def condition(self) -> None:
        """condition = expression [("="|"<>"|"<"|"<="|">"|">=") expression]"""
        first, outer = self.cursor.token, self.comparing
        self.comparing = True
        self.expression()
        if sign := self.cursor.accept(*COMPARISONS):
            self.expression()
            self.operation(sign.key, self.cursor.span_from(first))
        self.comparing = outer

    def bracketed(self) -> None:
        if self.comparing:
            self.condition()
        else:
            self.expression()

    def number(self, token: Token) -> None:
        self.out.literal(token.text, token.span)

    def variable(self, token: Token) -> None:
        self.out.access(Op.LOD, *self.out.variable(token), token.span)

    def operation(self, sign: str, span: Span) -> None:
        self.code.emit(Instruction(OPS[sign]), span, sign)

    # ---- Mistakes

    def _recover(self) -> None:
        """There is no `;` after a statement. Go on at the next one."""
        cursor = self.cursor
        if cursor.at_end or cursor.at("!") or self._at_statement():
            self.missing("';'", "every statement ends with a semicolon")
        elif cursor.at(*COMPARISONS):
            self.missing("an operator or ';'", "a comparison can only be the condition of an if")
        else:
            self.missing("an operator or ';'", _FROM_OTHER_LANGUAGES.get(cursor.token.key, ""))
        self._skip_statement()
        cursor.accept(";")

    def _at_statement(self) -> bool:
        cursor = self.cursor
        return cursor.at("if") or (cursor.token.kind is TokenKind.NAME and cursor.peek().key == "=")

    def _skip_statement(self, *stops: str) -> None:
        cursor = self.cursor
        while not (cursor.at_end or cursor.at(";", "!", *stops) or self._at_statement()):
            cursor.skip()
