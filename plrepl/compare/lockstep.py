"""Pairs the instructions of two stretches, up to the first two that do different things."""

from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from plrepl.compare.steps import LAYOUT, TRANSFERS, Follower, Role, Step, Stretch

_COMPARED = 4  # instructions that must read alike for two places to count as one
_OPERANDS = {Role.CONSTANT, Role.INPUT, Role.LOAD, Role.COMPUTE}
_HIGHEST = 20  # operators above an operand in which a difference may yet cancel out


class Pair(NamedTuple):
    ours: Step
    theirs: Step


class Mismatch(NamedTuple):
    pair: Pair
    jump: Step | None  # that has gone wrong, if their instruction is not the counterpart of ours
    model: Step | None  # our jump in its place, or one that their code lacks
    certain: bool  # that is so even if the stretches end alike
    landing: Step | None = None  # where `model` leads


class Lockstep:
    """Learns, from the stretches that agree, which of their instructions is which of ours."""

    def __init__(self, ours: Follower, theirs: Follower) -> None:
        self._ours, self._theirs = ours.machine, theirs.machine
        self._counterparts: dict[int, int] = {}  # our address, by theirs
        self._last: Pair | None = None
        self.pairs: list[Pair] = []  # of the latest stretches
        self._sound_jumps: set[int] = set()

    def follow(self, ours: Stretch, theirs: Stretch) -> Mismatch | None:
        left, right = _working(ours), _working(theirs)
        self.pairs, i, j = [], 0, 0
        while i < len(left) and j < len(right):
            pair = Pair(left[i], right[j])
            jumps = _jumps(theirs, self._last and self._last.theirs, pair.theirs)
            if jumps and self._has_strayed(pair):
                return self._astray(pair, jumps, ours, certain=True)
            if not _alike(pair, ours[-1]):
                rejoined = _rejoined(left, right, i, j, self.pairs)
                if rejoined is None:
                    if jumps and not self._has_arrived(pair, left[i:], right[j:]):
                        return self._astray(pair, jumps, ours, certain=False)
                    return Mismatch(pair, None, None if jumps else self._lacked(pair, ours), False)
                i, j = rejoined
                pair = Pair(left[i], right[j])
            self._last = pair
            self.pairs.append(pair)
            _link(pair)
            i, j = i + 1, j + 1
        return None

    def accept(self, ours: Stretch, theirs: Stretch) -> None:
        """The stretches that were just followed have ended alike."""
        self._last = Pair(ours[-1], theirs[-1])
        _link(self._last)
        if len(self.pairs) == len(_working(ours)) == len(_working(theirs)):
            self._counterparts.update((b.address, a.address) for a, b in self.pairs)
        self._sound_jumps.update(step.address for step in theirs if step.role is Role.JUMP)

    def _astray(self, pair: Pair, jumps: Stretch, ours: Stretch, certain: bool) -> Mismatch:
        """Of several jumps in a row, the wrong one is that with the least in its favour."""
        model = _jumps(ours, self._last and self._last.ours, pair.ours)
        leaps = {(step.role, step.leap) for step in model}

        def favour(jump: Step) -> int:
            call = jump.frame.call
            if jump.role is Role.RETURN and call and jump.address + jump.leap == call.address + 1:
                return 3
            if jump.address + jump.leap == 0 < jump.address:
                return -1
            return ((jump.role, jump.leap) in leaps) + (jump.address in self._sound_jumps)

        jump = min(jumps, key=favour)
        models = (step for step in model[jumps.index(jump) :] if step.role is jump.role)
        like = next(models, None)
        after = ours[ours.index(like) + 1 :] if like else []
        landing = next((step for step in after if step.role is not Role.IDLE), None)
        return Mismatch(pair, jump, like, certain, landing)

    def _lacked(self, pair: Pair, ours: Stretch) -> Step | None:
        """The jump that our run made on the way here, where theirs went straight on."""
        if pair.theirs.address == self._due(pair.ours):
            return None
        return next(iter(_jumps(ours, self._last and self._last.ours, pair.ours)), None)

    def _due(self, step: Step) -> int:
        """Where the counterpart of our step would be, if their code is laid out as ours is."""
        shift = self._last.theirs.address - self._last.ours.address if self._last else 0
        return step.address + shift

    def _has_strayed(self, pair: Pair) -> bool:
        """Whether our next instructions stand where they are due, and their run is elsewhere."""
        due = self._due(pair.ours)
        if due == pair.theirs.address:
            return False
        there = self._likeness(pair.ours.address, due)
        return there == _COMPARED > self._likeness(pair.ours.address, pair.theirs.address)

    def _likeness(self, ours: int, theirs: int) -> int:
        return sum(
            self._ours.show(ours + n) == self._theirs.show(theirs + n) for n in range(_COMPARED)
        )

    def _has_arrived(self, pair: Pair, ours: Stretch, theirs: Stretch) -> bool:
        """Whether their instruction, though it does something else, is meant to be ours."""
        if not pair.theirs.text:
            return False
        if pair.theirs.address in self._counterparts:
            return self._counterparts[pair.theirs.address] == pair.ours.address
        if pair.theirs.address == self._due(pair.ours):
            return True
        if pair.theirs.role is Role.FAULT:
            return pair.ours.address not in self._counterparts.values()
        return _outline(ours[1:]) == _outline(theirs[1:])


