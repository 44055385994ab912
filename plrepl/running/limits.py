"""Runs an untrusted program under a step limit and a time limit, so that it always ends."""

from collections.abc import Callable, Iterator
from time import perf_counter
from typing import NamedTuple

from plrepl.languages.language import Language
from plrepl.languages.program import Unit
from plrepl.machines.protocol import OutputEvent
from plrepl.running.runner import InputReader, Run, RunResult, RunStatus, text_reader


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
        read_line: InputReader,
        limits: Limits,
        stores: bool | None,
        clock: Callable[[], float],
    ) -> None:
        super().__init__(language, unit, read_line, max_steps=limits.steps, stores=stores)
        self._seconds = limits.seconds
        self._clock = clock

    def run_slices(self) -> Iterator[list[OutputEvent]]:
        deadline = self._clock() + self._seconds
        for events in super().run_slices():
            yield events
            if self.is_running and self._clock() > deadline:
                message = f"stopped at the limit of {self._seconds} s"
                self._stop_with_error(
                    RunStatus.LIMIT, "time-limit", message, "raise it with --timeout"
                )


def run_with_limits(
    language: Language, unit: Unit, input_text: str, limits: Limits, stores: bool | None = None
) -> RunResult:
    """Run a unit to its end or to a limit. Ctrl-C gives no result: it raises KeyboardInterrupt."""
    run = TimedRun(language, unit, text_reader(input_text), limits, stores, perf_counter)
    result = run.finish()
    if run.interrupted:
        raise KeyboardInterrupt
    return result
