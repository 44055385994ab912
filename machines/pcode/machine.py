"""The p-code machine's state: code, cells, and the registers pc, base and top."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from plrepl.machines.integers import checked, parse_integer
from plrepl.machines.pcode import memory, operations, stepper
from plrepl.machines.pcode.decoder import NOTHING, Decoded, decode
from plrepl.machines.pcode.instructions import Instruction, Layout, Op
from plrepl.machines.pcode.memory import UNSET, Image, Memory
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
    split_input,
    stack_overflow,
)

if TYPE_CHECKING:
    from plrepl.machines.pcode.native.tier import Tier

TEXTBOOK = Layout()


class State(NamedTuple):
    pc: int
    base: int
    top: int
    after_word: bool
    limit: int
    image: Image


class PCodeMachine(Machine[Instruction]):
    lead_in = 200  # the steps of each run that the stepper takes before native code is considered

    def __init__(self, layout: Layout = TEXTBOOK, native: bool = True) -> None:
        super().__init__()
        self.layout = layout
        self.native = native
        self.address_scale = layout.address_scale
        self.memory = Memory()
        self.decoded: list[Decoded] = []
        self.base = layout.base
        self.top = layout.top
        self.after_word = False  # whether the next value written needs a space before it
        self.warned: set[int] = set()  # the instructions that have reported an unset cell
        self.counts: dict[int, int] | None = None  # during `tally`
        self.tier: Tier | None = None

    # ---- Running

    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        return stepper.execute(self, budget, stops)

    def advance(self, budget: int, stops: StopConditions) -> Outcome:
        if budget <= self.lead_in or not self.native:
            return self.interpret(budget, stops)
        end = self.steps + budget
        outcome = self.interpret(self.lead_in, stops)
        if outcome is not Outcome.PAUSED or self.pc in stops.addresses:
            return outcome
        if self.tier is None:
            from plrepl.machines.pcode.native.tier import Tier

            self.tier = Tier()
        return self.tier.advance(self, end - self.steps, stops)

    def run_counting(self, budget: int, counts: dict[int, int]) -> Outcome:
        self.counts = counts
        try:
            return self.run(budget) if budget else Outcome.PAUSED
        finally:
            self.counts = None

    def interpret(self, budget: int, stops: StopConditions) -> Outcome:
        """Run the stepper: during `tally`, an instruction at a time."""
        if self.counts is None:
            return stepper.execute(self, budget, stops)
        for _ in range(budget):
            address = self.pc
            outcome = stepper.execute(self, 1, stops)
            if outcome is not Outcome.INPUT:
                self.counts[address] = self.counts.get(address, 0) + 1
            if outcome is not Outcome.PAUSED or self.pc in stops.addresses:
                return outcome
        return Outcome.PAUSED

    def load(self, code: Mapping[int, Instruction | None]) -> None:
        super().load(code)
        del self.decoded[len(self.code) :]
        self.decoded.extend([NOTHING] * (len(self.code) - len(self.decoded)))
        for address, instruction in code.items():
            if address < len(self.code):
                self.decoded[address] = decode(instruction)
            self.warned.discard(address)

    # ---- What the stepper calls on

    @property
    def ceiling(self) -> int:
        """Cells from the outermost base up to here can be used without asking."""
        reached, limit = self.memory.reached, self.memory.limit
        return reached if reached < limit else limit

    def up(self, base: int, level: int) -> int:
        """Follow `level` static links."""
        cells, offset, bottom = self.memory.cells, self.layout.static_link, self.layout.base
        while level:
            link = cells[base + offset]
            if not bottom <= link < base:
                raise self.broken_link(base)
            base = link
            level -= 1
        return base

    def check(self, cell: int) -> int:
        """Fault unless `cell` exists. Return the ceiling."""
        if not self.layout.base <= cell <= MAX_CELLS:
            raise self.no_such_cell(cell)
        if cell < self.memory.limit:
            self.memory.reach(cell)
        return self.ceiling

    def make_room(self, top: int) -> int:
        """Fault unless the stack can grow to `top`. Return the ceiling."""
        if top >= self.memory.limit:
            raise stack_overflow()
        self.memory.reach(top)
        return self.ceiling

    def rare_operation(self, op: Op, frame: int, a: int) -> Sequence[int] | None:
        return operations.perform(self, op, frame, a)

    def read_unset(self, step: int, address: int, cell: int) -> int:
        if address not in self.warned and not self.muted:
            self.warned.add(address)
            self.output.append(OutputEvent(step + 1, address, Channel.UNSET, "", cell))
        return 0

    def record_store(self, step: int, address: int, value: int) -> None:
        value = 0 if value == UNSET else value
        self.output.append(OutputEvent(step + 1, address, Channel.STORE, f"{value}\n", value))

    def underflow(self) -> Fault:
        return Fault("stack-underflow", "stack underflow: there are too few values on the stack")

    def unset_operand(self, fault: Fault, pc: int, top: int) -> Fault | None:
        """The real cause, if the fault came of computing with the mark of an unset cell."""
        if fault.code not in ("overflow", "division-by-zero", "index"):
            return None
        operands = (top, top - 1) if self.decoded[pc][0] in stepper.BINARY else (top,)
        for cell in operands:
            if self.memory.cells[cell] == UNSET:
                message = f"stack underflow: no value was ever put in cell {cell}"
                return Fault("stack-underflow", message, "push each operand first, with LIT or LOD")
        return None

    def no_such_cell(self, cell: Cell) -> Fault:
        cells = f"{self.layout.base} to {MAX_CELLS}"
        return Fault("bad-address", f"there is no cell {cell}: cells run from {cells}")

    def off_the_end(self, address: int) -> Fault:
        return Fault("bad-jump", f"there is no instruction at {self.address_name(address)}")

    def broken_return(self, base: int) -> Fault:
        message = f"cannot return: the links of the frame at {base} have been overwritten"
        return Fault("bad-link", message, "an INT that is too small lets values land on the links")

    def broken_link(self, base: int) -> Fault:
        if base == self.layout.base:
            return Fault("bad-link", "the level leads out past the outermost frame")
        return Fault("bad-link", f"the static link of the frame at {base} leads to no frame")

    # ---- Code that arrives while the machine lives

    def evaluate(
        self, code: Mapping[int, Instruction], frame: Frame | None, count: int = 1
    ) -> list[Value]:
        with self.rehearsal():
            return super().evaluate(code, frame, count)

    def jump(self, address: int, frame: Frame | None) -> None:
        if self.base != self.layout.base:
            # Between CAL and INT the new frame's links lie above the top.
            self.top = max(self.top, self.base + self.layout.header - 1)
        self.pc = address
        if frame:
            self.base = frame.base

    def context(self) -> tuple[int, int, int]:
        return self.pc, self.base, self.top

    def switch(self, context: tuple[int, int, int]) -> None:
        self.pc, self.base, self.top = context

    def unwind(self, data_end: int) -> None:
        self.base = self.layout.base
        self.top = max(self.layout.base + data_end - 1, self.layout.top)

    def results(self, count: int) -> list[Value]:
        return [self.read(cell) for cell in range(self.top - count + 1, self.top + 1)]

    # ---- Time

    @contextmanager
    def rehearsal(self) -> Iterator[None]:
        """Run code unheard, and then put back all but the cells: cheaper than a snapshot."""
        context, steps, position, after_word = (
            self.context(),
            self.steps,
            self.tape_position,
            self.after_word,
        )
        muted, written = self.muted, len(self.output)
        self.muted = True
        try:
            yield
        finally:
            self.switch(context)
            self.steps, self.tape_position, self.after_word = steps, position, after_word
            self.muted = muted
            del self.output[written:]

    def save_state(self) -> State:
        limit, image = self.memory.limit, self.memory.save()
        return State(self.pc, self.base, self.top, self.after_word, limit, image)

    def load_state(self, state: State) -> None:
        self.pc, self.base, self.top, self.after_word, limit, image = state
        self.memory.recall(limit, image)
        self.memory.reach(max(self.top, self.base + self.layout.header - 1))

    def differences(self, state: State) -> Mapping[Cell, Value]:
        from plrepl.machines.pcode.differences import PageDifferences

        fresh = range(max(state.top + 1, self.base + self.layout.header), self.top + 1)
        return PageDifferences(state.image, self.memory.save(), fresh)

    def state_size(self, states: Iterable[State]) -> int:
        return memory.weigh(state.image for state in states)

    # ---- Looking inside

    def registers(self) -> dict[str, Value]:
        top = self.top + self.layout.top_is_free
        return {"pc": self.pc * self.address_scale, "base": self.base, "top": top}

    def read(self, cell: Cell) -> Value:
        if not isinstance(cell, int) or not self.layout.base <= cell <= MAX_CELLS:
            raise self.no_such_cell(cell)
        value = self.memory.cells[cell]
        return None if value == UNSET else value

    def read_many(self, cells: Sequence[Cell]) -> list[Value]:
        if not isinstance(cells, range) or len(cells) < 2 or cells.step != 1:
            return super().read_many(cells)
        if cells.start < self.layout.base or cells[-1] > MAX_CELLS:
            raise self.no_such_cell(cells[-1] if cells[-1] > MAX_CELLS else cells.start)
        values = self.memory.cells[cells.start : cells.stop].tolist()
        return [None if value == UNSET else value for value in values]

    def set_stack_limit(self, limit: int) -> None:
        self.make_room(self.top + self.layout.header + self.memory.limit - limit)
        self.memory.limit = limit

    def write(self, cell: Cell, value: Value) -> None:
        if not isinstance(cell, int):
            raise self.no_such_cell(cell)
        if value is not None and not isinstance(value, int):
            raise Fault("type", "a cell of the p-code machine holds a whole number")
        word = UNSET if value is None else checked(value)
        self.check(cell)
        self.memory.cells[cell] = word

    def effect(self) -> Effect:
        from plrepl.machines.pcode.effects import effect

        return effect(self)

    def explain(self, name: Namer) -> str:
        from plrepl.machines.pcode.explanations import explain

        return explain(self, name)

    def jumps(self) -> Iterable[Jump]:
        for address, (op, _, target, _) in enumerate(self.decoded):
            if op is stepper.JMP or op is stepper.JPC:
                yield Jump(address, target, op is stepper.JPC)

    def frames(self) -> Iterator[Frame]:
        cells, layout = self.memory.cells, self.layout
        base, pc = self.base, self.pc
        while base != layout.base:
            address = cells[base + layout.return_address] // layout.address_scale
            yield Frame(base, pc, address, cells[base + layout.static_link])
            caller = cells[base + layout.dynamic_link]
            if not layout.base <= caller < base:
                return
            base, pc = caller, address - 1
        yield Frame(base, pc)

    def address_of(self, frame: Frame, levels: int, offset: int) -> int:
        return self.up(frame.base, levels) + offset

    def accept_input(self, line: str) -> list[str]:
        words = split_input(line)
        for word in words:
            parse_integer(word)
        return words
