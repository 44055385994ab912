"""Runs a program one instruction at a time, for `plrepl trace` and `plrepl compare`."""

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.machines.output import Channel, OutputEvent, each_event
from plrepl.machines.protocol import Cell, Effect, Fault, Outcome, Value
from plrepl.running.runner import Run, RunStatus


class ExecutedInstruction(NamedTuple):
    """An instruction that has just run, with the values that it read and wrote."""

    address: int
    text: str
    effect: Effect
    inputs: tuple[Value, ...]
    results: tuple[Value, ...]
    events: list[OutputEvent]


class CellChange(NamedTuple):
    """A write to one cell. The field names are JSON keys."""

    cell: Cell
    name: str  # in the source, if it has one
    value: Value


class TraceRow(NamedTuple):
    """An instruction, and the registers and cells as it left them. The fields are JSON keys."""

    step: int
    address: int
    instruction: str
    line: int | None
    registers: dict[str, Value]
    written: list[CellChange]
    output: str


class Trace(Run):
    """A run that reports every instruction. It keeps none, so its memory use does not grow."""

    def instructions(self) -> Iterator[ExecutedInstruction]:
        """Run to the end, yielding each instruction except one that faults. Sets `status`."""
        machine = self.machine
        try:
            while self.is_running and not self._stop_if_at_step_limit():
                # The text is taken first, since an instruction may overwrite itself.
                address, text = machine.pc, machine.disassemble(machine.pc)
                effect = machine.effect()
                inputs = tuple(map(self._peek, effect.reads))
                if machine.run(1) is Outcome.NEEDS_INPUT:
                    self.read_input()
                    continue
                results = tuple(map(self._peek, effect.writes))
                events = list(each_event(self._take_output()))
                yield ExecutedInstruction(address, text, effect, inputs, results, events)
        except Fault as fault:
            self._stop(RunStatus.FAULT, self.inspector.diagnose(fault))

    def rows(self) -> Iterator[TraceRow]:
        machine, program = self.machine, self.inspector.program
        for address, text, effect, _, results, events in self.instructions():
            registers, info = machine.registers(), program.debug_info.get(address)
            written = [
                CellChange(cell, self.inspector.cell_name(cell), value)
                for cell, value in zip(effect.writes, results, strict=True)
                if cell not in machine.register_cells
            ]
            output = "".join(event.text for event in events if event.channel is Channel.OUTPUT)
            line = program.line_name(info.span.line) if info else None
            yield TraceRow(machine.steps, address, text, line, registers, written, output)

    def _peek(self, cell: Cell) -> Value:
        try:
            return self.machine.read(cell)
        except Fault:
            return None
