"""The scanner, and the cursor through which every parser reads tokens and reports errors.

The scanner uses the Pygments lexers, so highlighting and compiling agree on what a token is.
"""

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
from plrepl.common.text import normalize_characters, shorten
from plrepl.languages.compiling.recorder import Recorder

MAX_NESTING = 200
# A level of nesting costs a recursive-descent parser a call for each level of precedence.
_RECURSION_NEEDED = 40 * MAX_NESTING
_COMMENT_ENDS = {"{": "}", "(*": "*)", "/*": "*/"}


class TokenKind(Enum):
    KEYWORD = "keyword"
    NAME = "name"
    NUMBER = "number"
    STRING = "string"
    SYMBOL = "symbol"
    NEWLINE = "end of line"
    INVALID = "invalid"
    END = "end of text"


LINE_ENDS = (TokenKind.NEWLINE, TokenKind.END)


class Token(NamedTuple):
    kind: TokenKind
    text: str  # with look-alike characters made ASCII; a string is unchanged, with its quotes
    key: str  # what a parser matches: the text, in lower case if the language ignores case
    span: Span

    def __str__(self) -> str:
        if self.kind in LINE_ENDS:
            return f"the {self.kind.value}"
        return f"'{shorten(self.text)}'"


# The kind of token for each Pygments category. None means that the token is dropped.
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
    return next((kind for parent, kind in _KINDS if parent in category.split()), TokenKind.INVALID)


def scan(
    lexer: Lexer, source: Source, *, ignore_case: bool = False, newlines: bool = False
) -> list[Token]:
    return list(iter_tokens(lexer, source, ignore_case=ignore_case, newlines=newlines))


def iter_tokens(
    lexer: Lexer, source: Source, *, ignore_case: bool = False, newlines: bool = False
) -> Iterator[Token]:
    """Yield the tokens without spaces and comments, and then END, placed just after the last."""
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
                normalized = text if kind is TokenKind.STRING else normalize_characters(text)
                spellings[text] = normalized, normalized.lower() if ignore_case else normalized
            normalized, key = spellings[text]
            span = Span(first_line, column, line, index + len(text) - line_start + 1)
            yield Token(kind, normalized, key, span)
    end = span.next_position if span else Span(source.first_line, 1, source.first_line, 2)
    yield Token(TokenKind.END, "", "", end)


def missing_comment_end(token: Token) -> str:
    """Return the delimiter that an unterminated comment lacks, or "" for any other token."""
    if token.kind is not TokenKind.INVALID:
        return ""
    return next((end for start, end in _COMMENT_ENDS.items() if token.text.startswith(start)), "")


class CompileAborted(PlreplError):
    """Stops a compilation that has passed a limit. The error is already reported."""


