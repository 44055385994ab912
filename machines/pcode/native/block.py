"""Translates a block: straight code that runs either whole or not at all.

The instructions are run on symbols. That yields checks, each of which leaves by `$fail` with
nothing changed, and then the last value of each cell written. Values pass from one instruction to
the next in WebAssembly locals.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from plrepl.machines.pcode.instructions import Op
from plrepl.machines.pcode.memory import CELL_BYTES, UNSET
from plrepl.machines.pcode.native import shared
from plrepl.machines.pcode.native.shared import Register, cell_at, const, frame, plus, register
from plrepl.machines.protocol import MAX_CELLS

if TYPE_CHECKING:
    from plrepl.machines.pcode.native.tree import Tree

# Text that can be written only once the whole tree or module is known is a function.
Line = str | Callable[[], str]
FEW = 8  # more cells than this are moved by a loop, and not followed one by one
LATE_OFFSET = MAX_CELLS * 9 // 10  # from here on, an offset may be a late variable's


class Place(NamedTuple):
    """A cell at a fixed offset in a frame. The tree's guard sees to it that no two coincide."""

    level: int
    offset: int


class Value(NamedTuple):
    code: str  # an i64
    number: int | None = None  # if it is a constant
    place: Place | None = None  # if it is the address of one
    is_truth: bool = False  # 0 or 1
    maybe_unset: bool = False


def literal(number: int) -> Value:
    return Value(const(number), number, maybe_unset=number == UNSET)


