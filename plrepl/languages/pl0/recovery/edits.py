"""Suggests small changes to a program's tokens that might fix a mistake."""

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.common.text import did_you_mean
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.pl0.errors import UNSUPPORTED, Error
from plrepl.languages.pl0.parser import PLACEHOLDER, is_increment, is_name
from plrepl.languages.pl0.recovery.hints import MAX_NAMES_COMPARED, closest_name
from plrepl.lexers.pl0 import KEYWORDS

# The likeliest first, since the first that works is taken.
_MISSING_INSIDE = (
    *(";", ")", "]", ",", ":=", "(", "[", ":", "=", "+", "..", ".", PLACEHOLDER),
    *("then", "do", "to", "end", "array", "of", "record"),
)
_MISSING_FIRST = (
    *(PLACEHOLDER, "if", "while", "for", "until", "begin", "end", "write"),
    *("var", "const", "procedure", "function", "type"),
)
_BEFORE_A_START = (";", "begin", "then", "do", "else", "repeat")
_KEYWORD_CODES = {"then": Error.THEN_EXPECTED, "do": Error.DO_EXPECTED, "end": Error.END_EXPECTED}
SEMANTIC_ERRORS = (
    *(Error.UNDECLARED, Error.NOT_A_VARIABLE, Error.NOT_A_PROCEDURE, Error.TYPE),
    *(Error.PROCEDURE_IN_EXPRESSION, Error.ARGUMENTS, Error.DUPLICATE, Error.MISPLACED),
)


class Edit(NamedTuple):
    """Replaces the tokens from `start` up to `end` by `new`."""

    start: int
    end: int
    new: tuple[Token, ...]
    diagnostic: Diagnostic  # what to report if it works

    def apply(self, tokens: list[Token]) -> list[Token]:
        return [*tokens[: self.start], *self.new, *tokens[self.end :]]


def make_token(key: str, at: Token) -> Token:
    kind = TokenKind.KEYWORD if key.isalpha() else TokenKind.SYMBOL
    return Token(TokenKind.NAME if key == PLACEHOLDER else kind, key, key, at.span)


def keyword_corrections(tokens: list[Token], near: list[int]) -> Iterator[Edit]:
    """Replace a name by a keyword, if it is closer to that keyword than to any other name."""
    for index in near:
        word = tokens[index]
        if not is_name(word) or word.key in KEYWORDS or word.key in UNSUPPORTED:
            continue
        names = {token.key for token in tokens[: min(index, MAX_NAMES_COMPARED)] if is_name(token)}
        closest = closest_name(word.key, [*KEYWORDS, *sorted(names)])
        if closest and closest in KEYWORDS:
            code = _KEYWORD_CODES.get(closest, Error.UNDECLARED)
            message = f"{word} is neither a keyword nor a declared name"
            diagnostic = error(word.span, code, message, did_you_mean(closest, quoted=True))
            yield Edit(index, index + 1, (make_token(closest, word),), diagnostic)


def duplicate_deletions(
    tokens: list[Token], near: list[int], original: Diagnostic, reached: int
) -> Iterator[Edit]:
    """Delete a token that is written twice. Two brackets, and C's `++`, are not typos."""
    if original.code == Error.UNSUPPORTED and reached + 1 < len(tokens):
        first, second = tokens[reached : reached + 2]
        if is_increment(first, second) and original.span == first.span.extend_to(second.span):
            return
    code = Error.SYNTAX if original.code in SEMANTIC_ERRORS else original.code
    for index in near:
        first, second = tokens[index : index + 2]
        is_double = first.key == second.key and first.span.line == second.span.line
        if is_double and first.key not in ("(", ")", "[", "]", "end"):
            diagnostic = error(second.span, code, f"{first} is written twice", "remove one")
            yield Edit(index + 1, index + 2, (), diagnostic)


def single_token_edits(
    tokens: list[Token], near: list[int], original: Diagnostic
) -> Iterator[Edit]:
    """Swap two tokens, insert one, or delete one."""
    for index in near:
        first, second = tokens[index : index + 2]
        if second.kind is not TokenKind.END:
            cause = f"{first} and {second} are in the wrong order"
            swapped = second._replace(span=first.span), first._replace(span=second.span)
            yield Edit(index, index + 2, swapped, _swap_error(original, first, cause))
    for index in near:
        is_first = index == 0 or tokens[index - 1].key in _BEFORE_A_START
        starts_line = tokens[index].span.line > tokens[index - 1].span.line
        inside = () if is_first else _MISSING_INSIDE
        for key in (*inside, *(_MISSING_FIRST if is_first or starts_line else ())):
            cause = f"{'a name' if key == PLACEHOLDER else repr(key)} is missing"
            guess = _insertion_error(original, f"{cause} before {tokens[index]}")
            yield Edit(index, index, (make_token(key, tokens[index]),), guess)
    for index in near:
        yield Edit(index, index + 1, (), original)


def _swap_error(original: Diagnostic, token: Token, cause: str) -> Diagnostic:
    """Explain a swap. A syntax error keeps its message; a semantic error was only a symptom."""
    if original.code is Error.MISPLACED:  # this names the cause already
        return original
    if original.code in SEMANTIC_ERRORS:
        return error(token.span, Error.SYNTAX, cause, "swap them")
    return original._replace(hint=f"perhaps {cause}")


def _insertion_error(original: Diagnostic, cause: str) -> Diagnostic:
    """Explain an insertion. Others may work too, so the parser's message is kept."""
    is_symptom = original.code in SEMANTIC_ERRORS and original.code is not Error.MISPLACED
    return original._replace(hint=f"perhaps {cause}") if is_symptom else original
