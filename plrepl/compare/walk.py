"""Walks two runs side by side, a store or an output at a time, to where they part."""

from collections import deque
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from plrepl.compare.blame import Blame, Judge
from plrepl.compare.lockstep import Lockstep, Pair
from plrepl.compare.sides import Sides
from plrepl.compare.steps import ENDINGS, TRANSFERS, Follower, Role, Step, Stretch
from plrepl.machines.protocol import OutputEvent
from plrepl.running.loader import CompiledFile

# Following costs far more than running, so a long run is followed from a few windows back.
WINDOW = 20_000
_MOST_TEMPORARIES = 30  # in one statement


class Parting(NamedTuple):
    ours: Stretch
    theirs: Stretch
    pair: Pair  # the first two steps that differ
    blame: Blame


class Walk(NamedTuple):
    parting: Parting | None
    finished: bool  # both runs were followed to their ends
    skipped: bool  # temporaries were passed over
    fit: int  # the higher, the more their code is like this compilation of ours
    agreed: int = 0  # stores and outputs, if the runs did not part


def walk(sides: Sides) -> Walk:
    our_start, their_start, agreed = _starts(sides)
    left, right = Follower(sides, sides.ours, our_start), Follower(sides, sides.theirs, their_start)
    lockstep, judge = Lockstep(left, right), Judge(left, right)
    our_run, their_run = _Ahead(left.stretches()), _Ahead(right.stretches())
    fit, skipped = 0, False
    deadline = sides.input.clock() + sides.limits.seconds
    while right.machine.steps < their_start + 5 * WINDOW and sides.input.clock() < deadline:
        skips = _agreement(our_run, their_run, has_stack=not right.machine.register_cells)
        if (
            skips != (0, 0)
            and not sides.watches_stores
            and our_run.addresses == their_run.addresses
        ):
            skips = None  # the very same addresses have run, so a later match would be chance
        our_skips, their_skips = skips or (0, 0)
        ours, theirs = our_run.take(our_skips), their_run.take(their_skips)
        skipped = skipped or our_skips + their_skips > 0
        mismatch = lockstep.follow(ours, theirs)
        fit += sum(1 + (a.text == b.text) for a, b in lockstep.pairs)
        fit -= 3 * (our_skips + their_skips)
        last = Pair(ours[-1], theirs[-1])
        pairs = [*lockstep.pairs, last] if skips else lockstep.pairs
        if blame := judge.latent(pairs):
            pair = next((p for p in pairs if p.theirs is blame.culprit), pairs[-1])
            return Walk(Parting(ours, theirs, pair, blame), False, skipped, fit)
        if mismatch and (mismatch.certain or not skips):
            blame = judge.mismatch(mismatch)
            return Walk(Parting(ours, theirs, mismatch.pair, blame), False, skipped, fit)
        if not skips or last.ours.role in ENDINGS:
            finished = bool(skips) and last.ours.role is not Role.LOST
            return Walk(None, finished, skipped, fit, agreed)
        lockstep.accept(ours, theirs)
        agreed += 1
    return Walk(None, False, skipped, fit, agreed)


def _starts(sides: Sides) -> tuple[int, int, int]:
    """A step of each run, up to three windows before their stores or outputs first differ.

    With them comes the number of stores and outputs up to there.
    """
    marks = deque([(0, 0, 0)], maxlen=3)
    both = zip(_written(sides, sides.ours), _written(sides, sides.theirs), strict=False)
    for agreed, (ours, theirs) in enumerate(both, 1):
        if ours.text.split() != theirs.text.split():
            break
        if theirs.step >= marks[-1][1] + WINDOW:
            marks.append((ours.step, theirs.step, agreed))
    return marks[0]


def _written(sides: Sides, side: CompiledFile) -> Iterator[OutputEvent]:
    for written in sides.run(side, stores=True).slices():
        yield from (item for item in written if item.text.strip())


class _Ahead:
    """Stretches that can be looked at before they are taken."""

    def __init__(self, stretches: Iterator[Stretch]) -> None:
        self._stretches = stretches
        self._seen: deque[Stretch] = deque()
        self._taken: Step | None = None

    def end(self, index: int) -> Step:
        while len(self._seen) <= index:
            self._seen.append(next(self._stretches))
        return self._seen[index][-1]

    @property
    def addresses(self) -> list[int]:
        """Those of the next stretch."""
        return [step.address for step in self._seen[0]]

    def take(self, skips: int) -> Stretch:
        """The next stretch, joined to the `skips` that follow it."""
        self._taken = self.end(skips)
        return [step for _ in range(skips + 1) for step in self._seen.popleft()]

    def known_temporaries(self) -> Iterator[int]:
        """Each number of stores ahead that are to cells which the source does not name."""
        for index in range(_MOST_TEMPORARIES):
            yield index
            end = self.end(index)
            if end.role is not Role.STORE or not (end.temporary or self._copies_temporary(index)):
                return

    def likely_temporaries(self, has_stack: bool) -> Iterator[int]:
        """Each number of stores ahead whose values are all fetched again at once."""
        unread: set[Step | None] = set()
        for index in range(_MOST_TEMPORARIES):
            end = self.end(index)
            for step in self._seen[index]:
                unread.discard(step.writer)
                if unread and step.role in TRANSFERS:
                    return
            if not unread:
                yield index
            if end.role is not Role.STORE or (has_stack and not end.temporary):
                return
            if not (self._copies(index) or end.patches):
                unread.add(end)

    def _copies_temporary(self, index: int) -> bool:
        return self._copies(index) and self._seen[index][0].temporary

    def _copies(self, index: int) -> bool:
        """A temporary may have passed for the variable that is now given its value."""
        taken, stretch = self._taken, self._seen[index]
        return not index and taken is not None and [s.writer for s in stretch] == [taken, None]


def _agreement(ours: _Ahead, theirs: _Ahead, has_stack: bool) -> tuple[int, int] | None:
    """How many stores each run makes to temporaries before they next do the same, if they do."""
    if _agree(ours.end(0), theirs.end(0)):
        return 0, 0
    choices = product(ours.known_temporaries(), theirs.likely_temporaries(has_stack))
    agreeing = (each for each in choices if _agree(ours.end(each[0]), theirs.end(each[1])))
    return min(agreeing, key=sum, default=None)


def _agree(ours: Step, theirs: Step) -> bool:
    return ours.role is theirs.role and ours.value == theirs.value
