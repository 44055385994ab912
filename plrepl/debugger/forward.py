"""Moving forwards. A move is a series of legs, and a breakpoint or a fault may cut it short."""

import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic
from plrepl.debugger.breakpoints import Breakpoints
from plrepl.debugger.stop_event import StopEvent, StopReason
from plrepl.debugger.timeline import Timeline
from plrepl.machines.protocol import NO_STOPS, Channel, Fault, Frame, Outcome, StopConditions
from plrepl.running.loop_detection import LoopDetector
from plrepl.running.runner import step_limit


class StepGoal(NamedTuple):
    """Run until the first of these is reached."""

    statement: bool = False
    addresses: frozenset[int] = frozenset()
    leave: int = -1  # a return from the frame at this base
    step: int = sys.maxsize


StepGoals = Iterator[StepGoal]


def onward() -> StepGoals:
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
    """Until this very activation returns, however many others there are of its procedure."""
    inspector = timeline.inspector
    if inspector.has_links:
        yield StepGoal(leave=frame.base)
        return
    depth = inspector.depth() - list(inspector.frames()).index(frame)
    while inspector.depth() >= depth:
        yield StepGoal(addresses=frozenset([frame.return_address or 0]))


def over_calls(timeline: Timeline, count: int, callee: Frame | None = None) -> StepGoals:
    """To the next statement of this activation, or of the one that called `callee`.

    Once that activation has returned, its caller takes its place.
    """
    inspector = timeline.inspector
    if callee:
        yield from out_of(timeline, callee)
        count -= timeline.at_statement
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
    """A move in progress. `go` may be called again after it has returned INPUT or RUNNING."""

    def __init__(
        self,
        timeline: Timeline,
        table: Breakpoints | None,
        legs: StepGoals,
        write: Callable[[str], None],
        max_steps: int | None,
    ) -> None:
        self.warnings: list[Diagnostic] = []
        self.notes: list[str] = []
        self.arrived = False  # it may have, even though it stopped for another reason as well
        self._timeline = timeline
        self._table = table
        self._legs = legs
        self._leg: StepGoal | None = None
        self._write = write
        self._pause_at = self._budget_end = sys.maxsize
        self._loops: LoopDetector | None = None  # kept from one budget to the next
        self._max_steps = sys.maxsize if max_steps is None else max_steps

    def go(self, pause_at: int | None, budget: int | None) -> StopEvent:
        """Run at most `budget` steps. At step `pause_at`, stop as if interrupted."""
        self._pause_at = sys.maxsize if pause_at is None else pause_at
        self._budget_end = sys.maxsize if budget is None else self._timeline.step + max(budget, 1)
        if self._table:
            self._table.begin()
        while leg := self._leg or next(self._legs, None):
            self._leg = leg
            if stop := self._travel(leg):
                return stop
            self._leg = None
        self.arrived = True
        return StopEvent(StopReason.ARRIVED)

    def _travel(self, leg: StepGoal) -> StopEvent | None:
        """Return None on arriving."""
        timeline, machine = self._timeline, self._timeline.machine
        loops, self._loops = self._loops or LoopDetector(timeline.inspector), None
        # A set number of steps does end, and so may a loop that a logged event will change.
        watching = leg.step == sys.maxsize
        heads, stops = loops.heads, self._stops(leg, loops)
        revival = self._table.next_revival() if self._table else sys.maxsize
        follows_calls = bool(self._table and self._table.followed_calls())
        while not (stop := self._obstacle()):
            if machine.steps >= self._budget_end:
                self._loops = loops
                return StopEvent(StopReason.RUNNING)
            applied, replaying = timeline.applied, timeline.furthest
            last = min(leg.step, self._max_steps, loops.next_look if watching else sys.maxsize)
            last = min(last, self._pause_at, self._budget_end, revival)
            try:
                outcome = timeline.forward(max(last - machine.steps, 1), stops)
            except Fault as fault:
                return StopEvent(StopReason.FAULT, diagnostic=timeline.inspector.diagnose(fault))
            finally:
                self._pass_on_output()
            if outcome is Outcome.INPUT:
                return StopEvent(StopReason.INPUT)
            if outcome is Outcome.RESUMED and machine.steps >= replaying:
                return StopEvent(StopReason.RESUMED)
            crossed = timeline.applied != applied
            arrived = self._arrived(leg, outcome)
            if self._table and machine.steps == revival:
                self.notes += self._table.revive()
                revival, stops = self._table.next_revival(), self._stops(leg, loops)
            if stop := self._hit(outcome, crossed):
                self.arrived = arrived and next(self._legs, None) is None
                return stop
            if arrived:
                return None
            if timeline.applied < len(timeline.events) or crossed:
                loops = LoopDetector(timeline.inspector)
            elif watching and not machine.halted and (endless := loops.look()):
                return StopEvent(StopReason.ENDLESS, diagnostic=endless)
            if crossed or loops.heads is not heads or follows_calls:
                heads, stops = loops.heads, self._stops(leg, loops)
        return stop

    def _stops(self, leg: StepGoal, loops: LoopDetector) -> StopConditions:
        addresses, cells, leave = self._table.stops() if self._table else NO_STOPS
        addresses = addresses | leg.addresses | loops.heads
        if leg.statement:
            starts = self._timeline.statements
            addresses = starts if addresses <= starts else starts | addresses
        return StopConditions(addresses, cells, max(leave, leg.leave))

    def _obstacle(self) -> StopEvent | None:
        machine = self._timeline.machine
        if machine.halted:
            return StopEvent(StopReason.HALTED)
        if self._timeline.interrupted or machine.steps >= self._pause_at:
            return StopEvent(StopReason.INTERRUPTED)
        if machine.steps >= self._max_steps:
            found = step_limit(self._timeline.inspector, self._max_steps)
            return StopEvent(StopReason.LIMIT, diagnostic=found)
        return None

    def _hit(self, outcome: Outcome, crossed: bool) -> StopEvent | None:
        table = self._table
        if table is None or not table.points:
            return None
        ended = table.end_returned() if outcome is Outcome.LEFT else []
        self.notes += ended
        hits = table.check_watches(outcome, crossed)
        if heeded := table.count_hits(hits + table.check_breakpoints()):
            return StopEvent(StopReason.HIT, heeded)
        return StopEvent(StopReason.WATCH_ENDED) if ended else None

    def _arrived(self, leg: StepGoal, outcome: Outcome) -> bool:
        timeline, machine = self._timeline, self._timeline.machine
        return not machine.halted and (
            machine.steps >= leg.step
            or machine.pc in leg.addresses
            or (leg.statement and timeline.at_statement)
            or (outcome is Outcome.LEFT and timeline.inspector.depth() < leg.leave)
        )

    def _pass_on_output(self) -> None:
        if not (written := self._timeline.drain()):
            return
        for item in written:
            if not item.text and item.channel is Channel.UNSET:
                self.warnings.append(self._timeline.inspector.diagnose_unset(item))
        if text := "".join([item.text for item in written]):
            self._write(text)
