"""Translates a tree: the blocks that follow from one root, the only way in.

What one block has loaded, those after it know. One guard at the root follows the static links and
checks the bounds for them all, and a loop that leads back to the root does not repeat it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.machines.pcode.instructions import Op
from plrepl.machines.pcode.native import shared, templates
from plrepl.machines.pcode.native.block import LATE_OFFSET, Block, Line, Place, Value, literal
from plrepl.machines.pcode.native.shared import Register, cell_at, const, frame, plus, register
from plrepl.machines.pcode.native.survey import Point

if TYPE_CHECKING:
    from plrepl.machines.pcode.native.module import Translation

_LONGEST_BLOCK = 40
_LARGEST_TREE = 200
# A loop or procedure this small is one tree, with a copy on each path of what follows an `if`.
_LARGEST_WITH_COPIES = 80


def set_registers(point: Point) -> str:
    return f"(local.set $pc {const(point.address)}) (local.set $top {plus(frame(0), point.depth)})"


def _hand_back(point: Point) -> str:
    return f"{set_registers(point)} (br $exit)"


class Tree:
    def __init__(self, translation: Translation, address: int) -> None:
        self.translation = translation
        self.survey = translation.survey
        self.variant = translation.variant
        self.root = Point(address, self.survey.depths[address])
        self.size = 0
        self.locals = 0
        self.successors: list[int] = []
        self.extents = [(0, 0)]  # by level, the lowest and highest offsets used
        self.stack_low: int | None = None  # the lowest offset that is written unwatched
        self.variables: set[Place] = set()
        self.body: list[Line] = []
        self._grow(self.root, {})

    # ---- What blocks call on

    @property
    def levels(self) -> int:
        return len(self.extents) - 1

    def new_local(self) -> str:
        self.locals += 1
        return f"$v{self.locals - 1}"

    def is_late(self, offset: int) -> bool:
        return self.variant.has_late_variables and offset >= LATE_OFFSET

    def touch(self, place: Place) -> None:
        self.extents += [(0, 0)] * (place.level - self.levels)
        low, high = self.extents[place.level]
        self.extents[place.level] = min(low, place.offset), max(high, place.offset)

    def touch_stack(self, offset: int) -> None:
        self.touch(Place(0, offset))
        self.stack_low = offset if self.stack_low is None else min(self.stack_low, offset)

    def touch_variable(self, place: Place) -> None:
        self.touch(place)
        self.variables.add(place)

    # ---- Growing

    def _grow(self, start: Point, known: dict[Place, Value]) -> None:
        block, address = Block(self, start.depth, known), start.address
        while True:
            op, level, a, _ = self.survey.code[address]
            block.addresses.append(address)
            self.size += 1
            if op in (Op.JPC, Op.CAL, Op.RETURN):
                break
            if op is not Op.JMP:
                templates.translate(block, op, level, a)
            address = a if op is Op.JMP else address + 1
            if not self._continues(block, address):
                break
        self.body.append("block $fail")
        if op is Op.JPC:
            self._branch(block, address, a)
        elif op is Op.CAL:
            self._call(block, address, level, a)
        elif op is Op.RETURN:
            self._return(block)
        else:
            self._emit(block)
            self._go(Point(address, block.depth), block.known)
        self.body.append(f"end {_hand_back(start)}")

    def _takes_in(self, point: Point) -> bool:
        address, survey = point.address, self.survey
        if not self.translation.covers(point) or address in survey.heads:
            return False
        if address in survey.joins:
            return self.root.address in survey.heads and self.size < _LARGEST_WITH_COPIES
        return self.size < _LARGEST_TREE and address not in self.translation.roots

    def _continues(self, block: Block, address: int) -> bool:
        if block.is_closed or len(block.addresses) >= _LONGEST_BLOCK:
            return False
        if not self._takes_in(Point(address, block.depth)):
            return False
        op, _, a, _ = self.survey.code[address]
        # A computed address might be that of a variable whose write is still to come.
        computed = op in (Op.LDI, Op.LDM, Op.STI) or (op in (Op.LOD, Op.STO) and self.is_late(a))
        return not (computed and block.has_stored)

    def _emit(self, block: Block) -> None:
        number = self.translation.note_block(block.addresses)
        cost = f"(i64.load {shared.word(shared.COSTS, number)})"
        self.body.append(f"(br_if $fail (i64.lt_s (local.get $fuel) {cost}))")
        self.body += [*block.checks, *block.commit()]
        self.body.append(f"(local.set $fuel {plus('(local.get $fuel)', -len(block.addresses))})")
        if self.variant.counts:
            count = shared.word(shared.COUNTS, number)
            self.body.append(f"(i64.store {count} {plus(f'(i64.load {count})', 1)})")

    def _go(self, point: Point, known: dict[Place, Value]) -> None:
        if point == self.root:
            self.body.append("(br $again)")
        elif self._takes_in(point):
            self._grow(point, known)
        else:
            self._leave(point)

    def _leave(self, point: Point) -> None:
        if not self.translation.covers(point):
            self.body.append(_hand_back(point))
            return
        self.translation.plant(point.address)
        self.successors.append(point.address)
        self.body.append(lambda: self.translation.jump(self.root.address, point))

    def _branch(self, block: Block, address: int, target: int) -> None:
        condition, place = block.pop(), Place(0, block.depth + 1)
        # Each way knows the truth value that is left above the top, and need not compute it.
        deferred = condition.is_truth and place in block.writes
        if deferred:
            del block.writes[place]
        self._emit(block)
        self.body.append(f"(i64.ne {condition.code} {const(0)})")
        for opening, truth, destination in (("if", 1, address + 1), ("else", 0, target)):
            self.body.append(opening)
            if deferred:
                self.body.append(f"(i64.store {cell_at(frame(0), place.offset)} {const(truth)})")
            self._go(Point(destination, block.depth), block.known)
        self.body.append("end unreachable")

    def _call(self, block: Block, address: int, level: int, target: int) -> None:
        layout, base = self.variant.layout, block.depth + 1
        self.touch(Place(level, 0))
        self.touch(Place(0, block.depth + layout.header))
        block.put(base + layout.static_link, Value(frame(level)))
        block.put(base + layout.dynamic_link, Value(frame(0)))
        block.put(base + layout.return_address, literal((address + 1) * layout.address_scale))
        self._emit(block)
        self.body.append(f"(local.set $frame0 {plus(frame(0), base)})")
        self._leave(Point(target, -1))

    def _return(self, block: Block) -> None:
        layout = self.variant.layout
        caller = block.read(Place(0, layout.dynamic_link)).code
        address = block.read(Place(0, layout.return_address)).code
        block.fail_if(f"(i64.le_s {frame(0)} {register(Register.LEAVE)})")
        block.fail_if(f"(i64.lt_s {caller} {const(layout.base)})")
        block.fail_if(f"(i64.ge_s {caller} {frame(0)})")
        block.fail_if(f"(i64.lt_s {address} {const(0)})")
        if layout.address_scale != 1:
            scale = const(layout.address_scale)
            block.fail_if(f"(i64.ne (i64.rem_u {address} {scale}) {const(0)})")
            address = f"(i64.div_u {address} {scale})"
        self._emit(block)
        self.body.append(
            f"(local.set $top {plus(frame(0), -1)}) (local.set $frame0 {caller})"
            f" (local.set $pc {address}) (br $dispatch)"
        )

    # ---- The finished text

    def text(self) -> str:
        body = "\n".join(line if isinstance(line, str) else line() for line in self.body)
        guard = "\n".join(self._guard())
        return (
            f"loop $root{self.root.address} block $fail\n{guard}\nloop $again\n{body}\n"
            f"end end {_hand_back(self.root)} end"
        )

    def _guard(self) -> list[str]:
        """Each frame's cells exist and lie below the next one's, and the stack has room."""
        bottom, link = self.variant.layout.base, self.variant.layout.static_link
        low, high = self.extents[0]
        fails = [f"(i64.ge_s {plus(frame(0), high)} {register(Register.CEILING)})"]
        if low < 0:
            fails.append(f"(i64.lt_s {frame(0)} {const(bottom - low)})")
        if self.stack_low is not None:
            fails.append(f"(i64.lt_s {plus(frame(0), self.stack_low)} {register(Register.FLOOR)})")
        if self._overwrites_link():
            fails.append("(i32.const 1)")
        for level, (outer_low, outer_high) in enumerate(self.extents[1:], 1):
            outer = f"(local.tee $frame{level} (i64.load {cell_at(frame(level - 1), link)}))"
            fails.append(f"(i64.lt_s {outer} {const(bottom - outer_low)})")
            gap = low - max(outer_high, link)
            fails.append(f"(i64.ge_s {frame(level)} {plus(frame(level - 1), gap)})")
            low = outer_low
        return [f"(br_if $fail {condition})" for condition in fails]

    def _overwrites_link(self) -> bool:
        link = self.variant.layout.static_link
        if self.levels and self.stack_low is not None and self.stack_low <= link:
            return True
        return any(Place(level, link) in self.variables for level in range(self.levels))
