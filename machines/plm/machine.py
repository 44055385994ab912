"""What the debugger needs from PL/M: snapshots, inspection and running code during a pause."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from plrepl.machines.integers import check_range
from plrepl.machines.plm.instructions import M_SIZE, S_BASE, S_SIZE, Instruction, Op
from plrepl.machines.plm.stepper import PLMStepper
from plrepl.machines.protocol import Cell, Fault, Jump, Predictor, Value


class PLMState(NamedTuple):
    i: int
    m: tuple[int, ...]
    s: tuple[int, ...]  # s[1] to s[k]


class PLMachine(PLMStepper):
    def __init__(self) -> None:
        super().__init__()
        self._jumps: dict[int, Jump] = {}  # cached: they are few, and are asked for often

    # ---- Loading code, and running it during a pause

    def load(self, code: Mapping[int, Instruction | None]) -> None:
        super().load(code)
        for address, instruction in code.items():
            self._jumps.pop(address, None)
            if instruction and instruction.op is Op.JPC:
                self._jumps[address] = Jump(address, instruction.operand, True)

    def save_registers(self) -> tuple[int, int]:
        return self.pc, self.top

    def load_registers(self, registers: tuple[int, int]) -> None:
        self.pc, self.top = registers

    def unwind(self, data_end: int) -> None:
        self.top = 0

    # ---- Snapshots

    def save_state(self) -> PLMState:
        return PLMState(self.pc, tuple(self.m), tuple(self.s[1 : self.top + 1]))

    def load_state(self, state: PLMState) -> None:
        self.pc, self.top = state.i, len(state.s)
        self.m[:] = state.m
        self.s[1 : self.top + 1] = state.s

    def differences(self, state: PLMState) -> dict[Cell, Value]:
        old, new = _values_by_cell(state), _values_by_cell(self.save_state())
        return {cell: old.get(cell) for cell in old | new if old.get(cell) != new.get(cell)}

    def state_size(self, states: Iterable[PLMState]) -> int:
        return sum(8 * (len(state.m) + len(state.s)) + 200 for state in states)

    # ---- Inspection

    def registers(self) -> dict[str, Value]:
        return {"pc": self.pc, "i": self.pc, "k": self.top}

    def read(self, cell: Cell) -> Value:
        """Return a cell's value. The cells of s above k read as None."""
        address = _checked_address(cell)
        if address < S_BASE:
            return self.m[address]
        return self.s[address - S_BASE] if 0 < address - S_BASE <= self.top else None

    def write(self, cell: Cell, value: Value) -> None:
        address = _checked_address(cell)
        if self.read(address) is None:
            raise Fault("bad-address", f"s[{address - S_BASE}] is not in use: k is {self.top}")
        if address < S_BASE:
            self.m[address] = check_word(value)
        else:
            self.s[address - S_BASE] = check_word(value)

    def predictor(self) -> Predictor:
        from plrepl.machines.plm import explanations

        return explanations

    def jumps(self) -> Iterable[Jump]:
        return sorted(self._jumps.values())


def check_word(value: Value) -> int:
    """Convert a value to what a cell holds. Raises Fault if no cell can hold it."""
    if not isinstance(value, int):
        raise Fault("type", "a cell of PL/M holds a whole number")
    return check_range(int(value))


def _checked_address(cell: Cell) -> int:
    if not isinstance(cell, int) or not 0 <= cell <= S_BASE + S_SIZE:
        last_m, last_s = M_SIZE - 1, S_BASE + S_SIZE
        hint = f"m[n] is cell n, up to {last_m}, and s[n] is cell {S_BASE} + n, up to {last_s}"
        raise Fault("bad-address", f"there is no cell {cell}", hint)
    return cell


def _values_by_cell(state: PLMState) -> dict[int, int]:
    return dict(enumerate(state.m)) | dict(enumerate(state.s, S_BASE + 1))
