"""Finds the step that a move backwards should go to.

Each move is a `Search`: a generator that replays windows of the history, and returns its target.
`BackwardRun` drives one, and keeps the machine where it was.
"""

from itertools import islice
from typing import NamedTuple

from plrepl.debugger.breakpoints import Breakpoints, Trigger
from plrepl.debugger.search import (
    Probe,
    Search,
    find_call,
    next_match,
    preserving_position,
    scan_backwards,
)
from plrepl.debugger.stop_event import Hit
from plrepl.debugger.timeline import Timeline
from plrepl.machines.protocol import Outcome, StopConditions


class SeekTarget(NamedTuple):
    step: int
    hits: tuple[Hit, ...] = ()
    at_beginning: bool = False  # the history ran out first


class BackwardRun:
    """A search in progress."""

    def __init__(self, timeline: Timeline, search: Search[SeekTarget]) -> None:
        self._timeline = timeline
        self._search = search
        self._reached = timeline.now

    def run(self, budget: int | None) -> SeekTarget | None:
        """Return the target; or None after replaying about `budget` steps, to be called again."""
        timeline = self._timeline
        with timeline.preserve_position():
            timeline.go_to(self._reached)
            before = timeline.steps_replayed
            try:
                next(self._search)
                while budget is None or timeline.steps_replayed - before < budget:
                    next(self._search)
            except StopIteration as finished:
                target: SeekTarget = finished.value
                return target
            timeline.checkpoint()
            self._reached = timeline.now
            return None


class _StatementProbe(Probe[bool]):
    """Finds the steps at which a statement is about to run."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline

    def stop_conditions(self) -> StopConditions:
        return StopConditions(self.timeline.statements)

    def check(self, outcome: Outcome) -> bool:
        return self.timeline.at_statement


def statements_back(timeline: Timeline, count: int) -> Search[SeekTarget]:
    """Find the start of the statement that ran `count` statements ago."""
    step = timeline.step
    starts = scan_backwards(timeline, _StatementProbe(timeline), step - 1)
    for _ in range(count):
        match = yield from next_match(starts)
        if match is None:
            return SeekTarget(step, at_beginning=True)
        step, _ = match
    return SeekTarget(step)


def back_over_calls(timeline: Timeline, breakpoints: Breakpoints, count: int) -> Search[SeekTarget]:
    """Like `statements_back`, but pass over calls. A breakpoint on the way comes first."""
    target = yield from preserving_position(timeline, _skip_statements(timeline, count))
    return (yield from _last_hit(timeline, breakpoints, target.step)) or target


def _skip_statements(timeline: Timeline, count: int) -> Search[SeekTarget]:
    for _ in range(count):
        step = timeline.step
        if not (yield from _skip_statement(timeline)):
            return SeekTarget(step, at_beginning=True)
    return SeekTarget(timeline.step)


def _skip_statement(timeline: Timeline) -> Search[bool]:
    """Go to the statement before, in this activation or its caller. Return whether there is one."""
    inspector = timeline.inspector
    depth = inspector.depth()
    while True:
        target = yield from preserving_position(timeline, statements_back(timeline, 1))
        if target.at_beginning:
            return False
        frames = list(islice(inspector.frames(), 2))
        if frames[1:] and (yield from find_call(timeline, frames[0], target.step + 1)) is not None:
            depth = min(depth, frames[1].base)
        timeline.seek(target.step)
        # Go straight to the call, rather than visit each statement of the callee.
        while inspector.depth() > depth:
            call = yield from find_call(timeline, next(inspector.frames()))
            if not call:
                break
            timeline.seek(call - 1)
        if inspector.depth() <= depth and timeline.at_statement:
            return True


def back_to_hit(timeline: Timeline, breakpoints: Breakpoints) -> Search[SeekTarget]:
    """Find the last hit; or else the call or return of a watched activation, or the start."""
    now, activations = timeline.step, (watch.activation for watch in breakpoints.watches())
    call = max((activation.call_step for activation in activations if activation), default=0)
    ending = breakpoints.last_ending()
    if target := (yield from _last_hit(timeline, breakpoints, max(call, ending))):
        return target
    if call or ending:
        return SeekTarget(max(call - 1, ending))
    timeline.seek(0)
    while not timeline.at_statement and timeline.step < now:
        timeline.replay(now, StopConditions(timeline.statements))
        timeline.apply_events()
    return SeekTarget(timeline.step, at_beginning=True)


class _TriggerProbe(Probe[tuple[list[Trigger], list[Trigger]]]):
    """Finds the breakpoints that are reached, and the watches that change."""

    def __init__(self, timeline: Timeline, breakpoints: Breakpoints) -> None:
        self.timeline = timeline
        self.breakpoints = breakpoints
        self.applied = 0
        self.conditions_vary = bool(breakpoints.calls_watches())

    def stop_conditions(self) -> StopConditions:
        return self.breakpoints.stop_conditions(forwards=False)

    def begin(self) -> None:
        self.applied = self.timeline.applied
        self.breakpoints.begin()

    def check(self, outcome: Outcome) -> tuple[list[Trigger], list[Trigger]] | None:
        crossed_event, self.applied = self.applied != self.timeline.applied, self.timeline.applied
        changed = self.breakpoints.check_watches(outcome, crossed_event)
        reached = self.breakpoints.check_breakpoints() if outcome is not Outcome.RESUMED else []
        return (reached, changed) if reached or changed else None


def _last_hit(
    timeline: Timeline, breakpoints: Breakpoints, first: int
) -> Search[SeekTarget | None]:
    """Find the last hit from step `first` on. A watch stops just before the write."""
    if not (breakpoints.breakpoints() or breakpoints.watches() or breakpoints.calls_watches()):
        return None
    now = timeline.step
    matches = scan_backwards(timeline, _TriggerProbe(timeline, breakpoints), now, first)
    while match := (yield from next_match(matches)):
        step, (reached, changed) = match
        if reached and step < now:
            return SeekTarget(step, breakpoints.count_hits(reached, forwards=False))
        if changed and step > first:
            return SeekTarget(step - 1, breakpoints.count_hits(changed, forwards=False))
    return None