def _link(pair: Pair) -> None:
    """Only what a later load may lead back to needs to know its counterpart."""
    if pair.ours.target is not None:
        pair.ours.partner, pair.theirs.partner = pair.theirs, pair.ours


def _working(stretch: Stretch) -> Stretch:
    return [step for step in stretch if step.role not in LAYOUT]


def _jumps(stretch: Stretch, since: Step | None, until: Step) -> Stretch:
    first = stretch[0].number
    between = stretch[max(since.number - first, 0) if since else 0 : until.number - first]
    return [step for step in between if step.role in TRANSFERS]


def _outline(steps: Stretch) -> list[Role]:
    """The roles up to the first choice, after which one wrong value changes everything."""
    roles = [step.role for step in steps]
    return roles[: roles.index(Role.TEST) + 1] if Role.TEST in roles else roles


def _alike(pair: Pair, store: Step) -> bool:
    ours, theirs = pair
    # Where a variable lies is the compiler's own affair.
    return ours.role is theirs.role and (ours.value == theirs.value or ours is store.addresser)


def _rejoined(
    ours: Stretch, theirs: Stretch, i: int, j: int, before: list[Pair]
) -> tuple[int, int] | None:
    """Where two ways to compute one value meet: `2 * 3` and `6`, or `x + 0` and `x`."""
    pair, recent = Pair(ours[i], theirs[j]), before[-_HIGHEST:]
    beginnings = {(one.began, other.began) for one, other in (*recent, pair)}
    left, right = (list(islice(_upward(step), _HIGHEST))[::-1] for step in pair)
    meetings = list(product(left, right))
    for one, other in recent[::-1]:  # one of the two expressions may be whole already
        meetings += [*product(left, [other]), *product([one], right)]
    same_shape = _outline(ours[i:]) == _outline(theirs[j:])
    for one, other in meetings:
        same = one.role is other.role or {one.role, other.role} <= _OPERANDS
        if not same or one.value != other.value or (one.began, other.began) not in beginnings:
            continue
        # A value may stay in the accumulator, for a later stretch to take.
        if one in ours and other in theirs:
            m, n = ours.index(one), theirs.index(other)
            # Small numbers are often equal by chance, so what follows must fit too.
            follows = _outline(ours[m + 1 : m + 2]) == _outline(theirs[n + 1 : n + 2])
            onward = n >= j or (n == j - 1 and m >= i)
            if follows and onward and (m - i == n - j or not same_shape):
                return m, n
    return None


def _upward(step: Step | None) -> Iterator[Step]:
    while step:
        yield step
        step = step.consumer
