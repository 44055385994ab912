"""The two programs that are compared, and the input that they share."""

from itertools import count
from time import perf_counter
from typing import NamedTuple

from plrepl.running.loader import CompiledFile
from plrepl.running.runner import InputReader, Limits
from plrepl.running.trace import Trace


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
        indices = count()
        return lambda rejection: self._fetch_line(next(indices))

    def _fetch_line(self, index: int) -> str | None:
        if index == len(self.lines) and not self._at_end:
            start_time = perf_counter()
            line = self._read_line(None)
            self._seconds_waited += perf_counter() - start_time
            self._at_end = line is None
            if line is not None:
                self.lines.append(line.rstrip("\n"))
        return self.lines[index] if index < len(self.lines) else None


class ProgramPair(NamedTuple):
    reference: CompiledFile  # the source, as plrepl compiles it
    student: CompiledFile  # the code from the student's compiler
    input: SharedInput
    limits: Limits

    @property
    def compares_stores(self) -> bool:
        """Whether stored values are compared, because the program has no output statement."""
        return not self.reference.language.has_output(self.reference.unit)

    def start_run(self, file: CompiledFile, *, stores: bool) -> Trace:
        """Return a new run of either program, which reads the input from its start."""
        reader = self.input.new_reader()
        run = Trace(file.language, file.unit, reader, max_steps=self.limits.steps, stores=stores)
        run.limit_time(self.limits.seconds, self.input.clock)
        return run
