"""Runs a move forwards. A move is a series of goals, and a breakpoint or a fault may end it."""

import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic
from plrepl.debugger.breakpoints import Breakpoints
from plrepl.debugger.stop_event import StopEvent, StopReason
from plrepl.debugger.timeline import Timeline
from plrepl.machines.output import is_unset_read
from plrepl.machines.protocol import Fault, Frame, Outcome, StopConditions
from plrepl.running.loop_detection import LoopDetector
from plrepl.running.runner import step_limit_error


class StepGoal(NamedTuple):
    """Where one part of a move ends: at the first of these that is reached."""

    statement: bool = False
    addresses: frozenset[int] = frozenset()
    leave: int = -1  # a return from the frame at this base
    step: int = sys.maxsize


StepGoals = Iterator[StepGoal]


def to_end() -> StepGoals:
    yield StepGoal()


def to_step(step: int) -> StepGoals:
    yield StepGoal(step=step)


def to_addresses(addresses: frozenset[int]) -> StepGoals:
    yield StepGoal(addresses=addresses)


def statements(count: int) -> StepGoals:
    for _ in range(count):
        yield StepGoal(statement=True)


def to_first_statement(timeline: Timeline) -> StepGoals:
    if not timeline.at_statement:
        yield StepGoal(statement=True)


def out_of(timeline: Timeline, frame: Frame) -> StepGoals:
    """Run until this activation returns, however many others there are of its procedure."""
    inspector = timeline.inspector
    if inspector.has_links:
        yield StepGoal(leave=frame.base)
        return
    depth = inspector.depth() - list(inspector.frames()).index(frame)
    while inspector.depth() >= depth:
        yield StepGoal(addresses=frozenset([frame.return_address or 0]))


def over_calls(timeline: Timeline, count: int, callee: Frame | None = None) -> StepGoals:
    """Run to the next statement of this activation, or of the one that called `callee`.

    Once that activation has returned, its caller takes its place.
    """
    inspector = timeline.inspector
    if callee:
        yield from out_of(timeline, callee)
        if timeline.at_statement:
            count -= 1
    for _ in range(count):
        depth = inspector.depth()
        while True:
            yield StepGoal(statement=True, leave=depth if inspector.has_links else -1)
            while inspector.depth() > depth and (callee := _innermost_call(timeline)):
                yield from out_of(timeline, callee)
            depth = inspector.depth()
            if timeline.at_statement:
                break


def _innermost_call(timeline: Timeline) -> Frame | None:
    frame = next(timeline.inspector.frames())
    return None if frame.return_address is None else frame


