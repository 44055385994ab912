"""The two programs that are compared, and the input that they share."""

from time import perf_counter
from typing import NamedTuple

from plrepl.machines.protocol import Fault
from plrepl.running.limits import Limits, TimedRun
from plrepl.running.loader import CompiledFile
from plrepl.running.runner import InputReader


class SharedInput:
    """Reads each line of input once, and replays it for every run that needs it."""

    def __init__(self, read_line: InputReader) -> None:
        self._read_line = read_line
        self._at_end = False
        self._seconds_waited = 0.0
        self.lines: list[str] = []

    def clock(self) -> float:
        """Return the time in seconds, not counting the time spent waiting for input."""
        return perf_counter() - self._seconds_waited

    def new_reader(self) -> InputReader:
        position = 0

        def read_line(rejection: Fault | None) -> str | None:
            nonlocal position
            if position == len(self.lines):
                start_time = perf_counter()
                line = None if self._at_end else self._read_line(None)
                self._seconds_waited += perf_counter() - start_time
                if line is None:
                    self._at_end = True
                    return None
                self.lines.append(line.rstrip("\n"))
            position += 1
            return self.lines[position - 1]

        return read_line


class ProgramPair(NamedTuple):
    reference: CompiledFile  # the source, as plrepl compiles it
    student: CompiledFile  # the code from the student's compiler
    input: SharedInput
    limits: Limits

    @property
    def compares_stores(self) -> bool:
        """Whether stored values are compared, because the program has no output statement."""
        return not self.reference.language.has_output(self.reference.unit)

    def start_run(self, file: CompiledFile, *, stores: bool) -> TimedRun:
        """Return a new run of either program, which reads the input from its start."""
        reader = self.input.new_reader()
        return TimedRun(file.language, file.unit, reader, self.limits, stores, self.input.clock)
