"""Checks PL/M code without running it, by following the depth of the stack along every path."""

from collections.abc import Iterator

from plrepl.common.diagnostics import Diagnostic
from plrepl.languages.compiling.stack_depth import StackReporter, StackState, follow_paths
from plrepl.languages.program import Unit
from plrepl.machines.plm.instructions import POPS, Op

_USUAL_CAUSES = {
    "stack-underflow": "an operand was never emitted, or the operator came before its operands",
    "stack-depth": "a jpc was patched to jump into the middle of a statement",
    "left-on-stack": "an operator or a sto was never emitted",
}
_WITHOUT_RESULT = (Op.STO, Op.JPC)


def verify(unit: Unit) -> tuple[Diagnostic, ...]:
    reporter = StackReporter(unit, _USUAL_CAUSES)

    def successors(state: StackState) -> Iterator[StackState]:
        address, depth, _ = state
        op, target, _ = unit.code[address]
        if op is Op.HLT:
            if depth:
                reporter.warn(address, "left-on-stack", f"finds k at {depth}, not 0")
            return
        pops, pushes = POPS.get(op, 0), 0 if op in _WITHOUT_RESULT else 1
        if pops > depth:
            reporter.underflow(address, pops, depth)
        depth = max(depth - pops, 0) + pushes
        if op is Op.JPC:
            yield StackState(target, depth)
        yield StackState(address + 1, depth)

    if unit.start is not None:
        follow_paths(StackState(unit.start, 0), successors, reporter.check_join)
    return reporter.diagnostics()
