"""Tells mistakes from their consequences, by trying to repair each error.

The parser recovers at keywords and follow sets, but one slip can still upset it twice. So at each
error, small edits are tried out on the compiler itself. If one takes later errors away too, those
were no mistakes of their own. A repaired program is never run: only its errors are used.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from functools import cache

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.languages.compiling.cursor import Token
from plrepl.languages.pl0.compiler import Compiler
from plrepl.languages.pl0.edits import OF_MEANING, Edit, respellings, slips, undoublings
from plrepl.languages.pl0.indentation import rebalancings
from plrepl.languages.pl0.parser import Trial

BUDGET = 150_000  # tokens read in all trials; past it, the parser's own recovery stands
_OVERHEAD = 20  # of starting a trial, in tokens
_BEFORE, _AFTER = 4, 2  # how far from an error its cause is looked for


class Repairer:
    def __init__(self, failed: Compiler, make: Callable[[list[Token]], Compiler]) -> None:
        self.compiler = failed  # of the text as repaired so far
        self.make = make
        self.budget = BUDGET
        self.repaired: list[Diagnostic] = []
        self.standing = 0  # how many of the compiler's errors no edit has helped with

    def errors(self) -> tuple[Diagnostic, ...]:
        while self.standing < len(self.compiler.failures) and self._can_afford_a_pass():
            if not self._repair_next():
                self.standing += 1
        left = (found for found in self.compiler.diagnostics if found.is_error)
        return in_source_order([*self.repaired, *left])

    def _can_afford_a_pass(self) -> bool:
        self.budget -= len(self.compiler.tokens)
        return self.budget > 0

    def _repair_next(self) -> bool:
        tokens, failures = self.compiler.tokens, self.compiler.failures
        noticed, found = failures[self.standing]
        since = failures[self.standing - 1].noticed if self.standing else 0
        at = bisect_left(tokens, found.span[:2], key=lambda token: token.span[:2])
        at = min(at, noticed)
        near = range(max(at - _BEFORE, 0), min(min(noticed, at + 8) + _AFTER, len(tokens) - 1))
        near_first = sorted(near, key=lambda index: abs(index - at))
        # A second ';' among declarations ends the procedure, with no error until much later.
        empty_bodies = [n for n in range(since, near.start) if tokens[n].key == ";"]
        # These name a better cause than the parser could, so they need remove no other error.
        causes = [
            *respellings(tokens, near_first),
            *undoublings(tokens, [*near_first, *empty_bodies], found),
            *rebalancings(tokens, noticed + 1),
        ]
        best, count = self._best(causes, self.compiler.error_count, noticed)
        if count > self.standing and self._may_have_consequences():
            to_beat = min(count, self.compiler.error_count - 1)
            best = self._best(slips(tokens, near_first, found), to_beat, noticed)[0] or best
        if best is None:
            return False
        self.compiler = self.make([*tokens[: best.start], *best.new, *tokens[best.end :]])
        self.compiler.run()
        self.repaired.append(best.diagnostic)
        return True

    def _may_have_consequences(self) -> bool:
        """Errors of meaning on different lines are taken at their word, which saves the trials."""
        pair = [found for _, found in self.compiler.failures[self.standing :][:2]]
        if len(pair) < 2:
            return False
        return pair[0].span.line == pair[1].span.line or any(f.code not in OF_MEANING for f in pair)

    def _best(self, edits: Iterable[Edit], to_beat: int, noticed: int) -> tuple[Edit | None, int]:
        """The first of the edits that leave the fewest errors, and how many that is."""
        best, tokens = None, self.compiler.tokens
        outline = cache(self._outline)
        for edit in edits:
            if to_beat <= self.standing or self.budget <= 0:
                break
            cut = min(max(noticed, edit.end) + _AFTER, len(tokens))
            head = [*outline(0, edit.start), *edit.new, *tokens[edit.end : cut]]
            terms = Trial(to_beat, self.standing, horizon=len(head) - 1)
            # Most edits fail on the outline, which is much the quicker to read.
            if self._errors_in(head + outline(cut, len(tokens)), terms) < to_beat:
                count = self._errors_in(head + tokens[cut:], terms)
                if count < to_beat:
                    best, to_beat = edit, count
        return best, to_beat

    def _errors_in(self, tokens: list[Token], terms: Trial) -> int:
        trial = self.make(tokens)
        trial.trial = terms
        trial.run()
        self.budget -= trial.index + len(tokens) // 50 + _OVERHEAD
        is_void = trial.abandoned or _unread(trial) > _unread(self.compiler)
        return terms.too_many if is_void else trial.error_count

    def _outline(self, start: int, end: int) -> list[Token]:
        """Some tokens, without the statements and procedure bodies that have no error."""
        tokens, last = self.compiler.tokens, end
        kept: list[list[Token]] = []
        for part in reversed(self.compiler.sound_parts):
            if start <= part.start and part.stop <= min(end, last - 1):
                kept.append(tokens[part.stop : end])
                end = part.start
        return tokens[start:end] + [token for piece in reversed(kept) for token in piece]


def _unread(compiler: Compiler) -> int:
    """Text after the final '.' is ignored, so an edit could hide errors there."""
    return len(compiler.tokens) - compiler.index
