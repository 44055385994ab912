"""Runs a program from start to end, with no history: the engine of `run`, `test` and `compare`."""

import sys
from collections.abc import Callable, Iterator
from enum import Enum
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, error, in_source_order, warning
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.language import Language
from plrepl.languages.program import Unit
from plrepl.machines.protocol import (
    Channel,
    Fault,
    Outcome,
    OutputEvent,
    StopConditions,
    Value,
    split_input,
)
from plrepl.running.loader import boot
from plrepl.running.loop_detection import LoopDetector
from plrepl.running.time_slices import TimeSlicer

MAX_OUTPUT = 10 * 1024 * 1024  # characters kept

# Gives the next line of input, or None at its end. It is told why the last line was refused.
Ask = Callable[[Fault | None], str | None]


class Status(Enum):
    HALTED = "halted"
    ERROR = "error"
    FAULT = "fault"
    LIMIT = "limit"


class Result(NamedTuple):
    status: Status
    steps: int
    output: str
    values: list[Value]
    stores: list[Value]
    variables: dict[str, Value]
    diagnostics: tuple[Diagnostic, ...]


def end_of_input() -> Fault:
    return Fault(
        "end-of-input",
        "end of input: the program reads, and there is no input left",
        'give it more, as in --input "3 5" or, in the shell, input 3 5',
    )


def step_limit(inspector: Inspector, most: int) -> Diagnostic:
    span, message = (
        inspector.span_at(inspector.machine.pc),
        f"stopped at the limit of {most:,} steps",
    )
    return error(span, "step-limit", message, "raise it with --max-steps")


def lines_of(text: str) -> Ask:
    """Input that is all there in advance."""
    lines = iter(text.splitlines())
    return lambda refused: next(lines, None)


class Run:
    """One run of a unit that has no errors.

    `stores` is whether stored values are recorded; by default, only if the program has no output
    statement, and then they are its output. With `retry`, `ask` hears of lines that the program
    cannot read. Without it, the bad word is a fault when the program gets that far.
    """

    def __init__(
        self,
        language: Language,
        unit: Unit,
        ask: Ask,
        *,
        max_steps: int | None = None,
        stores: bool | None = None,
        retry: bool = False,
    ) -> None:
        self.unit = unit
        self.inspector = boot(language, unit)
        self.machine = self.inspector.machine
        self.machine.records_stores = not unit.writes_output if stores is None else stores
        self.status = Status.HALTED
        self.diagnostics = list(unit.diagnostics)
        self.interrupted = False
        self._ask = ask
        self._retry = retry
        self._max_steps = sys.maxsize if max_steps is None else max_steps
        self._warned: set[str] = set()

    def slices(self) -> Iterator[list[OutputEvent]]:
        """Run to the end, yielding the output and stores as they come. Sets `status`."""
        machine, pace, loops = self.machine, TimeSlicer(), LoopDetector(self.inspector)
        try:
            while self._goes_on():
                most = min(self._max_steps, loops.next_look) - machine.steps
                outcome = pace.run(machine, max(most, 1), StopConditions(loops.heads))
                yield self._drain()
                if outcome is Outcome.INPUT:
                    self.read()
                elif not machine.halted and (endless := loops.look()):
                    self.status = Status.LIMIT
                    self.diagnostics.append(endless)
        except Fault as fault:
            self.status = Status.FAULT
            self.diagnostics.append(self.inspector.diagnose(fault))
            yield self._drain()

    def read(self) -> None:
        """Put the next line of input on the tape. Raises Fault."""
        refused = None
        while (line := self._ask(refused)) is not None:
            try:
                self.machine.tape += self.machine.accept_input(line)
            except Fault as fault:
                if self._retry:
                    refused = fault
                    continue
                self.machine.tape += split_input(line)
            return
        raise end_of_input()

    def finish(self, write: Callable[[str], object] | None = None) -> Result:
        """Run to the end. Output goes to `write`, or else is kept in the result."""
        kept = _Kept(prints_stores=not self.unit.writes_output)
        try:
            for written in self.slices():
                if write:
                    write("".join(item.text for item in written))
                else:
                    self._keep(kept, written)
        except KeyboardInterrupt:
            self.interrupted = True
            self._end(Status.LIMIT, "interrupted", f"interrupted at step {self.machine.steps:,}")
        return Result(
            self.status,
            self.machine.steps,
            "".join(kept.text)[:MAX_OUTPUT],
            kept.values,
            kept.stores,
            {} if write else self.inspector.global_variables(),
            in_source_order(self.diagnostics),
        )

    def _goes_on(self) -> bool:
        """Whether to take another step. At the step limit, this ends the run."""
        if self.machine.halted or self.status is not Status.HALTED:
            return False
        if self.machine.steps >= self._max_steps:
            self.status = Status.LIMIT
            self.diagnostics.append(step_limit(self.inspector, self._max_steps))
        return self.status is Status.HALTED

    def _keep(self, kept: "_Kept", written: list[OutputEvent]) -> None:
        kept.add(written)
        if kept.size > MAX_OUTPUT and self.status is Status.HALTED:
            self._end(Status.FAULT, "output-limit", "the output has passed the limit of 10 MB")
        elif kept.stores_size > MAX_OUTPUT and self.machine.records_stores:
            self.machine.records_stores = False
            span = self.inspector.span_at(self.machine.pc)
            message = "the stores have passed the limit of 10 MB, and no more are kept"
            self.diagnostics.append(warning(span, "output-limit", message))

    def _drain(self) -> list[OutputEvent]:
        written, self.machine.output[:] = self.machine.output[:], []
        for item in written:
            if item.channel is Channel.UNSET:
                found = self.inspector.diagnose_unset(item)
                if found.message not in self._warned and not self._foreseen(found):
                    self.diagnostics.append(found)
                self._warned.add(found.message)
        return [item for item in written if item.channel is not Channel.UNSET]

    def _foreseen(self, found: Diagnostic) -> bool:
        """Whether the compiler has warned of the same thing."""
        return any((d.code, d.span) == (found.code, found.span) for d in self.unit.diagnostics)

    def _end(self, status: Status, code: str, message: str, hint: str = "") -> None:
        self.status = status
        self.diagnostics.append(error(self.inspector.span_at(self.machine.pc), code, message, hint))


class _Kept:
    def __init__(self, prints_stores: bool) -> None:
        self.prints_stores = prints_stores
        self.text: list[str] = []
        self.values: list[Value] = []
        self.stores: list[Value] = []
        self.size = 0
        self.stores_size = 0

    def add(self, written: list[OutputEvent]) -> None:
        for item in written:
            if item.channel is Channel.STORE:
                self.stores.append(item.value)
                self.stores_size += len(item.text) + 1
            elif item.value is not None:
                self.values.append(item.value)
            if item.channel is Channel.OUTPUT or self.prints_stores:
                self.text.append(item.text)
                self.size += len(item.text)


def refused(diagnostics: tuple[Diagnostic, ...]) -> Result:
    return Result(Status.ERROR, 0, "", [], [], {}, in_source_order(diagnostics))
