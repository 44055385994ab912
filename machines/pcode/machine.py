"""What the debugger needs from the p-code machine: snapshots, inspection and code in a pause."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from plrepl.machines.integers import check_range, parse_integer
from plrepl.machines.pcode import memory
from plrepl.machines.pcode.instructions import (
    BINARY,
    FrameLayout,
    Instruction,
    Op,
    has_valid_operands,
)
from plrepl.machines.pcode.memory import UNSET, MemoryImage, Pages, page_of
from plrepl.machines.pcode.stepper import PCodeStepper
from plrepl.machines.protocol import (
    MAX_CELLS,
    Accelerator,
    Cell,
    Differences,
    Fault,
    Frame,
    Jump,
    Outcome,
    Predictor,
    StopConditions,
    Value,
    split_input,
)

TEXTBOOK_LAYOUT = FrameLayout()
_JUMPS = (Op.JMP, Op.JPC)


class PCodeState(NamedTuple):
    pc: int
    base: int
    top: int
    needs_space: bool
    limit: int
    image: MemoryImage


class PCodeMachine(PCodeStepper):
    def __init__(self, layout: FrameLayout = TEXTBOOK_LAYOUT, native: bool = True) -> None:
        super().__init__(layout)
        self.native = native
        self.address_scale = layout.address_scale

    # ---- Running

    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        try:
            return super().execute(budget, stops)
        except Fault as fault:
            raise self._unset_operand_fault(fault) or fault from None

    def _unset_operand_fault(self, fault: Fault) -> Fault | None:
        """Return the real cause of `fault`, if it came from computing with the value UNSET."""
        if fault.code not in ("overflow", "division-by-zero", "index") or not self.instruction:
            return None
        operands = (self.top, self.top - 1) if self.instruction.op in BINARY else (self.top,)
        for cell in operands:
            if self.memory.cells[cell] == UNSET:
                message = f"stack underflow: no value was ever put in cell {cell}"
                return Fault("stack-underflow", message, "push each operand first, with LIT or LOD")
        return None

    def create_accelerator(self) -> Accelerator:
        from plrepl.machines.pcode.native.tier import NativeTier

        return NativeTier()

    @property
    def accepts_filters(self) -> bool:
        return self.native

    def load(self, code: Mapping[int, Instruction | None]) -> None:
        super().load(code)
        self.reported_unset.difference_update(code)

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
        return {"pc": self.layout.code_address(self.pc), "base": self.base, "top": top}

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
        self.memory.set_limit(limit)

    def write(self, cell: Cell, value: Value) -> None:
        if not isinstance(cell, int):
            raise self.no_such_cell(cell)
        if value is not None and not isinstance(value, int):
            raise Fault("type", "a cell of the p-code machine holds a whole number")
        word = UNSET if value is None else check_range(value)
        self.memory.cells[self.checked_cell(cell)] = word

    def predictor(self) -> Predictor:
        from plrepl.machines.pcode import explanations

        return explanations

    def jumps(self) -> Iterable[Jump]:
        for address, instruction in enumerate(self.code):
            if instruction and instruction.op in _JUMPS and has_valid_operands(instruction):
                yield Jump(address, instruction.a, instruction.op is Op.JPC)

    def frames(self) -> Iterator[Frame]:
        frame = self.frame_at(self.base, self.pc)
        yield frame
        while (caller := self.follow_links(frame.base, frame.base)[1]) is not None:
            frame = self.frame_at(caller, (frame.return_address or 0) - 1)
            yield frame

    def frame_at(self, base: int, pc: int) -> Frame:
        if base == self.bottom:
            return Frame(base, pc)
        cells, layout = self.memory.cells, self.layout
        address = cells[base + layout.return_address] // layout.address_scale
        return Frame(base, pc, address, cells[base + layout.static_link])

    def follow_links(self, base: int, lowest: int) -> tuple[list[int], int | None]:
        links, bottom, bases = self.memory.cells[self.layout.dynamic_link :], self.bottom, []
        while base >= lowest:
            bases.append(base)
            caller = links[base]
            if caller < bottom or caller >= base:
                return bases, None
            base = caller
        return bases, base

    def dynamic_links(self, bases: range) -> list[int]:
        links = self.memory.cells[self.layout.dynamic_link :]
        return links[bases.start : bases.stop : bases.step].tolist()

    def pages_with_links(self, state: PCodeState, lowest: int, highest: int) -> Pages:
        stack_pages, _ = state.image
        return stack_pages[page_of(lowest) : page_of(highest + self.layout.header) + 1]

    def address_of(self, frame: Frame, levels: int, offset: int) -> int:
        return self.base_of(levels, frame.base) + offset

    def accept_input(self, line: str) -> list[str]:
        words = split_input(line)
        for word in words:
            parse_integer(word)
        return words
