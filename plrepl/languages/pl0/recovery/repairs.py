"""Separates real mistakes from the errors that only follow from them, by trying repairs.

Panic mode recovers at keywords and follow sets, but one typo can still cause two errors. So at each
error, the text is parsed again with small edits. If an edit removes later errors too, those were
not separate mistakes. A repaired program is never run: only its errors are used.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from functools import cache

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.languages.compiling.cursor import Token
from plrepl.languages.pl0.parser import Parser, Trial
from plrepl.languages.pl0.recovery import edits
from plrepl.languages.pl0.recovery.edits import SEMANTIC_ERRORS, Edit
from plrepl.languages.pl0.recovery.indentation import begin_end_edits

BUDGET = 150_000  # tokens read in all trials; after that, the parser's remaining errors are kept
_OVERHEAD = 20  # of starting a trial, in tokens
_BEFORE, _AFTER = 4, 2  # how far from an error its cause is looked for
Parse = Callable[[list[Token], Trial | None], Parser]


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
        reached, error = errors[self.unrepaired]
        since = errors[self.unrepaired - 1][0] if self.unrepaired else 0
        at = min(bisect_left(tokens, error.span[:2], key=lambda token: token.span[:2]), reached)
        near = range(max(at - _BEFORE, 0), min(min(reached, at + 8) + _AFTER, len(tokens) - 1))
        near_first = sorted(near, key=lambda index: abs(index - at))
        # A second ';' among declarations ends the procedure, with no error until much later.
        empty_bodies = [n for n in range(since, near.start) if tokens[n].key == ";"]
        # These name a better cause than the parser could, so they need not remove another error.
        causes = [
            *edits.keyword_corrections(tokens, near_first),
            *edits.duplicate_deletions(tokens, [*near_first, *empty_bodies], error, reached),
            *begin_end_edits(tokens, reached + 1),
        ]
        best, count = self._best_edit(causes, self.parser.error_count, reached)
        if count > self.unrepaired and self._may_have_consequences():
            others = edits.single_token_edits(tokens, near_first, error)
            limit = min(count, self.parser.error_count - 1)
            best = self._best_edit(others, limit, reached)[0] or best
        if best is None:
            return False
        self.parser = self.parse(best.apply(tokens), None)
        self.repaired.append(best.diagnostic)
        return True

    def _may_have_consequences(self) -> bool:
        """Whether the next error may follow from this one. Semantic errors on two lines do not."""
        pair = [error for _, error in self.parser.errors[self.unrepaired :][:2]]
        if len(pair) < 2:
            return False
        is_syntax = any(error.code not in SEMANTIC_ERRORS for error in pair)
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
