"""Small changes to a program's tokens that might put a mistake right."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.pl0.errors import FOREIGN, Error
from plrepl.languages.pl0.parser import ANY_NAME, NAMES_COMPARED, is_name, misspelt
from plrepl.lexers.pl0 import KEYWORDS

# The likeliest first, since the first that works is taken.
_MISSING_INSIDE = (
    *(";", ")", "]", ",", ":=", "(", "[", ":", "=", "+", "..", ".", ANY_NAME),
    *("then", "do", "to", "end", "array", "of", "record"),
)
_MISSING_FIRST = (
    *(ANY_NAME, "if", "while", "for", "until", "begin", "end", "write"),
    *("var", "const", "procedure", "function", "type"),
)
_BEFORE_A_START = (";", "begin", "then", "do", "else", "repeat")
_KEYWORD_CODES = {"then": Error.THEN_EXPECTED, "do": Error.DO_EXPECTED, "end": Error.END_EXPECTED}
OF_MEANING = (
    *(Error.UNDECLARED, Error.NOT_A_VARIABLE, Error.NOT_A_PROCEDURE, Error.TYPE),
    *(Error.PROCEDURE_IN_EXPRESSION, Error.ARGUMENTS, Error.DUPLICATE, Error.MISPLACED),
)


class Edit(NamedTuple):
    """Put `new` in place of the tokens from `start` up to `end`."""

    start: int
    end: int
    new: tuple[Token, ...]
    diagnostic: Diagnostic  # what to report if it works


def invented(key: str, at: Token) -> Token:
    kind = (
        TokenKind.NAME
        if key == ANY_NAME
        else TokenKind.KEYWORD
        if key.isalpha()
        else TokenKind.SYMBOL
    )
    return Token(kind, key, key, at.span)


def respellings(tokens: list[Token], near: list[int]) -> Iterator[Edit]:
    """Keywords for the names that look like them, and like no other name."""
    for index in near:
        word = tokens[index]
        if not is_name(word) or word.key in KEYWORDS or word.key in FOREIGN:
            continue
        names = {token.key for token in tokens[: min(index, NAMES_COMPARED)] if is_name(token)}
        meant = misspelt(word.key, [*KEYWORDS, *sorted(names)])
        if meant and meant in KEYWORDS:
            code = _KEYWORD_CODES.get(meant, Error.UNDECLARED)
            message = f"{word} is neither a keyword nor a declared name"
            found = error(word.span, code, message, f"did you mean '{meant}'?")
            yield Edit(index, index + 1, (invented(meant, word),), found)


def undoublings(tokens: list[Token], near: Iterable[int], found: Diagnostic) -> Iterator[Edit]:
    """Two brackets in a row are usual, so they are not blamed. Nor is C's `++`, which was meant."""
    if found.code == Error.UNSUPPORTED and found.message.startswith(("'++'", "'--'")):
        return
    code = Error.SYNTAX if found.code in OF_MEANING else found.code
    for index in near:
        first, second = tokens[index : index + 2]
        is_double = first.key == second.key and first.span.line == second.span.line
        if is_double and first.key not in ("(", ")", "[", "]", "end"):
            blame = error(second.span, code, f"{first} is written twice", "remove one")
            yield Edit(index + 1, index + 2, (), blame)


def slips(tokens: list[Token], near: list[int], found: Diagnostic) -> Iterator[Edit]:
    """Every other change of one token."""
    for index in near:
        first, second = tokens[index : index + 2]
        if second.kind is not TokenKind.END:
            cause = f"{first} and {second} are the wrong way round"
            swapped = second._replace(span=first.span), first._replace(span=second.span)
            yield Edit(index, index + 2, swapped, _explained(found, first, cause))
    for index in near:
        is_first = index == 0 or tokens[index - 1].key in _BEFORE_A_START
        starts_line = tokens[index].span.line > tokens[index - 1].span.line
        inside = () if is_first else _MISSING_INSIDE
        for key in (*inside, *(_MISSING_FIRST if is_first or starts_line else ())):
            cause = f"{'a name' if key == ANY_NAME else repr(key)} is missing"
            guess = _guessing(found, f"{cause} before {tokens[index]}")
            yield Edit(index, index, (invented(key, tokens[index]),), guess)
    for index in near:
        yield Edit(index, index + 1, (), found)


def _explained(found: Diagnostic, token: Token, cause: str) -> Diagnostic:
    """An error of syntax keeps its number and words. One of meaning was only a symptom."""
    if found.code is Error.MISPLACED:  # this names the cause already
        return found
    if found.code in OF_MEANING:
        return error(token.span, Error.SYNTAX, cause, "swap them")
    return found._replace(hint=f"perhaps {cause}")


def _guessing(found: Diagnostic, cause: str) -> Diagnostic:
    """Other insertions may work as well, so the parser's own report stands."""
    is_symptom = found.code in OF_MEANING and found.code is not Error.MISPLACED
    return found._replace(hint=f"perhaps {cause}") if is_symptom else found