class ForwardRun:
    """A move in progress. `run` may be called again after it has returned INPUT or RUNNING."""

    def __init__(
        self,
        timeline: Timeline,
        breakpoints: Breakpoints,
        goals: StepGoals,
        write: Callable[[str], None],
        max_steps: int | None,
    ) -> None:
        self.warnings: list[Diagnostic] = []
        self.notes: list[str] = []
        self.arrived = False  # it may have, even though it stopped for another reason as well
        self._timeline = timeline
        self._breakpoints = breakpoints
        self._goals = goals
        self._goal: StepGoal | None = None
        self._write = write
        self._pause_at = self._budget_end = sys.maxsize
        self._detector: LoopDetector | None = None  # kept from one budget to the next
        self._max_steps = sys.maxsize if max_steps is None else max_steps

    def run(self, pause_at: int | None, budget: int | None) -> StopEvent:
        """Run at most `budget` steps. At step `pause_at`, stop as if interrupted."""
        self._pause_at = sys.maxsize if pause_at is None else pause_at
        self._budget_end = sys.maxsize if budget is None else self._timeline.step + max(budget, 1)
        self._breakpoints.begin()
        while goal := self._goal or next(self._goals, None):
            self._goal = goal
            if stop := self._run_to(goal):
                return stop
            self._goal = None
        self.arrived = True
        return StopEvent(StopReason.ARRIVED)

    def _run_to(self, goal: StepGoal) -> StopEvent | None:
        """Run to one goal. Return None if it is reached, and otherwise why the run stopped."""
        timeline, machine = self._timeline, self._timeline.machine
        detector, self._detector = self._detector or LoopDetector(timeline.inspector), None
        # A set number of steps does end, and so may a loop that a logged event will change.
        detects_loops = goal.step == sys.maxsize
        loop_heads, stops = detector.heads, self._stop_conditions(goal, detector)
        reactivation = self._breakpoints.next_reactivation()
        follows_calls = bool(self._breakpoints.calls_watches())
        while not (stop := self._reason_to_stop()):
            if machine.steps >= self._budget_end:
                self._detector = detector
                return StopEvent(StopReason.RUNNING)
            applied, furthest = timeline.applied, timeline.furthest
            slice_end = detector.next_check if detects_loops else goal.step
            last = min(slice_end, self._max_steps, self._pause_at, self._budget_end, reactivation)
            try:
                outcome = timeline.forward(max(last - machine.steps, 1), stops)
            except Fault as fault:
                return StopEvent(StopReason.FAULT, diagnostic=timeline.inspector.diagnose(fault))
            finally:
                self._write_output()
            if outcome is Outcome.NEEDS_INPUT:
                return StopEvent(StopReason.INPUT)
            if outcome is Outcome.RESUMED and machine.steps >= furthest:
                return StopEvent(StopReason.RESUMED)
            crossed_event = timeline.applied != applied
            arrived = self._has_reached(goal, outcome)
            if machine.steps == reactivation:
                self.notes += self._breakpoints.reactivate()
                reactivation = self._breakpoints.next_reactivation()
                stops = self._stop_conditions(goal, detector)
            if stop := self._check_breakpoints(outcome, crossed_event):
                self.arrived = arrived and next(self._goals, None) is None
                return stop
            if arrived:
                return None
            if timeline.applied < len(timeline.events) or crossed_event:
                detector = LoopDetector(timeline.inspector)
            elif detects_loops and not machine.halted and (endless := detector.check()):
                return StopEvent(StopReason.ENDLESS, diagnostic=endless)
            if crossed_event or detector.heads is not loop_heads or follows_calls:
                loop_heads, stops = detector.heads, self._stop_conditions(goal, detector)
        return stop

    def _stop_conditions(self, goal: StepGoal, detector: LoopDetector) -> StopConditions:
        # A move by statements stops so often that filters would save nothing.
        stops = self._breakpoints.stop_conditions(filters=not goal.statement)
        addresses = stops.addresses | goal.addresses | detector.heads
        if goal.statement:
            starts = self._timeline.statements
            addresses = starts if addresses <= starts else starts | addresses
        return stops._replace(addresses=addresses, return_base=max(stops.return_base, goal.leave))

    def _reason_to_stop(self) -> StopEvent | None:
        """Return the reason why no more steps may be taken, if there is one."""
        machine = self._timeline.machine
        if machine.halted:
            return StopEvent(StopReason.HALTED)
        if self._timeline.interrupted or machine.steps >= self._pause_at:
            return StopEvent(StopReason.INTERRUPTED)
        if machine.steps >= self._max_steps:
            diagnostic = step_limit_error(self._timeline.inspector, self._max_steps)
            return StopEvent(StopReason.LIMIT, diagnostic=diagnostic)
        return None

    def _check_breakpoints(self, outcome: Outcome, crossed_event: bool) -> StopEvent | None:
        breakpoints = self._breakpoints
        if not breakpoints.points:
            return None
        ended = breakpoints.end_returned() if outcome is Outcome.RETURNED else []
        self.notes += ended
        triggers = breakpoints.check_watches(outcome, crossed_event)
        if hits := breakpoints.count_hits(triggers + breakpoints.check_breakpoints()):
            return StopEvent(StopReason.HIT, hits)
        return StopEvent(StopReason.WATCH_ENDED) if ended else None

    def _has_reached(self, goal: StepGoal, outcome: Outcome) -> bool:
        timeline, machine = self._timeline, self._timeline.machine
        return not machine.halted and (
            machine.steps >= goal.step
            or machine.pc in goal.addresses
            or (goal.statement and timeline.at_statement)
            or (outcome is Outcome.RETURNED and timeline.inspector.depth() < goal.leave)
        )

    def _write_output(self) -> None:
        if not (events := self._timeline.take_output()):
            return
        for event in filter(is_unset_read, events):
            self.warnings.append(self._timeline.inspector.diagnose_unset(event))
        if text := "".join([event.text for event in events]):
            self._write(text)
