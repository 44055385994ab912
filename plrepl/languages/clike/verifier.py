"""Finds the mistakes that `plrepl check` reports, in C-like source and in listings."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from plrepl.common.diagnostics import MAX_ERRORS, Diagnostic, error, in_source_order, warning
from plrepl.languages.clike.codegen import NO_RESULT
from plrepl.languages.clike.flow import ControlFlow, Visit
from plrepl.languages.clike.symbol_table import signature_of
from plrepl.languages.program import Unit
from plrepl.machines.clike.instructions import HEADER, Op

_INT_HINT = "a frame's INT counts 3 links, the parameters and the locals"


def verify_source(unit: Unit) -> tuple[Diagnostic, ...]:
    """Warn of unreachable statements, and of functions that return a value on some paths only."""
    reached, warnings, last_was_reached = _reachable_addresses(unit), [], True
    for address, info in unit.debug_info.items():
        if info.starts_statement:
            if address not in reached and last_was_reached:
                message = "this statement can never run"
                warnings.append(warning(info.statement, "unreachable", message))
            last_was_reached = address in reached
        returns_default = info.label == NO_RESULT and address in reached
        if returns_default and info.scope and signature_of(info.scope).returns_value:
            message = f"{info.scope.name} can end here without a result, and then gives 0"
            hint = "return a value on every path"
            warnings.append(warning(info.span, "no-result", message, hint))
    return in_source_order(warnings[:MAX_ERRORS])


def _reachable_addresses(unit: Unit) -> set[int]:
    code, reached = unit.code, set()
    targets = {y for op, _, y in code.values() if op is Op.JMP or op is Op.JPC}
    pending = [0, *(scope.entry for scope in unit.scopes)]
    while pending:
        if (address := pending.pop()) in reached:
            continue
        reached.add(address)
        op, _, y = code[address]
        # The test of `while 1 do` never jumps.
        is_constant = op is Op.JPC and address not in targets and code[address - 1].op is Op.LIT
        if op is Op.JMP or (op is Op.JPC and not (is_constant and code[address - 1].y)):
            pending.append(y)
        if code[address].can_fall_through:
            pending.append(address + 1)
    return reached


class _Problem(NamedTuple):
    address: int
    code: str
    message: str
    cause: str  # the compiler bug that usually leads to it


def verify_listing(unit: Unit) -> tuple[Diagnostic, ...]:
    """Report what would go wrong on some path through a listing."""
    problems = islice(_find_problems(ControlFlow(unit.code)), MAX_ERRORS)
    return in_source_order(
        error(unit.debug_info[address].span, code, f"at {address}, {message}", cause)
        for address, code, message, cause in problems
    )


def _find_problems(flow: ControlFlow) -> Iterator[_Problem]:
    for visit in flow.visits.values():
        yield from _check_depth(flow, visit)
        yield from _check_cells(flow, visit)
        if flow.code[visit.address].can_fall_through and visit.address + 1 not in flow.code:
            cause = "every function, and the program, ends with OPR 0 RET"
            yield _Problem(visit.address, "bad-jump", "the code runs off its end", cause)
    for visit in flow.conflicts:
        yield _explain_conflict(flow, visit)


def _check_depth(flow: ControlFlow, visit: Visit) -> Iterator[_Problem]:
    address, entry, depth, previous = visit
    instruction = flow.code[address]
    # Once a path has gone wrong, every later instruction on it would be reported too.
    was_valid = flow.code[previous].pops <= max(flow.visits[previous].depth - HEADER, 0)
    is_first = address == entry or flow.code[previous].op is Op.JMP
    if depth == 0 and is_first and instruction.op is not Op.JMP and instruction.pushes < HEADER:
        yield _Problem(address, "no-frame", "the frame has no room for its links", _INT_HINT)
    elif instruction.pops > depth - HEADER >= 0 and was_valid:
        message = f"stack underflow: {instruction} has {depth - HEADER} to take"
        cause = "an operand or a call's PUSH is missing, or BACK drops too many"
        yield _Problem(address, "stack-underflow", message, cause)


def _check_cells(flow: ControlFlow, visit: Visit) -> Iterator[_Problem]:
    address, entry, depth, _ = visit
    op, x, y = instruction = flow.code[address]
    if op is Op.MOV:
        cause = "argument i, counted from the last, comes in by MOV 3+p+m+i m+i"
        if entry == 0 and max(x, y) >= depth:
            yield _Problem(address, "stack-underflow", "MOV reaches beneath the stack", cause)
        elif y >= depth - HEADER:
            yield _Problem(address, "bad-link", "MOV writes to the links, or beneath them", cause)
    if op not in (Op.LOD, Op.STO, Op.LDA, Op.CAL):
        return
    owner = flow.ancestor(entry, x)
    if owner is None:
        cause = "a level is the depth of the use less the depth of the declaration"
        yield _Problem(address, "bad-link", "the level leads out past the outermost frame", cause)
    elif op is not Op.CAL and y < HEADER:
        cause = "a frame's variables start at offset 3"
        yield _Problem(address, "bad-link", f"offset {y} is one of the frame's links", cause)
    elif op is not Op.CAL:
        size = flow.frame_sizes.get(owner, 0) if x else depth - instruction.pops
        if y >= size >= HEADER:
            message = f"offset {y} lies outside a frame of {size} cells"
            yield _Problem(address, "bad-address", message, f"check the level; {_INT_HINT}")


def _explain_conflict(flow: ControlFlow, visit: Visit) -> _Problem:
    """Describe how a later path to an instruction differs from the first."""
    address, entry, depth, previous = visit
    first = flow.visits[address]
    if address == 0:
        cause = "a forward jump was left open, and never patched"
        return _Problem(previous, "unpatched", "the jump goes to 0", cause)
    if entry != first.entry:
        cause = "a jump has the wrong target, or a function lacks its RET"
        return _Problem(previous, "bad-jump", f"two functions share the code at {address}", cause)
    message = f"the frame has {depth} cells on the way to {address}, but {first.depth} elsewhere"
    cause = "a statement leaves a value behind, as a call does whose result is not dropped"
    return _Problem(previous, "stack-height", message, cause)
