"""Detects line numbers and a title, which students often hand in with a program.

Each would cause many errors, so it is reported once, and the program is parsed again without it.
"""

from collections.abc import Callable
from itertools import groupby, pairwise

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.recovery.hints import UndeclaredName

_OPENINGS = ("program", "const", "type", "var", "procedure", "function", "begin")
_AFTER_A_NUMBER = (":", ".", ")", "|")

Errors = tuple[Diagnostic, ...]


def blame_preamble(
    tokens: list[Token], errors: Errors, errors_in: Callable[[list[Token]], Errors]
) -> Errors:
    """Return a file's errors, with one error in place of all those that its preamble causes."""
    numbering: Errors = ()
    if unnumbered := _without_line_numbers(tokens):
        message = "the lines are numbered, and PL/0 has no line numbers"
        hint = "remove the number from each line"
        numbering = (error(tokens[0].span, Error.SYNTAX, message, hint),)
        tokens, errors = unnumbered, errors_in(unnumbered)
    if errors and (title := _find_title(tokens)):
        rest = errors_in(tokens[len(title) :])
        # A misspelt keyword has a better explanation already.
        is_prose = isinstance(errors[0], UndeclaredName) and all(t.key != ";" for t in title)
        if len(rest) < (len(errors) if is_prose else len(errors) - 1):
            errors = (_title_error(title, tokens[len(title)]), *rest)
    return (*numbering, *errors)


def _lines(tokens: list[Token]) -> list[list[Token]]:
    return [list(line) for _, line in groupby(tokens[:-1], key=lambda token: token.span.line)]


def _without_line_numbers(tokens: list[Token]) -> list[Token]:
    """Remove line numbers. Return [] unless the first line and most others have rising numbers."""
    lines = _lines(tokens)
    numbers = [int(line[0].text[:9]) for line in lines if _is_integer(line[0])]
    rises = sum(first < second for first, second in pairwise(numbers))
    if not rises or rises < 0.8 * (len(lines) - 1) or not _is_integer(tokens[0]):
        return []
    kept = []
    for line in lines:
        if _is_integer(line[0]):
            line = line[2:] if line[1:] and line[1].key in _AFTER_A_NUMBER else line[1:]
        kept += line
    return [*kept, tokens[-1]]


def _is_integer(token: Token) -> bool:
    return token.kind is TokenKind.NUMBER and token.text.isdecimal()


def _find_title(tokens: list[Token]) -> list[Token]:
    """Return the lines before the first line of the program, unless one of them has a `:=`."""
    before: list[Token] = []
    for line in _lines(tokens):
        # In `Program 1: primes` and `Type: homework`, the first word is no keyword.
        is_caption = any(token.key == ":" or token.kind is TokenKind.NUMBER for token in line[1:2])
        if line[0].key in _OPENINGS and not is_caption:
            return before
        if any(token.key == ":=" for token in line):
            break
        before += line
    return []


def _title_error(title: list[Token], opening: Token) -> Diagnostic:
    first = [token for token in title if token.span.line == title[0].span.line]
    message = f"the text before the {opening} on line {opening.span.line} is not PL/0"
    hint = "if it is a heading, make it a comment: (* ... *)"
    return error(first[0].span.extend_to(first[-1].span), Error.SYNTAX, message, hint)
