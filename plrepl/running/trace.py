"""A run, an instruction at a time: what `plrepl trace` prints and `plrepl compare` studies."""

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.machines.protocol import Cell, Channel, Effect, Fault, Outcome, OutputEvent, Value
from plrepl.running.runner import Run, Status


class Executed(NamedTuple):
    """An instruction that has just run, with the values that it read and wrote."""

    address: int
    text: str
    effect: Effect
    inputs: tuple[Value, ...]
    results: tuple[Value, ...]
    written: list[OutputEvent]


class Change(NamedTuple):
    cell: Cell
    name: str  # the source's, if it has one
    value: Value


class Row(NamedTuple):
    """The registers and cells are as the instruction left them."""

    step: int
    address: int
    instruction: str
    line: int | None
    registers: dict[str, Value]
    changes: list[Change]
    output: str


class Trace(Run):
    """Nothing is kept, so a trace of any length takes no more memory than the run."""

    def instructions(self) -> Iterator[Executed]:
        """Run to the end. One that faults has not run, and is not yielded. Sets `status`."""
        machine = self.machine
        try:
            while self._goes_on():
                # The text is taken first, since an instruction may overwrite itself.
                address, text, effect = machine.pc, machine.show(machine.pc), machine.effect()
                inputs = self._values(effect.reads)
                if machine.run(1) is Outcome.INPUT:
                    self.read()
                    continue
                results = self._values(effect.writes)
                yield Executed(address, text, effect, inputs, results, self._drain())
        except Fault as fault:
            self.status = Status.FAULT
            self.diagnostics.append(self.inspector.diagnose(fault))

    def rows(self) -> Iterator[Row]:
        machine, program = self.machine, self.inspector.program
        for done in self.instructions():
            registers, note = machine.registers(), program.debug_info.get(done.address)
            changes = [
                Change(cell, self.inspector.name(cell), value)
                for cell, value in zip(done.effect.writes, done.results, strict=True)
                if cell not in machine.register_cells
            ]
            output = "".join(item.text for item in done.written if item.channel is Channel.OUTPUT)
            line = program.line_name(note.span.line) if note else None
            yield Row(machine.steps, done.address, done.text, line, registers, changes, output)

    def _values(self, cells: tuple[Cell, ...]) -> tuple[Value, ...]:
        return tuple(map(self._value, cells))

    def _value(self, cell: Cell) -> Value:
        try:
            return self.machine.read(cell)
        except Fault:
            return None
