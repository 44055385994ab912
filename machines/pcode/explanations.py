"""Predicts the next p-code instruction: as cells for "why", and in words for "explain"."""

from plrepl.machines.pcode.instructions import (
    ARITHMETIC,
    BINARY,
    OP_SYMBOLS,
    UNARY,
    Op,
    instruction_at,
)
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.protocol import MAX_CELLS, NO_STOPS, DataFlow, Effect, Fault, Namer
from plrepl.machines.wording import describe_cell, quantity

_MAX_STRING_LENGTH = 40


def effect(m: PCodeMachine) -> Effect:
    """Return the next instruction's effect. To raise any Fault, run it once and undo it."""
    try:
        predicted = _unchecked_effect(m)
    except Fault:
        predicted = Effect()  # the stepper will raise this fault, or an earlier one
    cells, writes = m.memory.cells, predicted.writes
    old_values = {c: cells[c] for c in writes if isinstance(c, int) and 0 <= c <= MAX_CELLS}
    try:
        with m.dry_run():
            m.execute(1, NO_STOPS)
    finally:
        for cell, value in old_values.items():
            cells[cell] = value
    return predicted


def _unchecked_effect(m: PCodeMachine) -> Effect:
    op, level, a, _ = instruction_at(m.code, m.pc)
    top, layout = m.top, m.layout
    if op in BINARY:
        return Effect(DataFlow.COMPUTE, (top - 1, top), (top - 1,))
    if op in UNARY or op is Op.CHK:
        return Effect(DataFlow.COMPUTE, (top,), (top,))
    match op:
        case Op.LIT | Op.LDA | Op.LDT:
            return Effect(DataFlow.CONSTANT, (), (top + 1,))
        case Op.LOD:
            return Effect(DataFlow.COPY, (m.base_of(level) + a,), (top + 1,))
        case Op.STO:
            return Effect(DataFlow.COPY, (top,), (m.base_of(level) + a,))
        case Op.LDI | Op.LDM:
            count = 1 if op is Op.LDI else a
            return Effect(DataFlow.COPY, _cells(m.read(top) or 0, count), _cells(top, count))
        case Op.STI:
            return Effect(DataFlow.COPY, _cells(top - a + 1, a), _cells(m.read(top - a) or 0, a))
        case Op.READ:
            return Effect(DataFlow.INPUT, (), (top + 1,))
        case Op.READ_INTO:
            return Effect(DataFlow.INPUT, (), (m.base_of(level) + a,))
        case Op.CAL:
            return Effect(writes=tuple(top + 1 + offset for offset in sorted(layout.links)))
        case Op.INT if layout.marks_unset:
            first = max(top + 1, m.base + layout.header)
            return Effect(writes=_cells(first, top + a + 1 - first))
        case Op.RETURN if m.base != layout.base:
            return Effect(reads=(m.base + layout.dynamic_link, m.base + layout.return_address))
        case Op.JPC | Op.WRITE | Op.WRITE_BOOLEAN | Op.WRITE_LINE:
            return Effect(reads=(top,))
        case Op.WRS:
            return Effect(reads=_cells(top - a + 1, a))
    return Effect()


def _cells(first: int, count: int) -> tuple[int, ...]:
    return tuple(range(first, first + count)) if count <= MAX_CELLS else ()


def explain(m: PCodeMachine, name: Namer) -> str:
    effect(m)  # raises the instruction's Fault, if it has one
    op, level, a, _ = instruction_at(m.code, m.pc)
    return _Explainer(m, name).instruction(op, level, a)


