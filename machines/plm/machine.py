"""PL/M's state and stepper: code with the counter i, a memory m, and a stack s with the top k."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from plrepl.machines.integers import MAX_INT, MAX_SMALL_INT, MIN_INT, check_range, overflow
from plrepl.machines.plm.instructions import M_SIZE, OPERATORS, POPS, S_SIZE, Instruction, Op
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

# To the debugger, m[n] is cell n, and s[n] is cell n plus this.
S_BASE = M_SIZE

# An instruction as the stepper takes it: a plain tuple, with the function of an operator.
Decoded = tuple[Op | None, int, Callable[[int, int], int] | None]

# Looking a member up on its enum costs as much as the rest of an instruction.
LOD, STO, LIT, JPC, HLT = Op.LOD, Op.STO, Op.LIT, Op.JPC, Op.HLT
OUTPUT = Channel.OUTPUT


class PLMState(NamedTuple):
    i: int
    m: tuple[int, ...]
    s: tuple[int, ...]  # s[1] to s[k]


class PLMachine(Machine[Instruction]):
    def __init__(self) -> None:
        super().__init__()
        self.decoded: list[Decoded] = [_decode(None)] * 2
        self._jumps: dict[int, Jump] = {}  # cached: they are few, and are asked for often
        self.pc = 1
        self.m = [0] * M_SIZE
        self.s = [0] * (S_SIZE + 1)
        self.k = 0

    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        """Run the stepper. Each case checks first, so that a fault leaves the state intact."""
        code, m, s = self.decoded, self.m, self.s
        i, k, step = self.pc, self.k, self.steps
        breaks, watched, _ = stops
        stopping = bool(breaks or watched)
        try:
            for step in range(self.steps, self.steps + budget):
                op, a, operate = code[i]

                if operate:
                    if k < 2:
                        raise self.underflow(i)
                    value = operate(s[k - 1], s[k])
                    if (value < 0 or value > MAX_SMALL_INT) and not MIN_INT <= value <= MAX_INT:
                        raise overflow(value)
                    k -= 1
                    s[k] = value
                elif op is LOD:
                    if k == S_SIZE:
                        raise self.stack_overflow()
                    k += 1
                    s[k] = m[a]
                elif op is LIT:
                    if k == S_SIZE:
                        raise self.stack_overflow()
                    k += 1
                    s[k] = a
                elif op is STO:
                    if k < 1:
                        raise self.underflow(i)
                    m[a] = value = s[k]
                    k -= 1
                    if not self.muted:
                        self.output.append(OutputEvent(step + 1, i, OUTPUT, f"{value}\n", value))
                        if self.records_stores:
                            self.output.append(OutputEvent(step + 1, i, Channel.STORE, "", value))
                elif op is JPC:
                    if k < 1:
                        raise self.underflow(i)
                    if s[k] == 0:
                        i = a - 1
                    k -= 1
                elif op is HLT:
                    step += 1
                    return Outcome.HALTED
                else:
                    raise self.no_instruction(i)
                i += 1

                if not stopping:
                    continue
                if watched and op is not JPC and (a if op is STO else S_BASE + k) in watched:
                    step += 1
                    return Outcome.WATCHPOINT
                if i in breaks:
                    break
            step += 1
            return Outcome.PAUSED
        finally:
            self.pc, self.k, self.steps = i, k, step

    def stack_overflow(self) -> Fault:
        return Fault("stack-overflow", f"stack overflow: s has room for {S_SIZE:,} values")

    def underflow(self, address: int) -> Fault:
        needs = "two values" if POPS[self.decoded[address][0] or STO] == 2 else "a value"
        message = f"stack underflow: '{self.disassemble(address)}' needs {needs} on the stack"
        return Fault("stack-underflow", message, "push operands first, with lit or lod")

    # ---- Loading code, and running it during a pause

    def load(self, code: Mapping[int, Instruction | None]) -> None:
        super().load(code)
        # One more than there are instructions, so that running off the end finds nothing.
        size = max(len(self.code), max(code, default=0) + 1) + 1
        self.decoded.extend([_decode(None)] * (size - len(self.decoded)))
        for address, instruction in code.items():
            self.decoded[address] = _decode(instruction)
            self._jumps.pop(address, None)
            if instruction and instruction.op is JPC:
                self._jumps[address] = Jump(address, instruction.operand, True)

    def save_registers(self) -> tuple[int, int]:
        return self.pc, self.k

    def load_registers(self, registers: tuple[int, int]) -> None:
        self.pc, self.k = registers

    def unwind(self, data_end: int) -> None:
        self.k = 0

    # ---- Snapshots

    def save_state(self) -> PLMState:
        return PLMState(self.pc, tuple(self.m), tuple(self.s[1 : self.k + 1]))

    def load_state(self, state: PLMState) -> None:
        self.pc, self.k = state.i, len(state.s)
        self.m[:] = state.m
        self.s[1 : self.k + 1] = state.s

    def differences(self, state: PLMState) -> dict[Cell, Value]:
        old, new = _values_by_cell(state), _values_by_cell(self.save_state())
        return {cell: old.get(cell) for cell in old | new if old.get(cell) != new.get(cell)}

    def state_size(self, states: Iterable[PLMState]) -> int:
        return sum(8 * (len(state.m) + len(state.s)) + 200 for state in states)

    # ---- Inspection

    def registers(self) -> dict[str, Value]:
        return {"pc": self.pc, "i": self.pc, "k": self.k}

    def read(self, cell: Cell) -> Value:
        """Return a cell's value. The cells of s above k read as None."""
        address = _checked_address(cell)
        if address < S_BASE:
            return self.m[address]
        return self.s[address - S_BASE] if 0 < address - S_BASE <= self.k else None

    def write(self, cell: Cell, value: Value) -> None:
        address = _checked_address(cell)
        if self.read(address) is None:
            raise Fault("bad-address", f"s[{address - S_BASE}] is not in use: k is {self.k}")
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


@lru_cache(maxsize=4096)
def _decode(instruction: Instruction | None) -> Decoded:
    """Decode an instruction. Equal ones share a tuple, so a long program fits the CPU's cache."""
    if instruction is None:
        return None, 0, None
    operator = OPERATORS.get(instruction.op)
    return instruction.op, instruction.operand, operator.apply if operator else None


def _checked_address(cell: Cell) -> int:
    if not isinstance(cell, int) or not 0 <= cell <= S_BASE + S_SIZE:
        last_m, last_s = M_SIZE - 1, S_BASE + S_SIZE
        hint = f"m[n] is cell n, up to {last_m}, and s[n] is cell {S_BASE} + n, up to {last_s}"
        raise Fault("bad-address", f"there is no cell {cell}", hint)
    return cell


def _values_by_cell(state: PLMState) -> dict[int, int]:
    return dict(enumerate(state.m)) | dict(enumerate(state.s, S_BASE + 1))
