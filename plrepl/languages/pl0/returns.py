"""Finds the procedures that `return` a value, which some courses have in place of functions.

A caller makes room for the result, so one pass must know of it at the heading.
"""

from collections.abc import Iterator

from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.pl0.parser import CORE_STARTS, EXTRA_STARTS, is_name

_SECTIONS = ("const", "type", "var")
_AFTER_A_HEADING = (*_SECTIONS, *CORE_STARTS, *EXTRA_STARTS)
_BEFORE_A_STATEMENT = (";", ")", "begin", "then", "else", "do", "repeat")
_DEPTH_CHANGES = {"begin": 1, "repeat": 1, "record": 1, "(": 1, "end": -1, "until": -1, ")": -1}
_STARTS_A_VALUE = ("(", "+", "-", "not", "odd", "true", "false")


def find_value_headings(tokens: list[Token]) -> set[int]:
    """Return the token index of each heading, `forward` ones too, whose body has `return e`."""
    if not any(token.key == "return" for token in tokens):
        return set()
    returning: set[int] = set()
    headings: list[int] = []  # of the procedures whose bodies are still to come
    forwards: dict[tuple[str | int, ...], int] = {}  # by name and enclosing heading
    first_seen = {token.key: index for index, token in reversed(list(enumerate(tokens)))}

    def identity(heading: int) -> tuple[str | int, ...]:
        return tokens[heading + 1].key, *headings[-1:]

    for clause in _clauses(tokens):
        start = clause.start
        if _is_heading(tokens, start):
            if tokens[start].key == "forward":
                forwards[identity(start)] = start
            else:
                headings.append(start)
        elif headings and not _declares(tokens, start, first_seen[tokens[start].key] == start):
            heading = headings.pop()
            if tokens[start].key == "forward":
                forwards[identity(heading)] = heading
            elif any(_returns_a_value(tokens, index) for index in clause):
                returning |= {heading, forwards.get(identity(heading), heading)}
    return returning


def _clauses(tokens: list[Token]) -> Iterator[range]:
    """Split the tokens into headings, parts of sections up to a ';', and blocks' statements."""
    start = depth = 0
    for index, token in enumerate(tokens[:-1]):
        key, after = token.key, tokens[index + 1].key
        depth += _DEPTH_CHANGES.get(key, 0)
        if key == ";":
            ends = after not in ("else", "elif", "fi")
        elif index > start and _is_heading(tokens, start):  # its ';' may be left out
            ends = after not in (";", ":") if key == ")" else after in _AFTER_A_HEADING
        else:
            ends = False
        # A heading always starts a new clause, so a missing `end` affects only one procedure.
        if (ends and depth <= 0) or after == "" or _is_heading(tokens, index + 1):
            yield range(start, index + 1)
            start, depth = index + 1, 0


def _is_heading(tokens: list[Token], index: int) -> bool:
    key = tokens[index].key
    return key == "procedure" or (key in ("function", "forward") and is_name(tokens[index + 1]))


def _declares(tokens: list[Token], start: int, is_new: bool) -> bool:
    """Whether a clause is part of a section. `is_new` means that its first word is new."""
    first, second = tokens[start : start + 2]
    if first.key in _SECTIONS and is_name(second):
        return True
    if second.key == ":=":  # as the `b` does in `const a := 1; b := 2;`
        return is_new and ":=" in (token.key for token in tokens[max(start - 4, 0) : start])
    return is_name(first) and second.key in (",", ":", "=")


def _returns_a_value(tokens: list[Token], index: int) -> bool:
    if tokens[index].key != "return" or tokens[index - 1].key not in _BEFORE_A_STATEMENT:
        return False
    after = tokens[index + 1]
    has_value = after.kind in (TokenKind.NAME, TokenKind.NUMBER) or after.key in _STARTS_A_VALUE
    return has_value and (after.key, tokens[index + 2].key) != ("(", ")")
