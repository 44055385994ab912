"""Runs a program from start to end, with no history: the engine of `run`, `test` and `compare`."""

import sys
from collections.abc import Callable, Iterator
from enum import Enum
from time import perf_counter
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, error, in_source_order, warning
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.language import Language
from plrepl.languages.program import Unit
from plrepl.machines.output import Channel, Output, each_event, is_unset_read
from plrepl.machines.protocol import Fault, Outcome, StopConditions, Value, split_input
from plrepl.running.loader import load_unit
from plrepl.running.loop_detection import LoopDetector
from plrepl.running.time_slices import TimeSlicer

MAX_OUTPUT = 10 * 1024 * 1024  # characters kept

# Returns the next line of input, or None at its end. Its argument is why the last was rejected.
InputReader = Callable[[Fault | None], str | None]


class Limits(NamedTuple):
    """Limits on an untrusted run. Steps are fair, but one step on huge numbers can be slow."""

    steps: int = 10_000_000
    seconds: int = 30


class RunStatus(Enum):
    """How a run ended. ERROR means that it never began."""

    HALTED = "halted"
    ERROR = "error"
    FAULT = "fault"
    LIMIT = "limit"


class RunResult(NamedTuple):
    status: RunStatus
    steps: int
    output: str
    values: list[Value]
    stores: list[Value]
    variables: dict[str, Value]
    diagnostics: tuple[Diagnostic, ...]


def error_result(diagnostics: tuple[Diagnostic, ...]) -> RunResult:
    """Return the result for a program that cannot be run."""
    return RunResult(RunStatus.ERROR, 0, "", [], [], {}, in_source_order(diagnostics))


def end_of_input_fault() -> Fault:
    message = "end of input: the program reads, and there is no input left"
    hint = "give it more, as in --input \"3 5\" or, in the shell, with 'input 3 5'"
    return Fault("end-of-input", message, hint)


def step_limit_error(inspector: Inspector, max_steps: int) -> Diagnostic:
    span = inspector.span_at(inspector.machine.pc)
    message = f"stopped at the limit of {max_steps:,} steps"
    return error(span, "step-limit", message, "raise it with --max-steps")


def text_reader(text: str) -> InputReader:
    """Return a reader for input that is known in advance."""
    lines = iter(text.splitlines())
    return lambda rejection: next(lines, None)


