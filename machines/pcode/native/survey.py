"""Picks the code to translate, and finds the depth of the stack, top - base, at each address.

Compiled code has one depth at each address, so native code needs no `top`: every temporary is a
fixed cell of its frame. Arriving with any other depth is one of the things left to the stepper.
"""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from plrepl.machines.pcode.decoder import Decoded
from plrepl.machines.pcode.instructions import Layout, Op, growth
from plrepl.machines.protocol import MAX_CELLS

_DEEPEST_LEVEL = 64


class Point(NamedTuple):
    address: int
    depth: int


class Variant(NamedTuple):
    """All that a translation depends on, besides the code."""

    layout: Layout
    records_stores: bool
    counts: bool
    has_late_variables: bool


class Survey(NamedTuple):
    code: dict[int, Decoded]
    depths: dict[int, int]
    heads: set[int]  # of loops and procedures
    joins: set[int]  # other addresses that can be reached in several ways
    landings: set[int]  # where a return, or the stepper, hands over


def is_ordinary(instruction: Decoded) -> bool:
    op, level, a, _ = instruction
    if op in (Op.READ, Op.READ_INTO, Op.HALT, Op.INVALID):
        return False
    if op in (Op.LDM, Op.STI, Op.WRS):
        return 0 < a <= MAX_CELLS
    if op in (Op.LOD, Op.STO, Op.LDA, Op.LDT, Op.INT):
        return level <= _DEEPEST_LEVEL and abs(a) <= MAX_CELLS
    if op in (Op.JMP, Op.JPC, Op.CAL):
        return level <= _DEEPEST_LEVEL and a < 2**31
    return True


def survey(decoded: Sequence[Decoded], seeds: Iterable[Point], size: int) -> Survey:
    """The `size` instructions that are the fewest steps on from the seeds."""
    found = Survey({}, {}, set(), set(), set())
    ways_in: Counter[int] = Counter()
    queue = deque(seeds)
    while queue and len(found.code) < size:
        address, depth = queue.popleft()
        if address in found.code or not 0 <= address < len(decoded) or abs(depth) > MAX_CELLS:
            continue
        op, _, a, _ = found.code[address] = decoded[address]
        found.depths[address] = depth
        after = depth + growth(op, a)
        if op in (Op.JMP, Op.JPC, Op.CAL):
            queue.append(Point(a, -1 if op is Op.CAL else after))
            ways_in[a] += 1
            if op is Op.CAL or a <= address:
                found.heads.add(a)
        if op not in (Op.JMP, Op.RETURN, Op.HALT, Op.INVALID):
            queue.append(Point(address + 1, after))
            if op is not Op.CAL and is_ordinary(decoded[address]):
                ways_in[address + 1] += 1
            else:
                found.landings.add(address + 1)
    found.joins.update(address for address, ways in ways_in.items() if ways > 1)
    found.landings.update(address for address in found.code if not ways_in[address])
    return found
