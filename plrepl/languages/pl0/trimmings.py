"""What is often handed in around a program, and is no part of it: line numbers and a heading.

Each would upset the parser many times over, so it is reported once, and the rest is read without.
"""

from collections.abc import Callable
from itertools import groupby, pairwise

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.pl0.errors import Error

_OPENINGS = ("program", "const", "type", "var", "procedure", "function", "begin")
_AFTER_A_NUMBER = (":", ".", ")", "|")

Errors = tuple[Diagnostic, ...]


def errors_within_trimmings(
    tokens: list[Token], plain: Errors, errors_in: Callable[[list[Token]], Errors]
) -> Errors:
    """The better account of a file's mistakes. `plain` are those of the file as it stands."""
    found: Errors = ()
    if unnumbered := _without_line_numbers(tokens):
        message = "the lines are numbered, and PL/0 has no line numbers"
        found = (error(tokens[0].span, Error.SYNTAX, message, "remove the number from each line"),)
        tokens, plain = unnumbered, errors_in(unnumbered)
    if plain and (heading := _heading(tokens)):
        rest = errors_in(tokens[len(heading) :])
        # A misspelt keyword has a better explanation already.
        is_prose = plain[0].message.endswith("is not declared")
        if 1 + len(rest) < len(plain) + (is_prose and all(t.key != ";" for t in heading)):
            plain = (_stray(heading, tokens[len(heading)]), *rest)
    return (*found, *plain)


def _lines(tokens: list[Token]) -> list[list[Token]]:
    return [list(line) for _, line in groupby(tokens[:-1], key=lambda token: token.span.line)]


def _without_line_numbers(tokens: list[Token]) -> list[Token]:
    """Empty unless nearly all lines, and the first, start with numbers that ascend."""
    lines = _lines(tokens)
    numbers = [int(line[0].text[:9]) for line in lines if _is_whole_number(line[0])]
    rises = sum(first < second for first, second in pairwise(numbers))
    if not rises or rises < 0.8 * (len(lines) - 1) or not _is_whole_number(tokens[0]):
        return []
    kept = []
    for line in lines:
        if _is_whole_number(line[0]):
            line = line[2:] if line[1:] and line[1].key in _AFTER_A_NUMBER else line[1:]
        kept += line
    return [*kept, tokens[-1]]


def _is_whole_number(token: Token) -> bool:
    return token.kind is TokenKind.NUMBER and token.text.isdecimal()


def _heading(tokens: list[Token]) -> list[Token]:
    """The lines before the first that opens a program, unless they assign."""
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


def _stray(heading: list[Token], opening: Token) -> Diagnostic:
    first = [token for token in heading if token.span.line == heading[0].span.line]
    message = f"the text before the {opening} on line {opening.span.line} is not PL/0"
    hint = "if it is a heading, make it a comment: (* ... *)"
    return error(first[0].span.to(first[-1].span), Error.SYNTAX, message, hint)
