"""Moving forwards. A move is a series of legs, and a breakpoint or a fault may cut it short."""

import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic
from plrepl.debugger.breakpoints import StopTable
from plrepl.debugger.stop_event import Reason, Stop
from plrepl.debugger.timeline import Timeline
from plrepl.machines.protocol import NO_STOPS, Channel, Fault, Frame, Outcome, Stops
from plrepl.running.loop_detection import LoopWatch
from plrepl.running.runner import step_limit


class Leg(NamedTuple):
    """Run until the first of these is reached."""

    statement: bool = False
    addresses: frozenset[int] = frozenset()
    leave: int = -1  # a return from the frame at this base
    step: int = sys.maxsize


Legs = Iterator[Leg]


def onward() -> Legs:
    yield Leg()


def to_step(step: int) -> Legs:
    yield Leg(step=step)


def to_addresses(addresses: frozenset[int]) -> Legs:
    yield Leg(addresses=addresses)


def statements(count: int) -> Legs:
    for _ in range(count):
        yield Leg(statement=True)


def to_first_statement(timeline: Timeline) -> Legs:
    if not timeline.at_statement:
        yield Leg(statement=True)


def out_of(timeline: Timeline, frame: Frame) -> Legs:
    """Until this very activation returns, however many others there are of its procedure."""
    inspector = timeline.inspector
    if inspector.has_links:
        yield Leg(leave=frame.base)
        return
    depth = inspector.depth() - list(inspector.frames()).index(frame)
    while inspector.depth() >= depth:
        yield Leg(addresses=frozenset([frame.return_address or 0]))


def over_calls(timeline: Timeline, count: int, callee: Frame | None = None) -> Legs:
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
            yield Leg(statement=True, leave=depth if inspector.has_links else -1)
            while inspector.depth() > depth and (callee := _innermost_call(timeline)):
                yield from out_of(timeline, callee)
            depth = inspector.depth()
            if timeline.at_statement:
                break


def _innermost_call(timeline: Timeline) -> Frame | None:
    frame = next(timeline.inspector.frames())
    return None if frame.return_address is None else frame


class Journey:
    """A move in progress. `go` may be called again after it has stopped for input."""

    def __init__(
        self,
        timeline: Timeline,
        table: StopTable | None,
        legs: Legs,
        write: Callable[[str], None],
        max_steps: int | None,
    ) -> None:
        self.warnings: list[Diagnostic] = []
        self.notes: list[str] = []
        self.arrived = False  # it may have, even though it stopped for another reason as well
        self._timeline = timeline
        self._table = table
        self._legs = legs
        self._leg: Leg | None = None
        self._write = write
        self._pause_at = sys.maxsize
        self._max_steps = sys.maxsize if max_steps is None else max_steps

    def go(self, pause_at: int | None = None) -> Stop:
        """At step `pause_at` it stops as if it had been interrupted."""
        self._pause_at = sys.maxsize if pause_at is None else pause_at
        if self._table:
            self._table.begin()
        while leg := self._leg or next(self._legs, None):
            self._leg = leg
            if stop := self._travel(leg):
                return stop
            self._leg = None
        self.arrived = True
        return Stop(Reason.ARRIVED)

    def _travel(self, leg: Leg) -> Stop | None:
        """Return None on arriving."""
        timeline, machine = self._timeline, self._timeline.machine
        loops = LoopWatch(timeline.inspector)
        # A set number of steps does end, and so may a loop that a logged event will change.
        watching = leg.step == sys.maxsize
        heads, stops = loops.heads, self._stops(leg, loops)
        revival = self._table.next_revival() if self._table else sys.maxsize
        follows_calls = bool(self._table and self._table.followed_calls())
        while not (stop := self._obstacle()):
            applied, replaying = timeline.applied, timeline.furthest
            last = min(leg.step, self._max_steps, loops.next_look if watching else sys.maxsize)
            last = min(last, self._pause_at, revival)
            try:
                outcome = timeline.forward(max(last - machine.steps, 1), stops)
            except Fault as fault:
                return Stop(Reason.FAULT, diagnostic=timeline.inspector.diagnose(fault))
            finally:
                self._pass_on_output()
            if outcome is Outcome.INPUT:
                return Stop(Reason.INPUT)
            if outcome is Outcome.RESUMED and machine.steps >= replaying:
                return Stop(Reason.RESUMED)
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
                loops = LoopWatch(timeline.inspector)
            elif watching and not machine.halted and (endless := loops.look()):
                return Stop(Reason.ENDLESS, diagnostic=endless)
            if crossed or loops.heads is not heads or follows_calls:
                heads, stops = loops.heads, self._stops(leg, loops)
        return stop

    def _stops(self, leg: Leg, loops: LoopWatch) -> Stops:
        addresses, cells, leave = self._table.stops() if self._table else NO_STOPS
        addresses = addresses | leg.addresses | loops.heads
        if leg.statement:
            starts = self._timeline.statements
            addresses = starts if addresses <= starts else starts | addresses
        return Stops(addresses, cells, max(leave, leg.leave))

    def _obstacle(self) -> Stop | None:
        machine = self._timeline.machine
        if machine.halted:
            return Stop(Reason.HALTED)
        if self._timeline.interrupted or machine.steps >= self._pause_at:
            return Stop(Reason.INTERRUPTED)
        if machine.steps >= self._max_steps:
            found = step_limit(self._timeline.inspector, self._max_steps)
            return Stop(Reason.LIMIT, diagnostic=found)
        return None

    def _hit(self, outcome: Outcome, crossed: bool) -> Stop | None:
        table = self._table
        if table is None or not table.points:
            return None
        ended = table.end_returned() if outcome is Outcome.LEFT else []
        self.notes += ended
        hits = table.changed(outcome, crossed)
        if heeded := table.counted(hits + table.reached()):
            return Stop(Reason.HIT, heeded)
        return Stop(Reason.WATCH_ENDED) if ended else None

    def _arrived(self, leg: Leg, outcome: Outcome) -> bool:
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
