"""The C-like machine's stepper, to be read beside the course's interpreter.

`Stepper.execute` fetches an instruction, adds 1 to pc, and calls the instruction's method. If that
raises a Fault, pc and top are put back. So a method may pop first, but makes every check before it
writes anything else. A frame's three links lie at b, b+1 and b+2, and nothing may pop them.
"""

from collections.abc import Sequence
from math import prod

from plrepl.machines.clike import operators, printing
from plrepl.machines.clike.arrays import Array, extra_size
from plrepl.machines.clike.elements import check_shape, is_watched, select_element
from plrepl.machines.clike.instructions import (
    BINARY,
    DYNAMIC_LINK,
    HEADER,
    RETURN_ADDRESS,
    STATIC_LINK,
    UNARY,
    Instruction,
    Op,
)
from plrepl.machines.clike.memory import PAGE_CELLS, Memory
from plrepl.machines.clike.operators import ON_ORDINARY_NUMBERS, Operator
from plrepl.machines.clike.values import MAX_DIMENSIONS, brief, describe, format_value
from plrepl.machines.output import Channel
from plrepl.machines.protocol import MAX_CELLS, Cell, Fault, Outcome, StopConditions, Value
from plrepl.machines.stepper import Method, Operation, Stepper
from plrepl.machines.unbounded import LARGE

# What work on a long value costs, in steps for each cell that the value counts for.
_COST_PER_CELL = 400
_MAX_CHEAP_COUNT = 64
_NUMBERS = (int, float)


