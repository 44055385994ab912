"""Translates a tree: the blocks that follow from one root, which is the only entry point.

A block can reuse the values that the blocks before it loaded. One guard at the root follows the
static links and checks the bounds for all blocks. A loop back to the root does not repeat it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.machines.pcode.instructions import Op
from plrepl.machines.pcode.native import shared, templates
from plrepl.machines.pcode.native.block import CodeBlock, FrameCell, Line, SymbolicValue, literal
from plrepl.machines.pcode.native.flow_graph import ProgramPoint
from plrepl.machines.pcode.native.shared import Register, cell_at, const, frame, plus, register
from plrepl.machines.protocol import MAX_CELLS

if TYPE_CHECKING:
    from plrepl.machines.pcode.native.translation import Translation

_MIN_LATE_OFFSET = MAX_CELLS * 9 // 10  # from here on, an offset may be a late variable's
_MAX_BLOCK_SIZE = 40
_MAX_TREE_SIZE = 200
# A loop or procedure this small is one tree, with a copy on each path of what follows an `if`.
_MAX_SIZE_WITH_COPIES = 80


def set_registers(point: ProgramPoint) -> str:
    return f"(local.set $pc {const(point.address)}) (local.set $top {plus(frame(0), point.depth)})"


def _exit_to_stepper(point: ProgramPoint) -> str:
    return f"{set_registers(point)} (br $exit)"


class BlockTree:
    def __init__(self, translation: Translation, address: int) -> None:
        self.translation = translation
        self.graph = translation.graph
        self.options = translation.options
        self.root = ProgramPoint(address, self.graph.depths[address])
        self.size = 0
        self.locals = 0
        self.successors: list[int] = []
        self.extents = [(0, 0)]  # by level, the lowest and highest offsets used
        self.stack_low: int | None = None  # the lowest offset written with no check for a watch
        self.variables: set[FrameCell] = set()
        self.body: list[Line] = []
        self._add_block(self.root, {})

    # ---- Used by blocks

    @property
    def levels(self) -> int:
        return len(self.extents) - 1

    def new_local(self) -> str:
        self.locals += 1
        return f"$v{self.locals - 1}"

    def is_late(self, offset: int) -> bool:
        return self.options.has_late_variables and offset >= _MIN_LATE_OFFSET

    def use(self, cell: FrameCell) -> None:
        self.extents += [(0, 0)] * (cell.level - self.levels)
        low, high = self.extents[cell.level]
        self.extents[cell.level] = min(low, cell.offset), max(high, cell.offset)

    def use_stack(self, offset: int) -> None:
        self.use(FrameCell(0, offset))
        self.stack_low = offset if self.stack_low is None else min(self.stack_low, offset)

    def use_variable(self, cell: FrameCell) -> None:
        self.use(cell)
        self.variables.add(cell)

    # ---- Building the tree

    def _add_block(self, start: ProgramPoint, known: dict[FrameCell, SymbolicValue]) -> None:
        block, address = CodeBlock(self, start.depth, known), start.address
        block.check_breakpoints(address)
        while True:
            op, level, a, _ = self.graph.code[address]
            block.addresses.append(address)
            self.size += 1
            if op in (Op.JPC, Op.CAL, Op.RETURN):
                break
            if op is not Op.JMP:
                templates.translate(block, op, level, a)
            address = a if op is Op.JMP else address + 1
            if not self._can_extend(block, address):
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
            self._continue_at(ProgramPoint(address, block.depth), block.known)
        self.body.append(f"end {_exit_to_stepper(start)}")

    def _can_include(self, point: ProgramPoint) -> bool:
        address, graph = point.address, self.graph
        if not self.translation.can_translate(point) or address in graph.headers:
            return False
        if address in graph.joins:
            return self.root.address in graph.headers and self.size < _MAX_SIZE_WITH_COPIES
        return self.size < _MAX_TREE_SIZE and address not in self.translation.roots

    def _can_extend(self, block: CodeBlock, address: int) -> bool:
        if block.is_closed or len(block.addresses) >= _MAX_BLOCK_SIZE:
            return False
        if not self._can_include(ProgramPoint(address, block.depth)):
            return False
        op, _, a, _ = self.graph.code[address]
        # A filter reads the cells in memory, so no write may be pending.
        for rule in self.options.filters:
            if address in rule.addresses or (rule.cells and op in (Op.STO, Op.STI)):
                return False
        # A computed address might be that of a variable whose write is still pending.
        computed = op in (Op.LDI, Op.LDM, Op.STI) or (op in (Op.LOD, Op.STO) and self.is_late(a))
        return not (computed and block.has_stored)

    def _emit(self, block: CodeBlock) -> None:
        number = self.translation.add_block(block.addresses)
        cost = f"(i64.load {shared.word(shared.COSTS, number)})"
        self.body.append(f"(br_if $fail (i64.lt_s (local.get $fuel) {cost}))")
        self.body += [*block.checks, *block.commit_code()]
        self.body.append(f"(local.set $fuel {plus('(local.get $fuel)', -len(block.addresses))})")
        if self.options.counts:
            count = shared.word(shared.COUNTS, number)
            self.body.append(f"(i64.store {count} {plus(f'(i64.load {count})', 1)})")

    def _continue_at(self, point: ProgramPoint, known: dict[FrameCell, SymbolicValue]) -> None:
        if point == self.root:
            self.body.append("(br $again)")
        elif self._can_include(point):
            self._add_block(point, known)
        else:
            self._leave_tree(point)

    def _leave_tree(self, point: ProgramPoint) -> None:
        if not self.translation.can_translate(point):
            self.body.append(_exit_to_stepper(point))
            return
        self.translation.add_root(point.address)
        self.successors.append(point.address)
        self.body.append(lambda: self.translation.jump(self.root.address, point))

    def _branch(self, block: CodeBlock, address: int, target: int) -> None:
        condition, cell = block.pop(), FrameCell(0, block.depth + 1)
        # Each branch knows the boolean that is left above the top, and need not compute it.
        deferred = condition.is_boolean and cell in block.writes
        if deferred:
            del block.writes[cell]
        self._emit(block)
        self.body.append(f"(i64.ne {condition.code} {const(0)})")
        for keyword, value, destination in (("if", 1, address + 1), ("else", 0, target)):
            self.body.append(keyword)
            if deferred:
                self.body.append(f"(i64.store {cell_at(frame(0), cell.offset)} {const(value)})")
            self._continue_at(ProgramPoint(destination, block.depth), block.known)
        self.body.append("end unreachable")

    def _call(self, block: CodeBlock, address: int, level: int, target: int) -> None:
        layout, base = self.options.layout, block.depth + 1
        self.use(FrameCell(level, 0))
        self.use(FrameCell(0, block.depth + layout.header))
        block.write_stack(base + layout.static_link, SymbolicValue(frame(level)))
        block.write_stack(base + layout.dynamic_link, SymbolicValue(frame(0)))
        return_address = (address + 1) * layout.address_scale
        block.write_stack(base + layout.return_address, literal(return_address))
        self._emit(block)
        self.body.append(f"(local.set $frame0 {plus(frame(0), base)})")
        self._leave_tree(ProgramPoint(target, -1))

    def _return(self, block: CodeBlock) -> None:
        layout = self.options.layout
        caller = block.read(FrameCell(0, layout.dynamic_link)).code
        address = block.read(FrameCell(0, layout.return_address)).code
        block.fail_if(f"(i64.le_s {frame(0)} {register(Register.RETURN_BASE)})")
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
            f"end end {_exit_to_stepper(self.root)} end"
        )

    def _guard(self) -> list[str]:
        """Check that the stack has room, and that each frame's cells exist below the next's."""
        bottom, link = self.options.layout.base, self.options.layout.static_link
        low, high = self.extents[0]
        errors = [f"(i64.ge_s {plus(frame(0), high)} {register(Register.CEILING)})"]
        if low < 0:
            errors.append(f"(i64.lt_s {frame(0)} {const(bottom - low)})")
        if self.stack_low is not None:
            errors.append(f"(i64.lt_s {plus(frame(0), self.stack_low)} {register(Register.FLOOR)})")
        if self._can_overwrite_link():
            errors.append("(i32.const 1)")
        for level, (outer_low, outer_high) in enumerate(self.extents[1:], 1):
            outer = f"(local.tee $frame{level} (i64.load {cell_at(frame(level - 1), link)}))"
            errors.append(f"(i64.lt_s {outer} {const(bottom - outer_low)})")
            gap = low - max(outer_high, link)
            errors.append(f"(i64.ge_s {frame(level)} {plus(frame(level - 1), gap)})")
            low = outer_low
        return [f"(br_if $fail {condition})" for condition in errors]

    def _can_overwrite_link(self) -> bool:
        link = self.options.layout.static_link
        if self.levels and self.stack_low is not None and self.stack_low <= link:
            return True
        return any(FrameCell(level, link) in self.variables for level in range(self.levels))