class Run:
    """One run of a unit that has no errors.

    `stores` says whether stored values are recorded. By default they are if the program has no
    output statement, and then they are its output. With `retry`, a line that the program cannot
    read is asked for again. Without it, the bad word causes a fault when the program reaches it.
    """

    def __init__(
        self,
        language: Language,
        unit: Unit,
        read_line: InputReader,
        *,
        max_steps: int | None = None,
        stores: bool | None = None,
        retry: bool = False,
    ) -> None:
        self.unit = unit
        self.inspector = load_unit(language, unit)
        self.machine = self.inspector.machine
        self.machine.records_stores = not unit.writes_output if stores is None else stores
        self.status = RunStatus.HALTED  # until something goes wrong
        self.diagnostics = list(unit.diagnostics)
        self.interrupted = False
        self._read_line = read_line
        self._retry = retry
        self._max_steps = sys.maxsize if max_steps is None else max_steps
        self._max_seconds = sys.maxsize
        self._clock: Callable[[], float] = perf_counter
        self._unset_messages: set[str] = set()

    @property
    def is_running(self) -> bool:
        return self.status is RunStatus.HALTED and not self.machine.halted

    def limit_time(self, seconds: int, clock: Callable[[], float]) -> None:
        """Make `run_slices` stop after some seconds, as measured by `clock`."""
        self._max_seconds, self._clock = seconds, clock

    def run_slices(self) -> Iterator[list[Output]]:
        """Run to the end, yielding the output and stores of each time slice. Sets `status`."""
        machine, slicer, detector = self.machine, TimeSlicer(), LoopDetector(self.inspector)
        deadline = self._clock() + self._max_seconds
        try:
            while self.is_running and not self._stop_if_at_step_limit():
                steps = min(self._max_steps, detector.next_check) - machine.steps
                outcome = slicer.run(machine, max(steps, 1), StopConditions(detector.heads))
                yield self._take_output()
                if self.is_running and self._clock() > deadline:
                    message = f"stopped at the limit of {self._max_seconds} s"
                    hint = "raise it with --timeout"
                    self._stop_here(RunStatus.LIMIT, "time-limit", message, hint)
                if outcome is Outcome.NEEDS_INPUT:
                    self.read_input()
                elif not machine.halted and (loop_error := detector.check()):
                    self._stop(RunStatus.LIMIT, loop_error)
        except Fault as fault:
            self._stop(RunStatus.FAULT, self.inspector.diagnose(fault))
            yield self._take_output()

    def read_input(self) -> None:
        """Put the next line of input on the machine's tape. Raises Fault."""
        rejection = None
        while (line := self._read_line(rejection)) is not None:
            try:
                self.machine.tape += self.machine.accept_input(line)
            except Fault as fault:
                if self._retry:
                    rejection = fault
                    continue
                self.machine.tape += split_input(line)
            return
        raise end_of_input_fault()

    def finish(self, write: Callable[[str], object] | None = None) -> RunResult:
        """Run to the end. The output goes to `write`, or else is kept in the result."""
        buffer = _OutputBuffer(prints_stores=not self.unit.writes_output)
        try:
            for events in self.run_slices():
                if write:
                    write("".join(event.text for event in events))
                else:
                    buffer.add(events)
                    self._enforce_output_limits(buffer)
        except KeyboardInterrupt:
            self.interrupted = True
            message = f"interrupted at step {self.machine.steps:,}"
            self._stop_here(RunStatus.LIMIT, "interrupted", message)
        return RunResult(
            self.status,
            self.machine.steps,
            "".join(buffer.text)[:MAX_OUTPUT],
            buffer.values,
            buffer.stores,
            {} if write else self.inspector.global_variables(),
            in_source_order(self.diagnostics),
        )

    def _enforce_output_limits(self, buffer: "_OutputBuffer") -> None:
        if buffer.text_size > MAX_OUTPUT and self.status is RunStatus.HALTED:
            message = "the output has passed the limit of 10 MB"
            self._stop_here(RunStatus.FAULT, "output-limit", message)
        elif buffer.stores_size > MAX_OUTPUT and self.machine.records_stores:
            self.machine.records_stores = False
            span = self.inspector.span_at(self.machine.pc)
            message = "the stores have passed the limit of 10 MB, and no more are kept"
            self.diagnostics.append(warning(span, "output-limit", message))

    def _take_output(self) -> list[Output]:
        """Remove the machine's output and return it. Reads of unset variables become warnings."""
        events = self.machine.output.copy()
        self.machine.output.clear()
        for event in filter(is_unset_read, events):
            self._warn_once(self.inspector.diagnose_unset(event))
        return [event for event in events if not is_unset_read(event)]

    def _warn_once(self, unset: Diagnostic) -> None:
        """Add a warning, unless this run or the compiler has already given the same one."""
        if unset.message not in self._unset_messages:
            self._unset_messages.add(unset.message)
            if all((d.code, d.span) != (unset.code, unset.span) for d in self.unit.diagnostics):
                self.diagnostics.append(unset)

    def _stop_if_at_step_limit(self) -> bool:
        if at_limit := self.machine.steps >= self._max_steps:
            self._stop(RunStatus.LIMIT, step_limit_error(self.inspector, self._max_steps))
        return at_limit

    def _stop_here(self, status: RunStatus, code: str, message: str, hint: str = "") -> None:
        self._stop(status, error(self.inspector.span_at(self.machine.pc), code, message, hint))

    def _stop(self, status: RunStatus, cause: Diagnostic) -> None:
        self.status = status
        self.diagnostics.append(cause)


class _OutputBuffer:
    def __init__(self, prints_stores: bool) -> None:
        self.prints_stores = prints_stores
        self.text: list[str] = []
        self.values: list[Value] = []
        self.stores: list[Value] = []
        self.text_size = self.stores_size = 0

    def add(self, events: list[Output]) -> None:
        for event in each_event(events):
            if event.channel is Channel.STORE:
                self.stores.append(event.value)
                self.stores_size += len(event.text) + 1
            elif event.value is not None:
                self.values.append(event.value)
            if event.channel is Channel.OUTPUT or self.prints_stores:
                self.text.append(event.text)
                self.text_size += len(event.text)
