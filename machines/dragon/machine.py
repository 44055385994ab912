"""What the debugger needs from the stack machine: snapshots, inspection and code in a pause."""

import sys
from collections.abc import Iterable
from typing import NamedTuple

from plrepl.machines import unbounded
from plrepl.machines.dragon.instructions import JUMPS, MEMORY_SIZE, LValue, Op
from plrepl.machines.dragon.stepper import DragonStepper
from plrepl.machines.protocol import Accelerator, Cell, Fault, Jump, Predictor, Value
from plrepl.machines.unbounded import Number


class DragonState(NamedTuple):
    pc: int
    end: int
    variables: frozenset[int]
    values: tuple[Number, ...]  # of the variables, in the order of the set
    stack: tuple[Number, ...]  # the top first


class DragonMachine(DragonStepper):
    def __init__(self, native: bool = True) -> None:
        super().__init__()
        self.native = native

    def create_accelerator(self) -> Accelerator:
        from plrepl.machines.blocks.accelerator import BlockAccelerator
        from plrepl.machines.dragon.templates import DragonBlock

        return BlockAccelerator(DragonBlock)

    @property
    def stack(self) -> tuple[Number, ...]:
        """The values on the stack, the top first."""
        return tuple(self.memory[self.top :])

    def lvalue_target(self, cell: int) -> int | None:
        """Return the address of the variable that a cell points to, if it holds an l-value."""
        value = self.memory[cell]
        return int(value) if isinstance(value, LValue) else None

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
