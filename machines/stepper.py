"""The run loop that all the machines share, and what their instructions have in common.

Each machine's own `stepper.py` adds its registers, its memory and a method for each instruction.
Its `machine.py` then adds what only the debugger needs, such as snapshots.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

from plrepl.common.errors import PlreplError
from plrepl.machines.output import Channel, OutputEvent
from plrepl.machines.protocol import (
    Cell,
    Fault,
    InstructionT,
    Machine,
    Outcome,
    StopConditions,
    Value,
)

# An instruction as the run loop takes it: the stepper's method, and two operands that may be None.
Method = Callable[..., None]
Operation = tuple[Method, Any, Any]


class _InputNeeded(PlreplError):
    """Leaves an instruction that has to wait for input. Only the run loop sees it."""


class Stepper(Machine[InstructionT]):
    """A machine that runs its code one instruction at a time."""

    # Python 3.11 slows down every access to an object that has 30 attributes, not counting these.
    __slots__ = ("operations", "outcome", "pc", "return_base", "steps", "top", "watched")

    def __init__(self) -> None:
        super().__init__()
        self.top = 0  # of the stack, on a machine that has one
        self.operations: list[Operation] = []  # the code, decoded for the run loop
        self.undecoded: Operation = (type(self).fetch_and_execute, None, None)  # if not decoded
        # The run loop shares these with the instructions.
        self.watched: frozenset[Cell] = frozenset()
        self.return_base = -1
        self.outcome: Outcome | None = None  # an instruction sets this to end the loop

    def load(self, code: Mapping[int, InstructionT | None]) -> None:
        super().load(code)
        self.operations += [self.undecoded] * (max(code, default=-1) + 1 - len(self.operations))
        for address, new in code.items():
            self.operations[address] = self.undecoded if new is None else self.operation_for(new)

    # ---- The run loop

    @abstractmethod
    def operation_for(self, instruction: InstructionT) -> Operation:
        """Decode an instruction: choose the stepper's method for it, and the arguments."""

    def fetch_and_execute(self) -> None:
        """Run an address that has no operation. A machine whose code is data overrides this."""
        raise self.no_instruction(self.pc - 1)

    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        """Fetch an instruction, advance pc, and call its method. Repeat until a stop."""
        self.watched, self.return_base, self.outcome = stops.cells, stops.return_base, None
        operations, breakpoints, counts = self.operations, stops.addresses, self.counts
        for step in range(self.steps + 1, self.steps + budget + 1):
            address, top = self.pc, self.top
            try:
                method, first, second = operations[address]
            except IndexError:
                method, first, second = self.undecoded
            self.pc = address + 1
            try:
                # Python makes these calls four times as fast as `method(self, *operands)`.
                if first is None:
                    method(self)
                elif second is None:
                    method(self, first)
                else:
                    method(self, first, second)
            except Fault:
                self.pc, self.top = address, top
                raise
            except _InputNeeded:
                self.pc, self.top = address, top
                return Outcome.NEEDS_INPUT
            self.steps = step
            if counts is not None:
                counts[address] = counts.get(address, 0) + 1
            if self.outcome is not None or (breakpoints and self.pc in breakpoints):
                break
        return self.outcome or Outcome.PAUSED

    # ---- What instructions use. While one runs, its own address is pc - 1.

    def halt(self) -> None:
        """End the run, with pc at the instruction that halts."""
        self.pc -= 1
        self.outcome = Outcome.HALTED

    def require_input(self) -> str:
        """Return the next word of the input. If there is none, the instruction waits for it."""
        word = self.next_input()
        if word is None:
            raise _InputNeeded("the program is waiting for input")
        return word

    def emit(self, channel: Channel, text: str, value: Value = None) -> None:
        """Append an event to `output`."""
        if not self.muted:
            self.output.append(OutputEvent(self.steps + 1, self.pc - 1, channel, text, value))

    def wrote(self, cells: range) -> None:
        """Stop after this instruction if any of these cells is watched."""
        watched = self.watched
        few, many = (cells, watched) if len(cells) < len(watched) else (watched, cells)
        if watched and any(isinstance(cell, int) and cell in many for cell in few):
            self.outcome = Outcome.WATCHPOINT

    def left_frame(self, base: int) -> None:
        """Stop after this return if the debugger is waiting for it."""
        if base <= self.return_base:
            self.outcome = Outcome.RETURNED

    def spend(self, steps: int) -> None:
        """Record slow work, which took as long as this many ordinary instructions."""
        self.cost_left -= steps
        if self.cost_left < 0 and self.outcome is None:
            self.outcome = Outcome.PAUSED
