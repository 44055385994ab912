"""Keeps the breakpoints and watches, follows them as the program changes, and tests them."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from plrepl.common.errors import CompileError, PlreplError, UserError
from plrepl.debugger import locations
from plrepl.debugger.activation import Activation
from plrepl.debugger.expressions import compile_expression, find_place
from plrepl.debugger.locals import CallTracker, Local, differ, find_local, is_unset
from plrepl.debugger.locations import is_address, locate
from plrepl.debugger.points import Breakpoint, BreakpointBase, CallsWatch, Watch
from plrepl.debugger.stop_event import Hit
from plrepl.debugger.timeline import Timeline
from plrepl.languages.language import Language
from plrepl.languages.program import Program, Unit
from plrepl.machines.protocol import Fault, Frame, Outcome, StopConditions, StopFilter, Value


class Trigger(NamedTuple):
    """A breakpoint or watch that has fired. It becomes a `Hit` unless it is to be ignored."""

    point: BreakpointBase
    old: Value = None
    new: Value = None
    problem: str = ""  # why the condition could not be evaluated


class Breakpoints:
    def __init__(self, language: Language, timeline: Timeline) -> None:
        self.points: dict[int, BreakpointBase] = {}
        self._count = 0
        self._language = language
        self._timeline = timeline
        self._version = -1  # of the program, when the breakpoints were last looked for
        self._followed: list[Unit] = []  # its units then

    def __iter__(self) -> Iterator[BreakpointBase]:
        self._follow_program()
        return iter(self.points.values())

    def breakpoints(self) -> list[Breakpoint]:
        return [p for p in self if isinstance(p, Breakpoint) and p.enabled]

    def watches(self) -> list[Watch]:
        return [p for p in self if isinstance(p, Watch) and p.enabled and not p.ended]

    def calls_watches(self) -> list[tuple[CallsWatch, CallTracker]]:
        """Return the watches on all calls. If there are any, the stop conditions vary."""
        return [(p, p.calls) for p in self if isinstance(p, CallsWatch) and p.enabled and p.calls]

    def find(self, number: int) -> BreakpointBase:
        if number not in self.points:
            raise UserError(f"there is no breakpoint or watch {number}", "'breaks' lists them")
        return self.points[number]

    def delete(self, number: int) -> None:
        del self.points[self.find(number).number]

    # ---- Making them

    def add_breakpoint(self, where: str, condition: str, temporary: bool = False) -> BreakpointBase:
        self._follow_program()
        inspector = self._timeline.inspector
        where = locations.without_file(inspector.program, where)
        location = locate(inspector, where)
        if condition:
            scope = inspector.program.scope_at(max(location.addresses))
            compile_expression(self._language, inspector, condition, scope)
        point = Breakpoint(where=where, condition=condition, temporary=temporary, location=location)
        return self._add(point)

    def add_watch(self, where: str, condition: str, frame: Frame) -> BreakpointBase:
        inspector = self._timeline.inspector
        place = find_place(self._language, inspector, where, frame)
        where = "*" + where if where.isdecimal() else where
        owner = None if where.startswith("*") else inspector.owner(place.cell)
        call = Activation(self._timeline, owner.frame) if owner and owner.symbol.level else None
        if condition:
            compile_expression(self._language, inspector, condition, inspector.scope_of(frame))
        if owner and "[" in where and place.type.size == 1:
            where = owner.name  # `a[i]` is the element that it names now
        point = Watch(where=where, condition=condition, place=place, frame=frame, activation=call)
        point.value = inspector.value(place)
        return self._add(point)

    def add_calls_watch(self, local: Local, condition: str) -> BreakpointBase:
        self._follow_program()
        if condition:
            compile_expression(self._language, self._timeline.inspector, condition, local.scope)
        calls = CallTracker(self._timeline, local)
        return self._add(CallsWatch(where=".".join(local.path), condition=condition, calls=calls))

    def _add(self, point: BreakpointBase) -> BreakpointBase:
        self._count += 1
        point.number = self._count
        self.points[point.number] = point
        return point

    # ---- Keeping up with the program and with time

    def move_to(self, language: Language, timeline: Timeline) -> list[str]:
        """Carry everything over to a new run. Return a note for each watch that cannot be."""
        moved = self._follow_lines(self._timeline.program, timeline.program)
        self._language, self._timeline, self._version = language, timeline, -1
        for point in self.points.values():
            point.hits = 0
        ended = [_end(watch, call) for watch, call in self._local_watches(ended=False)]
        for watch, _ in self._local_watches(ended=True):
            del self.points[watch.number]
        return moved + ended + self.update_global_watches()

    def _follow_lines(self, old: Program, new: Program) -> list[str]:
        """Keep each breakpoint with its line when an edit moves that. Return notes."""
        inspector = self._timeline.inspector
        points = [p for p in self.points.values() if isinstance(p, Breakpoint)]
        points = [p for p in points if p.where.isdecimal() and not is_address(inspector, p.where)]
        moves, notes = locations.moved_lines(old, new) if points else {}, []
        for point in points:
            if line := moves.get(int(point.where)):
                point.where = str(line)
                notes.append(f"Breakpoint {point.number} moves with its statement to line {line}.")
        return notes

    def update_global_watches(self) -> list[str]:
        """Look the watched names up again, after the program has lost or moved declarations."""
        inspector, notes = self._timeline.inspector, []
        for watch in self._all_watches():
            if not watch.activation:
                watch.frame = inspector.outermost_frame()
                try:
                    watch.place = find_place(self._language, inspector, watch.where, watch.frame)
                except PlreplError:
                    del self.points[watch.number]
                    notes.append(f"Watch {watch.number} is deleted: there is no {watch.where} now.")
        return notes

    def end_returned(self) -> list[str]:
        """End the watches on the variables of a frame that has just returned. Return notes."""
        depth, active = self._timeline.inspector.depth(), self._local_watches(ended=False)
        return [_end(watch, call) for watch, call in active if call.frame.base > depth]

    def end_absent(self) -> list[str]:
        """End the watches whose calls are not in progress after a jump in time. Return notes."""
        active = self._local_watches(ended=False)
        return [_end(watch, call) for watch, call in active if not call.check_in_progress()]

    def reactivate(self) -> list[str]:
        """Start again the ended watches whose calls are in progress at this step. Return notes."""
        if self._timeline.machine.paused_runs:
            return []
        ended = self._local_watches(ended=True)
        watches = [watch for watch, call in ended if call.check_in_progress()]
        for watch in watches:
            watch.ended, watch.value = False, watch.read(self._timeline.inspector)
        return [f"Watch {w.number} on {w.where} is back, with its activation." for w in watches]

    def next_reactivation(self) -> int:
        """Return the next step at which the call of an ended watch begins."""
        calls = (call.call_step for watch, call in self._local_watches(ended=True) if watch.enabled)
        return min((step for step in calls if step > self._timeline.step), default=sys.maxsize)

    def last_ending(self) -> int:
        """Return the latest earlier step in the call of an ended watch, or 0."""
        calls = (call for watch, call in self._local_watches(ended=True) if watch.enabled)
        return max((call.last_step() for call in calls), default=0)

    def forget_future(self) -> None:
        """Drop the watches on later calls, since the later steps are about to change."""
        for watch, call in (*self._local_watches(ended=True), *self._local_watches(ended=False)):
            call.forget_future()
            if watch.ended and call.call_step > self._timeline.step:
                del self.points[watch.number]

    def _local_watches(self, *, ended: bool) -> list[tuple[Watch, Activation]]:
        return [(w, w.activation) for w in self._all_watches() if w.activation and w.ended == ended]

    def _all_watches(self) -> list[Watch]:
        return [point for point in self.points.values() if isinstance(point, Watch)]

    def _follow_program(self) -> None:
        """Find the places again if they may have moved. Each search reads the whole program."""
        program = self._timeline.program
        if self._version == program.version:
            return
        self._version, added = program.version, program.units_since(self._followed)
        if added is None:
            self._followed = program.units.copy()
        else:
            self._followed += added
        for point in self.points.values():
            point.compiled.clear()
            if isinstance(point, CallsWatch):
                self._find_calls(point)
            if not isinstance(point, Breakpoint):
                continue
            if added is None or locations.may_move(point.where, point.location, added):
                point.location = None
                with suppress(UserError):
                    point.location = locate(self._timeline.inspector, point.where)

    def _find_calls(self, watch: CallsWatch) -> None:
        timeline, local = self._timeline, None
        with suppress(UserError):
            local = find_local(timeline.inspector, watch.where, timeline.program.globals)
        if not (watch.calls and watch.calls.local == local and watch.calls.timeline is timeline):
            watch.calls = CallTracker(timeline, local) if local else None

    # ---- Running

    def stop_conditions(self, *, forwards: bool = True, filters: bool = True) -> StopConditions:
        """Return where the machine must stop. With `filters`, it may test conditions itself."""
        filtered = self._filters(forwards) if filters else {}
        places = [p.location for p in self.breakpoints() if p.location and p not in filtered]
        addresses = {address for place in places for address in place.addresses | place.after}
        cells = {cell for w in self.watches() if w not in filtered for cell in w.place.cells}
        bases = [call.frame.base for _, call in self._local_watches(ended=False) if forwards]
        for _, calls in self.calls_watches():
            stops = calls.stop_conditions()
            addresses.update(stops.addresses)
            cells.update(stops.cells)
            bases.append(stops.return_base)
        return_base = max(bases, default=-1)
        return StopConditions(
            frozenset(addresses), frozenset(cells), return_base, tuple(filtered.values())
        )

    def _filters(self, forwards: bool) -> dict[BreakpointBase, StopFilter]:
        enabled: list[Breakpoint | Watch] = [*self.breakpoints(), *self.watches()]
        points = [point for point in enabled if point.condition or point.ignore]
        if not points or not self._timeline.machine.accepts_filters:
            return {}
        from plrepl.debugger.filters import make_filter

        language, inspector = self._language, self._timeline.inspector
        return {p: f for p in points if (f := make_filter(p, language, inspector, forwards))}

    def begin(self) -> None:
        """Read the watched values, at the start of a run or a replay."""
        machine = self._timeline.machine
        for watch in self.watches():
            watch.value = watch.read(self._timeline.inspector)
        for _, calls in self.calls_watches():
            calls.begin()
        for point in self.breakpoints():
            if point.location and machine.pc in point.location.after:
                point.armed_at = machine.steps + 1

    def check_breakpoints(self) -> list[Trigger]:
        """Test the breakpoints at the next instruction. Call this once at each stop."""
        machine, triggers = self._timeline.machine, []
        for point in self.breakpoints():
            place = point.location
            if place is None or machine.halted:
                continue
            is_armed = not place.after or point.armed_at == machine.steps
            if is_armed and machine.pc in place.addresses:
                frame = next(self._timeline.inspector.frames())
                triggers += self._test_condition(Trigger(point), frame)
            if machine.pc in place.after:
                point.armed_at = machine.steps + 1
        return triggers

    def check_watches(self, outcome: Outcome, crossed_event: bool) -> list[Trigger]:
        """Read the watched values again, and test the watches whose values have changed."""
        triggers = []
        for point, calls in self.calls_watches():
            for call, old, new in calls.update(outcome, crossed_event):
                triggers += self._test_condition(Trigger(point, old, new), call.frame)
        for watch in self.watches() if outcome is Outcome.WATCHPOINT or crossed_event else ():
            old, new = watch.value, watch.read(self._timeline.inspector)
            watch.value = new
            if differ(old, new) and not is_unset(new):
                triggers += self._test_condition(Trigger(watch, old, new), self._frame_of(watch))
        return triggers

    def count_hits(self, triggers: Iterable[Trigger], *, forwards: bool = True) -> tuple[Hit, ...]:
        """Count each trigger, and return a hit for each that is not to be ignored."""
        hits = []
        for point, old, new, problem in triggers:
            if forwards:
                point.hits += 1
            if point.ignore and forwards and not problem:
                point.ignore -= 1
                continue
            hits.append(Hit(point.describe(), old, new, problem))
            if point.temporary:
                self.points.pop(point.number, None)
        return tuple(hits)

    def _frame_of(self, watch: Watch) -> Frame:
        """Return the frame that the watch was made in if it lives, or else its variable's."""
        inspector = self._timeline.inspector
        declaring = watch.declaring_frame(inspector)
        if not watch.condition or watch.frame.base == declaring.base:
            return declaring
        frame = next(inspector.frames_at_or_below(watch.frame.base), declaring)
        return frame if inspector.scope_of(frame) is inspector.scope_of(watch.frame) else declaring

    def _test_condition(self, trigger: Trigger, frame: Frame) -> list[Trigger]:
        """Return the trigger if its condition holds, or if that cannot be evaluated."""
        point, inspector = trigger.point, self._timeline.inspector
        if not point.condition:
            return [trigger]
        try:
            condition = point.condition_in(inspector.scope_of(frame), self._language, inspector)
            return [trigger] if condition.value(inspector.machine, frame) else []
        except (CompileError, Fault) as problem:
            return [trigger._replace(problem=str(problem))]


def _end(watch: Watch, call: Activation) -> str:
    watch.ended = True
    return f"Watch {watch.number} on {watch.where} ends: its activation of {call.name} is gone."
