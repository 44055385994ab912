"""Pairs the steps of two segments, up to the first two steps that do different things."""

from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from plrepl.compare.tracer import JUMP_KINDS, OPERAND_KINDS, Segment, StepKind, TracedStep, Tracer

_SAME_PLACE_LENGTH = 4  # instructions that must be equal for two addresses to count as one place
_MAX_EXPRESSION_DEPTH = 20  # operators above an operand in which a difference may still cancel out
# Correct compilers may differ in these, so they are never paired.
_LAYOUT_KINDS = (StepKind.JUMP, StepKind.ALLOCATE, StepKind.NO_OP)


class StepPair(NamedTuple):
    reference: TracedStep
    student: TracedStep


class Mismatch(NamedTuple):
    pair: StepPair
    wrong_jump: TracedStep | None = None  # if the student's run has reached the wrong place
    reference_jump: TracedStep | None = None  # the right jump, or one that the student's code lacks
    reference_target: TracedStep | None = None  # where `reference_jump` leads
    is_certain: bool = False  # it is a bug even if the segments end alike


class StepMatcher:
    """Matches segments, and learns from those that agree which addresses correspond."""

    def __init__(self, reference: Tracer, student: Tracer) -> None:
        self._reference, self._student = reference.machine, student.machine
        self._reference_addresses: dict[int, int] = {}  # by the address in the student's code
        self._valid_jumps: set[int] = set()
        self._last: StepPair | None = None
        self.pairs: list[StepPair] = []  # of the latest two segments

    def match(self, reference: Segment, student: Segment) -> Mismatch | None:
        """Fill `pairs` with the steps that agree, and return the first mismatch if there is one."""
        left, right = _without_layout(reference), _without_layout(student)
        self.pairs, i, j = [], 0, 0
        while i < len(left) and j < len(right):
            pair = StepPair(left[i], right[j])
            jumps = _jumps_between(student, self._last and self._last.student, pair.student)
            if jumps and self._is_at_wrong_address(pair):
                return self._jump_mismatch(pair, jumps, reference)._replace(is_certain=True)
            if not _is_equivalent(pair, reference[-1]):
                indices = _resynchronise(left, right, i, j, self.pairs)
                if indices is None:
                    if not jumps:
                        return Mismatch(pair, reference_jump=self._missing_jump(pair, reference))
                    if self._is_at_counterpart(pair, left[i:], right[j:]):
                        return Mismatch(pair)
                    return self._jump_mismatch(pair, jumps, reference)
                i, j = indices
                pair = StepPair(left[i], right[j])
            self._link(pair)
            self.pairs.append(pair)
            i, j = i + 1, j + 1
        return None

    def accept(self, reference: Segment, student: Segment) -> None:
        """Learn from the segments that were just matched, which have ended alike."""
        self._link(StepPair(reference[-1], student[-1]))
        if len(self.pairs) == len(_without_layout(reference)) == len(_without_layout(student)):
            self._reference_addresses.update((b.address, a.address) for a, b in self.pairs)
        self._valid_jumps.update(step.address for step in student if step.kind is StepKind.JUMP)

    def _link(self, pair: StepPair) -> None:
        self._last = pair
        # Only a store needs its counterpart, since a later load may lead back to it.
        if pair.reference.written_cell is not None:
            pair.reference.counterpart, pair.student.counterpart = pair.student, pair.reference

    def _jump_mismatch(self, pair: StepPair, jumps: Segment, reference: Segment) -> Mismatch:
        """Blame the least plausible of the jumps that led the student's run to the wrong place."""
        expected = _jumps_between(reference, self._last and self._last.reference, pair.reference)
        distances = {(step.kind, step.pc_change) for step in expected}

        def plausibility(jump: TracedStep) -> int:
            call, target = jump.frame.call, jump.address + jump.pc_change
            if jump.kind is StepKind.RETURN and call and target == call.address + 1:
                return 3
            if target == 0 < jump.address:  # probably never patched
                return -1
            return ((jump.kind, jump.pc_change) in distances) + (jump.address in self._valid_jumps)

        wrong = min(jumps, key=plausibility)
        right = next((s for s in expected[jumps.index(wrong) :] if s.kind is wrong.kind), None)
        after = reference[reference.index(right) + 1 :] if right else []
        target = next((step for step in after if step.kind is not StepKind.NO_OP), None)
        return Mismatch(pair, wrong, right, target)

    def _missing_jump(self, pair: StepPair, reference: Segment) -> TracedStep | None:
        """Return the jump that the reference made on its way here, if the student's lacks it."""
        if pair.student.address == self._expected_address(pair.reference):
            return None
        jumps = _jumps_between(reference, self._last and self._last.reference, pair.reference)
        return jumps[0] if jumps else None

    def _expected_address(self, step: TracedStep) -> int:
        """Return the student's address for a reference step, if both have the same layout."""
        shift = self._last.student.address - self._last.reference.address if self._last else 0
        return step.address + shift

    def _is_at_wrong_address(self, pair: StepPair) -> bool:
        """Whether the right instructions are at the expected address, but the run is elsewhere."""
        address, actual = pair.reference.address, pair.student.address
        expected = self._expected_address(pair.reference)
        if expected == actual:
            return False
        return self._has_same_code(address, expected) and not self._has_same_code(address, actual)

    def _has_same_code(self, reference_address: int, student_address: int) -> bool:
        return all(
            self._reference.disassemble(reference_address + n)
            == self._student.disassemble(student_address + n)
            for n in range(_SAME_PLACE_LENGTH)
        )

    def _is_at_counterpart(self, pair: StepPair, reference: Segment, student: Segment) -> bool:
        """Whether the student's instruction is in the right place, but does something else."""
        if not pair.student.text:
            return False
        if pair.student.address in self._reference_addresses:
            return self._reference_addresses[pair.student.address] == pair.reference.address
        if pair.student.address == self._expected_address(pair.reference):
            return True
        if pair.student.kind is StepKind.FAULT:
            return pair.reference.address not in self._reference_addresses.values()
        return _shape(reference[1:]) == _shape(student[1:])


