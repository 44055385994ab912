"""The token cursor that every compiler reads through. It scans with the Pygments lexers."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum
from functools import cache
from itertools import islice
from typing import NamedTuple

from pygments import token as pygments
from pygments.lexer import Lexer

from plrepl.common import diagnostics
from plrepl.common.diagnostics import MAX_ERRORS, MAX_WARNINGS, Diagnostic
from plrepl.common.errors import PlreplError
from plrepl.common.source import Source, Span
from plrepl.common.text import normalize_characters, shortened
from plrepl.languages.compiling.recorder import Recorder

MAX_NESTING = 200
# A level of nesting costs a recursive-descent parser a call for each level of precedence.
_RECURSION_NEEDED = 40 * MAX_NESTING


class TokenKind(Enum):
    KEYWORD = "keyword"
    NAME = "name"
    NUMBER = "number"
    STRING = "string"
    SYMBOL = "symbol"
    NEWLINE = "end of line"
    INVALID = "invalid"
    END = "end of text"


class Token(NamedTuple):
    kind: TokenKind
    text: str  # as meant; a string keeps its quotes and what it holds
    key: str  # what a parser matches: the text, in lower case if the language ignores case
    span: Span

    def __str__(self) -> str:
        if self.kind in (TokenKind.END, TokenKind.NEWLINE):
            return f"the {self.kind.value}"
        return f"'{shortened(self.text)}'"


_KINDS = (
    (pygments.Comment, None),
    (pygments.Text, None),
    (pygments.Keyword, TokenKind.KEYWORD),
    (pygments.Operator.Word, TokenKind.KEYWORD),
    (pygments.Name, TokenKind.NAME),
    (pygments.Number, TokenKind.NUMBER),
    (pygments.String, TokenKind.STRING),
    (pygments.Operator, TokenKind.SYMBOL),
    (pygments.Punctuation, TokenKind.SYMBOL),
)


@cache
def _kind_of(category: pygments._TokenType) -> TokenKind | None:
    return next((kind for c, kind in _KINDS if c in category.split()), TokenKind.INVALID)


def scan(
    lexer: Lexer, source: Source, *, ignore_case: bool = False, newlines: bool = False
) -> list[Token]:
    return list(iter_tokens(lexer, source, ignore_case=ignore_case, newlines=newlines))


def iter_tokens(
    lexer: Lexer, source: Source, *, ignore_case: bool = False, newlines: bool = False
) -> Iterator[Token]:
    """The tokens without space and comments, and then END, which stands just after the last."""
    spellings: dict[str, tuple[str, str]] = {}  # so that tokens spelt alike share their strings
    line, line_start, span = source.first_line, 0, None
    for index, category, text in lexer.get_tokens_unprocessed(source.text):
        kind = _kind_of(category)
        first_line, column = line, index - line_start + 1
        if "\n" in text:
            line += text.count("\n")
            line_start = index + text.rindex("\n") + 1
            if newlines and kind is None:
                span = Span(first_line, column, first_line, column + 1)
                yield Token(TokenKind.NEWLINE, "\n", "\n", span)
        if kind is not None:
            if text not in spellings:
                meant = text if kind is TokenKind.STRING else normalize_characters(text)
                spellings[text] = meant, meant.lower() if ignore_case else meant
            meant, key = spellings[text]
            span = Span(first_line, column, line, index + len(text) - line_start + 1)
            yield Token(kind, meant, key, span)
    end = span.after if span else Span(source.first_line, 1, source.first_line, 2)
    yield Token(TokenKind.END, "", "", end)


def comment_closer(token: Token) -> str:
    """What a comment that runs to the end of the text lacks; for any other token, nothing."""
    if token.kind is not TokenKind.INVALID:
        return ""
    return "}" if token.text[0] == "{" else {"(*": "*)", "/*": "*/"}.get(token.text[:2], "")


class GiveUp(PlreplError):
    """A limit was passed. The error is already reported, and reading on would be no use."""


class Cursor:
    """Reads tokens and reports errors. After an error it is quiet until a token is accepted."""

    def __init__(self, tokens: list[Token], recorder: Recorder | None = None) -> None:
        self.tokens = tokens
        self.index = 0
        self.token = tokens[0]
        self.previous = tokens[0]
        self.recorder = recorder
        self.diagnostics: list[Diagnostic] = []
        self.error_count = 0
        self.panic_mode = False
        self.gave_up = False
        self._depth = 0

    def parse(self, rule: Callable[[], object]) -> None:
        """Run a grammar's start rule."""
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_NEEDED))
        try:
            rule()
        except GiveUp:
            self.gave_up = True

    def peek(self, distance: int = 1) -> Token:
        return self.tokens[min(self.index + distance, len(self.tokens) - 1)]

    def ahead(self, count: int) -> list[Token]:
        """The current token and those after it, up to `count` in all."""
        self.peek(count)
        return self.tokens[self.index : self.index + count]

    def at(self, *keys: str) -> bool:
        return self.token.key in keys

    @property
    def at_end(self) -> bool:
        return self.token.kind is TokenKind.END

    @property
    def on_new_line(self) -> bool:
        return self.token.span.line > self.previous.span.end_line

    def skip(self) -> Token:
        """Pass over a token while recovering."""
        self.previous = self.token
        if self.index + 1 < len(self.tokens):
            self.index += 1
            self.token = self.tokens[self.index]
        return self.previous

    def skip_to(self, *keys: str) -> None:
        while not self.at_end and self.token.key not in keys:
            self.skip()

    def advance(self) -> Token:
        """Accept the current token, and return it."""
        self.panic_mode = False
        if self.recorder:
            self.recorder.token(self.token.text, self.token.span)
        return self.skip()

    def accept(self, *keys: str) -> Token | None:
        return self.advance() if self.token.key in keys else None

    def expect(self, key: str, code: str, hint: str = "") -> bool:
        """Accept `key`, or report it missing and carry on as if it were there."""
        if self.accept(key):
            return True
        self.report_missing(f"'{key}'", code, hint)
        return False

    def report_missing(self, what: str, code: str, hint: str = "") -> None:
        """What is missing at the end of a line is reported there, and not on the next."""
        span = self.previous.span.after if self.on_new_line else self.token.span
        self.syntax_error(code, f"expected {what}, but found {self.token}", hint, span)

    def syntax_error(
        self, code: str, message: str, hint: str = "", span: Span | None = None
    ) -> None:
        """Report that the current token does not fit, unless that follows from the last error."""
        if not self.panic_mode:
            self.panic_mode = True
            found = diagnostics.error(span or self.token.span, code, message, hint)
            self.report(found._replace(at_end=self.at_end))

    def error(self, span: Span, code: str, message: str, hint: str = "") -> None:
        """Report a mistake of meaning, which leaves the parser on track."""
        self.report(diagnostics.error(span, code, message, hint))

    def warn(self, span: Span, code: str, message: str, hint: str = "") -> None:
        self.report(diagnostics.warning(span, code, message, hint))

    def report(self, diagnostic: Diagnostic) -> None:
        if not diagnostic.is_error and len(self.diagnostics) - self.error_count >= MAX_WARNINGS:
            return
        self.diagnostics.append(diagnostic)
        self.error_count += diagnostic.is_error
        if self.error_count >= MAX_ERRORS:
            raise self.give_up("limit", f"stopping after {MAX_ERRORS} errors")

    def give_up(self, code: str, message: str, hint: str = "") -> GiveUp:
        self.diagnostics.append(diagnostics.error(self.token.span, code, message, hint))
        self.error_count += 1
        return GiveUp()

    @contextmanager
    def nested(self, code: str = "limit") -> Iterator[None]:
        """Wrap each bracket, prefix operator or inner statement that makes the parser recurse."""
        if self._depth > MAX_NESTING:
            raise self.give_up(code, f"nested too deep: the limit is {MAX_NESTING} levels")
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    def span_from(self, first: Token) -> Span:
        """From `first` to the last token accepted."""
        return first.span if self.token is first else first.span.to(self.previous.span)


class StreamCursor(Cursor):
    """Scans only a little ahead of the parser, so `tokens` is a window that slides along the text.

    A long text then takes little memory, and one that passes a limit is not read to its end.
    """

    _BEHIND, _AHEAD, _BATCH = 2, 50, 500  # tokens: the least kept, the least ready, and a refill

    def __init__(self, tokens: Iterator[Token], recorder: Recorder | None = None) -> None:
        super().__init__(list(islice(tokens, self._BATCH)), recorder)
        self._unscanned = tokens

    def peek(self, distance: int = 1) -> Token:
        if (lacking := self.index + distance + 1 - len(self.tokens)) > 0:
            self.tokens += islice(self._unscanned, lacking)
        return super().peek(distance)

    def skip(self) -> Token:
        tokens = self.tokens
        if len(tokens) - self.index <= self._AHEAD and tokens[-1].kind is not TokenKind.END:
            del tokens[: self.index - self._BEHIND]
            self.index = self._BEHIND
            tokens += islice(self._unscanned, self._BATCH)
        return super().skip()
