"""The C-like machine's state: code, a stack, and the registers pc, b and reg."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import count, zip_longest
from typing import NamedTuple

from plrepl.machines.clike import memory, stepper
from plrepl.machines.clike.instructions import HEADER, Instruction, Op
from plrepl.machines.clike.memory import PAGE_CELLS, Page, Pages
from plrepl.machines.clike.operators import FAST_BINARY, Operator
from plrepl.machines.clike.stack import Stack, select_element
from plrepl.machines.clike.values import brief, export_value, format_value, import_value
from plrepl.machines.protocol import (
    MAX_CELLS,
    Cell,
    Channel,
    Fault,
    Frame,
    Jump,
    Machine,
    Outcome,
    OutputEvent,
    Predictor,
    StopConditions,
    Value,
)

# An instruction in the form that the stepper reads: a plain tuple, with any fast operator.
Decoded = tuple[Op | None, int, Value, Operator | None]
_NO_INSTRUCTION: Decoded = (None, 0, 0, None)
# A run pauses when work on long values has cost this many steps, so that Ctrl-C can stop it.
_MAX_COST = 50_000


class CLikeState(NamedTuple):
    pc: int
    b: int
    top: int
    random_count: int
    uncounted_cells: int
    reg: Page
    late: Page
    first_entries: tuple[tuple[int, int], ...]
    redirects: tuple[tuple[int, int], ...]
    pages: Pages


class CLikeMachine(Machine[Instruction], Stack):
    register_cells = ("reg",)

    def __init__(self, seed: int = 0) -> None:
        Machine.__init__(self)
        Stack.__init__(self)
        self.decoded: list[Decoded] = []
        self.reg: Value = 0
        # A function that is declared again has several entries. These map each later entry to the
        # first, and the first to the latest.
        self.first_entries: dict[int, int] = {}
        self.redirects: dict[int, int] = {}
        self.seed = seed
        self.random_count = 0

    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        return stepper.execute(self, budget, stops, max(budget, _MAX_COST))

    def execute_fast(self, budget: int, stops: StopConditions) -> Outcome:
        max_cost = _MAX_COST if self.is_time_sliced else sys.maxsize
        return stepper.execute(self, budget, stops, max_cost)

    def load(self, code: Mapping[int, Instruction | None]) -> None:
        super().load(code)
        del self.decoded[len(self.code) :]
        self.decoded.extend([_NO_INSTRUCTION] * (len(self.code) - len(self.decoded)))
        for address, new in code.items():
            if address < len(self.code):
                self.decoded[address] = (*new, FAST_BINARY.get(new.op)) if new else _NO_INSTRUCTION

    # ---- Used by the stepper

    def call_target(self, address: int) -> int:
        """Return where a call of `address` goes, as its function may have been declared again."""
        return self.redirects.get(self.first_entries.get(address, address), address)

    def redirect(self, old: int, new: int) -> None:
        """Send the calls of a function, and of those that it replaced, to another."""
        first = self.first_entries[new] = self.first_entries.get(old, old)
        self.redirects[first] = new

    def record_store(self, step: int, address: int, value: Value) -> None:
        """Record the store of a single value. An array is not a value that the program computed."""
        if isinstance(value, int | float | str):
            text = format_value(value) + "\n"
            self.output.append(OutputEvent(step + 1, address, Channel.STORE, text, value))

    def no_instruction(self, address: int) -> Fault:
        return Fault("bad-jump", f"there is no instruction at {brief(address)}")

    # ---- Running code during a pause

    def jump(self, address: int, frame: Frame | None) -> None:
        if frame and self.top < self.b + HEADER - 1:
            # The frame's INT has not run yet, and the new code must not push into its cells.
            op, _, y = self.instruction or Instruction(Op.HALT)
            size = max(y, HEADER) if op is Op.INT else HEADER
            self.make_room(self.b + size)
            self.memory.mark_dirty_from(self.b)
            self.memory.cells[self.b + HEADER : self.b + size] = [0] * (size - HEADER)
            self.top = self.b + size - 1
        self.pc, self.b = address, frame.base if frame else self.b

    def save_registers(self) -> tuple[int, int, int, Page]:
        """Return the registers to restore. They include reg, which may hold a result."""
        return self.pc, self.b, self.top, Page([self.reg])

    def load_registers(self, registers: tuple[int, int, int, Page]) -> None:
        self.pc, self.b, self.top, reg = registers
        (self.reg,) = reg.values

    def unwind(self, data_end: int) -> None:
        self.make_room(data_end)
        self.memory.mark_dirty_from(self.top + 1)
        for cell in range(max(self.top + 1, HEADER), data_end):
            self.memory.cells[cell] = 0
        self.b, self.top = 0, data_end - 1

    def top_values(self, count: int) -> list[Value]:
        return [export_value(value) for value in self.operands(count)]

    # ---- Snapshots

    def save_state(self) -> CLikeState:
        pages = self.memory.save(self.in_use)
        numbers = self.pc, self.b, self.top, self.random_count, self.uncounted_cells
        tables = tuple(self.first_entries.items()), tuple(self.redirects.items())
        return CLikeState(*numbers, Page([self.reg]), Page(self.late), *tables, pages)

    def load_state(self, state: CLikeState) -> None:
        self.pc, self.b, self.top, self.random_count, self.uncounted_cells = state[:5]
        (self.reg,), self.late = state.reg.values, list(state.late.values)
        self.first_entries, self.redirects = dict(state.first_entries), dict(state.redirects)
        self.memory.restore(self.in_use, state.pages)

    def differences(self, state: CLikeState) -> dict[Cell, Value]:
        current = self.save_state()
        changed = dict(memory.differences(["reg"], state.reg.values, current.reg.values))
        late_cells = count(MAX_CELLS, -1)
        changed.update(memory.differences(late_cells, state.late.values, current.late.values))
        for number, (old, new) in enumerate(zip_longest(state.pages, current.pages)):
            if new and new is not old:
                cells = count(number * PAGE_CELLS)
                changed.update(memory.differences(cells, old.values if old else (), new.values))
        return {cell: export_value(value) for cell, value in changed.items()}

    def state_size(self, states: Iterable[CLikeState]) -> int:
        return memory.estimate_size(page for s in states for page in (s.reg, s.late, *s.pages))

    # ---- Inspection

    def registers(self) -> dict[str, Value]:
        return {"pc": self.pc, "b": self.b, "top": self.top, "reg": export_value(self.reg)}

    def read_raw(self, cell: Cell) -> Value:
        """Return the value of a cell. Unlike `read`, it does not convert an Array to a list."""
        if cell == "reg":
            return self.reg
        if isinstance(cell, tuple):
            array = self.reg if str(cell[0]) == "reg" else self.fetch(cell[0], self.in_use - 1)
            return select_element(array, cell[1:])
        if isinstance(cell, str) or not 0 <= cell <= MAX_CELLS:
            raise Fault("bad-address", f"there is no cell {cell}: cells run from 0 to {MAX_CELLS}")
        return None if self.in_use <= cell < self.limit else self.fetch(cell, self.in_use - 1)

    def read(self, cell: Cell) -> Value:
        return export_value(self.read_raw(cell))

    def allocate(self, cells: range) -> None:
        self.unwind(cells.stop)

    def set_stack_limit(self, limit: int) -> None:
        added = self.limit - limit
        self.make_room(self.in_use - 1 + added)
        self.late.extend([0] * added)

    def write(self, cell: Cell, value: Value) -> None:
        value, top = import_value(value), self.in_use - 1
        if cell == "reg":
            self.reg = value
        elif isinstance(cell, tuple):
            self.store_element(cell[0], cell[1:], value, top)
        elif isinstance(cell, int):
            self.store(cell, value, top)
        else:
            raise Fault("bad-address", f"there is no register called {cell} to write")

    def predictor(self) -> Predictor:
        from plrepl.machines.clike import explanations

        return explanations

    def jumps(self) -> Iterable[Jump]:
        for address, (op, _, target, _) in enumerate(self.decoded):
            if op is stepper.JMP or op is stepper.JPC:
                yield Jump(address, target, op is stepper.JPC)

    def frames(self) -> Iterator[Frame]:
        cells, base, pc = self.memory.cells, self.b, self.pc
        while base:
            link, caller, address = cells[base : base + HEADER]
            static_link = link if type(link) is int else None
            if not (type(caller) is type(address) is int and 0 <= caller < base):
                yield Frame(base, pc, None, static_link)  # its links have been overwritten
                return
            yield Frame(base, pc, address, static_link)
            base, pc = caller, address - 1
        yield Frame(base, pc)

    def address_of(self, frame: Frame, levels: int, offset: int) -> int:
        return self.base_of(frame.base, levels) + offset
