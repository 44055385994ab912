"""A debugging session: one live program, its history, and the user's stops.

It takes and returns plain data. A request that cannot be met raises Refusal, Invalid or Fault, and
changes nothing. `Standpoint` looks, `Moves` moves, and `Session` adds starting and changing.
"""

from collections.abc import Callable

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.common.errors import CompileError, UserError
from plrepl.common.source import Source
from plrepl.debugger import forward
from plrepl.debugger.moves import TAKEN_BACK_SHOWN, Moves
from plrepl.debugger.stop_event import StopEvent, StopReason
from plrepl.debugger.timeline import TimelineEvent
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.language import Context, Options
from plrepl.languages.program import Unit
from plrepl.machines.protocol import split_input

Warn = Callable[[Diagnostic], None]


class Session(Moves):
    def __init__(
        self, lang: str, options: Options, *, max_steps: int | None = None, stores: bool = False
    ) -> None:
        super().__init__(lang, options, max_steps, stores)
        self._script: list[str] = []  # the input that a fresh run starts with
        self._script_at = 0  # where on the tape it begins
        self.may_join = False  # whether the next entry may add to the last one

    # ---- Starting

    def load(
        self,
        unit: Unit,
        carried: tuple[Source, ...] = (),
        *,
        run: bool = False,
        warn: Warn | None = None,
        file_name: str = "",
    ) -> StopEvent:
        """Start a compiled file on a fresh machine, and add the declarations in `carried`."""
        if unit.failed:
            raise CompileError(unit.source, unit.diagnostics)
        self.timeline = timeline = self._new_timeline(unit)
        timeline.program.file_name = unit.source.name or file_name
        timeline.give(self._script)
        self._script_at, self.selected, self._selections = 0, 0, []
        self._warned.clear()
        notes = [note for source in carried if (note := self._carry(source))]
        notes += self.breakpoints.move_to(self.language, timeline)
        if warn:
            for found in in_source_order(unit.diagnostics):
                warn(found)
        self._begin_move()
        stop = self._set_off(run, StopReason.STARTED)
        return self._noted(stop, notes)

    def restart(self, *, run: bool, warn: Warn | None = None) -> StopEvent:
        """Begin the program again; or, if there are only entries, go back to the first.

        A program that was stored a line at a time is judged whole only now, and `warn` hears of it.
        """
        if mains := [e.unit for e in self.timeline.events if e.unit and e.unit.main]:
            unit = self.language.compile(mains[-1].source)
            unjudged = mains[-1].replaces and not mains[-1].diagnostics
            is_from_file = mains[-1].replaces or mains[-1] is self.timeline.events[0].unit
            return self.load(
                unit,
                self.declarations(),
                run=run,
                warn=warn if unjudged else None,
                file_name=self.program.file_name if is_from_file else "",
            )
        if not self.timeline.furthest and not self.paused:
            raise UserError("there is no program to run", "load FILE, or type a statement")
        self._begin_move()
        self.timeline.seek(0)
        notes = self.breakpoints.end_absent()
        return self._noted(self._set_off(run, StopReason.STARTED), notes)

    def declarations(self, but_for: Unit | None = None) -> tuple[Source, ...]:
        """What has been declared since the program, but for names that `but_for` declares."""
        taken = {symbol.name for symbol in but_for.symbols} if but_for else set()
        sources: list[Source] = []
        for unit in (event.unit for event in self.timeline.events if event.unit):
            if unit.main:
                sources.clear()
            elif unit.declares and taken.isdisjoint(symbol.name for symbol in unit.symbols):
                sources.append(unit.source)
        return tuple(sources)

    def paused_entries(self) -> list[str]:
        """The first line of each statement that was entered during a pause."""
        events = self.timeline.events[: self.timeline.applied]
        during = (e for e in events if e.frame and e.unit and e.unit.start is not None)
        return [event.text.strip().partition("\n")[0] for event in during]

    def _carry(self, source: Source) -> str:
        context = Context(self.program, self.machine, self.program.globals)
        unit = self.language.extend(context, source._replace(first_line=self.program.next_line))
        if unit.failed:
            return f"Left out, as it no longer compiles: {source.lines[0].strip()}"
        self.timeline.record(
            TimelineEvent(0, unit=unit._replace(start=None) if self.paused else unit)
        )
        return ""

    def _set_off(self, run: bool, arrival: StopReason) -> StopEvent:
        """Run code that has just been entered, or go to its first statement."""
        if not run:
            legs = forward.to_first_statement(self.timeline)
            return self._travel(legs, heed=False, on_arrival=lambda: StopEvent(arrival))
        if hits := self.breakpoints.counted(self.breakpoints.reached()):
            return self._end_move(StopEvent(StopReason.HIT, hits))
        return self._travel(forward.onward())

    # ---- Changing

    def compile_entry(self, text: str) -> Unit:
        return self.language.extend(self.context, Source(text, "", self.program.next_line))

    def enter(self, unit: Unit, *, run: bool = True, typed: str = "") -> StopEvent:
        """Add an entry from `compile_entry` to the program, and run it or pause at its start."""
        if unit.failed:
            raise CompileError(unit.source, unit.diagnostics)
        if unit.main and unit.start is not None and not self.timeline.events:
            return self.load(self.language.compile(unit.source), run=run)
        selected, paused = self.selected, self.paused
        text, frame = typed or unit.source.text, self.frame if paused else None
        deleted = self._lines_deleted_by(unit)
        notes = self._record(TimelineEvent(self.machine.steps, text, unit, frame))
        if unit.replaces:
            notes += [f"Deleted: {line}" for line in deleted]
            if paused:
                notes.append("The program has changed, so the paused run is given up.")
            if paused or deleted:
                notes.append("'undo' takes this back.")
            notes += self.breakpoints.end_absent() + self.breakpoints.find_globals()
        if unit.start is None:
            self.selected = selected if self.paused else 0
            return self._noted(self._end_move(StopEvent(StopReason.CHANGED)), notes)
        if self.machine.suspended:
            self._selections.append(selected)
        return self._noted(self._set_off(run, StopReason.ARRIVED), notes)

    def _lines_deleted_by(self, unit: Unit) -> list[str]:
        """The numbered lines that a new version of a stored program lacks."""
        if not unit.replaces:
            return []
        program, kept = self.program, set(unit.line_names.values())
        return [
            program.lines[n].strip() for n, name in program.line_names.items() if name not in kept
        ]

    def assign(self, target: str, text: str) -> StopEvent:
        place, expression = self.place(target), self.expression(text)
        wanted, given = place.type, expression.type
        if wanted.size != given.size or (wanted != given and DYNAMIC not in (wanted, given)):
            raise UserError(f"{target} is of type {wanted}, but {text} is of type {given}")
        writes = tuple(zip(place.cells, expression.cells(self.machine, self.frame), strict=True))
        selected = self.selected
        notes = self._record(
            TimelineEvent(self.machine.steps, f"set {target} = {text}", writes=writes)
        )
        self.selected = selected
        return self._noted(self._end_move(StopEvent(StopReason.CHANGED)), notes)

    def abandon(self) -> StopEvent:
        self.require_pause()
        notes = self._record(TimelineEvent(self.machine.steps, "kill", abandons=True))
        stop = self._end_move(StopEvent(StopReason.RESUMED if self.paused else StopReason.HALTED))
        return self._noted(stop, notes + self.breakpoints.end_absent())

    def undo(self) -> tuple[TimelineEvent, StopEvent]:
        """Take back the last entry, `set` or `kill`, with all that has run since."""
        timeline = self.timeline
        index = next(
            (n for n in range(timeline.applied - 1, -1, -1) if timeline.events[n].text), -1
        )
        if index < 0:
            raise UserError("there is no entry to undo", "back goes back a statement")
        event, later = timeline.events[index], len(timeline.events) - index - 1
        taken = timeline.transcript.between(event.step, timeline.step, TAKEN_BACK_SHOWN)
        notes = ["The entries that came after it are dropped too."] if later else []
        notes += self.rewind_to(index)
        stop = self._end_move(StopEvent(StopReason.CHANGED, backwards=True, taken_back=taken))
        return event, self._noted(stop, notes)

    def rewind_to(self, index: int, *, keep_input: bool = False) -> list[str]:
        """Take back an event and all that came after it. Return notes on the watches."""
        self._begin_move()
        self.timeline.undo(index, keep_input=keep_input)
        self._warned.clear()
        del self._selections[len(self.machine.suspended) :]
        notes = self.breakpoints.end_absent() + self.breakpoints.find_globals()
        self.breakpoints.forget_future()
        return notes

    def queue_input(self, text: str) -> list[str]:
        """Give the program input before it asks. A fresh run gets it again. Return notes."""
        words, machine = split_input(text), self.machine
        if dropped := self.timeline.give(words):
            self.breakpoints.forget_future()
        if dropped or machine.tape_position > self._script_at or not self._script:
            self._script, self._script_at = [], len(machine.tape) - len(words)
        self._script += words
        return _dropped(dropped)

    def _record(self, event: TimelineEvent) -> list[str]:
        state, depth, units = (
            self.machine.save_state(),
            self.inspector.depth(),
            len(self.program.units),
        )
        dropped = self.timeline.record(event)
        self.breakpoints.forget_future()
        self._begin_move()
        # Loading code may move variables, or put new ones in used cells. That is no change to them.
        loaded = event.unit and (event.unit.replaces or event.unit.start is not None)
        state = self._origin.state if loaded else state
        self._origin = self._origin._replace(state=state, depth=depth, units=units)
        return _dropped(dropped)


def _dropped(steps: int) -> list[str]:
    if not steps:
        return []
    count = "the 1 step" if steps == 1 else f"the {steps:,} steps"
    return [f"This changes the past, so the old future is dropped: {count} from here on."]
