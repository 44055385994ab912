"""A run in which any step can be reached again.

The machine is deterministic, and all that comes from outside is logged: input on the machine's
tape, and entries and `set` as events. Going back restores the nearest checkpoint and replays.
Events take no steps: the state at a step includes the events of that step.
"""

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any, NamedTuple

from plrepl.debugger.checkpoints import Checkpoints, Moment
from plrepl.debugger.transcript import Transcript
from plrepl.languages.language import Language
from plrepl.languages.program import Program, Unit
from plrepl.machines.output import Output
from plrepl.machines.protocol import NO_STOPS, Cell, Fault, Frame, Outcome, StopConditions, Value
from plrepl.running.loader import enter_unit
from plrepl.running.time_slices import TimeSlicer


class TimelineEvent(NamedTuple):
    """A change that comes from outside the program: an entry, a file, `set` or `kill`."""

    step: int
    text: str = ""  # what was typed; empty for a file, and for what `run` carries over
    unit: Unit | None = None
    frame: Frame | None = None  # in which the unit runs, if it was entered during a pause
    writes: tuple[tuple[Cell, Value], ...] = ()
    kills: bool = False  # it ends the innermost paused run


class Timeline:
    def __init__(self, language: Language, unit: Unit | None) -> None:
        self.program = Program()
        self.machine = language.create_machine(unit)
        self.inspector = language.create_inspector(self.program, self.machine)
        self.inspector.is_machine_code = language.is_machine_code
        self.events: list[TimelineEvent] = []
        self.applied = 0  # how many of the events have happened
        self.furthest = 0  # the last step that the run has reached
        self.revision = 0  # changes whenever steps are dropped
        self.steps_replayed = 0  # in all, for the budget of a search
        self.transcript = Transcript()
        self.interrupted = False  # set from outside; long work looks at it between slices
        self._checkpoints = Checkpoints(self.machine)
        self._slicer, self._replay_slicer = TimeSlicer(), TimeSlicer()
        self._prompted: set[int] = set()  # the places on the tape that a prompt filled
        self._tape_read = 0  # how much of the tape the furthest step has read
        self._statements: tuple[int, frozenset[int]] = (-1, frozenset())
        self.checkpoint()
        if unit:
            self.record(TimelineEvent(0, unit=unit))

    @property
    def step(self) -> int:
        return self.machine.steps

    @property
    def now(self) -> Moment:
        return Moment(self.machine.steps, self.applied)

    @property
    def statements(self) -> frozenset[int]:
        """The addresses at which statements start."""
        if self._statements[0] != self.program.version:
            self._statements = self.program.version, frozenset(self.program.statement_starts)
        return self._statements[1]

    @property
    def at_statement(self) -> bool:
        return not self.machine.halted and self.machine.pc in self.program.statement_starts

    def checkpoint(self) -> None:
        self._checkpoints.add(self.now)

    # ---- Changes from outside

    def record(self, event: TimelineEvent) -> int:
        """Apply an event now. Drop any later steps, and return their number. Raises Fault."""
        self.checkpoint()
        before = self.machine.snapshot()
        try:
            self._apply(event)
        except Fault:
            if event.unit:
                self.machine.load(self.program.pop())
            self.machine.restore(before)
            raise
        dropped = self.drop_future()
        self.events.append(event)
        self.applied += 1
        return dropped

    def drop_future(self) -> int:
        """Forget the later steps, and count them. Queued input stays, but not that from prompts."""
        dropped, self.furthest = self.furthest - self.step, self.step
        if dropped > 0:
            self.revision += 1
        del self.events[self.applied :]
        self._checkpoints.drop_after(self.now)
        self.transcript.drop_after(self.step)
        tape, position = self.machine.tape, self.machine.tape_position
        if position < self._tape_read:
            stale = {n for n in self._prompted if n >= position}
            tape[position:] = [tape[n] for n in range(position, len(tape)) if n not in stale]
            self._prompted -= stale
        self._tape_read = position
        return dropped

    def add_input(self, words: list[str], *, prompted: bool = False) -> int:
        """Add input. In the past it takes the place of what the old future read."""
        tape, dropped = self.machine.tape, 0
        if self.machine.tape_position < self._tape_read:
            dropped = self.drop_future()
            del tape[self.machine.tape_position :]
        if prompted:
            self._prompted.update(range(len(tape), len(tape) + len(words)))
        tape += words
        return dropped

    def undo(self, index: int, *, keep_input: bool = False) -> None:
        """Go to just before an event, and forget it and all that came after."""
        self.go_before(index)
        if keep_input:
            self._tape_read = self.machine.tape_position
        self.drop_future()

    def rewind(self, moment: Moment, furthest: int) -> None:
        """Go to a moment, and forget that the run went past `furthest`. All input stays."""
        self.interrupted = False
        if self.furthest > furthest:
            self.seek(furthest)
            self._tape_read = self.machine.tape_position
            self.drop_future()
        self.go_to(moment)

    # ---- Moving

    def steps_to_next_event(self, limit: int) -> int:
        """Return how many of `limit` steps can be taken before the next event."""
        if self.applied < len(self.events):
            return min(limit, self.events[self.applied].step - self.step)
        return limit

    def forward(self, limit: int, stops: StopConditions) -> Outcome:
        """Run one slice. `take_output` then returns what it wrote. Raises Fault."""
        started = perf_counter()
        if self.step < self.furthest:  # so that a slice's output is either all old or all new
            limit = min(limit, self.furthest - self.step)
        outcome = self._slicer.run(self.machine, self.steps_to_next_event(limit), stops)
        self.apply_events()
        self._checkpoints.add_if_due(perf_counter() - started, self.now)
        return outcome

    def take_output(self) -> list[Output]:
        """Take what `forward` has written, and keep what is new in the transcript."""
        events, self.machine.output[:] = self.machine.output[:], []
        if self.step > self.furthest:
            self.transcript.extend(events)
        self.furthest = max(self.furthest, self.step)
        self._tape_read = max(self._tape_read, self.machine.tape_position)
        return events

    def replay(self, last: int, stops: StopConditions = NO_STOPS) -> Outcome:
        """Run one slice of known history with no output, up to step `last` or the next event."""
        started, first = perf_counter(), self.step
        limit = self.steps_to_next_event(last - first)
        with self.muted():
            outcome = self._replay_slicer.run(self.machine, limit, stops)
        self.steps_replayed += self.step - first
        if self.step == first:
            raise RuntimeError(f"the replay cannot get past step {first}")
        self._checkpoints.add_if_due(perf_counter() - started, self.now)
        return outcome

    def apply_events(self, events: int | None = None) -> bool:
        """Apply the logged events of this step. Return whether there were any."""
        before, count = self.applied, len(self.events) if events is None else events
        while self.applied < count and self.events[self.applied].step == self.step:
            self._apply(self.events[self.applied])
            self.applied += 1
        return self.applied > before

    def seek(self, step: int) -> None:
        """Go to a step from 0 to `furthest`."""
        self.go_to(Moment(step, bisect_right(self.events, step, key=lambda event: event.step)))

    def go_before(self, index: int) -> None:
        """Go to just before an event."""
        self.go_to(Moment(self.events[index].step, index))

    @contextmanager
    def muted(self) -> Iterator[None]:
        self.machine.muted = True
        try:
            yield
        finally:
            self.machine.muted = False
            self.machine.output.clear()

    @contextmanager
    def preserve_position(self) -> Iterator[None]:
        """Come back to the current moment afterwards."""
        self.checkpoint()
        origin = self.now
        try:
            yield
        finally:
            self.go_to(origin)

    def recover(self) -> None:
        """Rebuild a valid state from the last checkpoint, after an exception in mid-step."""
        self.machine.output.clear()
        step = min(self.step, self.furthest)
        self._restore(Moment(step, self.applied))
        self.seek(step)

    def go_to(self, target: Moment) -> None:
        """Restore the nearest checkpoint, unless the machine is nearer, and replay from it."""
        checkpoint, _ = self._checkpoints.latest(target)
        if self.now < checkpoint or self.now > target:
            self._restore(target)
        self.apply_events(target.events)
        while self.step < target.step:
            self.replay(target.step)
            self.apply_events(target.events)

    def _restore(self, target: Moment) -> None:
        moment, snapshot = self._checkpoints.latest(target)
        code: dict[int, Any] = {}
        for event in reversed(self.events[moment.events : self.applied]):
            code.update(self.program.pop() if event.unit else {})
        for event in self.events[self.applied : moment.events]:
            code.update(self.program.push(event.unit) if event.unit else {})
        if code:
            self.machine.load(code)
        self.applied = moment.events
        self.machine.restore(snapshot)

    def _apply(self, event: TimelineEvent) -> None:
        machine, unit = self.machine, event.unit
        if event.kills:
            machine.abort_run(self.program.data_end)
        while unit and unit.is_replacement and not machine.halted:
            machine.abort_run(self.program.data_end)
        if unit and unit.is_replacement and unit.is_main:
            machine.unwind(0)
        if unit:
            machine.load(self.program.push(unit))
            enter_unit(machine, unit, None if machine.halted else event.frame)
        for cell, value in event.writes:
            machine.write(cell, value)
