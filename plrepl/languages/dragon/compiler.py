"""Compiles CMPE 230's Simple to stack code in one pass, by the Dragon Book's translation scheme."""

from plrepl.common.source import Span
from plrepl.common.text import closest_match, did_you_mean
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind
from plrepl.languages.compiling.infix import COMPARISONS, InfixParser
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.dragon.assembler import Assembler
from plrepl.machines.dragon.instructions import Op

STATEMENT_KEYWORDS = ("begin", "if", "while", "print")
# Looking for a misspelling is slow, and a few warnings are enough.
_MAX_SPELLING_CHECKS = 10

_NO_DECLARATIONS = "variables need no declaration; if this is PL/0, use --lang pl0"
_FOREIGN_KEYWORDS = {
    **dict.fromkeys(["var", "const", "int", "integer", "program"], _NO_DECLARATIONS),
    **dict.fromkeys(["procedure", "function", "call"], "there are no procedures"),
    **dict.fromkeys(["write", "writeln", "println"], "output is written: print x"),
    **dict.fromkeys(["read", "readln", "input"], "there is no input: assign the values instead"),
    **dict.fromkeys(["for", "repeat"], "the only loop is: while n do ..."),
    "else": "there is no else: use a second if",
}


class DragonCompiler(InfixParser):
    term_operators = ("*", "/", "div", "mod")
    statement_ends = (";", "end")
    foreign_operators = {
        "%": "the remainder is written: a mod b",
        **dict.fromkeys(["^", "**"], "for a power, multiply in a while loop"),
    }

    def __init__(self, cursor: Cursor, assembler: Assembler) -> None:
        super().__init__(cursor)
        self.assembler = assembler
        self.assigned: set[str] = set()
        self.reads_earlier_entry = False  # a variable that this entry has not assigned

    @rule
    def program(self) -> None:
        """program = statement {";" statement}"""
        cursor = self.cursor
        self.statements()
        while not cursor.at_end:
            cursor.syntax_error("syntax", "this 'end' has no 'begin'")
            cursor.skip()
            cursor.accept(";")
            self.statements()
        self.assembler.emit(Op.HALT)
        if not cursor.error_count:
            self._check_spelling()

    def bare_expression(self) -> None:
        """Compile an entry that is only an expression, so that it prints its value."""
        first = self.cursor.token
        with self.assembler.code.mark_statement():
            self.expression_or_comparison()
            self.assembler.emit(Op.PRINT, self.cursor.span_from(first))
        if not self.cursor.at_end:
            self.report_missing("an operator", self._hint_for(first))
        self.assembler.emit(Op.HALT)
        if not self.cursor.error_count:
            # Printing 0 would hide the likelier case: a misspelt command or variable.
            for name, span in self.assembler.new_variables.items():
                near = closest_match(name, self.assembler.program.globals.names)
                hint = did_you_mean(near) or f"assign to it first: {name} := 0"
                self.cursor.error(span, "name", f"there is no variable {name} yet", hint)

    def statements(self) -> None:
        """Compile statements up to an `end`, which may have a `;` before it."""
        cursor = self.cursor
        while not (cursor.at_end or cursor.at("end")):
            self.statement()
            if cursor.accept(";") or cursor.at_end or cursor.at("end"):
                continue
            if self.is_at_statement():
                self.report_missing("';'", "statements are separated by semicolons")
            elif cursor.at(".") and cursor.peek().kind is TokenKind.END:
                hint = "remove it; if this is PL/0, use --lang pl0"
                cursor.syntax_error("syntax", "a program does not end with '.'", hint)
            else:
                self.report_missing("an operator or ';'", self._hint_for(cursor.token))
            self.skip_statement()
            cursor.accept(";")

    @rule
    def statement(self) -> None:
        """statement = assignment | print | if | while | block"""
        cursor = self.cursor
        if cursor.at("begin"):
            self.block()
            return
        with self.assembler.code.mark_statement():
            if cursor.at("if"):
                self.if_statement()
            elif cursor.at("while"):
                self.while_statement()
            elif cursor.at("print"):
                self.print_statement()
            elif cursor.token.kind is TokenKind.NAME:
                self.assignment()
            else:
                self.report_missing("a statement")

    @rule
    def block(self) -> None:
        """block = "begin" [statement {";" statement}] "end" """
        begin = self.cursor.advance()
        with self.cursor.nested():
            self.statements()
        if not self.cursor.accept("end"):
            self.report_missing("'end'", f"it should close the 'begin' on line {begin.span.line}")

    @rule
    def assignment(self) -> None:
        """assignment = NAME ":=" expression"""
        cursor = self.cursor
        if cursor.peek().key not in (":=", "="):
            self._recover_from_name()
            return
        name = cursor.advance()
        self.assembler.emit_variable(Op.LVALUE, name)
        if cursor.at("="):
            self.report_missing("':='", f"assignment is written: {name.text} := ...")
        cursor.advance()
        self.expression_or_comparison()
        self.assembler.emit(Op.ASSIGN, cursor.span_from(name))
        self.assigned.add(name.text)

    @rule
    def print_statement(self) -> None:
        """print = "print" expression"""
        first = self.cursor.advance()
        self.expression_or_comparison()
        self.assembler.emit(Op.PRINT, self.cursor.span_from(first))

    @rule
    def if_statement(self) -> None:
        """if = "if" expression "then" statement"""
        cursor, assembler = self.cursor, self.assembler
        first = cursor.advance()
        exit_label = f"out{assembler.next_label_number()}"
        self.expression_or_comparison()
        head = cursor.span_from(first)
        assembler.emit_jump(Op.GOFALSE, exit_label, head)
        self._end_head(first, "then")
        with cursor.nested():
            self.statement()
        assembler.emit_label(exit_label, head)

    @rule
    def while_statement(self) -> None:
        """while = "while" expression "do" statement"""
        cursor, assembler = self.cursor, self.assembler
        first, number = cursor.advance(), assembler.next_label_number()
        test_label, exit_label = f"test{number}", f"out{number}"
        assembler.emit_label(test_label, first.span)
        self.expression_or_comparison()
        head = cursor.span_from(first)
        assembler.emit_jump(Op.GOFALSE, exit_label, head)
        self._end_head(first, "do")
        with cursor.nested():
            self.statement()
        assembler.emit_jump(Op.GOTO, test_label, head)
        assembler.emit_label(exit_label, head)

    def _end_head(self, first: Token, keyword: str) -> None:
        """End the head of an `if` or a `while`, and read its `then` or `do`."""
        self.assembler.code.end_statement_head()
        if not self.cursor.accept(keyword):
            hint = f"write: {first.text} CONDITION {keyword} STATEMENT"
            self.report_missing(f"'{keyword}'", hint)
            self.skip_statement("then", "do")
            self.cursor.accept("then", "do")

    # ---- Expressions: their rules are in InfixParser

    def expression_or_comparison(self) -> None:
        """Compile an expression. A comparison is read only to report that there are none."""
        self.expression()
        while operator := self.cursor.accept(*COMPARISONS):
            hint = "any number but 0 is true, so a - b asks whether a and b differ"
            message = f"there is no {operator}: this language has no comparisons"
            self.cursor.error(operator.span, "comparison", message, hint)
            self.expression()

    def emit_number(self, token: Token) -> None:
        self.assembler.emit_push(token.text, token.span)

    def emit_variable(self, token: Token) -> None:
        self.assembler.emit_variable(Op.RVALUE, token)
        if token.text not in self.assigned and self.assembler.address_of(token.text) is not None:
            self.reads_earlier_entry = True

    def emit_operator(self, operator: str, span: Span) -> None:
        self.assembler.emit(Op(operator), span)

    # ---- Error recovery

    def is_at_statement(self) -> bool:
        cursor = self.cursor
        is_assignment = cursor.token.kind is TokenKind.NAME and cursor.peek().key == ":="
        return is_assignment or cursor.at(*STATEMENT_KEYWORDS)

    def _recover_from_name(self) -> None:
        """Report a name with no `:=` after it. If it is a misspelt keyword, parse it as that."""
        cursor, word = self.cursor, self.cursor.token
        if word.text.lower() in _FOREIGN_KEYWORDS:
            cursor.syntax_error("syntax", f"{word} starts no statement", self._hint_for(word))
            cursor.skip()
        elif keyword := closest_match(word.text, (*STATEMENT_KEYWORDS, "end")):
            cursor.syntax_error("syntax", f"{word} starts no statement", self._hint_for(word))
            cursor.token = word._replace(kind=TokenKind.KEYWORD, key=keyword)
            if keyword != "end":
                self.statement()
        else:
            cursor.advance()
            self.report_missing("':='", f"assignment is written: {word.text} := ...")

    def _hint_for(self, word: Token) -> str:
        if word.kind is not TokenKind.NAME:
            return "print takes one value" if word.key == "," else ""
        if hint := _FOREIGN_KEYWORDS.get(word.text.lower()):
            return hint
        keyword = closest_match(word.text, (*STATEMENT_KEYWORDS, "end", "then", "do", "div", "mod"))
        if keyword == word.text.lower():
            return f"keywords are in lower case: {keyword}"
        return did_you_mean(keyword)

    def _check_spelling(self) -> None:
        """Warn of likely typos. With no declarations, a misspelt variable just stays 0."""
        variables = self.assembler.new_variables
        unassigned = [name for name in variables if name not in self.assigned]
        known = sorted(self.assigned.union(self.assembler.program.globals.names))
        for name in unassigned[:_MAX_SPELLING_CHECKS] if known else ():
            if near := closest_match(name, known):
                message = f"{name} is never assigned, so it is always 0"
                self.cursor.warn(variables[name], "unassigned", message, did_you_mean(near))
