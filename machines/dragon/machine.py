"""The stack machine's state: one memory for code, variables and stack, with `pc` and `top`."""

import sys
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from plrepl.machines import unbounded
from plrepl.machines.dragon import stepper
from plrepl.machines.dragon.instructions import JUMPS, MEMORY_SIZE, POPS, Instruction, LValue, Op
from plrepl.machines.protocol import (
    Cell,
    Channel,
    Fault,
    Jump,
    Machine,
    Outcome,
    OutputEvent,
    Predictor,
    StopConditions,
    Value,
)
from plrepl.machines.unbounded import Number


class DragonState(NamedTuple):
    pc: int
    end: int
    variables: frozenset[int]
    values: tuple[Number, ...]  # of the variables, in the order of the set
    stack: tuple[Number, ...]  # the top first


class DragonMachine(Machine[Instruction]):
    """Keeps instructions in `code` and numbers in `memory`, which share one address space."""

    def __init__(self) -> None:
        super().__init__()
        # One more than there are cells, so that running off the end of memory finds nothing.
        self.decoded = [stepper.decode(None)] * (MEMORY_SIZE + 1)
        self.memory: list[Value] = [None] * MEMORY_SIZE
        self.variables: frozenset[int] = frozenset()
        self.data_end = 0  # the first cell past the code and the variables
        self.top = MEMORY_SIZE

    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        return stepper.execute(self, budget, stops)

    def load(self, code: Mapping[int, Instruction | None]) -> None:
        super().load(code)
        for address, instruction in code.items():
            self.decoded[address] = stepper.decode(instruction)

    @property
    def stack(self) -> tuple[Number, ...]:
        """The values on the stack, the top first."""
        return tuple(self.memory[self.top :])

    def lvalue_target(self, cell: int) -> int | None:
        """Return the address of the variable that a cell points to, if it holds an l-value."""
        value = self.memory[cell]
        return int(value) if isinstance(value, LValue) else None

    # ---- Used by the stepper

    def write_output(self, step: int, address: int, channel: Channel, value: Number) -> int:
        """Output a number, and return its length in bits as a measure of the work done."""
        if self.muted:
            return 0
        text = unbounded.format_in_full(value) + "\n"
        self.output.append(OutputEvent(step + 1, address, channel, text, +value))
        return int(value).bit_length()

    def overflow(self) -> Fault:
        message = (
            f"memory is full: the stack has grown down from {MEMORY_SIZE - 1} to {self.data_end}, "
            "where the code and variables end"
        )
        if self.data_end > MEMORY_SIZE // 2:
            return Fault("stack-overflow", message, "shorten the program to give the stack room")
        return Fault("stack-overflow", message, "look for a loop that pushes more than it pops")

    def underflow(self, address: int, top: int) -> Fault:
        op = self.decoded[address][0] or Op.POP
        needs = "two values" if POPS[op] == 2 else "a value"
        holds = "is empty" if top == MEMORY_SIZE else "holds only one"
        message = f"stack underflow: '{op.value}' needs {needs}, and the stack {holds}"
        operands = "an lvalue and then the value" if op is Op.ASSIGN else "its operands"
        return Fault("stack-underflow", message, f"push {operands} first")

    def not_an_lvalue(self, value: Number) -> Fault:
        address = unbounded.brief(value)
        message = f"':=' cannot store at {address}, which is no variable's address"
        return Fault("bad-address", message, "push the target with lvalue, before the value")

    def no_instruction(self, address: int) -> Fault:
        return Fault("bad-jump", f"there is no instruction at {address}", "end the code with halt")

    # ---- Running code during a pause

    def save_registers(self) -> tuple[int, tuple[Number, ...]]:
        return self.pc, self.stack

    def load_registers(self, registers: tuple[int, tuple[Number, ...]]) -> None:
        """Restore pc but not the stack, so that a `push` typed during a pause has an effect."""
        self.pc = registers[0]

    def abort_run(self, data_end: int) -> None:
        self._set_stack(self.paused_runs[-1][1] if self.paused_runs else ())
        super().abort_run(data_end)

    def _set_stack(self, values: tuple[Number, ...]) -> None:
        # Code that was loaded in the meantime may have taken cells of the stack.
        self.top = max(MEMORY_SIZE - len(values), self.data_end)
        self.memory[self.top :] = values[len(values) - (MEMORY_SIZE - self.top) :]

    # ---- Snapshots

    def save_state(self) -> DragonState:
        values = tuple([self.memory[cell] for cell in self.variables])
        return DragonState(self.pc, self.data_end, self.variables, values, self.stack)

    def load_state(self, state: DragonState) -> None:
        self.pc, self.data_end, self.variables, values, stack = state
        for cell, value in zip(self.variables, values, strict=True):
            self.memory[cell] = value
        self._set_stack(stack)

    def differences(self, state: DragonState) -> dict[Cell, Value]:
        old, new = _values_by_cell(state), _values_by_cell(self.save_state())
        return {cell: old.get(cell) for cell in old | new if old.get(cell) != new.get(cell)}

    def state_size(self, states: Iterable[DragonState]) -> int:
        parts = (part for s in states for part in (s, s.values, s.stack, *s.values, *s.stack))
        return sum({id(part): sys.getsizeof(part) for part in parts}.values())

    # ---- Inspection

    def registers(self) -> dict[str, Value]:
        return {"pc": self.pc, "top": self.top}

    def read(self, cell: Cell) -> Value:
        """Return a cell's value. A cell of code reads as its text, and a free cell as None."""
        address = _checked_address(cell)
        if address in self.variables or address >= self.top:
            return +self.memory[address]  # the + converts an l-value to a plain number
        return self.disassemble(address) or None

    def allocate(self, cells: range) -> None:
        self.variables = self.variables.union(cells)
        self.memory[cells.start : cells.stop] = [0] * len(cells)
        self.data_end = cells.stop

    def write(self, cell: Cell, value: Value) -> None:
        address = _checked_address(cell)
        if address not in self.variables and address < self.top:
            holds = "holds an instruction" if self.disassemble(address) else "is not in use"
            hint = "variables and the cells of the stack can be set"
            raise Fault("bad-address", f"cell {address} {holds}", hint)
        if not isinstance(value, int | float):
            raise Fault("type", "a cell of the stack machine holds a number")
        self.memory[address] = unbounded.int_if_exact(unbounded.check_size(+value))

    def predictor(self) -> Predictor:
        from plrepl.machines.dragon import explanations

        return explanations

    def jumps(self) -> Iterable[Jump]:
        for address, instruction in enumerate(self.code):
            if instruction and instruction.op in JUMPS:
                yield Jump(address, instruction.address, instruction.op is not Op.GOTO)


def _checked_address(cell: Cell) -> int:
    if not isinstance(cell, int) or not 0 <= cell < MEMORY_SIZE:
        cell_text = unbounded.brief(cell) if isinstance(cell, int) else cell
        cells = f"0 to {MEMORY_SIZE - 1}"
        raise Fault("bad-address", f"there is no cell {cell_text}: cells run from {cells}")
    return cell


def _values_by_cell(state: DragonState) -> dict[int, Number]:
    stack = enumerate(state.stack, MEMORY_SIZE - len(state.stack))
    return {cell: +v for cell, v in (*zip(state.variables, state.values, strict=True), *stack)}
