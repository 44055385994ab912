"""Compiles CMPE 230's Simple to stack code in one pass, by the Dragon Book's translation scheme."""

from plrepl.common.source import Span
from plrepl.common.text import nearest
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind
from plrepl.languages.compiling.infix import COMPARISONS, InfixParser
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.dragon.assembler import Assembler
from plrepl.machines.dragon.instructions import Op

OPENERS = ("begin", "if", "while", "print")
# Looking for a misspelling is slow, and a few are enough to go on with.
_MOST_SPELLING_CHECKS = 10

_NO_DECLARATIONS = "variables need no declaring; if this is PL/0, use --lang pl0"
_FROM_OTHER_LANGUAGES = {
    **dict.fromkeys(["var", "const", "int", "integer", "program"], _NO_DECLARATIONS),
    **dict.fromkeys(["procedure", "function", "call"], "there are no procedures"),
    **dict.fromkeys(["write", "writeln", "println"], "output is written: print x"),
    **dict.fromkeys(["read", "readln", "input"], "there is no input: assign the values instead"),
    **dict.fromkeys(["for", "repeat"], "the only loop is: while n do ..."),
    "else": "there is no else: use a second if",
}


class Compiler(InfixParser):
    multiplying = ("*", "/", "div", "mod")
    foreign = {
        "%": "the remainder is written: a mod b",
        **dict.fromkeys(["^", "**"], "for a power, multiply in a while loop"),
    }

    def __init__(self, cursor: Cursor, out: Assembler) -> None:
        super().__init__(cursor)
        self.out = out
        self.assigned: set[str] = set()
        self.borrows = False  # whether it reads a value that an earlier entry left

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
        self.out.emit(Op.HALT)
        if not cursor.error_count:
            self._warn_of_misspellings()

    def bare_expression(self) -> None:
        """An entry that is only an expression prints its value."""
        first = self.cursor.token
        with self.out.code.statement():
            self.value()
            self.out.emit(Op.PRINT, self.cursor.span_from(first))
        if not self.cursor.at_end:
            self.missing("an operator", self._advice(first))
        self.out.emit(Op.HALT)
        if not self.cursor.error_count:
            # Printing 0 would hide the likelier thing: a misspelt command or variable.
            for name, span in self.out.new_variables.items():
                near = nearest(name, self.out.program.globals.names)
                hint = f"did you mean {near}?" if near else f"assign to it first: {name} := 0"
                self.cursor.error(span, "name", f"there is no variable {name} yet", hint)

    def statements(self) -> None:
        """Statements up to an `end`, which may have a `;` before it."""
        cursor = self.cursor
        while not (cursor.at_end or cursor.at("end")):
            self.statement()
            if cursor.accept(";") or cursor.at_end or cursor.at("end"):
                continue
            if self._at_statement():
                self.missing("';'", "statements are parted by semicolons")
            elif cursor.at(".") and cursor.peek().kind is TokenKind.END:
                hint = "remove it; if this is PL/0, use --lang pl0"
                cursor.syntax_error("syntax", "a program does not end with '.'", hint)
            else:
                self.missing("an operator or ';'", self._advice(cursor.token))
            self._skip_statement()
            cursor.accept(";")

    @rule
    def statement(self) -> None:
        """statement = assignment | print | if | while | block"""
        cursor = self.cursor
        if cursor.at("begin"):
            self.block()
            return
        with self.out.code.statement():
            if cursor.at("if"):
                self.if_statement()
            elif cursor.at("while"):
                self.while_statement()
            elif cursor.at("print"):
                self.print_statement()
            elif cursor.token.kind is TokenKind.NAME:
                self.assignment()
            else:
                self.missing("a statement")

    @rule
    def block(self) -> None:
        """block = "begin" [statement {";" statement}] "end" """
        begin = self.cursor.advance()
        with self.cursor.nested():
            self.statements()
        if not self.cursor.accept("end"):
            self.missing("'end'", f"it should close the 'begin' on line {begin.span.line}")

    @rule
    def assignment(self) -> None:
        """assignment = NAME ":=" expression"""
        cursor = self.cursor
        if cursor.peek().key not in (":=", "="):
            self._not_a_statement()
            return
        name = cursor.advance()
        self.out.variable(Op.LVALUE, name)
        if cursor.at("="):
            self.missing("':='", f"assignment is written: {name.text} := ...")
        cursor.advance()
        self.value()
        self.out.emit(Op.ASSIGN, cursor.span_from(name))
        self.assigned.add(name.text)

    @rule
    def print_statement(self) -> None:
        """print = "print" expression"""
        first = self.cursor.advance()
        self.value()
        self.out.emit(Op.PRINT, self.cursor.span_from(first))

    @rule
    def if_statement(self) -> None:
        """if = "if" expression "then" statement"""
        first, out = self.cursor.advance(), f"out{self._next_number()}"
        head = self._condition(first, out, "then")
        self._inner_statement()
        self.out.label(out, head)

    @rule
    def while_statement(self) -> None:
        """while = "while" expression "do" statement"""
        first, number = self.cursor.advance(), self._next_number()
        test, out = f"test{number}", f"out{number}"
        self.out.label(test, first.span)
        head = self._condition(first, out, "do")
        self._inner_statement()
        self.out.jump(Op.GOTO, test, head)
        self.out.label(out, head)

    def _condition(self, first: Token, out: str, keyword: str) -> Span:
        """The rest of the head of an `if` or a `while`. Return the head's span."""
        cursor = self.cursor
        self.value()
        head = cursor.span_from(first)
        self.out.jump(Op.GOFALSE, out, head)
        self.out.code.end_head()
        if not cursor.accept(keyword):
            self.missing(f"'{keyword}'", f"write: {first.text} CONDITION {keyword} STATEMENT")
            self._skip_statement("then", "do")
            cursor.accept("then", "do")
        return head

    def _inner_statement(self) -> None:
        with self.cursor.nested():
            self.statement()

    def _next_number(self) -> int:
        layout = self.out.layout
        self.out.layout = layout._replace(statements=layout.statements + 1)
        return layout.statements + 1

    # ---- Expressions

    def value(self) -> None:
        """An expression, and a comparison after it only to say that there are none."""
        self.expression()
        while sign := self.cursor.accept(*COMPARISONS):
            hint = "any number but 0 is true, so a - b asks whether a and b differ"
            message = f"there is no {sign}: this language has no comparisons"
            self.cursor.error(sign.span, "comparison", message, hint)
            self.expression()

    bracketed = value

    def number(self, token: Token) -> None:
        self.out.push(token.text, token.span)

    def variable(self, token: Token) -> None:
        self.out.variable(Op.RVALUE, token)
        if token.text not in self.assigned and self.out.address_of(token.text) is not None:
            self.borrows = True

    def operation(self, sign: str, span: Span) -> None:
        self.out.emit(Op(sign), span)

    # ---- Mistakes

    def _at_statement(self) -> bool:
        cursor = self.cursor
        return cursor.at(*OPENERS) or (
            cursor.token.kind is TokenKind.NAME and cursor.peek().key == ":="
        )

    def _skip_statement(self, *stops: str) -> None:
        cursor = self.cursor
        while not (cursor.at_end or cursor.at(";", "end", *stops) or self._at_statement()):
            cursor.skip()

    def _not_a_statement(self) -> None:
        """A name with no `:=` after it. If it is a misspelt keyword, read on as that."""
        cursor, word = self.cursor, self.cursor.token
        known = word.text.lower() in _FROM_OTHER_LANGUAGES
        if not known and (keyword := nearest(word.text, (*OPENERS, "end"))):
            cursor.syntax_error("syntax", f"{word} starts no statement", self._advice(word))
            cursor.token = word._replace(kind=TokenKind.KEYWORD, key=keyword)
            if keyword != "end":
                self.statement()
        elif known:
            cursor.syntax_error("syntax", f"{word} starts no statement", self._advice(word))
            cursor.skip()
        else:
            cursor.advance()
            self.missing("':='", f"assignment is written: {word.text} := ...")

    def _advice(self, word: Token) -> str:
        if word.kind is not TokenKind.NAME:
            return "print takes one value" if word.key == "," else ""
        if advice := _FROM_OTHER_LANGUAGES.get(word.text.lower()):
            return advice
        keyword = nearest(word.text, (*OPENERS, "end", "then", "do", "div", "mod"))
        if keyword == word.text.lower():
            return f"keywords are in lower case: {keyword}"
        return f"did you mean {keyword}?" if keyword else ""

    def _warn_of_misspellings(self) -> None:
        """With no declarations, a misspelt variable is just a new one that stays 0."""
        variables = self.out.new_variables
        unassigned = [name for name in variables if name not in self.assigned]
        known = sorted(self.assigned.union(self.out.program.globals.names))
        for name in unassigned[:_MOST_SPELLING_CHECKS] if known else ():
            if near := nearest(name, known):
                message = f"{name} is never assigned, so it is always 0"
                self.cursor.warn(variables[name], "unassigned", message, f"did you mean {near}?")
