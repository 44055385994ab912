"""The p-code machine's state: code, cells, and the registers pc, base and top."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from plrepl.machines.integers import MAX_INT, MIN_INT, check_range, parse_integer
from plrepl.machines.pcode import memory, operations, stepper
from plrepl.machines.pcode.instructions import WITH_FRAME, Decoded, FrameLayout, Instruction, Op
from plrepl.machines.pcode.memory import UNSET, Memory, MemoryImage
from plrepl.machines.protocol import (
    MAX_CELLS,
    Cell,
    Channel,
    Differences,
    Fault,
    Frame,
    Jump,
    Machine,
    Outcome,
    OutputEvent,
    Predictor,
    StopConditions,
    Value,
    split_input,
    stack_overflow,
)

if TYPE_CHECKING:
    from plrepl.machines.pcode.native.tier import NativeTier

TEXTBOOK_LAYOUT = FrameLayout()
_INVALID: Decoded = (Op.INVALID, 0, 0, None)


class PCodeState(NamedTuple):
    pc: int
    base: int
    top: int
    needs_space: bool
    limit: int
    image: MemoryImage


class PCodeMachine(Machine[Instruction]):
    warm_up_steps = 200  # each run starts with this many on the stepper, before any native code

    def __init__(self, layout: FrameLayout = TEXTBOOK_LAYOUT, native: bool = True) -> None:
        super().__init__()
        self.layout = layout
        self.native = native
        self.address_scale = layout.address_scale
        self.memory = Memory()
        self.decoded: list[Decoded] = []
        self.base = layout.base
        self.top = layout.top
        self.needs_space = False  # whether the next value written needs a space before it
        self.reported_unset: set[int] = set()  # instructions that have reported an unset cell
        self.counts: dict[int, int] | None = None  # only during `run_counting`
        self.tier: NativeTier | None = None

    # ---- Running

    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        return stepper.execute(self, budget, stops)

    def execute_fast(self, budget: int, stops: StopConditions) -> Outcome:
        if budget <= self.warm_up_steps or not self.native:
            return self.run_stepper(budget, stops)
        end = self.steps + budget
        outcome = self.run_stepper(self.warm_up_steps, stops)
        if outcome is not Outcome.PAUSED or self.pc in stops.addresses:
            return outcome
        if self.tier is None:
            from plrepl.machines.pcode.native.tier import NativeTier

            self.tier = NativeTier()
        return self.tier.advance(self, end - self.steps, stops)

    def run_counting(self, budget: int, counts: dict[int, int]) -> Outcome:
        self.counts = counts
        try:
            return self.run(budget) if budget else Outcome.PAUSED
        finally:
            self.counts = None

    def run_stepper(self, budget: int, stops: StopConditions) -> Outcome:
        """Run the stepper. During `run_counting`, run one instruction at a time and count it."""
        if self.counts is None:
            return stepper.execute(self, budget, stops)
        for _ in range(budget):
            address = self.pc
            outcome = stepper.execute(self, 1, stops)
            if outcome is not Outcome.NEEDS_INPUT:
                self.counts[address] = self.counts.get(address, 0) + 1
            if outcome is not Outcome.PAUSED or self.pc in stops.addresses:
                return outcome
        return Outcome.PAUSED

    def load(self, code: Mapping[int, Instruction | None]) -> None:
        super().load(code)
        del self.decoded[len(self.code) :]
        self.decoded.extend([_INVALID] * (len(self.code) - len(self.decoded)))
        for address, instruction in code.items():
            if address < len(self.code):
                self.decoded[address] = _decode(instruction)
            self.reported_unset.discard(address)

    # ---- Used by the stepper

    @property
    def ceiling(self) -> int:
        """The end of the cells, from the outermost base, that can be used with no further check."""
        high_water, limit = self.memory.high_water, self.memory.limit
        return high_water if high_water < limit else limit

    def outer_base(self, base: int, level: int) -> int:
        """Follow `level` static links from the frame at `base`, as the textbook's base(l) does."""
        cells, offset, bottom = self.memory.cells, self.layout.static_link, self.layout.base
        while level:
            link = cells[base + offset]
            if not bottom <= link < base:
                raise self.broken_link(base)
            base = link
            level -= 1
        return base

    def check_cell(self, cell: int) -> int:
        """Raise Fault unless `cell` exists. Return the new ceiling."""
        if not self.layout.base <= cell <= MAX_CELLS:
            raise self.no_such_cell(cell)
        if cell < self.memory.limit:
            self.memory.mark_used(cell)
        return self.ceiling

    def ensure_room(self, top: int) -> int:
        """Raise Fault unless the stack can grow to `top`. Return the new ceiling."""
        if top >= self.memory.limit:
            raise stack_overflow()
        self.memory.mark_used(top)
        return self.ceiling

    def execute_rare(self, op: Op, frame: int, a: int) -> Sequence[int] | None:
        return operations.perform(self, op, frame, a)

    def read_unset(self, step: int, address: int, cell: int) -> int:
        """Return 0 for a cell that was never assigned, and report it once per instruction."""
        if address not in self.reported_unset and not self.muted:
            self.reported_unset.add(address)
            self.record_unset(step, address, cell)
        return 0

    def record_store(self, step: int, address: int, value: int) -> None:
        value = 0 if value == UNSET else value
        self.output.append(OutputEvent(step + 1, address, Channel.STORE, f"{value}\n", value))

    def underflow(self) -> Fault:
        return Fault("stack-underflow", "stack underflow: there are too few values on the stack")

    def unset_operand_fault(self, fault: Fault, pc: int, top: int) -> Fault | None:
        """Return the real cause of `fault`, if it came from computing with the value UNSET."""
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

    def broken_return(self, base: int) -> Fault:
        message = f"cannot return: the links of the frame at {base} have been overwritten"
        return Fault("bad-link", message, "an INT that is too small lets values overwrite links")

    def broken_link(self, base: int) -> Fault:
        if base == self.layout.base:
            return Fault("bad-link", "the level leads out past the outermost frame")
        return Fault("bad-link", f"the static link of the frame at {base} leads to no frame")

    # ---- Running code during a pause

    def evaluate(
        self, code: Mapping[int, Instruction], frame: Frame | None, count: int = 1
    ) -> list[Value]:
        with self.dry_run():
            return super().evaluate(code, frame, count)

    def jump(self, address: int, frame: Frame | None) -> None:
        if self.base != self.layout.base:
            # Between CAL and INT the new frame's links are above the top.
            self.top = max(self.top, self.base + self.layout.header - 1)
        self.pc = address
        if frame:
            self.base = frame.base

    def save_registers(self) -> tuple[int, int, int]:
        return self.pc, self.base, self.top

    def load_registers(self, registers: tuple[int, int, int]) -> None:
        self.pc, self.base, self.top = registers

    def unwind(self, data_end: int) -> None:
        self.base = self.layout.base
        self.top = max(self.layout.base + data_end - 1, self.layout.top)

    def top_values(self, count: int) -> list[Value]:
        return [self.read(cell) for cell in range(self.top - count + 1, self.top + 1)]

    # ---- Snapshots

    @contextmanager
    def dry_run(self) -> Iterator[None]:
        """Run code without output, and restore all but the cells. Cheaper than a snapshot."""
        registers, steps, position = self.save_registers(), self.steps, self.tape_position
        needs_space, muted, output_length = self.needs_space, self.muted, len(self.output)
        self.muted = True
        try:
            yield
        finally:
            self.load_registers(registers)
            self.steps, self.tape_position = steps, position
            self.needs_space, self.muted = needs_space, muted
            del self.output[output_length:]

    def save_state(self) -> PCodeState:
        limit, image = self.memory.limit, self.memory.save()
        return PCodeState(self.pc, self.base, self.top, self.needs_space, limit, image)

    def load_state(self, state: PCodeState) -> None:
        self.pc, self.base, self.top, self.needs_space, limit, image = state
        self.memory.restore(limit, image)
        self.memory.mark_used(max(self.top, self.base + self.layout.header - 1))

    def differences(self, state: PCodeState) -> Differences:
        from plrepl.machines.pcode.differences import PageDifferences

        new_cells = range(max(state.top + 1, self.base + self.layout.header), self.top + 1)
        return PageDifferences(state.image, self.memory.save(), new_cells)

    def state_size(self, states: Iterable[PCodeState]) -> int:
        return memory.total_size(state.image for state in states)

    # ---- Inspection

    def registers(self) -> dict[str, Value]:
        top = self.top + 1 if self.layout.top_is_free else self.top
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
        self.ensure_room(self.top + self.layout.header + self.memory.limit - limit)
        self.memory.limit = limit

    def write(self, cell: Cell, value: Value) -> None:
        if not isinstance(cell, int):
            raise self.no_such_cell(cell)
        if value is not None and not isinstance(value, int):
            raise Fault("type", "a cell of the p-code machine holds a whole number")
        word = UNSET if value is None else check_range(value)
        self.check_cell(cell)
        self.memory.cells[cell] = word

    def predictor(self) -> Predictor:
        from plrepl.machines.pcode import explanations

        return explanations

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
        return self.outer_base(frame.base, levels) + offset

    def accept_input(self, line: str) -> list[str]:
        words = split_input(line)
        for word in words:
            parse_integer(word)
        return words


def _decode(instruction: Instruction | None) -> Decoded:
    if instruction is None or not _has_valid_operands(instruction):
        return _INVALID
    op, level, a, _ = instruction
    return op, level if op in WITH_FRAME or op is Op.CHK else 0, a, stepper.BINARY.get(op)


def _has_valid_operands(instruction: Instruction) -> bool:
    """Reject values over 32 bits, and negative targets, which Python would count from the end."""
    op, level, a, _ = instruction
    if op is Op.CHK:
        return all(MIN_INT <= number <= MAX_INT for number in (level, a, a - level))
    if level < 0:
        return False
    if op is Op.LIT:
        return MIN_INT <= a <= MAX_INT
    return a >= 0 or op not in (Op.JMP, Op.JPC, Op.CAL)
