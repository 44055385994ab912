"""Translates a block: straight-line code that runs either completely or not at all.

The instructions are executed symbolically. That gives a list of checks, each of which exits by
`$fail` with nothing changed, and then the last value of each cell written. Values pass from one
instruction to the next in WebAssembly locals.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from plrepl.machines.output import Channel
from plrepl.machines.pcode.memory import CELL_BYTES, UNSET
from plrepl.machines.pcode.native import printing, shared
from plrepl.machines.pcode.native.shared import Register, cell_at, const, frame, plus, register
from plrepl.machines.protocol import MAX_CELLS

if TYPE_CHECKING:
    from plrepl.machines.pcode.native.tree import BlockTree

# A line of WebAssembly text, or a function that makes it once the whole tree or module is known.
Line = str | Callable[[], str]
MAX_UNROLLED_CELLS = 8  # more cells than this are moved by a loop, and not tracked one by one


class FrameCell(NamedTuple):
    """A cell at a fixed offset in a frame. The tree's guard ensures that no two are the same."""

    level: int
    offset: int


class SymbolicValue(NamedTuple):
    code: str  # a WebAssembly expression of type i64
    number: int | None = None  # if it is a constant
    cell: FrameCell | None = None  # if it is the address of a known cell
    is_boolean: bool = False  # always 0 or 1
    maybe_unset: bool = False

    @property
    def or_zero(self) -> str:
        """The code for the value, where an unset cell counts as 0. That is its low half."""
        return f"(i64.extend32_s {self.code})"


def literal(number: int) -> SymbolicValue:
    return SymbolicValue(const(number), number, maybe_unset=number == UNSET)


