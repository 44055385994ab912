"""Moving backwards. Each function finds the step to go to, and leaves the machine where it was."""

from itertools import islice
from typing import NamedTuple

from plrepl.debugger.breakpoints import Breakpoints, Hit
from plrepl.debugger.search import Probe, Statements, backwards, call_step
from plrepl.debugger.timeline import Timeline
from plrepl.machines.protocol import Outcome, StopConditions


class SeekTarget(NamedTuple):
    step: int
    hits: tuple[Hit, ...] = ()
    short: bool = False  # history ran out first


def statements_back(timeline: Timeline, count: int) -> SeekTarget:
    step, found = timeline.step, 0
    with timeline.preserve_position():
        for earlier, _ in islice(backwards(timeline, Statements(timeline), step - 1), count):
            step, found = earlier, found + 1
    return SeekTarget(step, short=found < count)


def back_over_calls(timeline: Timeline, count: int) -> SeekTarget:
    with timeline.preserve_position():
        for _ in range(count):
            step = timeline.step
            if not _back_over_calls(timeline):
                return SeekTarget(step, short=True)
        return SeekTarget(timeline.step)


def _back_over_calls(timeline: Timeline) -> bool:
    """Go to the statement before, in this activation or else in its caller."""
    inspector = timeline.inspector
    depth = inspector.depth()
    while not (landing := statements_back(timeline, 1)).short:
        frames = list(islice(inspector.frames(), 2))
        if frames[1:] and call_step(timeline, frames[0], landing.step + 1) is not None:
            depth = min(depth, frames[1].base)
        timeline.seek(landing.step)
        # Leap to the call, rather than visit each statement of the callee.
        while inspector.depth() > depth and (call := call_step(timeline, next(inspector.frames()))):
            timeline.seek(call - 1)
        if inspector.depth() <= depth and timeline.at_statement:
            return True
    return False


def first_statement(timeline: Timeline) -> int:
    with timeline.preserve_position():
        last = timeline.step
        timeline.seek(0)
        while not timeline.at_statement and timeline.step < last:
            timeline.replay(last, StopConditions(timeline.statements))
            timeline.settle()
        return timeline.step


class _Hits(Probe[tuple[list[Hit], list[Hit]]]):
    """Finds the breakpoints reached, and the watches changed."""

    def __init__(self, timeline: Timeline, table: Breakpoints) -> None:
        self.timeline = timeline
        self.table = table
        self.applied = 0
        self.stops_vary = bool(table.followed_calls())

    def stops(self) -> StopConditions:
        return self.table.stops(returns=False)

    def begin(self) -> None:
        self.applied = self.timeline.applied
        self.table.begin()

    def look(self, outcome: Outcome) -> tuple[list[Hit], list[Hit]] | None:
        crossed, self.applied = self.applied != self.timeline.applied, self.timeline.applied
        changed = self.table.changed(outcome, crossed)
        reached = self.table.reached() if outcome is not Outcome.RESUMED else []
        return (reached, changed) if reached or changed else None


def last_hit(timeline: Timeline, table: Breakpoints, first: int) -> SeekTarget | None:
    """The last breakpoint or watch from step `first` on. A watch stops just before the write."""
    if not (table.breakpoints() or table.watches() or table.followed_calls()):
        return None
    now = timeline.step
    with timeline.preserve_position():
        for step, (reached, changed) in backwards(timeline, _Hits(timeline, table), now, first):
            if reached and step < now:
                return SeekTarget(step, table.counted(reached, forwards=False))
            if changed and step > first:
                return SeekTarget(step - 1, table.counted(changed, forwards=False))
    return None


def back_to_a_stop(timeline: Timeline, table: Breakpoints) -> SeekTarget:
    """The last hit; or else the call or return of a watched activation, or the program's start."""
    born = max((w.activation.born for w in table.watches() if w.activation), default=0)
    ending = table.last_ending()
    if landing := last_hit(timeline, table, max(born, ending)):
        return landing
    if born or ending:
        return SeekTarget(max(born - 1, ending))
    return SeekTarget(first_statement(timeline), short=True)
