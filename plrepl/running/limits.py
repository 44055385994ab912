"""Runs of strangers' programs, which must end whatever the program does."""

from collections.abc import Callable, Iterator
from time import perf_counter
from typing import NamedTuple

from plrepl.languages.language import Language
from plrepl.languages.program import Unit
from plrepl.machines.protocol import OutputEvent
from plrepl.running.runner import Ask, Result, Run, Status, lines_of


class Limits(NamedTuple):
    """Steps are the fair limit. Time is the backstop: one step on huge numbers can be slow."""

    steps: int = 10_000_000
    seconds: int = 30


class TimedRun(Run):
    def __init__(
        self,
        language: Language,
        unit: Unit,
        ask: Ask,
        limits: Limits,
        stores: bool | None,
        clock: Callable[[], float],
    ) -> None:
        super().__init__(language, unit, ask, max_steps=limits.steps, stores=stores)
        self._seconds = limits.seconds
        self._clock = clock

    def slices(self) -> Iterator[list[OutputEvent]]:
        deadline = self._clock() + self._seconds
        for written in super().slices():
            yield written
            running = self.status is Status.HALTED and not self.machine.halted
            if running and self._clock() > deadline:
                message = f"stopped at the limit of {self._seconds} s"
                self._end(Status.LIMIT, "time-limit", message, "raise it with --timeout")


def run_within(
    language: Language, unit: Unit, text: str, limits: Limits, stores: bool | None = None
) -> Result:
    """Run on the input `text`. Ctrl-C is for the caller to handle, and is no result."""
    run = TimedRun(language, unit, lines_of(text), limits, stores, perf_counter)
    result = run.finish()
    if run.interrupted:
        raise KeyboardInterrupt
    return result
