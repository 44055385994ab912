"""Follows every path through C-like code, to find its functions and the depth of its stack."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from plrepl.languages.compiling.stack_depth import follow_paths
from plrepl.machines.clike.instructions import Instruction, Op


class Visit(NamedTuple):
    """An instruction as one path reaches it."""

    address: int
    entry: int  # the address of its function, or 0 in the outermost code
    depth: int  # the number of cells from the frame's base to the top
    previous: int  # the address before it on that path


class ControlFlow:
    """Functions are identified by their entry addresses."""

    def __init__(self, code: Mapping[int, Instruction]) -> None:
        self.code = code
        self.parents: dict[int, int] = {}  # the function that declares each function
        self.levels = {0: 0}
        self.frame_sizes: dict[int, int] = {}  # as each function's first INT gives it
        self.conflicts: list[Visit] = []  # later visits that differ from the first
        self.visits = follow_paths(Visit(0, 0, 0, 0), self._successors, self._check_join)

    def ancestor(self, entry: int, levels: int) -> int | None:
        """Return the function that is `levels` static links out, if there is one."""
        if levels > self.levels[entry]:
            return None
        for _ in range(levels):
            entry = self.parents[entry]
        return entry

    def _successors(self, visit: Visit) -> Iterator[Visit]:
        address, entry, depth, _ = visit
        op, x, y = instruction = self.code[address]
        if op is Op.INT and depth == 0:
            self.frame_sizes.setdefault(entry, y)
        depth += instruction.pushes - instruction.pops
        if op in (Op.CAL, Op.DEF) and y not in self.levels:
            parent = self.ancestor(entry, x) if op is Op.CAL else 0
            if parent is not None:
                self.parents[y], self.levels[y] = parent, self.levels[parent] + 1
                yield Visit(y, y, 0, address)
        if op is Op.JMP or op is Op.JPC:
            yield Visit(y, entry, depth, address)
        if instruction.can_fall_through and address + 1 in self.code:
            yield Visit(address + 1, entry, depth, address)

    def _check_join(self, first: Visit, visit: Visit) -> None:
        if (first.entry, first.depth) != (visit.entry, visit.depth):
            self.conflicts.append(visit)