class Cursor:
    """Reads tokens for a recursive-descent parser, and collects its errors and warnings.

    A syntax error starts panic mode, which hides further syntax errors until a token is accepted.
    """

    def __init__(self, tokens: list[Token], recorder: Recorder | None = None) -> None:
        self.tokens = tokens
        self.index = 0
        self.token = tokens[0]
        self.previous = tokens[0]
        self.recorder = recorder
        self.diagnostics: list[Diagnostic] = []
        self.error_count = 0
        self.panic_mode = False
        self.is_aborted = False
        self._depth = 0

    def parse(self, start_rule: Callable[[], object]) -> None:
        """Run a grammar's start rule, until it returns or the compilation is aborted."""
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_NEEDED))
        try:
            start_rule()
        except CompileAborted:
            self.is_aborted = True

    def peek(self, distance: int = 1) -> Token:
        return self.tokens[min(self.index + distance, len(self.tokens) - 1)]

    def lookahead(self, count: int) -> list[Token]:
        """Return the current token and those after it, up to `count` in all."""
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
        """Move past the current token without accepting it, as error recovery does."""
        self.previous = self.token
        if self.index + 1 < len(self.tokens):
            self.index += 1
            self.token = self.tokens[self.index]
        return self.previous

    def skip_to(self, *keys: str) -> None:
        while not self.at_end and self.token.key not in keys:
            self.skip()

    def advance(self) -> Token:
        """Accept the current token, which ends panic mode, and return it."""
        self.panic_mode = False
        if self.recorder:
            self.recorder.record_token(self.token.text, self.token.span)
        return self.skip()

    def accept(self, *keys: str) -> Token | None:
        """Accept and return the current token if it is one of `keys`."""
        return self.advance() if self.token.key in keys else None

    def expect(self, key: str, code: str, hint: str = "") -> bool:
        """Accept `key`, or report it missing and continue as if it were there."""
        if self.accept(key):
            return True
        self.report_missing(f"'{key}'", code, hint)
        return False

    def report_missing(self, expected: str, code: str, hint: str = "") -> None:
        """Report a missing token. At the end of a line it is reported there, not on the next."""
        span = self.previous.span.next_position if self.on_new_line else self.token.span
        self.syntax_error(code, f"expected {expected}, but found {self.token}", hint, span)

    def syntax_error(
        self, code: str, message: str, hint: str = "", span: Span | None = None
    ) -> None:
        """Report a syntax error and enter panic mode. In panic mode, do nothing."""
        if not self.panic_mode:
            self.panic_mode = True
            diagnostic = diagnostics.error(span or self.token.span, code, message, hint)
            self.report(diagnostic._replace(at_end=self.at_end))

    def error(self, span: Span, code: str, message: str, hint: str = "") -> None:
        """Report a semantic error. The parser has not lost its place, so it does not panic."""
        self.report(diagnostics.error(span, code, message, hint))

    def warn(self, span: Span, code: str, message: str, hint: str = "") -> None:
        self.report(diagnostics.warning(span, code, message, hint))

    def report(self, diagnostic: Diagnostic) -> None:
        if not diagnostic.is_error and len(self.diagnostics) - self.error_count >= MAX_WARNINGS:
            return
        self.diagnostics.append(diagnostic)
        if diagnostic.is_error:
            self.error_count += 1
        if self.error_count >= MAX_ERRORS:
            raise self.abort("limit", f"stopping after {MAX_ERRORS} errors")

    def abort(self, code: str, message: str, hint: str = "") -> CompileAborted:
        """Report a fatal error, and return the exception for the caller to raise."""
        self.diagnostics.append(diagnostics.error(self.token.span, code, message, hint))
        self.error_count += 1
        return CompileAborted()

    @contextmanager
    def nested(self, code: str = "limit") -> Iterator[None]:
        """Limit the depth of recursion. Use it for each bracket, prefix or inner statement."""
        if self._depth > MAX_NESTING:
            raise self.abort(code, f"nested too deep: the limit is {MAX_NESTING} levels")
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    def span_from(self, first: Token) -> Span:
        """Return the span from `first` to the last token accepted."""
        return first.span if self.token is first else first.span.extend_to(self.previous.span)


class StreamCursor(Cursor):
    """A cursor that scans only a little ahead of the parser, so `tokens` is a sliding window.

    A long text then takes little memory, and one that passes a limit is not read to its end.
    """

    _MIN_BEHIND, _MIN_AHEAD, _BATCH_SIZE = 2, 50, 500  # in tokens

    def __init__(self, tokens: Iterator[Token], recorder: Recorder | None = None) -> None:
        super().__init__(list(islice(tokens, self._BATCH_SIZE)), recorder)
        self._unscanned = tokens

    def peek(self, distance: int = 1) -> Token:
        if (missing := self.index + distance + 1 - len(self.tokens)) > 0:
            self.tokens += islice(self._unscanned, missing)
        return super().peek(distance)

    def skip(self) -> Token:
        tokens = self.tokens
        if len(tokens) - self.index <= self._MIN_AHEAD and tokens[-1].kind is not TokenKind.END:
            del tokens[: self.index - self._MIN_BEHIND]
            self.index = self._MIN_BEHIND
            tokens += islice(self._unscanned, self._BATCH_SIZE)
        return super().skip()
