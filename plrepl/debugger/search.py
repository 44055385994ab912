"""Searching history backwards, by replaying ever longer stretches of it forwards."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from itertools import islice
from typing import Generic, TypeVar

from plrepl.common.errors import UserError
from plrepl.debugger.timeline import Timeline
from plrepl.languages.inspecting.linked_inspector import LinkedInspector
from plrepl.machines.protocol import Cell, Frame, Outcome, StopConditions

FoundT = TypeVar("FoundT")
# A search that can be paused: it yields after each slice of replay, and returns what it found.
Search = Generator[None, None, FoundT]
# Steps with what a probe found there, latest first. None marks the end of a slice of replay.
Matches = Iterator[tuple[int, FoundT] | None]

_FIRST_WINDOW = 128  # steps
_GROWTH = 8
_CROWD = 24  # after this many finds, the rest of a window is split, and its later half tried first

_SHORT_STRETCH = 5000  # steps
_FEW_FRAMES = 4


class Interrupted(UserError):
    def __init__(self) -> None:
        super().__init__("interrupted; nothing has changed")


class Probe(ABC, Generic[FoundT]):
    """What a search looks for."""

    sees_overwritten = False  # it looks before the events of a step as well as after them
    stops_vary = False  # `stops` must be asked again after every look

    @abstractmethod
    def stops(self) -> StopConditions:
        """Where to look. It is asked again whenever the program changes."""

    def begin(self) -> None:
        """The machine has been put at the start of a stretch."""

    @abstractmethod
    def look(self, outcome: Outcome) -> FoundT | None:
        """What there is to find where the machine has stopped, if anything."""


class Writes(Probe[bool]):
    """Finds the steps that wrote any of some cells."""

    def __init__(self, *cells: Cell) -> None:
        self.cells = frozenset(cells)

    def stops(self) -> StopConditions:
        return StopConditions(cells=self.cells)

    def look(self, outcome: Outcome) -> bool | None:
        return outcome is Outcome.WROTE or None


class Statements(Probe[bool]):
    """Finds the steps at which a statement is about to run."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline

    def stops(self) -> StopConditions:
        return StopConditions(self.timeline.statements)

    def look(self, outcome: Outcome) -> bool | None:
        return self.timeline.at_statement or None


def backwards(
    timeline: Timeline, probe: Probe[FoundT], last: int, first: int = 0
) -> Iterator[tuple[int, FoundT]]:
    """Yield the matches at steps from `last` down to `first`. This moves the machine."""
    return filter(None, scan_backwards(timeline, probe, last, first))


def next_match(matches: Matches[FoundT]) -> Search[tuple[int, FoundT] | None]:
    for match in matches:
        if match:
            return match
        yield
    return None


def then_return(timeline: Timeline, search: Search[FoundT]) -> Search[FoundT]:
    """Run a search, and then go back to where it began. If it is abandoned, nothing moves."""
    timeline.mark()
    start = timeline.now
    result = yield from search
    timeline.go_to(start)
    return result


def scan_backwards(
    timeline: Timeline, probe: Probe[FoundT], last: int, first: int = 0
) -> Matches[FoundT]:
    """Replay ever longer windows that end at `last`, and reach back to `first` at most."""
    size, floor = _FIRST_WINDOW, max(first - 1, 0)
    reaches_zero = first <= 0 <= last
    while last > floor:
        start = max(last - size, floor)
        yield from _within(timeline, probe, start, last)
        last, size = start, size * _GROWTH
    if reaches_zero:
        timeline.seek(0)
        probe.begin()
        if (found := probe.look(Outcome.PAUSED)) is not None:
            yield 0, found


def _within(timeline: Timeline, probe: Probe[FoundT], start: int, last: int) -> Matches[FoundT]:
    timeline.seek(start)
    timeline.mark()
    probe.begin()
    finds: list[tuple[int, FoundT]] = []
    stops = probe.stops()
    while timeline.step < last and len(finds) < _CROWD:
        if timeline.interrupted:
            raise Interrupted
        outcome = timeline.replay(last, stops)
        if probe.sees_overwritten and timeline.room(1) == 0:
            if (found := probe.look(outcome)) is not None:
                finds.append((timeline.step, found))
            outcome = Outcome.PAUSED
        crossed = timeline.settle()
        if (found := probe.look(outcome)) is not None:
            finds.append((timeline.step, found))
        if crossed or probe.stops_vary:
            stops = probe.stops()
        yield None
    if (reached := timeline.step) < last:
        timeline.mark()
        middle = (reached + last) // 2
        yield from _within(timeline, probe, middle, last)
        yield from _within(timeline, probe, reached, middle)
    yield from reversed(finds)


def find_call(timeline: Timeline, frame: Frame, first: int = 0) -> Search[int | None]:
    """Find the step of the call that made a current frame, if that is `first` or later."""
    match = yield from then_return(timeline, next_match(_calls(timeline, frame, first)))
    return match[0] if match else None


def call_step(timeline: Timeline, frame: Frame, first: int = 0) -> int | None:
    """Do what `find_call` does, without pausing."""
    with timeline.preserve_position():
        return next((step for step, _ in filter(None, _calls(timeline, frame, first))), None)


def _calls(timeline: Timeline, frame: Frame, first: int) -> Matches[bool]:
    """A call is the last step to have written the frame's return address."""
    inspector = timeline.inspector
    if not isinstance(inspector, LinkedInspector) or frame.return_address is None:
        return iter(())
    offset = next(offset for offset, name in inspector.header.items() if name == "RA")
    return scan_backwards(timeline, Writes(frame.base + offset), timeline.step, first)


def lasting_depth(timeline: Timeline, step: int, depth: int) -> int:
    """The base of the innermost frame that is the same call now as at `step`, which had `depth`.

    Over a long stretch that is not worth a replay, and only the outermost frame is vouched for.
    """
    inspector, (first, last) = timeline.inspector, sorted((step, timeline.step))
    outermost, depth = inspector.outermost().base, min(depth, inspector.depth())
    if last - first <= 1 or depth <= outermost or not inspector.has_links:
        return depth
    if last - first > _SHORT_STRETCH or last > timeline.furthest:
        return outermost
    with timeline.preserve_position():
        timeline.seek(last)
        frames = list(islice((f for f in inspector.frames() if f.base <= depth), _FEW_FRAMES))
        return next(
            (f.base for f in frames if call_step(timeline, f, first + 1) is None), outermost
        )