class _Explainer:
    """Builds the sentence for one instruction, which is known not to fault."""

    def __init__(self, m: PCodeMachine, name: Namer) -> None:
        self.m = m
        self.name = name

    def instruction(self, op: Op, level: int, a: int) -> str:
        m = self.m
        if op in BINARY:
            return self.binary(op)
        if op in UNARY:
            return self.unary(op)
        match op:
            case Op.LIT:
                return f"push the constant {a}"
            case Op.LOD | Op.STO | Op.LDA | Op.READ_INTO:
                return self.links(level) + self.access(op, m.base_of(level) + a)
            case Op.LDT:
                return f"push the address {m.top - a}, which is {quantity(a, 'cell')} below the top"
            case Op.LDI:
                return f"pop the address {self.value(m.top)}; {self.load(self.value(m.top))}"
            case Op.LDM:
                first = self.value(m.top)
                return f"pop the address {first}; push a copy of {self.range_name(first, a)}"
            case Op.STI:
                return self.store_indirect(a)
            case Op.CHK:
                index = self.value(m.top)
                return f"index {index} is within {level}..{a}; leave its offset, {index - level}"
            case Op.CAL:
                return self.call(level, a)
            case Op.INT:
                return self.allocate(a)
            case Op.JMP:
                return f"jump to {m.address_name(a)}"
            case Op.JPC if m.read(m.top) == 0:
                return f"pop 0, which is false, so jump to {m.address_name(a)}"
            case Op.JPC:
                return f"pop {self.value_text(m.top)}, which is true, so continue without jumping"
            case Op.RETURN:
                return self.return_()
            case Op.HALT:
                return "halt"
            case Op.READ:
                return f"read {self.next_input()} and push it"
        return self.write(op, a)

    # ---- Phrases for cells and frames

    def value(self, cell: int) -> int:
        return self.m.read(cell) or 0

    def value_text(self, cell: int) -> str:
        return "?" if self.m.read(cell) is None else str(self.value(cell))

    def cell_name(self, cell: int) -> str:
        return describe_cell(self.name, cell)

    def range_name(self, first: int, count: int) -> str:
        if count <= 1:
            return self.cell_name(first) if count else "no cells"
        last = first + count - 1
        first_name, last_name = self.name.cell(first), self.name.cell(last)
        names = f" ({first_name} to {last_name})" if first_name and last_name else ""
        return f"cells {first} to {last}{names}"

    def frame_name(self, base: int) -> str:
        name = self.name.frame(base)
        return f"{name} (base {base})" if name else f"the frame at {base}"

    def links(self, level: int) -> str:
        if not level:
            return ""
        frame = self.frame_name(self.m.base_of(level))
        return f"follow {quantity(level, 'static link')} to {frame}; "

    def next_input(self) -> str:
        word = self.m.next_input()
        return "a number from the input" if word is None else f"{word} from the input"

    # ---- Instructions

    def binary(self, op: Op) -> str:
        cells, top = self.m.memory.cells, self.m.top
        left, right = self.value_text(top - 1), self.value_text(top)
        result = int(BINARY[op](cells[top - 1], cells[top]))
        start, formula = f"pop {right} and {left}", f"{left} {OP_SYMBOLS[op]} {right}"
        if op in ARITHMETIC:
            return f"{start}; push {formula} = {result}"
        return f"{start}; {formula} is {'true' if result else 'false'}, so push {result}"

    def unary(self, op: Op) -> str:
        operand = self.value_text(self.m.top)
        result = int(UNARY[op](self.m.memory.cells[self.m.top]))
        if op is Op.ODD:
            return f"pop {operand}; it is {'odd' if result else 'even'}, so push {result}"
        if op is Op.NOT:
            return f"pop {operand}; it is {'false' if result else 'true'}, so push {result}"
        return f"pop {operand}; push its negative, {result}"

    def access(self, op: Op, cell: int) -> str:
        if op is Op.LOD:
            return self.load(cell)
        if op is Op.STO:
            return self.store(cell)
        if op is Op.LDA:
            name = self.name.cell(cell)
            return f"push {cell}, the address of {name}" if name else f"push the address {cell}"
        return f"read {self.next_input()} into {self.cell_name(cell)}"

    def load(self, cell: int) -> str:
        if self.m.read(cell) is None:
            return f"push 0, as {self.cell_name(cell)} has never been assigned"
        name = self.name.cell(cell)
        return f"push {name + ' = ' if name else ''}{self.value(cell)} from cell {cell}"

    def store(self, cell: int) -> str:
        old_value = "" if self.m.read(cell) is None else f", which held {self.value(cell)}"
        return f"pop {self.value_text(self.m.top)} into {self.cell_name(cell)}{old_value}"

    def store_indirect(self, count: int) -> str:
        first = self.value(self.m.top - count)
        if count == 1:
            return f"{self.store(first)}; pop its address"
        target = self.range_name(first, count)
        return f"pop {quantity(count, 'value')} into {target}; pop their address"

    def call(self, level: int, target: int) -> str:
        m = self.m
        name, address = self.name.code(target), m.address_name(target)
        outer, caller = self.frame_name(m.base_of(level)), self.frame_name(m.base)
        return (
            f"call {name + ' at' if name else 'the code at'} {address}, with a new frame at "
            f"{m.top + 1}: static link to {outer}, dynamic link to {caller}, "
            f"return address {m.address_name(m.pc + 1)}"
        )

    def allocate(self, count: int) -> str:
        m, header = self.m, self.m.layout.header
        top = m.registers()["top"]
        top_change = f"top goes from {top} to {top + count}"
        if count < 0:
            return f"drop {quantity(-count, 'cell')}; {top_change}"
        parts = ""
        if m.top == m.base - 1 and count >= header:
            parts = f": {header} for the frame's header and {count - header} for its variables"
        return f"reserve {quantity(count, 'cell')}{parts}; {top_change}"

    def return_(self) -> str:
        m, layout = self.m, self.m.layout
        if m.base == layout.base:
            return "return from the outermost frame, which halts"
        caller = self.frame_name(self.value(m.base + layout.dynamic_link))
        pc = m.address_name(self.value(m.base + layout.return_address) // m.address_scale)
        return f"drop the frame at {m.base}; follow its dynamic link to {caller}; continue at {pc}"

    def write(self, op: Op, count: int) -> str:
        top = self.m.top
        if op is Op.NEWLINE:
            return "end the line of output"
        if op is Op.WRS:
            cells = range(top - count + 1, top + 1)
            text = "".join(chr(self.value(cell)) for cell in cells[:_MAX_STRING_LENGTH])
            ellipsis = "..." if count > _MAX_STRING_LENGTH else ""
            return f"pop {quantity(count, 'character code')} and write {text!r}{ellipsis}"
        if op is Op.WRITE_BOOLEAN:
            return f"pop {self.value_text(top)} and write {'true' if self.value(top) else 'false'}"
        ending = ", and end the line" if op is Op.WRITE_LINE else ""
        return f"pop {self.value_text(top)} and write it{ending}"
