"""Searches the history backwards, by replaying ever longer windows of it forwards."""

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
_MAX_MATCHES = 24  # after these, the rest of a window is split, and its later half tried first
_SHORT_MOVE = 5000  # steps
_FEW_FRAMES = 4


class Interrupted(UserError):
    def __init__(self) -> None:
        super().__init__("interrupted; nothing has changed")


class Probe(ABC, Generic[FoundT]):
    """What a search looks for."""

    sees_overwritten = False  # it checks before the events of a step as well as after them
    conditions_vary = False  # `stop_conditions` must be asked again after every check

    @abstractmethod
    def stop_conditions(self) -> StopConditions:
        """Return where the replay must stop for a check. Asked again if the program changes."""

    def begin(self) -> None:
        """Prepare for a window: the machine has been put at its start."""

    @abstractmethod
    def check(self, outcome: Outcome) -> FoundT | None:
        """Return what matches where the machine has stopped; None or False if nothing does."""


class WriteProbe(Probe[bool]):
    """Finds the steps that wrote any of some cells."""

    def __init__(self, *cells: Cell) -> None:
        self.cells = frozenset(cells)

    def stop_conditions(self) -> StopConditions:
        return StopConditions(cells=self.cells)

    def check(self, outcome: Outcome) -> bool:
        return outcome is Outcome.WATCHPOINT


def search_backwards(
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


def preserving_position(timeline: Timeline, search: Search[FoundT]) -> Search[FoundT]:
    """Run a search, and then go back to where it began. If it is cancelled, nothing moves."""
    timeline.checkpoint()
    start = timeline.now
    result = yield from search
    timeline.go_to(start)
    return result


def scan_backwards(
    timeline: Timeline, probe: Probe[FoundT], last: int, first: int = 0
) -> Matches[FoundT]:
    """Replay ever longer windows that end at `last`, and reach back to `first` at most."""
    size, lowest = _FIRST_WINDOW, max(first - 1, 0)
    reaches_zero = first <= 0 <= last
    while last > lowest:
        start = max(last - size, lowest)
        yield from _scan_window(timeline, probe, start, last)
        last, size = start, size * _GROWTH
    if reaches_zero:
        timeline.seek(0)
        probe.begin()
        if match := probe.check(Outcome.PAUSED):
            yield 0, match


def _scan_window(
    timeline: Timeline, probe: Probe[FoundT], start: int, last: int
) -> Matches[FoundT]:
    timeline.seek(start)
    timeline.checkpoint()
    probe.begin()
    matches: list[tuple[int, FoundT]] = []
    stops = probe.stop_conditions()
    while timeline.step < last and len(matches) < _MAX_MATCHES:
        if timeline.interrupted:
            raise Interrupted
        outcome = timeline.replay(last, stops)
        if probe.sees_overwritten and timeline.steps_to_next_event(1) == 0:
            if match := probe.check(outcome):
                matches.append((timeline.step, match))
            outcome = Outcome.PAUSED
        crossed_event = timeline.apply_events()
        if match := probe.check(outcome):
            matches.append((timeline.step, match))
        if crossed_event or probe.conditions_vary:
            stops = probe.stop_conditions()
        yield None
    if (reached := timeline.step) < last:
        timeline.checkpoint()
        middle = (reached + last) // 2
        yield from _scan_window(timeline, probe, middle, last)
        yield from _scan_window(timeline, probe, reached, middle)
    yield from reversed(matches)


def find_call(timeline: Timeline, frame: Frame, first: int = 0) -> Search[int | None]:
    """Find the step of the call that made a current frame, if that is `first` or later."""
    match = yield from preserving_position(timeline, next_match(_calls(timeline, frame, first)))
    return match[0] if match else None


def call_step(timeline: Timeline, frame: Frame, first: int = 0) -> int | None:
    """Do what `find_call` does, without pausing."""
    with timeline.preserve_position():
        return next((step for step, _ in filter(None, _calls(timeline, frame, first))), None)


def _calls(timeline: Timeline, frame: Frame, first: int) -> Matches[bool]:
    """Scan for writes of the frame's return address. The last one is its call."""
    inspector = timeline.inspector
    if not isinstance(inspector, LinkedInspector) or frame.return_address is None:
        return iter(())
    offset = next(offset for offset, name in inspector.header.items() if name == "RA")
    return scan_backwards(timeline, WriteProbe(frame.base + offset), timeline.step, first)


def shared_depth(timeline: Timeline, step: int, depth: int) -> int:
    """Return the base of the innermost frame that is the same call now as it was at `step`.

    `depth` is the depth then. After a long move, only the outermost frame counts.
    """
    inspector, (first, last) = timeline.inspector, sorted((step, timeline.step))
    outermost, depth = inspector.outermost_frame().base, min(depth, inspector.depth())
    if last - first <= 1 or depth <= outermost or not inspector.has_links:
        return depth
    if last - first > _SHORT_MOVE or last > timeline.furthest:
        return outermost
    with timeline.preserve_position():
        timeline.seek(last)
        frames = list(islice(inspector.frames_at_or_below(depth), _FEW_FRAMES))
        shared = (frame.base for frame in frames if call_step(timeline, frame, first + 1) is None)
        return next(shared, outermost)
