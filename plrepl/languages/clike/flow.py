"""Follows every path through C-like code, to find its functions and to check its stack."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from plrepl.machines.clike.instructions import Instruction, Op


class Visit(NamedTuple):
    """An instruction as some path reaches it."""

    address: int
    entry: int  # of its function; the outermost code has 0
    height: int  # the cells from the frame's base to the top
    source: int  # the instruction before it on that path


class Flow:
    def __init__(self, code: Mapping[int, Instruction]) -> None:
        self.code = code
        self.visits: dict[int, Visit] = {}
        self.parents: dict[int, int | None] = {0: None}  # the function that declares each function
        self.levels = {0: 0}
        self.sizes: dict[int, int] = {}  # of each function's frame, as its first INT makes it
        self.clashes: list[Visit] = []  # second arrivals that differ from the first
        waiting = [Visit(0, 0, 0, 0)]
        while waiting:
            visit = waiting.pop()
            if first := self.visits.get(visit.address):
                if (first.entry, first.height) != (visit.entry, visit.height):
                    self.clashes.append(visit)
            elif visit.address in code:
                self.visits[visit.address] = visit
                waiting.extend(self._next(visit))

    def outward(self, entry: int, levels: int) -> int | None:
        """The function that is `levels` static links out from another."""
        found: int | None = entry if levels <= self.levels[entry] else None
        while levels and found is not None:
            found, levels = self.parents[found], levels - 1
        return found

    def _next(self, visit: Visit) -> Iterator[Visit]:
        address, entry, height, _ = visit
        op, x, y = instruction = self.code[address]
        if op is Op.INT and height == 0:
            self.sizes.setdefault(entry, y)
        height += instruction.pushes - instruction.pops
        parent = self.outward(entry, x) if op is Op.CAL else 0 if op is Op.DEF else None
        if parent is not None and y not in self.parents:
            self.parents[y], self.levels[y] = parent, self.levels[parent] + 1
            yield Visit(y, y, 0, address)
        if op is Op.JMP or op is Op.JPC:
            yield Visit(y, entry, height, address)
        if instruction.goes_on:
            yield Visit(address + 1, entry, height, address)