class Block:
    def __init__(self, tree: Tree, depth: int, known: dict[Place, Value]) -> None:
        self.tree = tree
        self.depth = depth
        self.known = dict(known)  # what cells hold, as of the instruction being translated
        self.addresses: list[int] = []
        self.checks: list[Line] = []
        self.writes: dict[Place, Value] = {}
        self.effects: list[str] = []  # what follows the writes
        self.has_stored = False  # whether `writes` has more than temporaries
        self.is_closed = False  # whether an effect writes cells, so that nothing may follow

    def fail_if(self, condition: str) -> None:
        self.checks.append(f"(br_if $fail {condition})")

    def refuse(self) -> None:
        """Leave the whole block to the stepper."""
        self.fail_if("(i32.const 1)")

    def name(self, code: str) -> str:
        local = self.tree.new_local()
        self.checks.append(f"(local.set {local} {code})")
        return f"(local.get {local})"

    def commit(self) -> list[str]:
        return [
            f"(i64.store {cell_at(frame(level), offset)} {value.code})"
            for (level, offset), value in self.writes.items()
        ] + self.effects

    # ---- Cells at fixed places

    def read(self, place: Place) -> Value:
        if place not in self.known:
            self.tree.touch(place)
            code = self.name(f"(i64.load {cell_at(frame(place.level), place.offset)})")
            self.known[place] = Value(code, maybe_unset=True)
        return self.known[place]

    def put(self, offset: int, value: Value) -> None:
        """Write to the stack. The tree's guard has seen that the cell is not watched."""
        self.tree.touch_stack(offset)
        self.known[Place(0, offset)] = self.writes[Place(0, offset)] = value

    def push(self, value: Value) -> None:
        self.depth += 1
        self.put(self.depth, value)

    def pop(self) -> Value:
        self.depth -= 1
        return self.read(Place(0, self.depth + 1))

    def pop_many(self, count: int) -> list[Value]:
        return [self.pop() for _ in range(count)][::-1]

    def pop_number(self) -> str:
        value = self.pop()
        if value.maybe_unset:
            self.fail_if(f"(i64.eq {value.code} {const(UNSET)})")
        return value.code

    def reserve(self, count: int) -> None:
        first = max(self.depth + 1, self.tree.variant.layout.header)
        self.depth += count
        self.tree.touch(Place(0, self.depth if count > 0 else self.depth + 1))
        fresh = range(first, self.depth + 1) if self.tree.variant.layout.marks_unset else range(0)
        if len(fresh) > FEW:
            self.tree.touch_stack(first)
            mark = f"(i64.store {cell_at('(local.get $cell)')} {const(UNSET)})"
            self._labour(len(fresh))
            self._close(_for_each_cell(plus(frame(0), first), len(fresh), mark))
            return
        for offset in fresh:
            self.put(offset, literal(UNSET))
            self.has_stored = True

    # ---- Cells by address

    def address(self, level: int, offset: int) -> Value:
        code = plus(frame(level), offset)
        if self.tree.is_late(offset):
            self.tree.touch(Place(level, 0))
            self._check_reach(code, 1)
            return Value(code)
        self.tree.touch(Place(level, offset))
        return Value(code, place=Place(level, offset))

    def fetch(self, address: Value) -> Value:
        """As LOD and LDI do. An unset cell counts as 0, which is what its low half holds."""
        (value,) = self.load(address, 1)
        if not value.maybe_unset:
            return value
        least = shared.word(shared.LEAST, self.tree.translation.note_load(self.addresses[-1]))
        self.fail_if(f"(i64.lt_s {value.code} (i64.load {least}))")
        return Value(self.name(f"(i64.extend32_s {value.code})"))

    def load(self, address: Value, count: int) -> list[Value]:
        if address.place:
            level, offset = address.place
            return [self.read(Place(level, offset + n)) for n in range(count)]
        self._check_reach(address.code, count)
        loads = (f"(i64.load {cell_at(address.code, n)})" for n in range(count))
        return [Value(self.name(load), maybe_unset=True) for load in loads]

    def store(self, address: Value, values: Sequence[Value]) -> None:
        if address.place:
            level, offset = address.place
            for n, value in enumerate(values, offset):
                self.tree.touch_variable(Place(level, n))
                self.fail_if(f"(i32.load8_u {shared.watch_at(frame(level), n)})")
                self.known[Place(level, n)] = self.writes[Place(level, n)] = value
            self.has_stored = True
        else:
            self._check_target(address.code, len(values))
            for n, value in enumerate(values):
                self.fail_if(f"(i32.load8_u {shared.watch_at(address.code, n)})")
                self._close(f"(i64.store {cell_at(address.code, n)} {value.code})")
        if self.tree.variant.records_stores:
            for value in values:
                self.log(Op.STO, value)

    def load_many(self, count: int) -> None:
        address = self.pop()
        if count <= FEW:
            for value in self.load(address, count):
                self.push(value)
            return
        self._check_reach(address.code, count)
        self.tree.touch_stack(self.depth + 1)
        self.tree.touch_stack(self.depth + count)
        self._labour(count)
        self._close(_copy(plus(frame(0), self.depth + 1), address.code, count))
        self.depth += count

    def store_many(self, count: int) -> None:
        if count <= FEW:
            values = self.pop_many(count)
            self.store(self.pop(), values)
            return
        if self.tree.variant.records_stores:
            self.refuse()
        self.depth -= count
        source, target = plus(frame(0), self.depth + 1), self.pop().code
        self._check_target(target, count)
        watched = f"(br_if $fail (i32.load8_u {shared.watch_at('(local.get $cell)')}))"
        self.checks.append(_for_each_cell(target, count, watched))
        self._labour(count)
        self._close(_copy(target, source, count))

    def _labour(self, count: int) -> None:
        """One step that writes many cells takes long, and fuel alone would not show it."""
        labour = register(Register.LABOUR)
        self.fail_if(f"(i64.le_s {labour} {const(0)})")
        self.set_register(Register.LABOUR, plus(labour, -count))

    def _check_reach(self, first: str, count: int) -> None:
        """The cells must exist, and be none of those whose writes are still to come."""
        variant = self.tree.variant
        pending = min([self.depth + 1, *(p.offset for p in self.writes if p.level == 0)])
        below = f"(i64.lt_s {first} {const(variant.layout.base)})"
        above = f"(i64.gt_s {first} {plus(frame(0), pending - count)})"
        if variant.has_late_variables:
            early = f"(i64.lt_s {first} {register(Register.LIMIT)})"
            beyond = f"(i64.gt_s {first} {const(MAX_CELLS + 1 - count)})"
            above = f"(i32.and {above} (i32.or {early} {beyond}))"
        self.tree.touch(Place(0, max(self.depth, 0)))
        self.fail_if(below)
        self.fail_if(above)

    def _check_target(self, first: str, count: int) -> None:
        """Nor may they be static links, which the tree has followed once and for all."""
        self._check_reach(first, count)
        link = self.tree.variant.layout.static_link

        def check(level: int) -> str:
            distance = f"(i64.sub {plus(frame(level), link)} {first})"
            return f"(br_if $fail (i64.lt_u {distance} {const(count)}))"

        self.checks.append(lambda: " ".join(map(check, range(self.tree.levels))))

    def _close(self, effect: str) -> None:
        self.effects.append(effect)
        self.known.clear()
        self.is_closed = True

    # ---- Output

    def log(self, op: Op, value: Value, string: str = "") -> None:
        """Leave a record from which Python makes the text."""
        event = self.tree.translation.note_event(self.addresses[-1], op, string)
        fuel = plus("(local.get $fuel)", -len(self.addresses))
        self.fail_if(f"(i64.ge_s {register(Register.LOG)} {const(shared.LOG_FULL)})")
        end = register(Register.LOG)
        for n, field in enumerate((fuel, const(event), value.code)):
            at = f"offset={shared.LOG + n * shared.WORD} (i32.wrap_i64 {end})"
            self.effects.append(f"(i64.store {at} {field})")
        self.set_register(Register.LOG, f"(i64.add {end} {register(Register.LOG_STRIDE)})")

    def set_register(self, which: Register, code: str) -> None:
        self.effects.append(f"(i64.store {shared.word(0, which)} {code})")


def _for_each_cell(first: str, count: int, body: str) -> str:
    return (
        f"(local.set $cell {first}) (loop $each {body}"
        f" (br_if $each (i64.lt_s (local.tee $cell {plus('(local.get $cell)', 1)})"
        f" {plus(first, count)})))"
    )


def _copy(target: str, source: str, count: int) -> str:
    start = f"(i32.const {shared.CELLS})"
    to, of = (f"(i32.add {start} {shared.cell_bytes(cell)})" for cell in (target, source))
    return f"(memory.copy {to} {of} (i32.const {count * CELL_BYTES}))"
