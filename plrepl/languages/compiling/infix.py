"""The first chapter's grammar of expressions, which two of the compilers have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from plrepl.common.errors import CompileError
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind, comment_closer
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.language import Context, Language

COMPARISONS = ("=", "==", "<>", "!=", "<", "<=", ">", ">=")


class InfixParser(ABC):
    """Translates infix to postfix: each operand as it is read, each operator after its operands."""

    multiplying: tuple[str, ...]
    # The operators that students bring from other languages, each with what to write here.
    foreign: dict[str, str]

    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor

    @abstractmethod
    def number(self, token: Token) -> None: ...

    @abstractmethod
    def variable(self, token: Token) -> None: ...

    @abstractmethod
    def operation(self, sign: str, span: Span) -> None: ...

    @rule
    def expression(self) -> None:
        """expression = term {("+"|"-") term}"""
        first = self.cursor.token
        self.term()
        while sign := self.cursor.accept("+", "-"):
            self.term()
            self.operation(sign.key, self.cursor.span_from(first))

    @rule
    def term(self) -> None:
        """term = factor {("*"|"/") factor}"""
        cursor, first = self.cursor, self.cursor.token
        self.factor()
        while sign := cursor.accept(*self.multiplying, *self.foreign):
            self.factor()
            if sign.key in self.foreign:
                message = f"there is no operator {sign} in this language"
                cursor.error(sign.span, "operator", message, self.foreign[sign.key])
            else:
                self.operation(sign.key, cursor.span_from(first))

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
                self.bracketed()
            if not cursor.accept(")"):
                where = f"line {opening.span.line}, column {opening.span.column}"
                self.missing("')'", f"it should close the '(' at {where}")
                self._skip_through_bracket()
        elif cursor.token.kind is TokenKind.NAME:
            self.variable(cursor.advance())
        elif cursor.token.kind is TokenKind.NUMBER:
            self.number(cursor.advance())
        else:
            self.missing("a number, a variable or '('")

    def bracketed(self) -> None:
        self.expression()

    def missing(self, what: str, hint: str = "") -> None:
        """Report what the grammar wants here; or the token, if it is wrong wherever it stands."""
        cursor, token = self.cursor, self.cursor.token
        if token.kind is not TokenKind.INVALID:
            cursor.report_missing(what, "syntax", hint)
        elif not (end := comment_closer(token)):
            cursor.syntax_error("character", f"{token} has no meaning in this language")
        else:
            opening = Span(*token.span[:2], token.span.line, token.span.column + len(end))
            cursor.skip()
            cursor.syntax_error("comment", "this comment never ends", f"end it with {end}", opening)

    def _skip_through_bracket(self) -> None:
        """In `(a b)`, what stands before the bracket is part of the same mistake."""
        cursor = self.cursor
        while not (
            cursor.at_end or cursor.at(";", "!", ")") or cursor.token.kind is TokenKind.KEYWORD
        ):
            cursor.skip()
        if cursor.at(")"):
            cursor.skip()


def is_bare_expression(tokens: Iterable[Token], statement_keys: tuple[str, ...]) -> bool:
    """Whether an entry has nothing in it that only a statement has."""
    count = 0
    for token in tokens:
        if token.key in statement_keys:
            return False
        count += 1
    return count > 1


@contextmanager
def with_own_errors(language: Language, context: Context, source: Source) -> Iterator[None]:
    """If the calculator refuses an operator from another language, let the compiler explain it."""
    try:
        yield
    except CompileError:
        unit = language.extend(context, source)
        if own := [found for found in unit.diagnostics if found.code == "operator"]:
            raise CompileError(source, tuple(own)) from None
        raise


def spliced(source: Source, span: Span, text: str) -> Source:
    """The source with `text` in place of a span that lies on one line."""
    lines, index = source.lines, span.line - source.first_line
    lines[index] = lines[index][: span.column - 1] + text + lines[index][span.end_column - 1 :]
    return source._replace(text="\n".join(lines))


def appended(source: Source, token: Token, text: str) -> Source:
    """The source with `text` straight after a token, and so before any comment."""
    end = token.span.after
    return spliced(source, end._replace(end_column=end.column), text)
