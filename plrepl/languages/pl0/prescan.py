"""Searches the tokens, before parsing, for what a one-pass compiler must know early.

Two conventions hold for a whole program, even above the line that shows them. Some courses have
procedures that `return` a value in place of functions, and a caller must make room for that value.
"""

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, warning
from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.pl0.parser import CORE_STARTS, EXTRA_STARTS, is_name

_HINT = "in a file, the rule holds everywhere; 'edit' compiles all the entries as one program"
_SECTIONS = ("const", "type", "var")
_AFTER_A_HEADING = (*_SECTIONS, *CORE_STARTS, *EXTRA_STARTS)
_BEFORE_A_STATEMENT = (";", ")", "begin", "then", "else", "do", "repeat")
_DEPTH_CHANGES = {"begin": 1, "repeat": 1, "record": 1, "(": 1, "end": -1, "until": -1, ")": -1}
_STARTS_A_VALUE = ("(", "+", "-", "not", "odd", "true", "false")


class Conventions(NamedTuple):
    var_parameters: bool = False  # it has one, so the other parameters are passed by value
    writeln: bool = False  # it uses `writeln`, so `write` does not end the line

    def including(self, tokens: list[Token]) -> "Conventions":
        """Add the conventions of more text, assuming that it does not declare `writeln`."""
        var_parameters, writeln = self
        in_parameters = False
        keys = ["", "", *(token.key for token in tokens), ""]
        for index, key in enumerate(keys):
            if key == "(":
                in_parameters = keys[index - 2] in ("procedure", "function")
            elif key in (")", "begin"):
                in_parameters = False
            elif key == "var":
                var_parameters |= in_parameters
            elif key == "writeln":
                writeln = True
            elif key == "." and keys[index - 1] == "end":
                break
        return Conventions(var_parameters, writeln)


class DependentLines(NamedTuple):
    """The first lines whose code the other convention would change; 0 if there is none."""

    copy_back_line: int = 0
    write_line: int = 0

    def conflicts(self, conventions: Conventions, span: Span) -> Iterator[Diagnostic]:
        """Warn of entries that were compiled before a later one changed the conventions."""
        if conventions.var_parameters and (line := self.copy_back_line):
            message = (
                "a 'var' parameter makes all the other parameters pass by value, "
                f"but line {line} was compiled before, and still copies its argument back"
            )
            yield warning(span, "earlier-code", message, _HINT)
        if conventions.writeln and (line := self.write_line):
            message = (
                "in a program that uses 'writeln', 'write' does not end the line, "
                f"but line {line} was compiled before, and still does"
            )
            yield warning(span, "earlier-code", message, _HINT)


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
        ends = key == ";" and after not in ("else", "elif", "fi")
        if key != ";" and index > start and _is_heading(tokens, start):  # its ';' may be left out
            ends = after not in (";", ":") if key == ")" else after in _AFTER_A_HEADING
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
