"""The two programs, and the input that they share."""

from time import perf_counter
from typing import NamedTuple

from plrepl.machines.protocol import Fault
from plrepl.running.limits import Limits, TimedRun
from plrepl.running.loader import CompiledFile
from plrepl.running.runner import Ask


class SharedInput:
    """Asks for each line once, however many runs read it."""

    def __init__(self, ask: Ask) -> None:
        self._ask = ask
        self._ended = False
        self._waited = 0.0
        self.lines: list[str] = []

    def clock(self) -> float:
        """Seconds, which stand still while a line is waited for."""
        return perf_counter() - self._waited

    def reader(self) -> Ask:
        position = 0

        def ask(refused: Fault | None) -> str | None:
            nonlocal position
            if position == len(self.lines):
                started = perf_counter()
                line = None if self._ended else self._ask(None)
                self._waited += perf_counter() - started
                if line is None:
                    self._ended = True
                    return None
                self.lines.append(line.rstrip("\n"))
            position += 1
            return self.lines[position - 1]

        return ask


class Sides(NamedTuple):
    ours: CompiledFile  # the source, as we compile it
    theirs: CompiledFile  # the student's code
    input: SharedInput
    limits: Limits

    @property
    def watches_stores(self) -> bool:
        """A program with no output statement is known by the values that it stores."""
        return not self.ours.language.has_output(self.ours.unit)

    def run(self, side: CompiledFile, *, stores: bool) -> TimedRun:
        """A fresh run of either program, from the start of the input."""
        ask, clock = self.input.reader(), self.input.clock
        return TimedRun(side.language, side.unit, ask, self.limits, stores, clock)
