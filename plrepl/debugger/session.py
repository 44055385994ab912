"""`Session`, the one object through which every front end drives the debugger.

Moves, frames, variables and breakpoints come back as plain records. A request that is not possible
raises a `PlreplError`, and changes nothing. Each section names the modules that it uses.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.common.errors import CompileError, PlreplError, UserError
from plrepl.common.source import Source, Span
from plrepl.common.text import pluralize
from plrepl.debugger import backward, entries, forward, frames, instructions
from plrepl.debugger.backward import SeekTarget
from plrepl.debugger.bookmark import bookmark
from plrepl.debugger.breakpoints import Breakpoints
from plrepl.debugger.expressions import compile_expression, find_place
from plrepl.debugger.forward import ForwardRun, StepGoals
from plrepl.debugger.frames import FrameInfo, NameLookup
from plrepl.debugger.instructions import ExplainedInstruction, InstructionInfo
from plrepl.debugger.locals import Local, find_local
from plrepl.debugger.locations import Location, locate
from plrepl.debugger.search import Search, shared_depth
from plrepl.debugger.source_file import SourceFile
from plrepl.debugger.stop_event import BreakpointInfo, StopEvent, StopReason
from plrepl.debugger.timeline import Timeline, TimelineEvent
from plrepl.debugger.variables import Variable, changed_variables, visible_variables
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.inspecting.inspector import Expression, Inspector, Place
from plrepl.languages.language import Context, Language, Options
from plrepl.languages.program import Program, Unit
from plrepl.languages.registry import create_language
from plrepl.machines.protocol import Cell, Frame, Machine, Value, split_input
from plrepl.running.loader import CompiledFile, compile_source
from plrepl.running.runner import end_of_input_fault

if TYPE_CHECKING:  # these modules are imported when first used, so that the prompt comes sooner
    from plrepl.debugger.compilation import Compilation
    from plrepl.debugger.history import ValueHistory
    from plrepl.debugger.why import Cause
    from plrepl.languages.inspecting.call_stack import CallStack

Warn = Callable[[Diagnostic], None]

_TAKEN_BACK_BYTES = 200  # how much of the output that a move takes back is reported
_FEW_WRITES = 8


class _MoveStart(NamedTuple):
    """The state when a move began, from which its changes are found."""

    state: object
    step: int
    depth: int
    top: int
    unit_count: int


class _PendingMove(NamedTuple):
    reason: StopReason  # INPUT or RUNNING
    proceed: Callable[[], StopEvent]
    backwards: bool = False


class Session:
    """One live program, with its history, its breakpoints and a selected frame.

    Every move returns a `StopEvent`. Two kinds of event leave the move unfinished. After INPUT,
    call `answer`. After RUNNING, which means that the move has used up `budget`, call `proceed`.
    `pause` ends either, so a front end needs no threads or signals to stop a long run.
    """

    def __init__(
        self, lang: str, options: Options, *, max_steps: int | None = None, stores: bool = False
    ) -> None:
        self.lang = lang
        self.language: Language = create_language(lang, options)
        self.max_steps = max_steps
        self.stores = stores  # whether each stored value is printed
        self.file = SourceFile()
        self.write: Callable[[str], None] = lambda text: None  # gets the program's output
        self.budget: int | None = None  # about how many steps a move runs before it returns
        self.pause_at: int | None = None  # a step at which a move stops as if interrupted
        self.may_join = False  # whether the next entry may add to the last one
        self.selected = 0  # the selected frame, counted from the innermost
        self.last_stop = StopEvent(StopReason.HALTED)
        self.changed: Mapping[Cell, Value] = {}  # by the last move, each with its old value
        self._timeline = self._new_timeline(None)
        self._breakpoints = Breakpoints(self.language, self._timeline)
        self._move_start = _MoveStart(self._machine.save_state(), 0, 0, 0, 0)
        self._pending: _PendingMove | None = None
        self._selections: list[int] = []  # the selected frame of each run that an entry suspended
        self._warned: set[str] = set()
        self._restart_input: list[str] = []  # the input that a fresh run starts with
        self._restart_input_at = 0  # where on the tape it begins
        self._answers: dict[int, str] = {}  # the last line typed for each place on the tape

    # ---- Loading and reloading (source_file.py)

    def compile_file(self, source: Source) -> CompiledFile:
        """Compile a whole program, such as `file.read()`, and change nothing."""
        return compile_source(source, self.lang, self.language.options)

    def load_file(
        self, file: CompiledFile, *, keep_declarations: bool = True, run: bool = False
    ) -> StopEvent:
        """Load or reload a file. Keep the breakpoints and, if asked, the typed declarations."""
        unit = file.unit
        if not unit.failed or self.program.file_name != unit.source.name:
            self.file.source = unit.source
        kept = entries.declarations(self._timeline, replaced_by=unit) if keep_declarations else ()
        return self.load(unit, kept, run=run)

    def load(
        self,
        unit: Unit,
        declarations: Iterable[Source] = (),
        *,
        run: bool = False,
        warn: Warn | None = None,
        file_name: str = "",
    ) -> StopEvent:
        """Start a compiled program on a fresh machine, with these declarations added to it."""
        _check_compiled(unit)
        self._timeline = timeline = self._new_timeline(unit)
        timeline.program.file_name = unit.source.name or file_name
        timeline.add_input(self._restart_input)
        self._restart_input_at, self.selected, self._selections = 0, 0, []
        self._warned.clear()
        notes = entries.declare_again(self.language, timeline, declarations)
        notes += self._breakpoints.move_to(self.language, timeline)
        if warn:
            for diagnostic in in_source_order(unit.diagnostics):
                warn(diagnostic)
        self._begin_move()
        return self._add_notes(self._start(run, StopReason.STARTED), notes)

    def restart(self, *, run: bool, warn: Warn | None = None) -> StopEvent:
        """Start the program again; or, if there are only entries, go back to the first.

        A program that was stored line by line is checked as a whole only now: `warn` gets the
        warnings.
        """
        events = self._timeline.events
        if mains := [event.unit for event in events if event.unit and event.unit.is_main]:
            main = mains[-1]
            is_from_file = main.is_replacement or main is events[0].unit
            file_name = self.program.file_name if is_from_file else ""
            warn = warn if main.is_replacement and not main.diagnostics else None
            unit, kept = self.language.compile(main.source), entries.declarations(self._timeline)
            return self.load(unit, kept, run=run, warn=warn, file_name=file_name)
        if not self._timeline.furthest and not self.paused:
            raise UserError("there is no program to run", "use 'load FILE', or type a statement")
        self._begin_move()
        self._timeline.seek(0)
        notes = self._breakpoints.end_absent()
        return self._add_notes(self._start(run, StopReason.STARTED), notes)

    def _new_timeline(self, unit: Unit | None) -> Timeline:
        timeline = Timeline(self.language, unit and unit._replace(is_main=True))
        timeline.machine.records_stores = self.stores
        return timeline

    def _start(self, run: bool, arrival: StopReason) -> StopEvent:
        """Run code that has just been loaded, or only go to its first statement."""
        if not run:
            goals = forward.to_first_statement(self._timeline)
            return self._run(goals, use_breakpoints=False, on_arrival=lambda: StopEvent(arrival))
        if hits := self._breakpoints.count_hits(self._breakpoints.check_breakpoints()):
            return self._end_move(StopEvent(StopReason.HIT, hits))
        return self._run(forward.to_end())

    # ---- Entries, and other changes (entries.py)

    def compile_entry(self, text: str) -> Unit:
        """Compile text onto the end of the program, and change nothing."""
        return self.language.compile_entry(self.context, Source(text, "", self.program.next_line))

    def compile_joined(self, text: str) -> Unit | None:
        """Compile the last entry with `text` after it. Return None if that entry cannot grow."""
        if not self.may_join:
            return None
        return entries.compile_joined(self.language, self._timeline, text)

    def enter(self, unit: Unit, *, run: bool = True, typed: str = "") -> StopEvent:
        """Add a unit from `compile_entry` to the program, and run it or pause at its start."""
        _check_compiled(unit)
        if unit.is_main and unit.start is not None and not self._timeline.events:
            return self.load(self.language.compile(unit.source), run=run)
        selected, was_paused = self.selected, self.paused
        text, frame = typed or unit.source.text, self.frame if was_paused else None
        replacement_notes = entries.describe_replacement(self.program, unit, was_paused)
        notes = self._record(TimelineEvent(self.steps, text, unit, frame)) + replacement_notes
        if unit.is_replacement:
            notes += self._breakpoints.end_absent() + self._breakpoints.update_global_watches()
        if unit.start is None:
            self.selected = selected if self.paused else 0
            return self._add_notes(self._end_move(StopEvent(StopReason.CHANGED)), notes)
        if self._machine.paused_runs:
            self._selections.append(selected)
        return self._add_notes(self._start(run, StopReason.ARRIVED), notes)

    def enter_joined(self, unit: Unit) -> StopEvent:
        """Undo the last entry, and run a unit from `compile_joined` on the same input."""
        _check_compiled(unit)
        index, write = entries.last_extensible(self.language, self._timeline), self.write
        assert index is not None
        event = self._timeline.events[index]
        shown = self._timeline.transcript.between(event.step, self.steps)
        output = entries.RepeatFilter(shown, write)
        self._undo_from(index, keep_input=True)
        if event.frame:
            self.select(self.call_stack().count_above(event.frame.base))

        def report(stop: StopEvent) -> StopEvent:
            if (pending := self._pending) and self.busy:  # more output may come, so wait
                self._pending = pending._replace(proceed=lambda: report(pending.proceed()))
                return stop
            output.flush()
            again = "" if unit.is_declaration else ", which is undone and run again"
            notes = (f"This is joined to the entry before it{again}.", *stop.notes)
            return stop._replace(notes=notes, taken_back=output.taken_back)

        self.write = output.write
        try:
            return report(self.enter(unit))
        finally:
            self.write = write

    def assign(self, target: str, text: str) -> StopEvent:
        """Give a variable, an element, a cell or a register the value of an expression."""
        place, expression = self.place(target), self.expression(text)
        wanted, given = place.type, expression.type
        if wanted.size != given.size or (wanted != given and DYNAMIC not in (wanted, given)):
            raise UserError(f"{target} is of type {wanted}, but {text} is of type {given}")
        writes = tuple(zip(place.cells, expression.cells(self._machine, self.frame), strict=True))
        selected = self.selected
        notes = self._record(TimelineEvent(self.steps, f"set {target} = {text}", writes=writes))
        self.selected = selected
        return self._add_notes(self._end_move(StopEvent(StopReason.CHANGED)), notes)

    def kill(self) -> StopEvent:
        """End the innermost paused run, and keep the variables."""
        self.require_pause()
        notes = self._record(TimelineEvent(self.steps, "kill", kills=True))
        stop = self._end_move(StopEvent(StopReason.RESUMED if self.paused else StopReason.HALTED))
        return self._add_notes(stop, notes + self._breakpoints.end_absent())

    def undo(self) -> tuple[str, StopEvent]:
        """Take back the last entry, `set` or `kill`, and all that ran since. Return its text."""
        events = self._timeline.events
        index = next((n for n in reversed(range(self._timeline.applied)) if events[n].text), None)
        if index is None:
            raise UserError("there is no entry to undo", "'back' goes back a statement")
        event = events[index]
        output = self._timeline.transcript.between(event.step, self.steps, _TAKEN_BACK_BYTES)
        notes = ["The entries that came after it are dropped too."] if events[index + 1 :] else []
        notes += self._undo_from(index)
        stop = self._end_move(StopEvent(StopReason.CHANGED, backwards=True, taken_back=output))
        return event.text, self._add_notes(stop, notes)

    @property
    def has_entries(self) -> bool:
        return any(event.text for event in self._timeline.events)

    @property
    def has_typed_changes(self) -> bool:
        """Whether an entry has replaced a line, a word or a procedure of the loaded file."""
        return entries.changes_file(self._timeline)

    def paused_entries(self) -> list[str]:
        """Return the first line of each statement that was entered during a pause."""
        events = self._timeline.events[: self._timeline.applied]
        during = (e for e in events if e.frame and e.unit and e.unit.start is not None)
        return [event.text.strip().partition("\n")[0] for event in during]

    def assignment_typed_at(self, step: int, cells: Sequence[Cell]) -> str:
        """Return the `set` of one of these cells that was typed at a step, if there was one."""
        events = (event for event in reversed(self._timeline.events) if event.step == step)
        return next((e.text for e in events if any(cell in cells for cell, _ in e.writes)), "")

    def _record(self, event: TimelineEvent) -> list[str]:
        """Apply an event, as the start of a move. Return notes for the user."""
        before = self._capture_start()
        dropped = self._timeline.record(event)
        self._breakpoints.forget_future()
        self._begin_move()
        # Loading code may move variables, or reuse cells. Neither counts as a change of value.
        loads_code = event.unit and (event.unit.is_replacement or event.unit.start is not None)
        state = self._move_start.state if loads_code else before.state
        self._move_start = before._replace(state=state, top=self._move_start.top)
        return _dropped_future_notes(dropped)

    def _undo_from(self, index: int, *, keep_input: bool = False) -> list[str]:
        """Take back an event and all that came after it. Return notes on the watches."""
        self._begin_move()
        self._timeline.undo(index, keep_input=keep_input)
        self._warned.clear()
        del self._selections[len(self._machine.paused_runs) :]
        notes = self._breakpoints.end_absent() + self._breakpoints.update_global_watches()
        self._breakpoints.forget_future()
        return notes

    # ---- Moving forwards (forward.py)

    def resume(self) -> StopEvent:
        """Run to a breakpoint, a watch or the end."""
        return self._move_forward(forward.to_end())

    def step(self, count: int = 1) -> StopEvent:
        return self._move_forward(forward.statements(count))

    def next(self, count: int = 1) -> StopEvent:
        """Run statements of the selected frame, passing over calls."""
        callee = self.call_stack()[self.selected - 1] if self.selected else None
        return self._move_forward(forward.over_calls(self._timeline, count, callee))

    def step_instructions(self, count: int = 1) -> StopEvent:
        self.require_pause()
        # A single step marks the cells that it writes, even if their values stay the same.
        written = self._machine.effect().writes if count == 1 else ()
        before = self.steps
        stop = self._move_forward(forward.to_step(before + count))
        if self.steps > before and 0 < len(written) <= _FEW_WRITES:
            self.changed = {**dict.fromkeys(written), **self.changed}
        return stop

    def finish(self) -> StopEvent:
        """Run until the selected frame returns."""
        self.require_pause()
        frame = self.frame
        if frame.return_address is None:
            hint = "'continue' runs to the end"
            raise UserError("the outermost frame has no caller to return to", hint)
        name, scope = self.inspector.frame_name(frame), self.inspector.scope_of(frame)

        def returned() -> StopEvent:
            result = self.inspector.return_value(scope)
            return StopEvent(StopReason.RETURNED, returned=name, result=result)

        self._begin_move()
        return self._run(forward.out_of(self._timeline, frame), on_arrival=returned)

    def until(self, where: str) -> StopEvent:
        self.require_pause()
        return self._move_forward(forward.to_addresses(self.locate(where).addresses))

    def _move_forward(self, goals: StepGoals) -> StopEvent:
        self.require_pause()
        self._begin_move()
        return self._run(goals)

    def _run(
        self,
        goals: StepGoals,
        *,
        use_breakpoints: bool = True,
        on_arrival: Callable[[], StopEvent] | None = None,
    ) -> StopEvent:
        timeline = self._timeline
        breakpoints = self._breakpoints if use_breakpoints else Breakpoints(self.language, timeline)
        run = ForwardRun(timeline, breakpoints, goals, self.write, self.max_steps)

        def proceed() -> StopEvent:
            stop = run.run(self.pause_at, self.budget)
            timeline.interrupted = False  # or it would also end the searches below
            if stop.reason in (StopReason.INPUT, StopReason.RUNNING):
                self._pending, self.last_stop = _PendingMove(stop.reason, proceed), stop
                return stop
            if on_arrival and run.arrived:
                stop = on_arrival()._replace(hits=stop.hits)
            warnings = {w.message: w for w in run.warnings if w.message not in self._warned}
            self._warned.update(warnings)
            ended = [] if use_breakpoints and self.paused else self._breakpoints.end_absent()
            notes = (*run.notes, *ended)
            return self._end_move(stop._replace(warnings=tuple(warnings.values()), notes=notes))

        return proceed()

    # ---- Moving backwards (backward.py)

    def back(self, count: int = 1) -> StopEvent:
        """Go back to the start of the statement that ran `count` statements ago."""
        return self._move_back(backward.statements_back(self._timeline, count))

    def back_instructions(self, count: int = 1) -> StopEvent:
        step = self.steps - count
        return self._go_back_to(SeekTarget(max(step, 0), at_beginning=step < 0))

    def reverse_next(self, count: int = 1) -> StopEvent:
        return self._move_back(backward.back_over_calls(self._timeline, self._breakpoints, count))

    def reverse_resume(self) -> StopEvent:
        return self._move_back(backward.back_to_hit(self._timeline, self._breakpoints))

    def seek(self, step: int) -> StopEvent:
        """Go to any step. Past the furthest one so far, run on and ignore the breakpoints."""
        timeline, start = self._timeline, self.steps
        if step < start:
            return self._go_back_to(SeekTarget(step))
        self._begin_move()
        timeline.seek(min(step, timeline.furthest))
        self.write(timeline.transcript.between(start, timeline.step))
        goals = forward.to_step(step) if step > timeline.step else iter(())
        return self._run(goals, use_breakpoints=False)

    def _move_back(self, search: Search[SeekTarget]) -> StopEvent:
        """Search the history for the step to go to. Until it is found, the position stays."""
        run = backward.BackwardRun(self._timeline, search)

        def proceed() -> StopEvent:
            if target := run.run(self.budget):
                return self._go_back_to(target)
            self._pending = _PendingMove(StopReason.RUNNING, proceed, backwards=True)
            return StopEvent(StopReason.RUNNING, backwards=True)

        return proceed()

    def _go_back_to(self, target: SeekTarget) -> StopEvent:
        start = self.steps
        if target.step >= start:
            raise UserError("there is nothing earlier: this is where the run begins")
        self._begin_move()
        self._timeline.seek(target.step)
        reason = StopReason.BEGINNING if target.at_beginning else StopReason.ARRIVED
        stop = StopEvent(
            StopReason.HIT if target.hits else reason,
            target.hits,
            notes=tuple(self._breakpoints.end_absent()),
            backwards=True,
            taken_back=self._timeline.transcript.between(target.step, start, _TAKEN_BACK_BYTES),
        )
        return self._end_move(stop)

    # ---- Unfinished moves

    @property
    def busy(self) -> bool:
        """Whether a move has used up its budget, and can continue with `proceed`."""
        return self._pending is not None and self._pending.reason is StopReason.RUNNING

    @property
    def waiting(self) -> bool:
        """Whether a move has stopped for input, and can continue with `answer`."""
        return self._pending is not None and self._pending.reason is StopReason.INPUT

    def proceed(self) -> StopEvent:
        """Continue the unfinished move, for one more budget."""
        pending, self._pending = self._pending, None
        if pending is None:
            raise UserError("no move is in progress")
        return pending.proceed()

    def answer(self, line: str | None) -> StopEvent:
        """Continue with a line of input, or None for its end. A bad line raises Fault."""
        if not self.waiting:
            raise UserError("the program is not waiting for input")
        if line is None:
            diagnostic = self.inspector.diagnose(end_of_input_fault())
            return self._end_move(StopEvent(StopReason.FAULT, diagnostic=diagnostic))
        if words := self._machine.accept_input(line):
            self._answers[len(self._machine.tape)] = line
        self._timeline.add_input(words, prompted=True)
        return self.proceed()

    def pause(self) -> StopEvent:
        """End the unfinished move, as Ctrl-C would."""
        if self.waiting:
            return self._end_move(StopEvent(StopReason.INTERRUPTED))
        if self._pending and self._pending.backwards:  # its search has not moved anything yet
            self._pending = None
            return StopEvent(StopReason.INTERRUPTED, backwards=True)
        self._timeline.interrupted = self.busy
        return self.proceed()

    def interrupt(self) -> None:
        """Ask a move that has not returned to pause. Safe from a signal handler or a thread."""
        self._timeline.interrupted = True

    # ---- Around every move

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Wrap a request, so that even a bug of ours in mid-step leaves a valid state."""
        self._timeline.interrupted = False
        try:
            yield
        except PlreplError:
            raise
        except BaseException:
            self._timeline.recover()
            raise

    def bookmark(self, *others: object) -> Callable[[], None]:
        """Save the position, the breakpoints and `others`. Return a function that restores them."""
        return bookmark(self._timeline, self._breakpoints, self, *others)

    def require_pause(self) -> None:
        if self.paused:
            return
        if not self.steps and not self.program.statement_starts:
            raise UserError("nothing is running", "'load FILE' or 'debug STATEMENT' starts a run")
        hint = "'start' begins again, 'back' goes back, and 'debug STATEMENT' steps through one"
        raise UserError("nothing is running", hint)

    def _capture_start(self) -> _MoveStart:
        state, unit_count = self._machine.save_state(), len(self.program.units)
        return _MoveStart(state, self.steps, self.inspector.depth(), self.inspector.top, unit_count)

    def _begin_move(self) -> None:
        self._move_start, self._pending, self.selected = self._capture_start(), None, 0

    def _end_move(self, stop: StopEvent) -> StopEvent:
        """Finish a move: add the variables that it changed to its event."""
        start, self._pending = self._move_start, None
        if stop.reason is StopReason.RESUMED and self._selections:
            self.selected = min(self._selections[-1], len(self.call_stack()) - 1)
        del self._selections[len(self._machine.paused_runs) :]
        self._timeline.interrupted = False
        notes = (*stop.notes, *self._breakpoints.reactivate())
        depth = shared_depth(self._timeline, start.step, start.depth)
        self.changed = self._machine.differences(start.state)
        declared = self.program.variables_since(start.unit_count)
        changed = changed_variables(self.inspector, self.changed, depth, start.top, declared)
        self.last_stop = stop._replace(notes=notes, changes=changed)
        return self.last_stop

    def _add_notes(self, stop: StopEvent, notes: list[str]) -> StopEvent:
        self.last_stop = stop._replace(notes=(*notes, *stop.notes))
        return self.last_stop

    # ---- Breakpoints and watches (breakpoints.py)

    def add_breakpoint(
        self, where: str, condition: str = "", *, temporary: bool = False
    ) -> BreakpointInfo:
        return self._breakpoints.add_breakpoint(where, condition, temporary).describe()

    def add_watch(self, where: str, condition: str = "") -> BreakpointInfo:
        if local := self.local(where):
            return self._breakpoints.add_calls_watch(local, condition).describe()
        return self._breakpoints.add_watch(where, condition, self.frame).describe()

    def list_breakpoints(self) -> list[BreakpointInfo]:
        """Return all the breakpoints and watches."""
        return [point.describe() for point in self._breakpoints]

    def find_breakpoint(self, number: int) -> BreakpointInfo:
        return self._breakpoints.find(number).describe()

    def delete_breakpoint(self, number: int) -> None:
        self._breakpoints.delete(number)

    def enable_breakpoint(self, number: int, enabled: bool) -> None:
        self._breakpoints.find(number).enabled = enabled

    def ignore_breakpoint(self, number: int, times: int) -> None:
        self._breakpoints.find(number).ignore = times

    def breakpoint_locations(self) -> list[Location]:
        """Return the places of the breakpoints that are enabled."""
        return [point.location for point in self._breakpoints.breakpoints() if point.location]

    def locate(self, where: str) -> Location:
        """Find the code that a LINE, a NAME or *ADDRESS means."""
        return locate(self.inspector, where)

    # ---- The program, and the position in its run (instructions.py)

    @property
    def program(self) -> Program:
        """The source, code and symbols so far. Only for reading."""
        return self._timeline.program

    @property
    def inspector(self) -> Inspector:
        """Answers questions about cells, and gives the machine's pictures. It changes nothing."""
        return self._timeline.inspector

    @property
    def _machine(self) -> Machine[Any]:
        return self._timeline.machine

    @property
    def paused(self) -> bool:
        """Whether a run is in progress: it has begun, and has not ended."""
        return not self._timeline.machine.halted

    @property
    def steps(self) -> int:
        """How many instructions have run."""
        return self._timeline.machine.steps

    @property
    def furthest_step(self) -> int:
        return self._timeline.furthest

    @property
    def at_statement(self) -> bool:
        return self._timeline.at_statement

    @property
    def position(self) -> object:
        """A value to compare: it changes when the user moves, in time or to another frame."""
        return self._timeline, self._timeline.now, self.selected

    @property
    def revision(self) -> object:
        """A value to compare: it changes when steps that have run are dropped."""
        return self._timeline, self._timeline.revision

    @property
    def code_end(self) -> int:
        """The address past the last instruction."""
        machine = self._machine
        return max(len(machine.code), self.program.end, 0 if machine.halted else machine.pc + 1)

    def address_name(self, address: int) -> str:
        """Return a code address as its course writes it."""
        return self._machine.address_name(address)

    def addresses_between(self, first: int, last: int) -> range:
        """Return the code addresses in a range whose ends are numbered as the course does."""
        scale = self._machine.address_scale
        return range((first + scale - 1) // scale, min(last // scale + 1, self.code_end))

    def instructions(self, addresses: Iterable[int]) -> list[InstructionInfo]:
        """Return the instructions at those of the addresses that have one."""
        return instructions.list_instructions(self.inspector, addresses)

    def explain_next(self) -> ExplainedInstruction:
        return instructions.explain_next(self.inspector)

    def explain_last(self, count: int) -> list[ExplainedInstruction]:
        return instructions.explain_last(self._timeline, count)

    # ---- Frames and variables (frames.py, variables.py, expressions.py)

    @property
    def frame(self) -> Frame:
        """The selected frame."""
        if not self.paused:
            return self.inspector.outermost_frame()
        return self.call_stack()[self.selected] if self.selected else next(self.frames())

    @property
    def context(self) -> Context:
        """Where an entry or an expression is compiled: in the scope of the selected frame."""
        return Context(self.program, self._machine, self.inspector.scope_of(self.frame))

    def frames(self) -> Iterator[Frame]:
        """Return the calls in progress, innermost first. Each is found only when it is needed."""
        return self.inspector.frames()

    def call_stack(self) -> CallStack:
        """Return them all, for use before the next move. It is quick even for a deep recursion."""
        return self.inspector.call_stack()

    def paused_frames(self) -> list[CallStack]:
        """Return the frames of each run that an entry has suspended, the latest first."""
        return frames.paused_frames(self.inspector)

    def static_chain(self, frame: Frame) -> list[Frame]:
        return frames.static_chain(self.inspector, frame)

    def describe_frame(self, frame: Frame) -> FrameInfo:
        return frames.describe_frame(self.inspector, frame)

    def select(self, index: int) -> None:
        self.require_pause()
        if not 0 <= index < len(self.call_stack()):
            edge = "innermost" if index < 0 else "outermost"
            raise UserError(f"there is no frame beyond the {edge}", "'backtrace' lists the frames")
        self.selected = index

    def active_span(self, *, expression: bool = False) -> Span | None:
        """Return the statement that the selected frame is at, or the part of it that is next."""
        if not self.paused:
            return None
        pc = self.frame.pc
        return self.inspector.span_at(pc) if expression else self.inspector.statement_at(pc)

    def variables(self) -> list[Variable]:
        """Return the variables that the selected frame can see, innermost first."""
        return visible_variables(self.inspector, self.frame, self.changed)

    def registers(self) -> dict[str, Value]:
        return self._machine.registers()

    @property
    def register_cells(self) -> tuple[str, ...]:
        """The registers that can be watched and assigned."""
        return self._machine.register_cells

    def look_up(self, name: str) -> NameLookup:
        """Follow the static links from the selected frame to a name."""
        return frames.look_up(self.inspector, self.frame, name)

    def expression(self, text: str) -> Expression:
        return compile_expression(self.language, self.inspector, text, self.context.scope)

    def evaluate(self, expression: Expression) -> Value:
        return expression.value(self._machine, self.frame)

    def value(self, text: str) -> Value:
        return self.evaluate(self.expression(text))

    def place(self, text: str) -> Place:
        return find_place(self.language, self.inspector, text, self.frame)

    def local(self, text: str) -> Local | None:
        """Return the variable, in all calls, that `PROC.NAME` or a name out of scope means."""
        return find_local(self.inspector, text, self.context.scope)

    # ---- Input and output

    @property
    def output(self) -> str:
        """What the program has written up to this step."""
        return self._timeline.transcript.between(0, self.steps)

    def last_output(self, max_bytes: int) -> str:
        return self._timeline.transcript.between(0, self.steps, max_bytes)

    @property
    def all_input(self) -> str:
        """The words that the program has been given, whether it has read them or not."""
        return " ".join(self._machine.tape)

    @property
    def unread_input(self) -> str:
        return " ".join(self._machine.tape[self._machine.tape_position :])

    @property
    def last_answer(self) -> str:
        """What was typed when an earlier run had read as much input as this one."""
        return self._answers.get(len(self._machine.tape), "") if self.waiting else ""

    def queue_input(self, text: str) -> list[str]:
        """Give the program input before it asks. A fresh run gets it again. Return notes."""
        words, machine = split_input(text), self._machine
        if dropped := self._timeline.add_input(words):
            self._breakpoints.forget_future()
        if dropped or machine.tape_position > self._restart_input_at or not self._restart_input:
            self._restart_input, self._restart_input_at = [], len(machine.tape) - len(words)
        self._restart_input += words
        return _dropped_future_notes(dropped)

    # ---- Questions that replay the run or the compiler (why.py, history.py, compilation.py)

    def why(self, name: str) -> Cause:
        """Trace the value of a variable, a cell or a register back to constants and input."""
        from plrepl.debugger import why

        if local := self.local(name):
            return why.trace_local(self._timeline, local)
        return why.trace_place(self._timeline, self.place(name), name)

    def why_again(self, cause: Cause) -> Cause:
        """Trace further from a cause that `why` gave in this `revision`."""
        from plrepl.debugger import why

        return why.why(self._timeline, cause.cell, cause.name, cause.when)

    def values(self, name: str) -> tuple[str, ValueHistory]:
        """Return a variable's full name, and the values that it has held."""
        from plrepl.debugger import history

        if local := self.local(name):
            return str(local), history.values_in_calls(self._timeline, local)
        is_cell = name.startswith("*") or name.isdecimal()
        return name, history.values(self._timeline, self.place(name), of_variable=not is_cell)

    def profile(self) -> dict[int, int]:
        """Return how often each address has run."""
        from plrepl.debugger import history

        return history.profile(self._timeline)

    def record_compilation(self, text: str = "", *, syntax_only: bool = False) -> Compilation:
        """Record the compiler at work on `text`, or else on the current file or entry."""
        from plrepl.debugger import compilation

        if text:
            source = Source(text, "", self.program.next_line)
            return compilation.record(self.language, source, self.context, syntax_only)
        return compilation.record_current(self.language, self._timeline, self.frame, syntax_only)


def _check_compiled(unit: Unit) -> None:
    if unit.failed:
        raise CompileError(unit.source, unit.diagnostics)


def _dropped_future_notes(steps: int) -> list[str]:
    if not steps:
        return []
    count = pluralize(steps, "step")
    return [f"This changes the past, so the old future is dropped: the {count} from here on."]
