"""What the debugger needs from the C-like machine: snapshots, inspection and code in a pause."""

from collections.abc import Iterable, Iterator

from plrepl.machines.clike import memory
from plrepl.machines.clike.elements import select_element
from plrepl.machines.clike.instructions import DYNAMIC_LINK, HEADER, RETURN_ADDRESS, Instruction, Op
from plrepl.machines.clike.memory import PAGE_CELLS, CLikeState, Page, Pages
from plrepl.machines.clike.stepper import CLikeStepper
from plrepl.machines.clike.values import export_value, import_value
from plrepl.machines.protocol import (
    MAX_CELLS,
    Accelerator,
    Cell,
    Differences,
    Fault,
    Frame,
    Jump,
    Predictor,
    Value,
)


class CLikeMachine(CLikeStepper):
    register_cells = ("reg",)

    def __init__(self, seed: int = 0, native: bool = True) -> None:
        super().__init__(seed)
        self.native = native

    def create_accelerator(self) -> Accelerator:
        from plrepl.machines.blocks.accelerator import BlockAccelerator
        from plrepl.machines.clike.templates import CLikeBlock

        return BlockAccelerator(CLikeBlock)

    # ---- Running code during a pause

    def jump(self, address: int, frame: Frame | None) -> None:
        if frame and self.top < self.b + HEADER - 1:
            # The frame's INT has not run yet, and the new code must not push into its cells.
            op, _, y = self.instruction or Instruction(Op.HALT)
            size = max(y, HEADER) if op is Op.INT else HEADER
            self.memory.make_room(self.b + size)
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
        self.memory.make_room(data_end)
        self.memory.mark_dirty_from(self.top + 1)
        for cell in range(max(self.top + 1, HEADER), data_end):
            self.memory.cells[cell] = 0
        self.b, self.top = 0, data_end - 1

    def top_values(self, count: int) -> list[Value]:
        return [export_value(value) for value in self.require_operands(count)]

    # ---- Snapshots

    def save_state(self) -> CLikeState:
        pages = self.memory.save(self.in_use)
        numbers = self.pc, self.b, self.top, self.random_count, self.uncounted_cells
        tables = tuple(self.first_entries.items()), tuple(self.redirects.items())
        return CLikeState(*numbers, Page([self.reg]), Page(self.memory.late), *tables, pages)

    def load_state(self, state: CLikeState) -> None:
        self.pc, self.b, self.top, self.random_count, self.uncounted_cells = state[:5]
        (self.reg,) = state.reg.values
        self.memory.set_late(state.late.values)
        self.first_entries, self.redirects = dict(state.first_entries), dict(state.redirects)
        self.memory.restore(self.in_use, state.pages)

    def differences(self, state: CLikeState) -> Differences:
        from plrepl.machines.clike.differences import StateDifferences

        return StateDifferences(state, self.save_state())

    def state_size(self, states: Iterable[CLikeState]) -> int:
        return memory.estimate_size(page for s in states for page in (s.reg, s.late, *s.pages))

    # ---- Inspection

    def registers(self) -> dict[str, Value]:
        return {"pc": self.pc, "b": self.b, "top": self.top, "reg": export_value(self.reg)}

    def read_raw(self, cell: Cell) -> Value:
        """Return the value of a cell. Unlike `read`, it does not convert an Array to a list."""
        if cell == "reg":
            return self.reg
        last = self.in_use - 1
        if isinstance(cell, tuple):
            array = self.reg if str(cell[0]) == "reg" else self.memory.fetch(cell[0], last)
            return select_element(array, cell[1:])
        if isinstance(cell, str) or not 0 <= cell <= MAX_CELLS:
            raise Fault("bad-address", f"there is no cell {cell}: cells run from 0 to {MAX_CELLS}")
        return None if last < cell < self.memory.limit else self.memory.fetch(cell, last)

    def read(self, cell: Cell) -> Value:
        return export_value(self.read_raw(cell))

    def allocate(self, cells: range) -> None:
        self.unwind(cells.stop)

    def set_stack_limit(self, limit: int) -> None:
        added = self.memory.limit - limit
        self.memory.make_room(self.in_use - 1 + added)
        self.memory.set_late([*self.memory.late, *[0] * added])

    def write(self, cell: Cell, value: Value) -> None:
        value, top = import_value(value), self.in_use - 1
        if cell == "reg":
            self.reg = value
        elif isinstance(cell, tuple):
            self.store_element(cell[0], cell[1:], value, top)
        elif isinstance(cell, int):
            self.memory.store(cell, value, top)
        else:
            raise Fault("bad-address", f"there is no register called {cell} to write")

    def predictor(self) -> Predictor:
        from plrepl.machines.clike import explanations

        return explanations

    def jumps(self) -> Iterable[Jump]:
        for address, instruction in enumerate(self.code):
            if instruction and instruction.op in (Op.JMP, Op.JPC):
                yield Jump(address, instruction.y, instruction.op is Op.JPC)

    def frames(self) -> Iterator[Frame]:
        frame = self.frame_at(self.b, self.pc)
        yield frame
        while frame.return_address is not None:
            caller = self.memory.cells[frame.base + DYNAMIC_LINK]
            frame = self.frame_at(caller, frame.return_address - 1)
            yield frame

    def frame_at(self, base: int, pc: int) -> Frame:
        if base == 0:
            return Frame(base, pc)
        link, _, address = self.memory.cells[base : base + HEADER]
        has_caller = self.follow_links(base, base)[1] is not None
        return Frame(base, pc, address if has_caller else None, link if type(link) is int else None)

    def follow_links(self, base: int, lowest: int) -> tuple[list[int], int | None]:
        cells, bases = self.memory.cells, []
        while base >= lowest:
            bases.append(base)
            caller, address = cells[base + DYNAMIC_LINK], cells[base + RETURN_ADDRESS]
            if type(caller) is not int or type(address) is not int or not 0 <= caller < base:
                return bases, None
            base = caller
        return bases, base

    def dynamic_links(self, bases: range) -> list[int]:
        links, addresses = (
            self.memory.cells[bases.start + offset : bases.stop + offset : bases.step]
            for offset in (DYNAMIC_LINK, RETURN_ADDRESS)
        )
        return links if {*map(type, links), *map(type, addresses)} == {int} else []

    def pages_with_links(self, state: CLikeState, lowest: int, highest: int) -> Pages:
        return state.pages[lowest // PAGE_CELLS : (highest + HEADER) // PAGE_CELLS + 1]

    def address_of(self, frame: Frame, levels: int, offset: int) -> int:
        return self.base_of(levels, frame.base) + offset
