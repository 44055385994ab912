"""What would go wrong on some path through a listing, and the compiler bug that it points to."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from plrepl.common.diagnostics import MAX_ERRORS, Diagnostic, error, in_source_order
from plrepl.languages.clike.flow import Flow, Visit
from plrepl.languages.program import Unit
from plrepl.machines.clike.instructions import HEADER, Op

_SMALL_INT = "a frame's INT counts 3 links, the parameters and the locals"


class Finding(NamedTuple):
    address: int
    code: str
    message: str
    cause: str


def verify_listing(unit: Unit) -> tuple[Diagnostic, ...]:
    return in_source_order(
        error(unit.debug_info[address].span, code, f"at {address}, {message}", cause)
        for address, code, message, cause in islice(_findings(Flow(unit.code)), MAX_ERRORS)
    )


def _findings(flow: Flow) -> Iterator[Finding]:
    for visit in flow.visits.values():
        yield from _stack(flow, visit)
        yield from _cells(flow, visit)
        if flow.code[visit.address].goes_on and visit.address + 1 not in flow.code:
            cause = "every function, and the program, ends with OPR 0 RET"
            yield Finding(visit.address, "bad-jump", "the code runs off its end", cause)
    for visit in flow.clashes:
        yield _clash(flow, visit)


def _stack(flow: Flow, visit: Visit) -> Iterator[Finding]:
    address, entry, height, source = visit
    instruction = flow.code[address]
    # Once a path has gone wrong, every instruction after it would too.
    was_sound = flow.code[source].pops <= max(flow.visits[source].height - HEADER, 0)
    is_first = address == entry or flow.code[source].op is Op.JMP
    if height == 0 and is_first and instruction.op is not Op.JMP and instruction.pushes < HEADER:
        yield Finding(address, "no-frame", "the frame has no room for its links", _SMALL_INT)
    elif instruction.pops > height - HEADER >= 0 and was_sound:
        message = f"stack underflow: {instruction} has {height - HEADER} to take"
        cause = "an operand or a call's PUSH is missing, or BACK drops too many"
        yield Finding(address, "stack-underflow", message, cause)


def _cells(flow: Flow, visit: Visit) -> Iterator[Finding]:
    address, entry, height, _ = visit
    op, x, y = instruction = flow.code[address]
    if op is Op.MOV:
        cause = "argument i, counted from the last, comes in by MOV 3+p+m+i m+i"
        if entry == 0 and max(x, y) >= height:
            yield Finding(address, "stack-underflow", "MOV reaches beneath the stack", cause)
        elif y >= height - HEADER:
            yield Finding(address, "bad-link", "MOV writes to the links, or beneath them", cause)
    if op not in (Op.LOD, Op.STO, Op.LDA, Op.CAL):
        return
    owner = flow.outward(entry, x)
    if owner is None:
        cause = "a level is the depth of the use less the depth of the declaration"
        yield Finding(address, "bad-link", "the level leads out past the outermost frame", cause)
    elif op is not Op.CAL and y < HEADER:
        cause = "a frame's variables start at offset 3"
        yield Finding(address, "bad-link", f"offset {y} is one of the frame's links", cause)
    elif op is not Op.CAL:
        size = flow.sizes.get(owner, 0) if x else height - instruction.pops
        if y >= size >= HEADER:
            message = f"offset {y} lies outside a frame of {size} cells"
            yield Finding(address, "bad-address", message, f"check the level; {_SMALL_INT}")


def _clash(flow: Flow, visit: Visit) -> Finding:
    """A second path to an instruction disagrees with the first."""
    address, entry, height, source = visit
    first = flow.visits[address]
    if address == 0:
        cause = "a forward jump was left open, and never patched"
        return Finding(source, "unpatched", "the jump goes to 0", cause)
    if entry != first.entry:
        cause = "a jump has the wrong target, or a function lacks its RET"
        return Finding(source, "bad-jump", f"two functions share the code at {address}", cause)
    message = f"the frame has {height} cells on the way to {address}, but {first.height} elsewhere"
    cause = "a statement leaves a value behind, as a call does whose result is not dropped"
    return Finding(source, "stack-height", message, cause)
