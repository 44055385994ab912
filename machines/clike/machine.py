"""The C-like machine's state: code, a stack, and the registers pc, b and reg."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import count, zip_longest
from typing import NamedTuple

from plrepl.machines.clike import elements, memory, stepper
from plrepl.machines.clike.instructions import HEADER, Instruction, Op
from plrepl.machines.clike.memory import PAGE_CELLS, Image, Page
from plrepl.machines.clike.operators import QUICK, Operator
from plrepl.machines.clike.stack import Stack
from plrepl.machines.clike.values import brief, exported, imported, printed
from plrepl.machines.protocol import (
    MAX_CELLS,
    Cell,
    Channel,
    Effect,
    Fault,
    Frame,
    Jump,
    Machine,
    Namer,
    Outcome,
    OutputEvent,
    StopConditions,
    Value,
)

# An instruction as the stepper takes it: a plain tuple, with the function of a quick operator.
Decoded = tuple[Op | None, int, Value, Operator | None]
_NOTHING: Decoded = (None, 0, 0, None)
# A run returns this often, counted in steps, when it works on long values, so that Ctrl-C is heard.
_PATIENCE = 50_000


class State(NamedTuple):
    pc: int
    b: int
    top: int
    draws: int
    uncounted: int
    reg: Page
    late: Page
    originals: tuple[tuple[int, int], ...]
    redirects: tuple[tuple[int, int], ...]
    image: Image


class CLikeMachine(Machine[Instruction], Stack):
    register_cells = ("reg",)

    def __init__(self, seed: int = 0) -> None:
        Machine.__init__(self)
        Stack.__init__(self)
        self.decoded: list[Decoded] = []
        self.reg: Value = 0
        # For functions declared again: from each later entry to the first, and that to the latest.
        self.originals: dict[int, int] = {}
        self.redirects: dict[int, int] = {}
        self.seed = seed
        self.draws = 0

    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        return stepper.execute(self, budget, stops, max(budget, _PATIENCE))

    def advance(self, budget: int, stops: StopConditions) -> Outcome:
        return stepper.execute(self, budget, stops, _PATIENCE if self.slicing else sys.maxsize)

    def load(self, code: Mapping[int, Instruction | None]) -> None:
        super().load(code)
        del self.decoded[len(self.code) :]
        self.decoded.extend([_NOTHING] * (len(self.code) - len(self.decoded)))
        for address, new in code.items():
            if address < len(self.code):
                self.decoded[address] = (*new, QUICK.get(new.op)) if new else _NOTHING

    # ---- What the stepper calls on

    def entry_of(self, address: int) -> int:
        """Where a call of `address` goes: elsewhere, if its function has been declared again."""
        return self.redirects.get(self.originals.get(address, address), address)

    def redirect(self, old: int, new: int) -> None:
        """Send the calls of a function, and of those that it replaced, to another."""
        first = self.originals[new] = self.originals.get(old, old)
        self.redirects[first] = new

    def record_store(self, step: int, address: int, value: Value) -> None:
        """A new array is no value that the program computed, so only single values count."""
        if isinstance(value, int | float | str):
            text = printed(value) + "\n"
            self.output.append(OutputEvent(step + 1, address, Channel.STORE, text, value))

    def off_the_end(self, address: int) -> Fault:
        return Fault("bad-jump", f"there is no instruction at {brief(address)}")

    # ---- Code that arrives while the machine lives

    def jump(self, address: int, frame: Frame | None) -> None:
        if frame and self.top < self.b + HEADER - 1:
            # The frame's INT is yet to run, and the new code's values must not land in its cells.
            waiting = self.instruction
            size = max(waiting.y, HEADER) if waiting and waiting.op is Op.INT else HEADER
            self.make_room(self.b + size)
            self.memory.unlock(self.b)
            self.memory.cells[self.b + HEADER : self.b + size] = [0] * (size - HEADER)
            self.top = self.b + size - 1
        self.pc, self.b = address, frame.base if frame else self.b

    def context(self) -> tuple[int, int, int, Page]:
        """A result may be on its way through reg, so that is put back too."""
        return self.pc, self.b, self.top, Page([self.reg])

    def switch(self, context: tuple[int, int, int, Page]) -> None:
        self.pc, self.b, self.top, reg = context
        (self.reg,) = reg.values

    def unwind(self, data_end: int) -> None:
        self.make_room(data_end)
        self.memory.unlock(self.top + 1)
        for cell in range(max(self.top + 1, HEADER), data_end):
            self.memory.cells[cell] = 0
        self.b, self.top = 0, data_end - 1

    def results(self, count: int) -> list[Value]:
        return [exported(value) for value in self.operands(count)]

    # ---- Time

    def save_state(self) -> State:
        image = self.memory.save(self.live)
        numbers = self.pc, self.b, self.top, self.draws, self.uncounted
        originals, redirects = tuple(self.originals.items()), tuple(self.redirects.items())
        return State(*numbers, Page([self.reg]), Page(self.late), originals, redirects, image)

    def load_state(self, state: State) -> None:
        self.pc, self.b, self.top, self.draws, self.uncounted = state[:5]
        (self.reg,), self.late = state.reg.values, list(state.late.values)
        self.originals, self.redirects = dict(state.originals), dict(state.redirects)
        self.memory.recall(self.live, state.image)

    def differences(self, state: State) -> dict[Cell, Value]:
        now = self.save_state()
        found = dict(memory.differences(["reg"], state.reg.values, now.reg.values))
        found.update(memory.differences(count(MAX_CELLS, -1), state.late.values, now.late.values))
        for number, (old, new) in enumerate(zip_longest(state.image, now.image)):
            if new and new is not old:
                cells = count(number * PAGE_CELLS)
                found.update(memory.differences(cells, old.values if old else (), new.values))
        return {cell: exported(value) for cell, value in found.items()}

    def state_size(self, states: Iterable[State]) -> int:
        return memory.weigh(page for s in states for page in (s.reg, s.late, *s.image))

    # ---- Looking inside

    def registers(self) -> dict[str, Value]:
        return {"pc": self.pc, "b": self.b, "top": self.top, "reg": exported(self.reg)}

    def held(self, cell: Cell) -> Value:
        """Like `read`, but an array stays as the machine holds it."""
        if cell == "reg":
            return self.reg
        if isinstance(cell, tuple):
            whole = self.reg if str(cell[0]) == "reg" else self.fetch(cell[0], self.live - 1)
            return elements.select(whole, cell[1:])
        if isinstance(cell, str) or not 0 <= cell <= MAX_CELLS:
            raise Fault("bad-address", f"there is no cell {cell}: cells run from 0 to {MAX_CELLS}")
        return None if self.live <= cell < self.limit else self.fetch(cell, self.live - 1)

    def read(self, cell: Cell) -> Value:
        return exported(self.held(cell))

    def write(self, cell: Cell, value: Value) -> None:
        """An entry makes room for its variables by writing "frame size" or "late variables"."""
        value, top = imported(value), self.live - 1
        if cell == "frame size":
            self.unwind(value)
        elif cell == "late variables":
            self.make_room(top + value - len(self.late))
            self.late.extend([0] * (value - len(self.late)))
        elif cell == "reg":
            self.reg = value
        elif isinstance(cell, tuple):
            elements.store(self, cell[0], cell[1:], value, top)
        elif isinstance(cell, int):
            self.store(cell, value, top)
        else:
            raise Fault("bad-address", f"there is no register called {cell} to write")

    def effect(self) -> Effect:
        from plrepl.machines.clike.effects import effect

        return effect(self)

    def explain(self, name: Namer) -> str:
        from plrepl.machines.clike.explanations import explain

        return explain(self, name)

    def jumps(self) -> Iterable[Jump]:
        for address, (op, _, target, _) in enumerate(self.decoded):
            if op is stepper.JMP or op is stepper.JPC:
                yield Jump(address, target, op is stepper.JPC)

    def frames(self) -> Iterator[Frame]:
        s, base, pc = self.memory.cells, self.b, self.pc
        while base:
            link, caller, address = s[base : base + HEADER]
            intact = type(caller) is type(address) is int and 0 <= caller < base
            yield Frame(base, pc, address if intact else None, link if type(link) is int else None)
            if not intact:
                return
            base, pc = caller, address - 1
        yield Frame(base, pc)

    def address_of(self, frame: Frame, levels: int, offset: int) -> int:
        return self.up(frame.base, levels) + offset
