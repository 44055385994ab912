"""Runs an untrusted program under a step limit and a time limit, so that it always ends."""

from collections.abc import Callable, Iterator
from time import perf_counter
from typing import NamedTuple

from plrepl.languages.language import Language
from plrepl.languages.program import Unit
from plrepl.machines.protocol import OutputEvent
from plrepl.running.runner import Ask, Result, Run, Status, lines_of


class Limits(NamedTuple):
    """Limits on a run. Steps are the fair limit, but one step on huge numbers can be slow."""

    steps: int = 10_000_000
    seconds: int = 30


class TimedRun(Run):
    """A run that also stops when its time, as measured by `clock`, is used up."""

    def __init__(
        self,
        language: Language,
        unit: Unit,
        read_line: Ask,
        limits: Limits,
        stores: bool | None,
        clock: Callable[[], float],
    ) -> None:
        super().__init__(language, unit, read_line, max_steps=limits.steps, stores=stores)
        self._seconds = limits.seconds
        self._clock = clock

    def slices(self) -> Iterator[list[OutputEvent]]:
        deadline = self._clock() + self._seconds
        for events in super().slices():
            yield events
            if self.is_running and self._clock() > deadline:
                message = f"stopped at the limit of {self._seconds} s"
                self._end(Status.LIMIT, "time-limit", message, "raise it with --timeout")


def run_within(
    language: Language, unit: Unit, input_text: str, limits: Limits, stores: bool | None = None
) -> Result:
    """Run a unit to its end or to a limit. Ctrl-C gives no result: it raises KeyboardInterrupt."""
    run = TimedRun(language, unit, lines_of(input_text), limits, stores, perf_counter)
    result = run.finish()
    if run.interrupted:
        raise KeyboardInterrupt
    return result