class CLikeStepper(Stepper[Instruction]):
    def __init__(self, seed: int) -> None:
        super().__init__()
        self.memory = Memory()
        self.b = 0
        self.top = -1
        self.reg: Value = 0
        # A function that is declared again has several entries. These map each later entry to the
        # first, and the first to the latest.
        self.first_entries: dict[int, int] = {}
        self.redirects: dict[int, int] = {}
        self.seed = seed
        self.random_count = 0
        self.uncounted_cells = 0  # taken by new values since `reserve` last counted the free cells
        self.watched_parts: frozenset[Cell] = frozenset()  # `watched` has only their whole cells

    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        self.memory.mark_dirty_from(self.b)
        self.watched_parts = stops.cells
        if stops.cells:
            # Whoever watches an element wants to know when its whole array is replaced.
            cells = frozenset(cell[0] if isinstance(cell, tuple) else cell for cell in stops.cells)
            stops = stops._replace(cells=cells)
        return super().execute(budget, stops)

    # ---- The course's instructions

    def int_(self, count: int) -> None:
        """Increment the top: make room for a frame. Its variables start as 0."""
        first = self.top + 1 if self.top > self.b else self.b + HEADER  # CAL has written the links
        self.memory.make_room(self.top + count)
        self.top += count
        self.clear(range(first, self.top + 1))

    def lit(self, value: Value) -> None:
        """Literal: push a constant."""
        self.push(value)

    def lod(self, levels: int, offset: int) -> None:
        """Load: push a variable of the frame that is `levels` static links out."""
        self.push(self.memory.fetch(self.base_of(levels) + offset, self.top))

    def sto(self, levels: int, offset: int) -> None:
        """Store: pop into a variable of the frame that is `levels` static links out."""
        value = self.pop()
        self.store(self.base_of(levels) + offset, value)
        if self.records_stores:
            self.record_store(value)

    def cal(self, levels: int, address: int) -> None:
        """Call: write the three links above the top. The callee's INT then claims them."""
        self.require_operands(0)
        frame, static_link = self.top + 1, self.base_of(levels)
        self.memory.make_room(self.top + HEADER)
        self.memory.cells[frame : frame + HEADER] = static_link, self.b, self.pc
        self.wrote(range(frame, frame + HEADER))
        self.b, self.pc = frame, self.call_target(address)

    def jmp(self, address: int) -> None:
        """Jump."""
        self.pc = address

    def jpc(self, address: int) -> None:
        """Jump conditionally: pop, and jump if the value is false."""
        if not self.pop():
            self.pc = address

    def mov(self, source: int, target: int) -> None:
        """Move: copy cell top - source to cell top - target. This brings in an argument."""
        if max(source, target) > self.top:
            raise self.underflow()
        self.store(self.top - target, self.memory.cells[self.top - source])

    def opr_ret(self) -> None:
        """Return: drop the frame, and continue in the caller. In the outermost frame, halt."""
        if self.b == 0:
            self.halt()
            return
        frame, cells = self.b, self.memory.cells
        caller, address = cells[frame + DYNAMIC_LINK], cells[frame + RETURN_ADDRESS]
        are_numbers = type(caller) is type(address) is int
        if not (are_numbers and 0 <= caller <= frame - HEADER and address > 0):
            raise self.broken_link(frame)
        self.top, self.pc, self.b = frame - 1, address, caller
        self.memory.mark_dirty_from(caller)
        self.left_frame(frame)

    def opr_pop(self) -> None:
        """Pop a function's result into reg."""
        self.reg = self.pop()
        if "reg" in self.watched:
            self.outcome = Outcome.WATCHPOINT

    def opr_push(self) -> None:
        """Push the result that a function has left in reg."""
        self.push(self.reg)

    def opr_back(self, count: int) -> None:
        """Drop `count` values, such as the arguments of a call that has returned."""
        self.pop_many(count)

    def opr_unary(self, op: Op) -> None:
        """Apply one of the operators from POS to NOT to the top. `operators.py` defines them."""
        self.push(self.calculate(op, [self.pop()]))

    def opr_binary(self, op: Op, shortcut: Operator | None = None) -> None:
        """Apply one of the operators from POW to GE to the top two values."""
        left, right = self.pop_two()
        are_numbers = type(left) in _NUMBERS and type(right) in _NUMBERS
        if shortcut and are_numbers and abs(left) < LARGE and abs(right) < LARGE:
            self.push(shortcut(left, right))
        else:
            self.push(self.calculate(op, [left, right]))

    def opr_print(self, count: int) -> None:
        """Pop `count` values, and print them on one line."""
        self.print(Op.PRINT, self.pop_many(count))

    def opr_printf(self, count: int) -> None:
        """Pop a format and the values for it, and print them."""
        self.print(Op.PRINTF, self.pop_many(count))

    def opr_rand(self) -> None:
        """Replace the top with a random integer from 0 to that."""
        value = self.next_random(self.pop())
        self.reserve(extra_size(value))
        self.random_count += 1
        self.push(value)

    # ---- Our additions, for arrays and the shell

    def lda(self, levels: int, offset: int) -> None:
        """Load address: push the address of the variable that LOD would read."""
        cell = self.base_of(levels) + offset
        self.memory.fetch(cell, self.top)  # it faults if there is no such variable
        self.push(cell)

    def def_(self, old: int, new: int) -> None:
        """Define again: send the calls of a function, and of those that it replaced, to another."""
        first = self.first_entries[new] = self.first_entries.get(old, old)
        self.redirects[first] = new

    def opr_array(self, count: int) -> None:
        """Replace `count` lengths with an array of zeros."""
        lengths = self.pop_many(count)
        _check_lengths(lengths)
        self.reserve(prod(lengths))
        self.spend(sum(lengths))
        self.push(Array.zeros(lengths))

    def opr_get(self, count: int) -> None:
        """Replace an array's address and some indices with the element there."""
        cell, *indices = self.pop_many(count)
        self.push(select_element(self.memory.fetch(cell, self.top), indices))

    def opr_put(self, count: int) -> None:
        """Pop an array's address, some indices and a value. Store the value, and push it again."""
        cell, *indices, value = self.pop_many(count)
        self.store_element(cell, indices, value, self.top)
        if self.records_stores:
            self.record_store(value)
        self.push(value)

    def opr_halt(self) -> None:
        """Stop, in any frame."""
        self.halt()

    # ---- The operations that they share. All the checks and watches are here.

    def base_of(self, levels: int, start: int | None = None) -> int:
        """Follow `levels` static links from the current frame, and return the base of that one."""
        base = self.b if start is None else start
        while levels:
            link = self.memory.cells[base + STATIC_LINK]
            if type(link) is not int or not 0 <= link < base:
                raise self.broken_link(base)
            base = link
            levels -= 1
        return base

    def call_target(self, address: int) -> int:
        """Return where a call of `address` goes, as its function may have been declared again."""
        return self.redirects.get(self.first_entries.get(address, address), address)

    def push(self, value: Value) -> None:
        self.top = top = self.top + 1
        if top >= self.memory.capacity:
            self.memory.make_room(top)
        self.memory.cells[top] = value
        if top in self.watched:
            self.outcome = Outcome.WATCHPOINT

    def pop(self) -> Value:
        if self.top < self.b + HEADER:
            raise self.underflow()
        self.top -= 1
        return self.memory.cells[self.top + 1]

    def pop_two(self) -> tuple[Value, Value]:
        """Pop the left and right operands. The right one was on top."""
        top, cells = self.top, self.memory.cells
        if top <= self.b + HEADER:
            raise self.underflow()
        self.top = top - 2
        return cells[top - 1], cells[top]

    def pop_many(self, count: int) -> list[Value]:
        values = self.require_operands(count)
        self.top -= count
        return values

    def require_operands(self, count: int) -> list[Value]:
        """Return the top `count` values. Raises Fault unless they are all above the links."""
        if self.top - count < self.b + HEADER - 1:
            raise self.underflow()
        return self.memory.cells[self.top + 1 - count : self.top + 1]

    def store(self, cell: int, value: Value) -> None:
        self.memory.store(cell, value, self.top)
        if cell in self.watched:
            self.outcome = Outcome.WATCHPOINT

    def store_element(self, cell: Value, indices: Sequence[Value], value: Value, top: int) -> None:
        """Change an element of the array in `cell`, which is a late variable or not above `top`."""
        array = self.memory.fetch(cell, top)
        old = select_element(array, indices)
        check_shape(old, value)
        growth = extra_size(value) - extra_size(old)
        self.reserve(growth)
        self.memory.store(cell, array.put(indices, value, growth), top)
        if cell in self.watched and is_watched(self.watched_parts, cell, indices):
            self.outcome = Outcome.WATCHPOINT

    def clear(self, cells: range) -> None:
        if cells:
            self.memory.cells[cells.start : cells.stop] = [0] * len(cells)
            self.wrote(cells)
            self.spend(len(cells))

    def record_store(self, value: Value) -> None:
        """Record the store of a single value. An array is not a value that the program computed."""
        if not isinstance(value, Array):
            self.emit(Channel.STORE, format_value(value) + "\n", value)

    def print(self, op: Op, values: list[Value]) -> None:
        self.spend(_COST_PER_CELL * sum(map(extra_size, values)))
        if not self.muted:
            for text, value in list(printing.output_parts(op, values)):
                self.emit(Channel.OUTPUT, text, value if type(value) in (int, float) else None)

    def next_random(self, limit: Value) -> int:
        """Return the next random number, which depends only on the seed and on `random_count`."""
        from random import Random

        if not isinstance(limit, int):
            raise Fault("type", f"type error: random takes an integer, but has {describe(limit)}")
        if limit < 0:
            raise Fault("domain", f"random({brief(limit)}) has no number to choose from 0 up")
        self.spend(_COST_PER_CELL * extra_size(limit) + 50)
        return Random(f"{self.seed} {self.random_count}").randint(0, limit)

    # ---- Values that are larger than a cell

    @property
    def in_use(self) -> int:
        """The number of cells in use. Between CAL and INT, the new links lie above the top."""
        return max(self.top + 1, self.b + HEADER)

    def calculate(self, op: Op, operands: list[Value]) -> Value:
        """Apply an operator to values of any type and size."""
        result = operators.apply(op, operands)
        self.reserve(extra_size(result))
        self.spend(_COST_PER_CELL * sum(map(extra_size, (result, *operands))))
        return result

    def reserve(self, cells: int) -> None:
        """Count a new value of this many extra cells. Raises Fault if it does not fit."""
        if cells <= 0:
            return
        self.spend(200)
        # Counting reads the whole frame and each page below. On a large stack it waits until new
        # values have taken as many cells as it would read, so the fault may come that much late.
        to_read = self.in_use - self.b + self.in_use // PAGE_CELLS
        if to_read > _MAX_CHEAP_COUNT and self.uncounted_cells + cells < to_read:
            self.uncounted_cells += cells
            return
        self.spend(self.top // PAGE_CELLS)
        free_cells = self.memory.free_cells(self.in_use)
        self.memory.mark_dirty_from(self.b)  # the run continues after that snapshot
        if cells > free_cells:
            message = f"memory is full: the stack and its values would pass {MAX_CELLS:,} cells"
            raise Fault("limit", message, "every call in progress has its own arrays and arguments")
        self.uncounted_cells = 0

    # ---- Faults

    def underflow(self) -> Fault:
        message = "stack underflow: there are too few values above the frame's links"
        return Fault("stack-underflow", message, "a frame starts with an INT of 3 or more")

    def broken_link(self, base: int) -> Fault:
        if base == 0:
            return Fault("bad-link", "the level leads out past the outermost frame")
        return Fault("bad-link", f"the links of the frame at {base} have been overwritten")

    def no_instruction(self, address: int) -> Fault:
        return Fault("bad-jump", f"there is no instruction at {brief(address)}")

    # ---- Decoding

    def operation_for(self, instruction: Instruction) -> Operation:
        op, x, y = instruction
        if op in UNARY:
            return CLikeStepper.opr_unary, op, None
        if op in BINARY:
            return CLikeStepper.opr_binary, op, ON_ORDINARY_NUMBERS.get(op)
        if op in _WITH_X_AND_Y:
            return _WITH_X_AND_Y[op], x, y
        if op in _WITH_X:
            return _WITH_X[op], x, None
        if op in _WITH_Y:
            return _WITH_Y[op], y, None
        return _WITHOUT_OPERANDS[op], None, None


_WITH_X_AND_Y: dict[Op, Method] = {
    Op.LOD: CLikeStepper.lod,
    Op.STO: CLikeStepper.sto,
    Op.CAL: CLikeStepper.cal,
    Op.MOV: CLikeStepper.mov,
    Op.LDA: CLikeStepper.lda,
    Op.DEF: CLikeStepper.def_,
}
_WITH_X: dict[Op, Method] = {
    Op.BACK: CLikeStepper.opr_back,
    Op.PRINT: CLikeStepper.opr_print,
    Op.PRINTF: CLikeStepper.opr_printf,
    Op.ARRAY: CLikeStepper.opr_array,
    Op.GET: CLikeStepper.opr_get,
    Op.PUT: CLikeStepper.opr_put,
}
_WITH_Y: dict[Op, Method] = {
    Op.INT: CLikeStepper.int_,
    Op.LIT: CLikeStepper.lit,
    Op.JMP: CLikeStepper.jmp,
    Op.JPC: CLikeStepper.jpc,
}
_WITHOUT_OPERANDS: dict[Op, Method] = {
    Op.RET: CLikeStepper.opr_ret,
    Op.POP: CLikeStepper.opr_pop,
    Op.PUSH: CLikeStepper.opr_push,
    Op.RAND: CLikeStepper.opr_rand,
    Op.HALT: CLikeStepper.opr_halt,
}


def _check_lengths(lengths: list[Value]) -> None:
    if len(lengths) > MAX_DIMENSIONS:
        raise Fault("limit", f"an array has at most {MAX_DIMENSIONS} dimensions")
    for length in lengths:
        if type(length) is not int or length < 1:
            raise Fault("type", f"an array's length is 1 or more, and not {describe(length)}")
