"""Joins trees into one WebAssembly function, and keeps the lists that its tables are indexed by.

WebAssembly can jump only forward out of a `block`, or back to the start of a `loop`. So the trees
are put in an order in which most jumps lead forward. Returns, and the jumps that are left, go
through one `br_table` on pc.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.machines.pcode.instructions import Op
from plrepl.machines.pcode.native import shared
from plrepl.machines.pcode.native.shared import Register, const, frame, plus, register
from plrepl.machines.pcode.native.survey import Point, Survey, Variant, is_ordinary
from plrepl.machines.pcode.native.tree import Tree, set_registers

_KEPT_IN_LOCALS = {
    Register.PC: "$pc",
    Register.BASE: "$frame0",
    Register.TOP: "$top",
    Register.FUEL: "$fuel",
}


class Event(NamedTuple):
    """An instruction that writes to the log."""

    address: int
    op: Op
    string: str


class Translation:
    def __init__(self, survey: Survey, variant: Variant) -> None:
        self.survey = survey
        self.variant = variant
        self.blocks: list[list[int]] = []  # the addresses in each
        self.loads: dict[int, int] = {}  # by address, the index into the table LEAST
        self.events: list[Event] = []
        self.roots: dict[int, int] = {}  # by address, the tree's position in the function
        self._unbuilt: list[int] = []

    # ---- What trees call on

    def covers(self, point: Point) -> bool:
        address, depth = point
        return self.survey.depths.get(address) == depth and is_ordinary(self.survey.code[address])

    def plant(self, address: int) -> None:
        if address not in self.roots:
            self.roots[address] = len(self.roots)
            self._unbuilt.append(address)

    def note_block(self, addresses: list[int]) -> int:
        self.blocks.append(addresses)
        return len(self.blocks) - 1

    def note_load(self, address: int) -> int:
        return self.loads.setdefault(address, len(self.loads))

    def note_event(self, address: int, op: Op, string: str) -> int:
        self.events.append(Event(address, op, string))
        return len(self.events) - 1

    def jump(self, root: int, target: Point) -> str:
        if self.roots[target.address] >= self.roots[root]:
            return f"(br $root{target.address})"
        return f"{set_registers(target)} (br $dispatch)"

    # ---- The module

    def text(self) -> str:
        trees = _forward_order(self._build())
        self.roots = {tree.root.address: position for position, tree in enumerate(trees)}
        names = ["$pc", "$top", "$fuel", "$cell"]
        names += [f"$frame{n}" for n in range(max((t.levels for t in trees), default=0) + 1)]
        names += [f"$v{n}" for n in range(max((t.locals for t in trees), default=0))]
        slot = f"(i64.and (local.get $pc) {const(shared.SLOT_MASK)})"
        lines = [
            f'(module (import "" "memory" (memory {shared.PAGES} {shared.PAGES}))',
            '(func (export "run")',
            *(f"(local {name} i64)" for name in names),
            *(f"(local.set {name} {register(r)})" for r, name in _KEPT_IN_LOCALS.items()),
            "block $exit loop $dispatch",
            *(f"block $root{root} block $enter{root}" for root in reversed(self.roots)),
            f"(br_table {' '.join(f'$enter{root}' for root in self.roots)} $exit",
            f" (i32.load offset={shared.SLOTS} {shared.cell_bytes(slot)}))",
            *(f"end {_admit(tree.root)} end\n{tree.text()}" for tree in trees),
            "end end",
            *(
                f"(i64.store {shared.word(0, r)} (local.get {n}))"
                for r, n in _KEPT_IN_LOCALS.items()
            ),
            "))",
        ]
        return "\n".join(lines)

    def _build(self) -> dict[int, Tree]:
        for address in sorted(self.survey.heads | self.survey.landings):
            if address in self.survey.code and is_ordinary(self.survey.code[address]):
                self.plant(address)
        trees = {}
        while self._unbuilt:
            address = self._unbuilt.pop()
            trees[address] = Tree(self, address)
        return trees


def _admit(root: Point) -> str:
    """Slots are shared by many addresses, and a return may bring any depth."""
    return (
        f"(br_if $exit (i64.ne (local.get $pc) {const(root.address)}))"
        f" (br_if $exit (i64.ne (local.get $top) {plus(frame(0), root.depth)}))"
    )


def _forward_order(trees: dict[int, Tree]) -> list[Tree]:
    """Reverse postorder, in which only the jumps that close a cycle lead back."""
    finished: list[Tree] = []
    seen = set()
    path: list[tuple[Tree | None, Iterator[int]]] = [(None, iter(sorted(trees)))]
    while path:
        tree, successors = path[-1]
        address = next((a for a in successors if a not in seen), None)
        if address is not None:
            seen.add(address)
            path.append((trees[address], iter(trees[address].successors)))
            continue
        path.pop()
        if tree:
            finished.append(tree)
    return finished[::-1]
