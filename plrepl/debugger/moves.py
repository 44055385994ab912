"""The moves through a run, forwards and back. Each returns a Stop that says what it came to."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

from plrepl.common.errors import CompileError, UserError
from plrepl.debugger import backward, forward
from plrepl.debugger.backward import SeekTarget
from plrepl.debugger.forward import ForwardRun, StepGoals
from plrepl.debugger.locations import locate
from plrepl.debugger.search import lasting_depth
from plrepl.debugger.standpoint import Standpoint
from plrepl.debugger.stop_event import StopEvent, StopReason
from plrepl.debugger.variables import changes
from plrepl.languages.language import Options
from plrepl.machines.protocol import Cell, Fault, Value
from plrepl.running.runner import end_of_input

TAKEN_BACK_SHOWN = 200  # bytes
_FEW_WRITES = 8


class Origin(NamedTuple):
    """How things stood when a move began."""

    state: Any
    step: int
    depth: int
    top: int
    units: int  # how many the program had


class Moves(Standpoint):
    def __init__(self, lang: str, options: Options, max_steps: int | None, stores: bool) -> None:
        super().__init__(lang, options, stores)
        self.max_steps = max_steps
        self.pause_at: int | None = None  # the step at which to repeat a Ctrl-C
        self.write: Callable[[str], None] = lambda text: None  # gets the program's output
        self.changed: Mapping[Cell, Value] = {}  # by the last move, each with its value before
        self.last_stop = StopEvent(StopReason.HALTED)
        self._answers: dict[int, str] = {}  # the last line typed for each place on the tape
        self._warned: set[str] = set()
        self._waiting: Callable[[], StopEvent] | None = None
        self._selections: list[int] = []  # of the paused runs that entries have set aside
        self._origin = Origin(self.machine.save_state(), 0, 0, 0, 0)

    @property
    def waiting(self) -> bool:
        """Whether a move has stopped for input, and would go on with `answer`."""
        return self._waiting is not None

    @property
    def last_answer(self) -> str:
        """What was typed when an earlier run had read as much input as this one."""
        return self._answers.get(len(self.machine.tape), "") if self.waiting else ""

    # ---- Forwards

    def resume(self) -> StopEvent:
        return self._forward(forward.onward())

    def step(self, count: int = 1) -> StopEvent:
        return self._forward(forward.statements(count))

    def next(self, count: int = 1) -> StopEvent:
        callees = list(islice(self.inspector.frames(), self.selected))
        callee = callees[-1] if callees else None
        return self._forward(forward.over_calls(self.timeline, count, callee))

    def step_instructions(self, count: int = 1) -> StopEvent:
        self.require_pause()
        # A push of what the cell held anyway is still worth a flag.
        written = self.machine.effect().writes if count == 1 else ()
        before = self.machine.steps
        stop = self._forward(forward.to_step(before + count))
        if self.machine.steps > before and 0 < len(written) <= _FEW_WRITES:
            self.changed = {**dict.fromkeys(written), **self.changed}
        return stop

    def finish(self) -> StopEvent:
        self.require_pause()
        frame = self.frame
        if frame.return_address is None:
            raise UserError("the outermost frame has no caller to return to", "continue runs on")
        name, scope = self.inspector.frame_name(frame), self.inspector.scope_of(frame)

        def returned() -> StopEvent:
            return StopEvent(
                StopReason.RETURNED, returned=name, result=self.inspector.result(scope)
            )

        self._begin_move()
        return self._travel(forward.out_of(self.timeline, frame), on_arrival=returned)

    def until(self, where: str) -> StopEvent:
        self.require_pause()
        return self._forward(forward.to_addresses(locate(self.inspector, where).addresses))

    def answer(self, line: str | None) -> StopEvent:
        """Go on with a line of input, or None for its end. Raises Fault if it won't do."""
        if self._waiting is None:
            raise UserError("the program is not waiting for input")
        if line is None:
            found = self.inspector.diagnose(end_of_input())
            return self._end_move(StopEvent(StopReason.FAULT, diagnostic=found))
        if words := self.machine.accept_input(line):
            self._answers[len(self.machine.tape)] = line
        self.timeline.give(words, prompted=True)
        return self._waiting()

    def interrupt(self) -> None:
        """Make the move in progress pause. Safe in a signal handler, and from another thread."""
        self.timeline.interrupted = True

    def stop_waiting(self) -> StopEvent:
        return self._end_move(StopEvent(StopReason.INTERRUPTED))

    def _forward(self, legs: StepGoals) -> StopEvent:
        self.require_pause()
        self._begin_move()
        return self._travel(legs)

    def _travel(
        self,
        legs: StepGoals,
        *,
        heed: bool = True,
        on_arrival: Callable[[], StopEvent] | None = None,
    ) -> StopEvent:
        table = self.breakpoints if heed else None
        journey = ForwardRun(self.timeline, table, legs, self.write, self.max_steps)

        def go() -> StopEvent:
            stop = journey.go(self.pause_at)
            self.timeline.interrupted = False  # it has been heeded, and must not end a search below
            if stop.reason is StopReason.INPUT:
                self._waiting, self.last_stop = go, stop
                return stop
            if on_arrival and journey.arrived:
                stop = on_arrival()._replace(hits=stop.hits)
            fresh = {w.message: w for w in journey.warnings if w.message not in self._warned}
            self._warned.update(fresh)
            ended = self.breakpoints.end_absent() if not heed or not self.paused else []
            notes = (*journey.notes, *ended)
            return self._end_move(stop._replace(warnings=tuple(fresh.values()), notes=notes))

        return go()

    # ---- Backwards, and anywhere

    def back(self, count: int = 1) -> StopEvent:
        return self._land(backward.statements_back(self.timeline, count))

    def back_instructions(self, count: int = 1) -> StopEvent:
        step = self.machine.steps - count
        return self._land(SeekTarget(max(step, 0), short=step < 0))

    def reverse_next(self, count: int = 1) -> StopEvent:
        landing = backward.back_over_calls(self.timeline, count)
        return self._land(
            backward.last_hit(self.timeline, self.breakpoints, landing.step) or landing
        )

    def reverse_resume(self) -> StopEvent:
        return self._land(backward.back_to_a_stop(self.timeline, self.breakpoints))

    def seek(self, step: int) -> StopEvent:
        """Beyond the furthest step so far, this runs on, past breakpoints."""
        timeline, origin = self.timeline, self.machine.steps
        if step < origin:
            return self._land(SeekTarget(step))
        self._begin_move()
        timeline.seek(min(step, timeline.furthest))
        self.write(timeline.transcript.between(origin, timeline.step))
        return self._travel(forward.to_step(step) if step > timeline.step else iter(()), heed=False)

    def _land(self, landing: SeekTarget) -> StopEvent:
        origin = self.machine.steps
        if landing.step >= origin:
            raise UserError("there is nothing earlier: this is where the run begins")
        self._begin_move()
        self.timeline.seek(landing.step)
        reason = StopReason.BEGINNING if landing.short else StopReason.ARRIVED
        return self._end_move(
            StopEvent(
                StopReason.HIT if landing.hits else reason,
                landing.hits,
                notes=tuple(self.breakpoints.end_absent()),
                backwards=True,
                taken_back=self.timeline.transcript.between(landing.step, origin, TAKEN_BACK_SHOWN),
            )
        )

    # ---- Around every move

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Wrap a request, so that even a bug of ours in mid-step leaves a sound state."""
        self.timeline.interrupted = False
        try:
            yield
        except (UserError, CompileError, Fault):
            raise
        except BaseException:
            self.timeline.recover()
            raise

    def _begin_move(self) -> None:
        machine, inspector = self.machine, self.inspector
        units = len(self.program.units)
        self._origin = Origin(
            machine.save_state(), machine.steps, inspector.depth(), inspector.top, units
        )
        self._waiting, self.selected = None, 0

    def _end_move(self, stop: StopEvent) -> StopEvent:
        state, step, depth, top, units = self._origin
        self._waiting = None
        if stop.reason is StopReason.RESUMED and self._selections:
            count = sum(1 for _ in islice(self.inspector.frames(), self._selections[-1] + 1))
            self.selected = min(self._selections[-1], count - 1)
        del self._selections[len(self.machine.suspended) :]
        self.timeline.interrupted = False
        stop = stop._replace(notes=(*stop.notes, *self.breakpoints.revive()))
        depth = lasting_depth(self.timeline, step, depth)
        self.changed = self.machine.differences(state)
        found = changes(
            self.inspector, self.changed, depth, top, self.program.variables_since(units)
        )
        self.last_stop = stop._replace(changes=found)
        return self.last_stop

    def _noted(self, stop: StopEvent, notes: list[str]) -> StopEvent:
        self.last_stop = stop._replace(notes=(*notes, *stop.notes))
        return self.last_stop
