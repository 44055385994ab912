"""Suggests small changes to a program's tokens that might fix a mistake.

Most are near the error. A missing `begin` or `end` is found from the indentation instead, because
the parser notices only when it runs out of one or the other, which may be pages later.
"""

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
_CLOSER_OF = {"begin": "end", "record": "end", "case": "end", "repeat": "until"}
_OPENER_OF = {"end": "begin", "until": "repeat"}
_DECLARING = ("const", "var", "type", "procedure", "function", "program")
_HEADS = ("then", "do", "else")
_MAX_CANDIDATES = 12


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
            cause = f"{first} and {second} are the wrong way round"
            swapped = second._replace(span=first.span), first._replace(span=second.span)
            yield Edit(index, index + 2, swapped, _swap_error(original, first, cause))
    is_symptom = original.code in SEMANTIC_ERRORS and original.code is not Error.MISPLACED
    for index in near:
        is_first = index == 0 or tokens[index - 1].key in _BEFORE_A_START
        starts_line = tokens[index].span.line > tokens[index - 1].span.line
        inside = () if is_first else _MISSING_INSIDE
        for key in (*inside, *(_MISSING_FIRST if is_first or starts_line else ())):
            what = "a name" if key == PLACEHOLDER else repr(key)
            hint = f"perhaps {what} is missing before {tokens[index]}"
            # Other insertions may work too, so the parser's message is kept.
            guess = original._replace(hint=hint) if is_symptom else original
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


# ---- A missing `begin` or `end`


class _Line(NamedTuple):
    start: int  # the index of its first token
    indent: int
    depth: int  # how many openers are open at its start


class _Opener(NamedTuple):
    at: int
    line: _Line


def begin_end_edits(tokens: list[Token], latest: int) -> list[Edit]:
    """Return the edits that put more closers (`end`) under their openers (`begin`), best first."""
    layout = _IndentedText(tokens)
    candidates = [edit for edit in layout.candidates if edit.start <= latest][-_MAX_CANDIDATES:]
    mismatches = {edit: _IndentedText(edit.apply(tokens)).mismatches for edit in candidates}
    better = [edit for edit in candidates if mismatches[edit] < layout.mismatches]
    return sorted(better, key=lambda edit: (mismatches[edit], bool(edit.new)))


class _IndentedText:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.lines: list[_Line] = []
        self.open: list[_Opener] = []
        self.candidates: list[Edit] = []
        self.mismatches = 0  # closers that are not under their openers, and unmatched ones
        self._outdented: set[int] = set()  # the openers whose indented lines have ended
        for index, token in enumerate(tokens[:-1]):
            if index == 0 or token.span.line > tokens[index - 1].span.line:
                self._start_line(index)
            if token.key in _CLOSER_OF:
                self._check_duplicate(index)
                self.open.append(_Opener(index, self.lines[-1]))
            elif token.key in _OPENER_OF:
                self._check_duplicate(index)
                self._match_closer(index)
        self.mismatches += len(self.open)

    def _start_line(self, index: int) -> None:
        token = self.tokens[index]
        if self.open and (opener := self.open[-1]).at not in self._outdented:
            closer = _CLOSER_OF[self.tokens[opener.at].key]
            margin = opener.line.indent - 1 if token.key == closer else opener.line.indent
            if token.span.column <= margin:
                self._outdented.add(opener.at)
                if index > opener.at + 1:  # otherwise this program does not indent
                    self.candidates.append(self._insert_closer(opener, index))
        self.lines.append(_Line(index, token.span.column, len(self.open)))

    def _insert_closer(self, opener: _Opener, index: int) -> Edit:
        first, token, previous = (self.tokens[n] for n in (opener.at, index, index - 1))
        closer, span = _CLOSER_OF[first.key], token.span
        one_line = opener.line is self.lines[-1]
        if one_line or token.key not in (";", ".", "else", *_OPENER_OF):
            span = previous.span.next_position
        keys = ["until", "true"] if closer == "until" else [closer]
        if previous.key == ";" and token.key not in (";", "."):
            keys.append(";")
        message = f"the {first} on line {first.span.line} has no '{closer}'"
        hint = "the indentation suggests that it belongs here"
        diagnostic = error(span, Error.END_EXPECTED, message, hint)
        # On the opener's line, or else in its column, so that it fits.
        place = previous.span._replace(line=token.span.line, column=opener.line.indent)
        at = previous if one_line else previous._replace(span=place)
        return Edit(index, index, tuple(make_token(key, at) for key in keys), diagnostic)

    def _match_closer(self, index: int) -> None:
        token, line = self.tokens[index], self.lines[-1]
        opener = self.open[-1] if self.open else None
        if opener and _CLOSER_OF[self.tokens[opener.at].key] == token.key:
            self.open.pop()
            columns = opener.line.indent, self.tokens[opener.at].span.column
            if opener.line is line or (index == line.start and line.indent in columns):
                return
        self.mismatches += 1
        if self.mismatches <= _MAX_CANDIDATES:
            for start in self._possible_starts(index):
                self.candidates.append(self._insert_opener(index, start))

    def _possible_starts(self, closer: int) -> Iterator[int]:
        """Yield the places where the statements that a closer ends may begin."""
        *above, line = self.lines
        if closer > line.start:
            yield from (n + 1 for n in range(line.start, closer) if self.tokens[n].key in _HEADS)
            yield line.start
            return
        first = None
        after_gaps = []  # a blank line often separates the last procedure from the statements
        for earlier in reversed(above):
            key = self.tokens[earlier.start].key
            if key in _DECLARING or earlier.depth < line.depth:
                break
            if earlier.indent <= line.indent:
                # Some write the first statement on the line of the `begin`.
                if self.tokens[earlier.start - 1].key in _HEADS and key != "begin":
                    yield earlier.start
                break
            if earlier.depth == line.depth and (key != "begin" or first is None):
                first = earlier.start
                if self.tokens[first].span.line > self.tokens[first - 1].span.line + 1:
                    after_gaps.append(first)
        if first is not None:
            yield first
            yield from after_gaps[-2:]

    def _insert_opener(self, closer: int, index: int) -> Edit:
        last, token = self.tokens[closer], self.tokens[index]
        opener = _OPENER_OF[last.key]
        message = f"the {last} on line {last.span.line} has no '{opener}'"
        hint = f"the indentation suggests that it belongs here; if not, remove the {last}"
        diagnostic = error(token.span, Error.AFTER_BLOCK, message, hint)
        at = token._replace(span=token.span._replace(column=last.span.column))
        return Edit(index, index, (make_token(opener, at),), diagnostic)

    def _check_duplicate(self, index: int) -> None:
        token, previous = self.tokens[index], self.tokens[index - 1]
        if token.key == previous.key and index > self.lines[-1].start:
            code = Error.END_EXPECTED if token.key in _CLOSER_OF else Error.AFTER_BLOCK
            diagnostic = error(token.span, code, f"{token} is written twice", "remove one")
            self.candidates.append(Edit(index, index + 1, (), diagnostic))
