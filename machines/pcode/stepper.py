"""The p-code machine's stepper, to be read beside the textbook's `interpret`.

The textbook's registers p, b and t are called pc, base and top here. `Stepper.execute` fetches an
instruction, adds 1 to pc, and calls the instruction's method. If that raises a Fault, pc and top
are put back. So a method may pop first, but makes every check before it writes anything else.

The stack always grows up here, and pc is an index into the code. A course's own code addresses
appear only through `FrameLayout.code_address` and `code_index`.
"""

import operator
from collections.abc import Callable, Sequence

from plrepl.machines.integers import (
    MAX_SMALL,
    MIN_SMALL,
    check_range,
    parse_integer,
    quotient,
    remainder,
)
from plrepl.machines.output import Channel
from plrepl.machines.pcode.instructions import (
    WITH_LEVEL,
    WITH_OPERAND,
    FrameLayout,
    Instruction,
    Op,
    has_valid_operands,
)
from plrepl.machines.pcode.memory import UNSET, Memory
from plrepl.machines.protocol import MAX_CELLS, Cell, Fault, Outcome, stack_overflow
from plrepl.machines.stepper import Method, Operation, Stepper

_CELLS_PER_STEP = 50  # copying this many cells takes about as long as an ordinary instruction


class PCodeStepper(Stepper[Instruction]):
    def __init__(self, layout: FrameLayout) -> None:
        super().__init__()
        self.layout = layout
        self.memory = Memory()
        self.bottom = layout.base  # the lowest cell
        self.static_link = layout.static_link  # its offset in a frame
        self.base = layout.base
        self.top = layout.top
        self.needs_space = False  # whether the next value written needs a space before it
        self.reported_unset: set[int] = set()  # instructions that have reported an unset cell

    # ---- The textbook's instructions

    def lit(self, number: int) -> None:
        """Literal: push a constant."""
        self.push(number)

    def lod(self, level: int, offset: int) -> None:
        """Load: push a variable of the frame that is `level` static links out."""
        self.push_variable(self.base_of(level) + offset)

    def sto(self, level: int, offset: int) -> None:
        """Store: pop into a variable of the frame that is `level` static links out."""
        self.store(self.base_of(level) + offset, self.pop())

    def cal(self, level: int, address: int) -> None:
        """Call: write the three links above the top. The callee's INT then claims them."""
        layout, frame, static_link = self.layout, self.top + 1, self.base_of(level)
        self.make_room(self.top + layout.header)
        self.set_cell(frame + self.static_link, static_link)
        self.set_cell(frame + layout.dynamic_link, self.base)
        self.set_cell(frame + layout.return_address, layout.code_address(self.pc))
        self.base, self.pc = frame, address

    def int_(self, count: int) -> None:
        """Increment the top: make room for a frame's links and variables."""
        first_variable = max(self.top + 1, self.base + self.layout.header)
        self.move_top(count)
        if self.layout.marks_unset and first_variable <= self.top:
            self.mark_unset(range(first_variable, self.top + 1))

    def jmp(self, address: int) -> None:
        """Jump."""
        self.pc = address

    def jpc(self, address: int) -> None:
        """Jump conditionally: pop, and jump if the value is 0, which is false."""
        if self.pop() == 0:
            self.pc = address

    def opr_return(self) -> None:
        """Drop the frame, and continue in the caller. In the outermost frame, halt."""
        if self.base == self.bottom:
            self.halt()
            return
        frame, cells, layout = self.base, self.memory.cells, self.layout
        caller = cells[frame + layout.dynamic_link]
        address = layout.code_index(cells[frame + layout.return_address])
        if not self.bottom <= caller < frame or address < 0:
            raise self.broken_return(frame)
        self.top, self.pc, self.base = frame - 1, address, caller
        self.left_frame(frame)

    def opr_negate(self) -> None:
        """Change the sign of the top."""
        self.push(check_range(-self.pop()))

    def opr_add(self) -> None:
        """Replace the top two values with their sum."""
        self.calculate(operator.add)

    def opr_subtract(self) -> None:
        """Subtract the top from the value below it."""
        self.calculate(operator.sub)

    def opr_multiply(self) -> None:
        """Replace the top two values with their product."""
        self.calculate(operator.mul)

    def opr_divide(self) -> None:
        """Divide the value below the top by the top, and drop any fraction."""
        self.calculate(quotient)

    def opr_odd(self) -> None:
        """Replace the top with 1 if it is odd, and with 0 if it is even."""
        self.push(self.pop() % 2)

    def opr_equal(self) -> None:
        """Compare with =. A cell holds true as 1, and false as 0."""
        self.calculate(operator.eq)

    def opr_not_equal(self) -> None:
        """Compare with <>."""
        self.calculate(operator.ne)

    def opr_less(self) -> None:
        """Compare with <."""
        self.calculate(operator.lt)

    def opr_greater_equal(self) -> None:
        """Compare with >=."""
        self.calculate(operator.ge)

    def opr_greater(self) -> None:
        """Compare with >."""
        self.calculate(operator.gt)

    def opr_less_equal(self) -> None:
        """Compare with <=."""
        self.calculate(operator.le)

    # ---- Input and output

    def opr_write(self) -> None:
        """Pop a number, and write it."""
        number = _or_zero(self.pop())
        self.print(str(number), number)

    def opr_newline(self) -> None:
        """End the line of output."""
        self.print("\n")

    def opr_read(self) -> None:
        """Read a number, and push it."""
        self.push(parse_integer(self.require_input()))
        self.tape_position += 1

    def red(self, level: int, offset: int) -> None:
        """Read a number into a variable."""
        self.store(self.base_of(level) + offset, parse_integer(self.require_input()))
        self.tape_position += 1

    def wrt(self) -> None:
        """Pop a number, write it, and end the line."""
        number = _or_zero(self.pop())
        self.print(f"{number}\n", number)

    def opr_write_boolean(self) -> None:
        """Pop a value, and write it as a word."""
        self.print("true" if _or_zero(self.pop()) else "false")

    def wrs(self, count: int) -> None:
        """Write a string: pop `count` character codes."""
        self.print(_decode_string(self.pop_many(self.checked_count(count))))

    # ---- Our additions, for the language's extensions and the shell

    def opr_remainder(self) -> None:
        """Keep what is left over when the value below the top is divided by the top."""
        self.calculate(remainder)

    def opr_not(self) -> None:
        """Replace the top with its logical opposite."""
        self.push(self.pop() == 0)

    def opr_and(self) -> None:
        """Replace the top two values with 1 if both are true, and otherwise with 0."""
        self.calculate(lambda left, right: left != 0 and right != 0)

    def opr_or(self) -> None:
        """Replace the top two values with 1 if either is true, and otherwise with 0."""
        self.calculate(lambda left, right: left != 0 or right != 0)

    def opr_halt(self) -> None:
        """Stop, in any frame."""
        self.halt()

    def lda(self, level: int, offset: int) -> None:
        """Load address: push the address of the variable that LOD would read."""
        self.push(self.checked_cell(self.base_of(level) + offset))

    def ldt(self, distance: int) -> None:
        """Load from the top: push the address of the cell that is `distance` below the top."""
        self.push(self.checked_cell(self.top - distance))

    def ldi(self) -> None:
        """Load indirect: replace the address on top with the value there."""
        self.push_variable(self.pop())

    def ldm(self, count: int) -> None:
        """Load many: replace the address on top with `count` cells from there, unset or not."""
        self.checked_count(count)
        self.push_many(self.fetch_many(self.pop(), count))

    def sti(self, count: int) -> None:
        """Store indirect: pop `count` values, and store them at the address below them."""
        values = self.pop_many(self.checked_count(count))
        self.store_many(self.pop(), values)

    def chk(self, low: int, high: int) -> None:
        """Check that the top is a valid index, and replace it with its offset in the array."""
        index = self.pop()
        if not low <= index <= high:
            raise Fault("index", f"index {index} is outside the bounds {low}..{high}")
        self.push(index - low)

    def invalid(self) -> None:
        """Fault: the instruction is not in the dialect, or its operands are out of range."""
        text = self.disassemble(self.pc - 1)
        raise Fault("bad-instruction", f"{text} is not an instruction of this machine")

    # ---- The operations that they share. All the checks and watches are here.

    def base_of(self, level: int, start: int | None = None) -> int:
        """Follow `level` static links from the current frame, as the textbook's base(l) does."""
        base = self.base if start is None else start
        while level:
            link = self.memory.cells[base + self.static_link]
            if link < self.bottom or link >= base:
                raise self.broken_link(base)
            base = link
            level -= 1
        return base

    def push(self, value: int) -> None:
        self.top = top = self.top + 1
        if top >= self.memory.ceiling:
            self.make_room(top)
        self.memory.cells[top] = value
        if top in self.watched:
            self.outcome = Outcome.WATCHPOINT

    def pop(self) -> int:
        top = self.top
        if top < self.bottom:
            raise self.underflow()
        self.top = top - 1
        return self.memory.cells[top]

    def calculate(self, operate: Callable[[int, int], int]) -> None:
        """Replace the top two values with a result. The right operand is the one on top."""
        cell, cells = self.top - 1, self.memory.cells
        if cell < self.bottom:
            raise self.underflow()
        result = operate(cells[cell], cells[cell + 1])
        if result < MIN_SMALL or result > MAX_SMALL:
            check_range(result)
        self.top, cells[cell] = cell, result
        if cell in self.watched:
            self.outcome = Outcome.WATCHPOINT

    def push_variable(self, cell: int) -> None:
        """Push the value that is in a cell. For speed, this does not call `push`."""
        memory, top = self.memory, self.top + 1
        if cell < self.bottom or cell >= memory.ceiling or top >= memory.ceiling:
            self.checked_cell(cell)
            self.make_room(top)
        value = memory.cells[cell]
        if value < 0 and value == UNSET:
            value = self.read_unset(cell)
        self.top, memory.cells[top] = top, value
        if top in self.watched:
            self.outcome = Outcome.WATCHPOINT

    def store(self, cell: int, value: int) -> None:
        """Assign to a variable."""
        if cell < self.bottom or cell >= self.memory.ceiling:
            self.checked_cell(cell)
        self.set_cell(cell, value)
        if self.records_stores:
            self.record_store(value)

    def set_cell(self, cell: int, value: int) -> None:
        self.memory.cells[cell] = value
        if cell in self.watched:
            self.outcome = Outcome.WATCHPOINT

    def move_top(self, count: int) -> None:
        self.top += count
        if self.top >= self.memory.ceiling:
            self.make_room(self.top)
        if self.top < self.bottom - 1:
            raise self.underflow()

    def make_room(self, top: int) -> None:
        """Raise Fault unless the stack can grow to `top`."""
        if top >= self.memory.limit:
            raise stack_overflow()
        self.memory.mark_used(top)

    def checked_cell(self, cell: int) -> int:
        """Return the address. Raises Fault unless there is such a cell."""
        if not self.bottom <= cell <= MAX_CELLS:
            raise self.no_such_cell(cell)
        if cell < self.memory.limit:
            self.memory.mark_used(cell)
        return cell

    def read_unset(self, cell: int) -> int:
        """Return 0 for a cell that was never assigned, and report it once per instruction."""
        if self.pc - 1 not in self.reported_unset and not self.muted:
            self.reported_unset.add(self.pc - 1)
            self.emit(Channel.UNSET, "", cell)
        return 0

    def print(self, text: str, number: int | None = None) -> None:
        """Write some text, after a space if it would otherwise touch the text before it."""
        if text:
            if self.needs_space and not text[0].isspace():
                text = " " + text
            self.needs_space = not text[-1].isspace()
        self.emit(Channel.OUTPUT, text, number)

    def record_store(self, value: int) -> None:
        self.emit(Channel.STORE, f"{_or_zero(value)}\n", _or_zero(value))

    # ---- The same operations, on arrays, records and strings

    def push_many(self, values: memoryview) -> None:
        first = self.top + 1
        self.move_top(len(values))
        self.set_cells(first, values)

    def pop_many(self, count: int) -> memoryview:
        self.move_top(-count)
        return self.memory.cells[self.top + 1 : self.top + 1 + count]

    def fetch_many(self, first: int, count: int) -> memoryview:
        self.check_cells(first, count)
        return self.memory.cells[first : first + count]

    def store_many(self, first: int, values: memoryview) -> None:
        self.check_cells(first, len(values))
        self.set_cells(first, values)
        if self.records_stores and not self.muted:
            for value in self.memory.cells[first : first + len(values)]:
                self.record_store(value)
            self.spend(len(values))

    def set_cells(self, first: int, values: memoryview) -> None:
        self.memory.cells[first : first + len(values)] = values
        self.wrote(range(first, first + len(values)))
        self.spend(len(values) // _CELLS_PER_STEP)

    def mark_unset(self, cells: range) -> None:
        self.memory.unset(cells)
        self.wrote(cells)
        self.spend(len(cells) // _CELLS_PER_STEP)

    def check_cells(self, first: int, count: int) -> None:
        """Raise Fault unless the cells exist, and are all in the stack or all late variables."""
        if not self.bottom <= first < first + count <= self.memory.ceiling:
            self.checked_cell(first)
            self.checked_cell(first + max(count - 1, 0))
            if first < self.memory.limit < first + count:
                raise self.no_such_cell(self.memory.limit)

    def checked_count(self, count: int) -> int:
        if count < 0:
            raise Fault("bad-instruction", f"{self.disassemble(self.pc - 1)} has a negative count")
        return count

    # ---- Faults

    def underflow(self) -> Fault:
        return Fault("stack-underflow", "stack underflow: there are too few values on the stack")

    def no_such_cell(self, cell: Cell) -> Fault:
        cells = f"{self.bottom} to {MAX_CELLS}"
        return Fault("bad-address", f"there is no cell {cell}: cells run from {cells}")

    def broken_return(self, base: int) -> Fault:
        message = f"cannot return: the links of the frame at {base} have been overwritten"
        return Fault("bad-link", message, "an INT that is too small lets values overwrite links")

    def broken_link(self, base: int) -> Fault:
        if base == self.bottom:
            return Fault("bad-link", "the level leads out past the outermost frame")
        return Fault("bad-link", f"the static link of the frame at {base} leads to no frame")

    # ---- Decoding

    def operation_for(self, instruction: Instruction) -> Operation:
        op, level, a, _ = instruction
        if not has_valid_operands(instruction):
            op = Op.INVALID
        if op in WITH_LEVEL:
            return _METHODS[op], level, a
        return _METHODS[op], a if op in WITH_OPERAND else None, None


_METHODS: dict[Op, Method] = {
    Op.LIT: PCodeStepper.lit,
    Op.LOD: PCodeStepper.lod,
    Op.STO: PCodeStepper.sto,
    Op.CAL: PCodeStepper.cal,
    Op.INT: PCodeStepper.int_,
    Op.JMP: PCodeStepper.jmp,
    Op.JPC: PCodeStepper.jpc,
    Op.RETURN: PCodeStepper.opr_return,
    Op.NEGATE: PCodeStepper.opr_negate,
    Op.ADD: PCodeStepper.opr_add,
    Op.SUBTRACT: PCodeStepper.opr_subtract,
    Op.MULTIPLY: PCodeStepper.opr_multiply,
    Op.DIVIDE: PCodeStepper.opr_divide,
    Op.ODD: PCodeStepper.opr_odd,
    Op.EQUAL: PCodeStepper.opr_equal,
    Op.NOT_EQUAL: PCodeStepper.opr_not_equal,
    Op.LESS: PCodeStepper.opr_less,
    Op.GREATER_EQUAL: PCodeStepper.opr_greater_equal,
    Op.GREATER: PCodeStepper.opr_greater,
    Op.LESS_EQUAL: PCodeStepper.opr_less_equal,
    Op.WRITE: PCodeStepper.opr_write,
    Op.NEWLINE: PCodeStepper.opr_newline,
    Op.READ: PCodeStepper.opr_read,
    Op.READ_INTO: PCodeStepper.red,
    Op.WRITE_LINE: PCodeStepper.wrt,
    Op.WRITE_BOOLEAN: PCodeStepper.opr_write_boolean,
    Op.WRS: PCodeStepper.wrs,
    Op.REMAINDER: PCodeStepper.opr_remainder,
    Op.NOT: PCodeStepper.opr_not,
    Op.AND: PCodeStepper.opr_and,
    Op.OR: PCodeStepper.opr_or,
    Op.HALT: PCodeStepper.opr_halt,
    Op.LDA: PCodeStepper.lda,
    Op.LDT: PCodeStepper.ldt,
    Op.LDI: PCodeStepper.ldi,
    Op.LDM: PCodeStepper.ldm,
    Op.STI: PCodeStepper.sti,
    Op.CHK: PCodeStepper.chk,
    Op.INVALID: PCodeStepper.invalid,
}


def _or_zero(value: int) -> int:
    return 0 if value == UNSET else value


def is_character(code: int) -> bool:
    return 0 <= code <= 0x10FFFF and not 0xD800 <= code <= 0xDFFF


def _decode_string(cells: Sequence[int]) -> str:
    codes = list(map(_or_zero, cells))
    for code in codes:
        if not is_character(code):
            raise Fault("bad-character", f"{code} is not the code of a character")
    return "".join(map(chr, codes))
