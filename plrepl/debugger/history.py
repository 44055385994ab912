"""Replays the run to list the values of a variable, or to count how often each address ran."""

from itertools import islice
from typing import NamedTuple

from plrepl.debugger.locals import CallTracker, Local, is_unset
from plrepl.debugger.search import Interrupted, Probe, call_step, search_backwards
from plrepl.debugger.timeline import Timeline
from plrepl.languages.inspecting.inspector import CellOwner, Place
from plrepl.machines.protocol import Fault, Outcome, StopConditions, Value
from plrepl.running.time_slices import TimeSlicer

MAX_VALUES = 200
_MAX_CELLS = 2_000_000  # in all the values together, so a large array has fewer

Written = tuple[Value, str]  # a value, and the text of the `set` that wrote it, if one did


class PastValue(NamedTuple):
    step: int
    value: Value
    line: int | None  # as users know it; None for a `set`
    statement: str
    position: str = ""


class ValueHistory(NamedTuple):
    values: tuple[PastValue, ...]  # oldest first
    complete: bool  # if not, these are the last ones


class _AssignmentProbe(Probe[Written]):
    """Finds each value that is written to a place."""

    sees_overwritten = True

    def __init__(self, timeline: Timeline, place: Place) -> None:
        self.timeline = timeline
        self.place = place
        self.cells = frozenset(place.cells)
        self.applied = 0

    def stop_conditions(self) -> StopConditions:
        return StopConditions(cells=self.cells)

    def begin(self) -> None:
        self.applied = self.timeline.applied if self.timeline.step else 0

    def check(self, outcome: Outcome) -> Written | None:
        events = self.timeline.events[self.applied : self.timeline.applied]
        self.applied = self.timeline.applied
        sets = [e.text for e in events if any(cell in self.cells for cell, _ in e.writes)]
        if not sets and outcome is not Outcome.WATCHPOINT:
            return None
        try:
            value = self.timeline.inspector.value(self.place)
        except Fault:
            return None
        return None if value is None else (value, sets[-1] if sets else "")


class _LocalAssignmentProbe(Probe[Written]):
    """Finds each value that a local variable is given, in any call of its procedure."""

    sees_overwritten = conditions_vary = True

    def __init__(self, timeline: Timeline, local: Local) -> None:
        self.timeline = timeline
        self.calls = CallTracker(timeline, local)
        self.applied = 0
        self.places: dict[int, Place] = {}  # by the step of each match

    def stop_conditions(self) -> StopConditions:
        return self.calls.stop_conditions()

    def begin(self) -> None:
        self.applied = self.timeline.applied
        self.calls.begin()

    def check(self, outcome: Outcome) -> Written | None:
        events = self.timeline.events[self.applied : self.timeline.applied]
        self.applied = self.timeline.applied
        calls = self.calls
        changed = [assignment.call for assignment in calls.update(outcome, bool(events))]
        if not changed and outcome is Outcome.WATCHPOINT:  # it was given the value that it had
            changed = [call for call in calls.active[-1:] if not calls.is_making_frame(call)]
        if not changed or is_unset(changed[-1].value):
            return None
        self.places[self.timeline.step] = changed[-1].place
        return changed[-1].value, events[-1].text if events else ""


def values(timeline: Timeline, place: Place, *, of_variable: bool) -> ValueHistory:
    """List the writes so far: to a variable since its call began, or to a cell in the whole run."""
    owner = timeline.inspector.owner(place.cell) if of_variable else None
    first = _first_step(timeline, place, owner) if owner else 0
    return _last_values(timeline, _AssignmentProbe(timeline, place), len(place.cells), first)


def values_in_calls(timeline: Timeline, local: Local) -> ValueHistory:
    return _last_values(timeline, _LocalAssignmentProbe(timeline, local), local.symbol.type.size, 0)


def last_assignment(timeline: Timeline, local: Local) -> tuple[int, Place] | None:
    """Find the last step that gave a local variable a value in any call, and its place then."""
    probe = _LocalAssignmentProbe(timeline, local)
    with timeline.preserve_position():
        matches = search_backwards(timeline, probe, timeline.step)
        return next(((step, probe.places[step]) for step, _ in matches), None)


def _last_values(timeline: Timeline, probe: Probe[Written], size: int, first: int) -> ValueHistory:
    limit = max(min(MAX_VALUES, _MAX_CELLS // max(size, 1)), 1)
    with timeline.preserve_position():
        matches = list(islice(search_backwards(timeline, probe, timeline.step, first), limit + 1))
        rows = [_past_value(timeline, step, *match) for step, match in reversed(matches[:limit])]
    return ValueHistory(tuple(rows), len(matches) <= limit)


def _first_step(timeline: Timeline, place: Place, owner: CellOwner) -> int:
    """Return the step from which the place's cells belong to its variable."""
    if not owner.symbol.level:
        events = timeline.events[: timeline.applied]
        return next((e.step for e in events if e.unit and owner.symbol in e.unit.symbols), 0)
    call = call_step(timeline, owner.frame) or 0
    if owner.symbol.address >= 0:
        return call
    # A parameter below its frame got its first value from the caller, before the call.
    with timeline.preserve_position():
        writes = search_backwards(timeline, _AssignmentProbe(timeline, place), call)
        return next((step for step, _ in writes), call)


def _past_value(timeline: Timeline, step: int, value: Value, typed: str) -> PastValue:
    if typed:
        return PastValue(step, value, None, typed)
    timeline.seek(step - 1)
    program, span = timeline.program, timeline.inspector.statement_at(timeline.machine.pc)
    position = timeline.inspector.position(timeline.machine.pc)
    return PastValue(step, value, program.line_name(span.line), program.text(span), position)


def profile(timeline: Timeline) -> dict[int, int]:
    """Count how often each address has run, up to the current step."""
    last, slicer = timeline.step, TimeSlicer()
    # Before a unit that replaced the others, the addresses belonged to other code.
    events = timeline.events[: timeline.applied]
    first = max((e.step for e in events if e.unit and e.unit.is_replacement), default=0)
    counts: dict[int, int] = {}
    with timeline.preserve_position():
        timeline.seek(first)
        while timeline.step < last:
            if timeline.interrupted:
                raise Interrupted
            limit = timeline.steps_to_next_event(last - timeline.step)
            with timeline.muted():
                slicer.run(timeline.machine, limit, counts=counts)
            timeline.apply_events()
    return counts
