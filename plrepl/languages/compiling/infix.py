"""Parses infix expressions for the dragon and PL/Micro compilers, and edits their entries."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from plrepl.common.errors import CompileError
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind, missing_comment_end
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.program import Unit

COMPARISONS = ("=", "==", "<>", "!=", "<", "<=", ">", ">=")


class InfixParser(ABC):
    """Translates infix to postfix: each operand as it is read, each operator after its operands."""

    term_operators: tuple[str, ...]
    foreign_operators: dict[str, str]  # operators of other languages, each with its hint
    statement_ends: tuple[str, ...]

    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor

    @abstractmethod
    def emit_number(self, token: Token) -> None: ...

    @abstractmethod
    def emit_variable(self, token: Token) -> None: ...

    @abstractmethod
    def emit_operator(self, operator: str, span: Span) -> None: ...

    @abstractmethod
    def expression_or_comparison(self) -> None:
        """Compile whatever the language allows between parentheses."""

    @abstractmethod
    def is_at_statement(self) -> bool: ...

    @rule
    def expression(self) -> None:
        """expression = term {("+"|"-") term}"""
        first = self.cursor.token
        self.term()
        while operator := self.cursor.accept("+", "-"):
            self.term()
            self.emit_operator(operator.key, self.cursor.span_from(first))

    @rule
    def term(self) -> None:
        """term = factor {("*"|"/") factor}"""
        cursor, first = self.cursor, self.cursor.token
        self.factor()
        while operator := cursor.accept(*self.term_operators, *self.foreign_operators):
            self.factor()
            if hint := self.foreign_operators.get(operator.key):
                message = f"there is no operator {operator} in this language"
                cursor.error(operator.span, "operator", message, hint)
            else:
                self.emit_operator(operator.key, cursor.span_from(first))

    @rule
    def factor(self) -> None:
        """factor = "(" expression ")" | NAME | NUMBER"""
        cursor = self.cursor
        if cursor.at("+", "-"):
            hint = "subtract from zero, as in (0 - 5)" if cursor.at("-") else "leave it out"
            cursor.syntax_error("sign", f"{cursor.token} needs a value on its left as well", hint)
            while cursor.at("+", "-"):
                cursor.skip()
        if opening := cursor.accept("("):
            with cursor.nested():
                self.expression_or_comparison()
            if not cursor.accept(")"):
                where = f"line {opening.span.line}, column {opening.span.column}"
                self.report_missing("')'", f"it should close the '(' at {where}")
                self._skip_past_parenthesis()
        elif cursor.token.kind is TokenKind.NAME:
            self.emit_variable(cursor.advance())
        elif cursor.token.kind is TokenKind.NUMBER:
            self.emit_number(cursor.advance())
        else:
            self.report_missing("a number, a variable or '('")

    # ---- Error recovery

    def report_missing(self, expected: str, hint: str = "") -> None:
        """Report what the grammar expects here, or else a token that is not valid anywhere."""
        cursor, token = self.cursor, self.cursor.token
        if token.kind is not TokenKind.INVALID:
            cursor.report_missing(expected, "syntax", hint)
        elif not (closer := missing_comment_end(token)):
            cursor.syntax_error("character", f"{token} has no meaning in this language")
        else:
            span = Span(*token.span[:2], token.span.line, token.span.column + len(closer))
            cursor.skip()
            cursor.syntax_error("comment", "this comment never ends", f"end it with {closer}", span)

    def skip_statement(self, *stops: str) -> None:
        """Skip to the end of this statement, the start of another, or one of `stops`."""
        cursor, stops = self.cursor, (*self.statement_ends, *stops)
        while not (cursor.at_end or cursor.at(*stops) or self.is_at_statement()):
            cursor.skip()

    def _skip_past_parenthesis(self) -> None:
        """Skip the rest of `(a b)`, which is part of the error already reported."""
        cursor, stops = self.cursor, (";", "!", ")")
        while not (cursor.at_end or cursor.at(*stops) or cursor.token.kind is TokenKind.KEYWORD):
            cursor.skip()
        if cursor.at(")"):
            cursor.skip()


def is_bare_expression(tokens: Iterable[Token], statement_keys: tuple[str, ...]) -> bool:
    """Return whether an entry is not empty, and has none of the tokens that mark a statement."""
    count = 0
    for token in tokens:
        if token.key in statement_keys:
            return False
        count += 1
    return count > 1


@contextmanager
def explain_foreign_operators(source: Source, extend: Callable[[Source], Unit]) -> Iterator[None]:
    """Replace the calculator's error for an operator such as `^` with the compiler's."""
    try:
        yield
    except CompileError:
        unit = extend(source)
        if errors := tuple(d for d in unit.diagnostics if d.code == "operator"):
            raise CompileError(source, errors) from None
        raise


def replace_span(source: Source, span: Span, text: str) -> Source:
    """Return the source with `text` in place of a span that lies on one line."""
    lines, index = source.lines, span.line - source.first_line
    lines[index] = lines[index][: span.column - 1] + text + lines[index][span.end_column - 1 :]
    return source._replace(text="\n".join(lines))


def with_final_semicolon(source: Source, tokens: list[Token]) -> Source:
    """Return the source with `;` directly after its last token, and so before any comment."""
    if len(tokens) == 1 or tokens[-2].key == ";":
        return source
    end = tokens[-2].span.next_position
    return replace_span(source, end._replace(end_column=end.column), ";")
