"""Finds a loop that can never end because the step of its counter is zero."""

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.languages.sml.reachability import Analysis
from plrepl.machines.simpletron.instructions import (
    ARITHMETIC,
    BRANCHES,
    CONDITIONAL,
    MEMORY_WRITES,
    Op,
)


class ZeroStepLoop(NamedTuple):
    step: int  # the address of the ADD or SUBTRACT
    zero: int  # the address of its operand
    addresses: range


class _InitialValue(NamedTuple):
    """The value that a word had at the start of the current straight-line code."""

    word: int
    step: int | None = None  # an instruction that has added 0 to it


def find_loops(analysis: Analysis) -> Iterator[ZeroStepLoop]:
    """Yield the loops in which every branch always goes the way that it went the first time."""
    # A string is read into many words, and a built instruction may store anywhere.
    reads_strings = any(op is Op.READSTRING for op, _ in analysis.decoded.values())
    code = analysis.live_code
    if analysis.is_dynamic or reads_strings or not code.keys().isdisjoint(analysis.storers):
        return
    for last, (op, first) in code.items():
        loop = range(first, last + 1)
        if op in BRANCHES and loop and _is_closed_loop(analysis, loop):
            step = _find_zero_step(analysis, loop)
            if step is not None:
                yield ZeroStepLoop(step, code[step][1], loop)


def _is_closed_loop(analysis: Analysis, loop: range) -> bool:
    """Return whether the loop can repeat, and has no entry except at its top."""
    outside = (address for address in analysis.reached if address not in loop)
    if any(entry in loop[1:] for address in outside for entry in analysis.successors(address)):
        return False
    reached = {loop[0]}
    for address in loop:
        if address in reached:
            reached.update(analysis.successors(address))
    return loop[-1] in reached


def _find_zero_step(analysis: Analysis, loop: range) -> int | None:
    """Return the instruction that should change what the loop tests, if nothing changes it."""
    targets = {operand for op, operand in analysis.decoded.values() if op in BRANCHES}
    contents: dict[int, _InitialValue | None] = {}  # None is a value that may be new
    stores: list[tuple[int, _InitialValue | None]] = []
    tested: set[int] = set()
    value: _InitialValue | None = None
    sources: set[int] | None = None  # the words that the accumulator depends on, if known
    for address in loop:
        op, operand = analysis.decoded.get(address, (Op.HALT, 0))
        if address in targets:
            contents, value, sources = {}, None, None
        if op is Op.LOAD:
            value = contents.get(operand, _InitialValue(operand))
            sources = {value.word if value else operand}
        elif op in (Op.ADD, Op.SUBTRACT) and _is_zero(analysis, operand):
            value = value and value._replace(step=address)
        elif op in ARITHMETIC:
            value, sources = None, sources and sources | {operand}
        elif op in MEMORY_WRITES:
            contents[operand] = value if op is Op.STORE else None
            stores.append((operand, contents[operand]))
        elif op in CONDITIONAL:
            if sources is None:
                return None
            tested |= sources
    counters = [(word, stored) for word, stored in stores if word in tested]
    if any(stored is None or stored.word != word for word, stored in counters):
        return None
    return next((stored.step for _, stored in counters if stored and stored.step is not None), None)


def _is_zero(analysis: Analysis, address: int) -> bool:
    return address not in analysis.storers and analysis.words.get(address, 0) == 0
