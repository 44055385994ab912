"""Joins the trees into one WebAssembly function, and numbers its blocks, loads and log events.

WebAssembly can jump only forward out of a `block`, or back to the start of a `loop`. So the trees
are put in an order in which most jumps lead forward. Returns, and the remaining jumps, go through
one `br_table` on pc.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.machines.output import Channel
from plrepl.machines.pcode.native import conditions, flow_graph, printing, shared
from plrepl.machines.pcode.native.flow_graph import FlowGraph, ProgramPoint, TranslationOptions
from plrepl.machines.pcode.native.shared import Register, const, frame, plus, register
from plrepl.machines.pcode.native.tree import BlockTree, set_registers

_REGISTER_LOCALS = {
    Register.PC: "$pc",
    Register.BASE: "$frame0",
    Register.TOP: "$top",
    Register.FUEL: "$fuel",
}


class LogEvent(NamedTuple):
    """An instruction that writes to the log."""

    address: int
    channel: Channel
    has_value: bool


class Translation:
    def __init__(self, graph: FlowGraph, options: TranslationOptions) -> None:
        self.graph = graph
        self.options = options
        self.blocks: list[list[int]] = []  # the addresses in each block
        self.loads: dict[int, int] = {}  # by address, the index into LOAD_MINIMUMS
        self.events: list[LogEvent] = []
        self.roots: dict[int, int] = {}  # by address, the tree's position in the function
        self._pending_roots: list[int] = []

    # ---- Used by trees

    def can_translate(self, point: ProgramPoint) -> bool:
        has_depth = self.graph.depths.get(point.address) == point.depth
        return has_depth and flow_graph.is_translatable(self.graph.code[point.address])

    def add_root(self, address: int) -> None:
        if address not in self.roots:
            self.roots[address] = len(self.roots)
            self._pending_roots.append(address)

    def add_block(self, addresses: list[int]) -> int:
        self.blocks.append(addresses)
        return len(self.blocks) - 1

    def add_load(self, address: int) -> int:
        return self.loads.setdefault(address, len(self.loads))

    def add_event(self, address: int, channel: Channel, has_value: bool) -> int:
        self.events.append(LogEvent(address, channel, has_value))
        return len(self.events) - 1

    def jump(self, root: int, target: ProgramPoint) -> str:
        if self.roots[target.address] >= self.roots[root]:
            return f"(br $root{target.address})"
        return f"{set_registers(target)} (br $dispatch)"

    # ---- The module

    def module_text(self) -> str:
        trees = _reverse_postorder(self._build_trees())
        self.roots = {tree.root.address: position for position, tree in enumerate(trees)}
        names = ["$pc", "$top", "$fuel", "$cell"]
        names += [f"$frame{n}" for n in range(max((t.levels for t in trees), default=0) + 1)]
        names += [f"$v{n}" for n in range(max((t.locals for t in trees), default=0))]
        slot = f"(i64.and (local.get $pc) {const(shared.SLOT_MASK)})"
        registers, filters = _REGISTER_LOCALS.items(), enumerate(self.options.filters)
        lines = [
            f'(module (import "" "memory" (memory {shared.PAGES} {shared.PAGES}))',
            printing.FUNCTIONS if self.events else "",
            *(conditions.functions_for(n, rule, self.options.layout) for n, rule in filters),
            '(func (export "run")',
            *(f"(local {name} i64)" for name in names),
            *(f"(local.set {name} {register(r)})" for r, name in registers),
            "block $exit loop $dispatch",
            *(f"block $root{root} block $enter{root}" for root in reversed(self.roots)),
            f"(br_table {' '.join(f'$enter{root}' for root in self.roots)} $exit",
            f" (i32.load offset={shared.SLOTS} {shared.cell_bytes(slot)}))",
            *(f"end {_entry_check(tree.root)} end\n{tree.text()}" for tree in trees),
            "end end",
            *(shared.set_register(r, f"(local.get {name})") for r, name in registers),
            "))",
        ]
        return "\n".join(lines)

    def _build_trees(self) -> dict[int, BlockTree]:
        for address in sorted(self.graph.headers | self.graph.entries):
            if address in self.graph.code and flow_graph.is_translatable(self.graph.code[address]):
                self.add_root(address)
        trees = {}
        while self._pending_roots:
            address = self._pending_roots.pop()
            trees[address] = BlockTree(self, address)
        return trees


def _entry_check(root: ProgramPoint) -> str:
    """Check pc and the depth: many addresses share a slot, and a return may bring any depth."""
    return (
        f"(br_if $exit (i64.ne (local.get $pc) {const(root.address)}))"
        f" (br_if $exit (i64.ne (local.get $top) {plus(frame(0), root.depth)}))"
    )


def _reverse_postorder(trees: dict[int, BlockTree]) -> list[BlockTree]:
    """Order the trees so that only the jumps that close a cycle lead back."""
    postorder: list[BlockTree] = []
    visited = set()
    path: list[tuple[BlockTree | None, Iterator[int]]] = [(None, iter(sorted(trees)))]
    while path:
        tree, successors = path[-1]
        address = next((a for a in successors if a not in visited), None)
        if address is not None:
            visited.add(address)
            path.append((trees[address], iter(trees[address].successors)))
            continue
        path.pop()
        if tree:
            postorder.append(tree)
    return postorder[::-1]
