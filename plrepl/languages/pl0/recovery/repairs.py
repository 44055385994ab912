"""Separates real mistakes from the errors that only follow from them, by trying repairs.

Panic mode recovers at keywords and follow sets, but one typo can still cause two errors. So at each
error, the text is parsed again with small edits. If an edit removes later errors too, those were
not separate mistakes. A repaired program is never run: only its errors are used.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from functools import cache
from itertools import groupby, pairwise

from plrepl.common.diagnostics import Diagnostic, error, in_source_order
from plrepl.languages.compiling.cursor import Token, TokenKind
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.parser import Parser, Trial
from plrepl.languages.pl0.recovery import edits
from plrepl.languages.pl0.recovery.edits import SEMANTIC_ERRORS, Edit
from plrepl.languages.pl0.recovery.hints import UndeclaredName

BUDGET = 150_000  # tokens read in all trials; after that, the parser's remaining errors are kept
_OVERHEAD = 20  # of starting a trial, in tokens
_BEFORE, _AFTER = 4, 2  # how far from an error its cause is looked for
_OPENINGS = ("program", "const", "type", "var", "procedure", "function", "begin")
_AFTER_A_NUMBER = (":", ".", ")", "|")
Parse = Callable[[list[Token], Trial | None], Parser]


def root_errors(failed: Parser, parse: Parse) -> tuple[Diagnostic, ...]:
    """Return a parser's errors, without those that only follow from others.

    Students often hand in a file with line numbers or a title. Each would cause many errors, so it
    is reported once, and the program is parsed again without it.
    """
    tokens, errors = failed.tokens, Repairer(failed, parse).repair_all()
    if failed.is_entry:
        return errors
    numbering = []
    if unnumbered := _without_line_numbers(tokens):
        message = "the lines are numbered, and PL/0 has no line numbers"
        hint = "remove the number from each line"
        numbering.append(error(tokens[0].span, Error.SYNTAX, message, hint))
        tokens, errors = unnumbered, Repairer(parse(unnumbered, None), parse).repair_all()
    if errors and (title := _find_title(tokens)):
        rest = Repairer(parse(tokens[len(title) :], None), parse).repair_all()
        # A misspelt keyword has a better explanation already.
        is_prose = isinstance(errors[0], UndeclaredName) and all(t.key != ";" for t in title)
        if len(rest) < (len(errors) if is_prose else len(errors) - 1):
            errors = (_title_error(title, tokens[len(title)]), *rest)
    return (*numbering, *errors)


class Repairer:
    def __init__(self, failed: Parser, parse: Parse) -> None:
        self.parser = failed  # of the text as repaired so far
        self.parse = parse
        self.budget = BUDGET
        self.repaired: list[Diagnostic] = []
        self.unrepaired = 0  # how many of the parser's errors no edit has helped with

    def repair_all(self) -> tuple[Diagnostic, ...]:
        """Try to repair each error in turn. Return one error for each mistake."""
        while self.unrepaired < len(self.parser.errors):
            self.budget -= len(self.parser.tokens)
            if self.budget <= 0:
                break
            if not self._repair_next():
                self.unrepaired += 1
        return in_source_order([*self.repaired, *self.parser.sorted_errors()])

    def _repair_next(self) -> bool:
        tokens, errors = self.parser.tokens, self.parser.errors
        reached, original = errors[self.unrepaired]
        since = errors[self.unrepaired - 1][0] if self.unrepaired else 0
        at = min(bisect_left(tokens, original.span[:2], key=lambda token: token.span[:2]), reached)
        near = range(max(at - _BEFORE, 0), min(min(reached, at + 8) + _AFTER, len(tokens) - 1))
        near_first = sorted(near, key=lambda index: abs(index - at))
        # A second ';' among declarations ends the procedure, with no error until much later.
        empty_bodies = [n for n in range(since, near.start) if tokens[n].key == ";"]
        # These name a better cause than the parser could, so they need not remove another error.
        causes = [
            *edits.keyword_corrections(tokens, near_first),
            *edits.duplicate_deletions(tokens, [*near_first, *empty_bodies], original, reached),
            *edits.begin_end_edits(tokens, reached + 1),
        ]
        best, count = self._best_edit(causes, self.parser.error_count, reached)
        if count > self.unrepaired and self._may_have_consequences():
            others = edits.single_token_edits(tokens, near_first, original)
            limit = min(count, self.parser.error_count - 1)
            best = self._best_edit(others, limit, reached)[0] or best
        if best is None:
            return False
        self.parser = self.parse(best.apply(tokens), None)
        self.repaired.append(best.diagnostic)
        return True

    def _may_have_consequences(self) -> bool:
        """Whether the next error may follow from this one. Semantic errors on two lines do not."""
        pair = [each for _, each in self.parser.errors[self.unrepaired :][:2]]
        if len(pair) < 2:
            return False
        is_syntax = any(each.code not in SEMANTIC_ERRORS for each in pair)
        return is_syntax or pair[0].span.line == pair[1].span.line

    def _best_edit(self, tries: Iterable[Edit], limit: int, at: int) -> tuple[Edit | None, int]:
        """Return the first edit that leaves the fewest errors, below `limit`, and their count."""
        best, tokens = None, self.parser.tokens
        outline = cache(self._outline)
        for edit in tries:
            if limit <= self.unrepaired or self.budget <= 0:
                break
            cut = min(max(at, edit.end) + _AFTER, len(tokens))
            head = [*outline(0, edit.start), *edit.new, *tokens[edit.end : cut]]
            trial = Trial(limit, self.unrepaired, clean_until=len(head) - 1)
            # Most edits fail on the outline, which is much quicker to read.
            if self._run_trial(head + outline(cut, len(tokens)), trial) < limit:
                count = self._run_trial(head + tokens[cut:], trial)
                if count < limit:
                    best, limit = edit, count
        return best, limit

    def _run_trial(self, tokens: list[Token], trial: Trial) -> int:
        """Parse an edited text, and return its number of errors."""
        parser = self.parse(tokens, trial)
        self.budget -= parser.index + len(tokens) // 50 + _OVERHEAD
        # Text after the final '.' is not read, so an edit could hide errors there.
        hides_text = len(tokens) - parser.index > len(self.parser.tokens) - self.parser.index
        return trial.error_limit if parser.trial_failed or hides_text else parser.error_count

    def _outline(self, start: int, end: int) -> list[Token]:
        """Return a range of tokens, without the statements and procedures that have no error."""
        tokens, last = self.parser.tokens, end
        kept: list[list[Token]] = []
        for part in reversed(self.parser.error_free_ranges):
            if start <= part.start and part.stop <= min(end, last - 1):
                kept.append(tokens[part.stop : end])
                end = part.start
        return tokens[start:end] + [token for piece in reversed(kept) for token in piece]


# ---- Line numbers and titles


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
