"""Picks the code to translate, and finds the depth of the stack, top - base, at each address.

Compiled code has one depth at each address, so native code needs no `top`: every temporary is a
fixed cell of its frame. A run that arrives with any other depth is left to the stepper.
"""

from collections import Counter, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from plrepl.machines.pcode.instructions import (
    FrameLayout,
    Instruction,
    Op,
    instruction_at,
    stack_growth,
)
from plrepl.machines.protocol import MAX_CELLS

_MAX_LEVEL = 64


class ProgramPoint(NamedTuple):
    address: int
    depth: int


class FilterRule(NamedTuple):
    """The parts of a `StopFilter` that are built into a translation."""

    addresses: frozenset[int]
    cells: range
    condition: tuple[Instruction, ...]
    base: int | None
    valid_at: frozenset[int] | None


class TranslationOptions(NamedTuple):
    """Everything that a translation depends on, besides the code."""

    layout: FrameLayout
    records_stores: bool
    counts: bool  # whether to count how often each block runs
    has_late_variables: bool
    filters: tuple[FilterRule, ...]


class FlowGraph(NamedTuple):
    code: dict[int, Instruction]
    depths: dict[int, int]
    headers: set[int]  # the first addresses of loops and procedures
    joins: set[int]  # other addresses that can be reached in several ways
    entries: set[int]  # where control arrives from a return, or from the stepper


def is_translatable(instruction: Instruction) -> bool:
    op, level, a, _ = instruction
    if op in (Op.READ, Op.READ_INTO, Op.HALT, Op.INVALID):
        return False
    if op in (Op.LDM, Op.STI, Op.WRS):
        return 0 < a <= MAX_CELLS
    if op in (Op.LOD, Op.STO, Op.LDA, Op.LDT, Op.INT):
        return level <= _MAX_LEVEL and abs(a) <= MAX_CELLS
    if op in (Op.JMP, Op.JPC, Op.CAL):
        return level <= _MAX_LEVEL and a < 2**31
    return True


def build_flow_graph(
    code: Sequence[Instruction | None], seeds: Iterable[ProgramPoint], size: int
) -> FlowGraph:
    """Search breadth first from the seeds, and take the first `size` instructions."""
    graph = FlowGraph({}, {}, set(), set(), set())
    in_degree: Counter[int] = Counter()
    queue = deque(seeds)
    while queue and len(graph.code) < size:
        address, depth = queue.popleft()
        if address in graph.code or not 0 <= address < len(code) or abs(depth) > MAX_CELLS:
            continue
        op, _, a, _ = graph.code[address] = instruction_at(code, address)
        graph.depths[address] = depth
        next_depth = depth + stack_growth(op, a)
        if op in (Op.JMP, Op.JPC, Op.CAL):
            queue.append(ProgramPoint(a, -1 if op is Op.CAL else next_depth))
            in_degree[a] += 1
            if op is Op.CAL or a <= address:
                graph.headers.add(a)
        if op not in (Op.JMP, Op.RETURN, Op.HALT, Op.INVALID):
            queue.append(ProgramPoint(address + 1, next_depth))
            if op is not Op.CAL and is_translatable(graph.code[address]):
                in_degree[address + 1] += 1
            else:
                graph.entries.add(address + 1)
    graph.joins.update(address for address, degree in in_degree.items() if degree > 1)
    graph.entries.update(address for address in graph.code if not in_degree[address])
    return graph