class CodeBlock:
    def __init__(self, tree: BlockTree, depth: int, known: dict[FrameCell, SymbolicValue]) -> None:
        self.tree = tree
        self.depth = depth  # top - base
        self.known = dict(known)  # the values of cells at the instruction being translated
        self.addresses: list[int] = []
        self.checks: list[Line] = []
        self.writes: dict[FrameCell, SymbolicValue] = {}
        self.effects: list[str] = []  # code that runs after the writes
        self.has_stored = False  # whether `writes` has more than temporaries
        self.is_closed = False  # whether an effect writes cells, so that nothing may follow

    def fail_if(self, condition: str) -> None:
        self.checks.append(f"(br_if $fail {condition})")

    def fail_always(self) -> None:
        """Leave the whole block to the stepper."""
        self.fail_if("(i32.const 1)")

    def bind(self, code: str) -> str:
        """Compute an expression once, into a new local, and return the code that reads it."""
        local = self.tree.new_local()
        self.checks.append(f"(local.set {local} {code})")
        return f"(local.get {local})"

    def commit_code(self) -> list[str]:
        return [
            f"(i64.store {cell_at(frame(level), offset)} {value.code})"
            for (level, offset), value in self.writes.items()
        ] + self.effects

    # ---- Cells at fixed offsets in a frame

    def read(self, cell: FrameCell) -> SymbolicValue:
        if cell not in self.known:
            self.tree.use(cell)
            code = self.bind(f"(i64.load {cell_at(frame(cell.level), cell.offset)})")
            self.known[cell] = SymbolicValue(code, maybe_unset=True)
        return self.known[cell]

    def write_stack(self, offset: int, value: SymbolicValue) -> None:
        """Write to the stack. The tree's guard has checked that the cell is not watched."""
        self.tree.use_stack(offset)
        self.known[FrameCell(0, offset)] = self.writes[FrameCell(0, offset)] = value

    def push(self, value: SymbolicValue) -> None:
        self.depth += 1
        self.write_stack(self.depth, value)

    def pop(self) -> SymbolicValue:
        self.depth -= 1
        return self.read(FrameCell(0, self.depth + 1))

    def pop_many(self, count: int) -> list[SymbolicValue]:
        return [self.pop() for _ in range(count)][::-1]

    def pop_number(self) -> str:
        value = self.pop()
        if value.maybe_unset:
            self.fail_if(f"(i64.eq {value.code} {const(UNSET)})")
        return value.code

    def reserve(self, count: int) -> None:
        """Translate INT: move the top, and mark the new variables as unset."""
        layout = self.tree.options.layout
        first = max(self.depth + 1, layout.header)
        self.depth += count
        self.tree.use(FrameCell(0, self.depth if count > 0 else self.depth + 1))
        new_cells = range(first, self.depth + 1) if layout.marks_unset else range(0)
        if len(new_cells) > MAX_UNROLLED_CELLS:
            self.tree.use_stack(first)
            unset_cell = f"(i64.store {cell_at('(local.get $cell)')} {const(UNSET)})"
            self._spend_bulk_fuel(len(new_cells))
            self._close_with(_for_each_cell(plus(frame(0), first), len(new_cells), unset_cell))
            return
        for offset in new_cells:
            self.write_stack(offset, literal(UNSET))
            self.has_stored = True

    # ---- Cells at computed addresses

    def address(self, level: int, offset: int) -> SymbolicValue:
        code = plus(frame(level), offset)
        if self.tree.is_late(offset):
            self.tree.use(FrameCell(level, 0))
            self._check_range(code, 1)
            return SymbolicValue(code)
        self.tree.use(FrameCell(level, offset))
        return SymbolicValue(code, cell=FrameCell(level, offset))

    def fetch(self, address: SymbolicValue) -> SymbolicValue:
        """Load one value, as LOD and LDI do."""
        (value,) = self.load(address, 1)
        if not value.maybe_unset:
            return value
        index = self.tree.translation.add_load(self.addresses[-1])
        minimum = shared.word(shared.LOAD_MINIMUMS, index)
        self.fail_if(f"(i64.lt_s {value.code} (i64.load {minimum}))")
        return SymbolicValue(self.bind(value.or_zero))

    def load(self, address: SymbolicValue, count: int) -> list[SymbolicValue]:
        if address.cell:
            level, offset = address.cell
            return [self.read(FrameCell(level, offset + n)) for n in range(count)]
        self._check_range(address.code, count)
        loads = (f"(i64.load {cell_at(address.code, n)})" for n in range(count))
        return [SymbolicValue(self.bind(load), maybe_unset=True) for load in loads]

    def store(self, address: SymbolicValue, values: Sequence[SymbolicValue]) -> None:
        if address.cell:
            level, offset = address.cell
            for n, value in enumerate(values, offset):
                self.tree.use_variable(FrameCell(level, n))
                self._check_watch(frame(level), n, value, len(values))
                self.known[FrameCell(level, n)] = self.writes[FrameCell(level, n)] = value
            self.has_stored = True
        else:
            self._check_target(address.code, len(values))
            for n, value in enumerate(values):
                self._check_watch(address.code, n, value, len(values))
                self._close_with(f"(i64.store {cell_at(address.code, n)} {value.code})")
        if self.tree.options.records_stores:
            for value in values:
                text = printing.number(value.or_zero) + printing.text("\n")
                self.append_log(Channel.STORE, text, value.or_zero)

    def load_many(self, count: int) -> None:
        address = self.pop()
        if count <= MAX_UNROLLED_CELLS:
            for value in self.load(address, count):
                self.push(value)
            return
        self._check_range(address.code, count)
        self.tree.use_stack(self.depth + 1)
        self.tree.use_stack(self.depth + count)
        self._spend_bulk_fuel(count)
        self._close_with(_copy(plus(frame(0), self.depth + 1), address.code, count))
        self.depth += count

    def store_many(self, count: int) -> None:
        if count <= MAX_UNROLLED_CELLS:
            values = self.pop_many(count)
            self.store(self.pop(), values)
            return
        if self.tree.options.records_stores:
            self.fail_always()
        self.depth -= count
        source, target = plus(frame(0), self.depth + 1), self.pop().code
        self._check_target(target, count)
        watched = f"(br_if $fail (i32.load8_u {shared.watch_flag_at('(local.get $cell)')}))"
        self.checks.append(_for_each_cell(target, count, watched))
        self._spend_bulk_fuel(count)
        self._close_with(_copy(target, source, count))

    def _spend_bulk_fuel(self, count: int) -> None:
        """Charge for a step that writes many cells, as ordinary fuel counts only steps."""
        fuel = register(Register.BULK_FUEL)
        self.fail_if(f"(i64.le_s {fuel} {const(0)})")
        self.set_register(Register.BULK_FUEL, plus(fuel, -count))

    def _check_range(self, first: str, count: int) -> None:
        """Check that the cells exist, and that this block has no pending write to any of them."""
        options = self.tree.options
        pending = min([self.depth + 1, *(c.offset for c in self.writes if c.level == 0)])
        below = f"(i64.lt_s {first} {const(options.layout.base)})"
        above = f"(i64.gt_s {first} {plus(frame(0), pending - count)})"
        if options.has_late_variables:
            below_limit = f"(i64.lt_s {first} {register(Register.LIMIT)})"
            past_end = f"(i64.gt_s {first} {const(MAX_CELLS + 1 - count)})"
            above = f"(i32.and {above} (i32.or {below_limit} {past_end}))"
        self.tree.use(FrameCell(0, max(self.depth, 0)))
        self.fail_if(below)
        self.fail_if(above)

    def _check_target(self, first: str, count: int) -> None:
        """Check the range, and that it has no static link: the tree reads those only once."""
        self._check_range(first, count)
        link = self.tree.options.layout.static_link

        def check(level: int) -> str:
            distance = f"(i64.sub {plus(frame(level), link)} {first})"
            return f"(br_if $fail (i64.lt_u {distance} {const(count)}))"

        self.checks.append(lambda: " ".join(map(check, range(self.tree.levels))))

    def _close_with(self, effect: str) -> None:
        self.effects.append(effect)
        self.known.clear()
        self.is_closed = True

    # ---- Breakpoints and watches that have a condition or an ignore count

    def check_breakpoints(self, address: int) -> None:
        """Test the filters at the block's first instruction."""
        for number, rule in enumerate(self.tree.options.filters):
            if address in rule.addresses:
                self._ignore_or_fail(number, f"(call $condition{number} {frame(0)})")

    def _check_watch(self, base: str, offset: int, value: SymbolicValue, count: int) -> None:
        """Check one of the `count` cells that a store writes. A filter tests only single cells."""
        flags = f"(i32.load8_u {shared.watch_flag_at(base, offset)})"
        rules = [(n, rule) for n, rule in enumerate(self.tree.options.filters) if rule.cells]
        if not rules or count > 1:
            self.fail_if(flags)
            return
        self.fail_if(f"(i32.and {flags} (i32.const {shared.WATCH_STOPS}))")
        for number, rule in rules:
            assert rule.base is not None  # a watch always has a frame
            watch_frame = const(rule.base)
            if rule.valid_at is not None:  # the condition checks that it is given that frame
                watch_frame = frame(0) if self.addresses[-1] in rule.valid_at else const(-1)
            call = f"(call $watch{number} {watch_frame} {plus(base, offset)} {value.code})"
            hits = f"(if (result i64) {flags} (then {call}) (else {const(0)}))"
            self._ignore_or_fail(number, hits)

    def _ignore_or_fail(self, number: int, hits_code: str) -> None:
        hits, count = self.bind(hits_code), shared.word(shared.IGNORE_COUNTS, number)
        self.fail_if(f"(i64.gt_s {hits} (i64.load {count}))")
        self.effects.append(f"(i64.store {count} (i64.sub (i64.load {count}) {hits}))")

    # ---- Output

    def append_log(self, channel: Channel, write_text: str, value: str | None = None) -> None:
        """Add an event. `write_text` is the code that writes its text."""
        index = self.tree.translation.add_event(self.addresses[-1], channel, value is not None)
        fuel = plus("(local.get $fuel)", -len(self.addresses))
        self.fail_if(printing.IS_FULL)
        self.effects.append(printing.event(index, fuel, value or const(0), write_text))

    def set_register(self, name: Register, code: str) -> None:
        self.effects.append(shared.set_register(name, code))


def _for_each_cell(first: str, count: int, body: str) -> str:
    return (
        f"(local.set $cell {first}) (loop $each {body}"
        f" (br_if $each (i64.lt_s (local.tee $cell {plus('(local.get $cell)', 1)})"
        f" {plus(first, count)})))"
    )


def _copy(target: str, source: str, count: int) -> str:
    start = f"(i32.const {shared.CELLS})"
    target, source = (f"(i32.add {start} {shared.cell_bytes(cell)})" for cell in (target, source))
    return f"(memory.copy {target} {source} (i32.const {count * CELL_BYTES}))"