def _without_layout(segment: Segment) -> Segment:
    return [step for step in segment if step.kind not in _LAYOUT_KINDS]


def _jumps_between(segment: Segment, start: TracedStep | None, end: TracedStep) -> Segment:
    first = segment[0].number
    between = segment[max(start.number - first, 0) if start else 0 : end.number - first]
    return [step for step in between if step.kind in JUMP_KINDS]


def _shape(steps: Segment) -> list[StepKind]:
    """Return the kinds up to the first branch, after which one wrong value changes everything."""
    kinds = [step.kind for step in steps]
    return kinds[: kinds.index(StepKind.BRANCH) + 1] if StepKind.BRANCH in kinds else kinds


def _is_equivalent(pair: StepPair, store: TracedStep) -> bool:
    a, b = pair
    # Each compiler chooses the addresses of its variables, so a pushed address may differ.
    return a.kind is b.kind and (a.value == b.value or a is store.address_push)


def _resynchronise(
    reference: Segment, student: Segment, i: int, j: int, matched: list[StepPair]
) -> tuple[int, int] | None:
    """Return the indices at which two ways to compute one value meet, as `2 * 3` and `6` do."""
    pair, recent = StepPair(reference[i], student[j]), matched[-_MAX_EXPRESSION_DEPTH:]
    starts = {(a.expression_start, b.expression_start) for a, b in (*recent, pair)}
    left, right = (list(islice(_consumer_chain(s), _MAX_EXPRESSION_DEPTH))[::-1] for s in pair)
    candidates = list(product(left, right))
    for a, b in reversed(recent):  # one expression may be complete already, as with `x + 0` and `x`
        candidates += [*product(left, [b]), *product([a], right)]
    same_shape = _shape(reference[i:]) == _shape(student[j:])
    for a, b in candidates:
        alike = a.kind is b.kind or (a.kind in OPERAND_KINDS and b.kind in OPERAND_KINDS)
        same_start = (a.expression_start, b.expression_start) in starts
        if not (alike and same_start and a.value == b.value):
            continue
        # A value may stay in the accumulator, and be consumed only in a later segment.
        if a in reference and b in student:
            m, n = reference.index(a), student.index(b)
            # Small numbers are often equal by chance, so the next steps must match too.
            next_matches = _shape(reference[m + 1 : m + 2]) == _shape(student[n + 1 : n + 2])
            advances = n >= j or (n == j - 1 and m >= i)
            if next_matches and advances and (m - i == n - j or not same_shape):
                return m, n
    return None


def _consumer_chain(step: TracedStep | None) -> Iterator[TracedStep]:
    while step:
        yield step
        step = step.consumer
