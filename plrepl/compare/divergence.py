"""Traces two runs together, one store or output at a time, to find where they first differ."""

from collections import deque
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from plrepl.compare.diagnosis import Diagnoser, Diagnosis
from plrepl.compare.matching import StepMatcher, StepPair
from plrepl.compare.programs import ProgramPair
from plrepl.compare.tracer import FINAL_KINDS, JUMP_KINDS, Segment, StepKind, TracedStep, Tracer
from plrepl.machines.output import OutputEvent, each_event
from plrepl.running.loader import CompiledFile

# Tracing is far slower than running, so it starts only a few windows before the difference.
WINDOW_STEPS = 20_000
_MAX_TEMPORARIES = 30  # in one statement


class Divergence(NamedTuple):
    reference: Segment
    student: Segment
    pair: StepPair  # the first two steps that differ
    diagnosis: Diagnosis


class DivergenceSearch(NamedTuple):
    divergence: Divergence | None
    similarity: int  # the higher, the more the student's code is like this reference compilation
    skipped_temporaries: bool
    match_count: int  # of stores and outputs
    reached_end: bool = False  # both runs were traced to their ends


def find_divergence(programs: ProgramPair) -> DivergenceSearch:
    reference_start, student_start, match_count = _find_start_steps(programs)
    left = Tracer(programs, programs.reference, reference_start)
    right = Tracer(programs, programs.student, student_start)
    matcher, diagnoser = StepMatcher(left, right), Diagnoser(left, right)
    left_queue, right_queue = _SegmentQueue(left), _SegmentQueue(right)
    divergence, similarity, skipped, reached_end = None, 0, False, False
    clock = programs.input.clock
    deadline = clock() + programs.limits.seconds
    while right.machine.steps < student_start + 5 * WINDOW_STEPS and clock() < deadline:
        skips = _count_skips(left_queue, right_queue, programs.compares_stores)
        ends_agree = skips is not None
        left_skips, right_skips = skips or (0, 0)
        reference, student = left_queue.take(left_skips), right_queue.take(right_skips)
        skipped = skipped or left_skips + right_skips > 0
        mismatch = matcher.match(reference, student)
        similarity += sum(2 if a.text == b.text else 1 for a, b in matcher.pairs)
        similarity -= 3 * (left_skips + right_skips)
        last = StepPair(reference[-1], student[-1])
        pairs = [*matcher.pairs, last] if ends_agree else matcher.pairs
        if diagnosis := diagnoser.find_hidden_bug(pairs):
            pair = next((p for p in pairs if p.student is diagnosis.faulty_step), pairs[-1])
            divergence = Divergence(reference, student, pair, diagnosis)
            break
        if mismatch and (mismatch.is_certain or not ends_agree):
            divergence = Divergence(reference, student, mismatch.pair, diagnoser.explain(mismatch))
            break
        if not ends_agree or last.reference.kind in FINAL_KINDS:
            reached_end = ends_agree and last.reference.kind is not StepKind.STUCK
            break
        matcher.accept(reference, student)
        match_count += 1
    return DivergenceSearch(divergence, similarity, skipped, match_count, reached_end)


def _find_start_steps(programs: ProgramPair) -> tuple[int, int, int]:
    """Return a step of each run, and the number of stores and outputs up to there.

    The steps are up to three windows before the first store or output that differs.
    """
    starts, student_step = deque([(0, 0, 0)], maxlen=3), 0
    left, right = _events(programs, programs.reference), _events(programs, programs.student)
    for match_count, (reference, student) in enumerate(zip(left, right, strict=False), 1):
        if reference.text.split() != student.text.split():
            break
        if student.step >= student_step + WINDOW_STEPS:
            student_step = student.step
            starts.append((reference.step, student_step, match_count))
    return starts[0]


def _events(programs: ProgramPair, file: CompiledFile) -> Iterator[OutputEvent]:
    for events in programs.start_run(file, stores=True).run_slices():
        yield from (event for event in each_event(events) if event.text.strip())


class _SegmentQueue:
    """The segments of one run, with lookahead."""

    def __init__(self, tracer: Tracer) -> None:
        self._segments = tracer.trace_segments()
        self._has_stack = not tracer.machine.register_cells
        self._lookahead: deque[Segment] = deque()
        self._last_taken: TracedStep | None = None

    def peek(self, index: int) -> Segment:
        while len(self._lookahead) <= index:
            self._lookahead.append(next(self._segments))
        return self._lookahead[index]

    def take(self, skips: int) -> Segment:
        """Remove the next `skips + 1` segments, and return them as one."""
        self._last_taken = self.peek(skips)[-1]
        return [step for _ in range(skips + 1) for step in self._lookahead.popleft()]

    def known_skips(self) -> Iterator[int]:
        """Yield each n for which the next n stores are to cells that the source does not name."""
        for index in range(_MAX_TEMPORARIES):
            yield index
            first, last = self.peek(index)[0], self.peek(index)[-1]
            copies_temporary = self._is_copy(index) and first.is_temporary
            if last.kind is not StepKind.STORE or not (last.is_temporary or copies_temporary):
                return

    def likely_skips(self) -> Iterator[int]:
        """Yield each n for which the values of the next n stores are all loaded again at once."""
        unread: set[TracedStep | None] = set()
        for index in range(_MAX_TEMPORARIES):
            for step in self.peek(index):
                unread.discard(step.last_writer)
                if unread and step.kind in JUMP_KINDS:
                    return
            if not unread:
                yield index
            last = self.peek(index)[-1]
            if last.kind is not StepKind.STORE or (self._has_stack and not last.is_temporary):
                return
            if not (self._is_copy(index) or last.modifies_code):
                unread.add(last)

    def _is_copy(self, index: int) -> bool:
        """Whether a segment only copies the last store taken, which may have been a temporary."""
        if index > 0 or self._last_taken is None:
            return False
        return [step.last_writer for step in self.peek(0)] == [self._last_taken, None]


def _count_skips(
    reference: _SegmentQueue, student: _SegmentQueue, compares_stores: bool
) -> tuple[int, int] | None:
    """Return how many stores to temporaries each run makes before they next agree, if they do."""

    def ends_agree(skips: tuple[int, int]) -> bool:
        a, b = reference.peek(skips[0])[-1], student.peek(skips[1])[-1]
        return a.kind is b.kind and a.value == b.value

    if ends_agree((0, 0)):
        return 0, 0
    choices = product(reference.known_skips(), student.likely_skips())
    same_path = [s.address for s in reference.peek(0)] == [s.address for s in student.peek(0)]
    if same_path and not compares_stores:
        return None  # exactly the same addresses have run, so a later match would be chance
    return min(filter(ends_agree, choices), key=sum, default=None)
