"""Checks stack code without running it, and names the compiler bug behind each finding.

Every path is followed with a stack that holds, for each value, the address that pushed it.
"""

from collections.abc import Collection, Iterator

from plrepl.common.diagnostics import Diagnostic
from plrepl.languages.compiling.stack_depth import StackReporter, StackState, follow_paths
from plrepl.languages.program import Unit
from plrepl.machines.dragon.instructions import ARITHMETIC, JUMPS, POPS, Instruction, Op

_USUAL_CAUSES = {
    "stack-underflow": "an operand was never emitted, or the operator came before its operands",
    "no-target": "the left side of an assignment is missing: it needs lvalue, before the value",
    "swapped": "the two sides of an assignment were emitted in the wrong order: lvalue comes first",
    "not-an-lvalue": "the left side of an assignment was compiled with rvalue, and needs lvalue",
    "lvalue-as-value": "a variable in an expression was compiled with lvalue, and needs rvalue",
    "stack-depth": "a statement leaves a value behind, or a label is in the middle of one",
    "left-on-stack": "an operator, ':=', print or gofalse was never emitted",
    "unreachable": "a goto is used for gofalse, or a jump or its label is in the wrong place",
    "endless": "a loop's gofalse is missing, or it goes to the loop's own test",
}
_HARMLESS_IF_DEAD = (Op.LABEL, Op.GOTO, Op.HALT)


def verify(unit: Unit) -> tuple[Diagnostic, ...]:
    if unit.failed or unit.start is None:
        return ()
    verifier, start = _Verifier(unit), StackState(unit.start, 0, [])
    reached = follow_paths(start, verifier.successors, verifier.reporter.check_join)
    verifier.check_reachability(reached)
    return verifier.reporter.diagnostics()


class _Verifier:
    def __init__(self, unit: Unit) -> None:
        self.code: dict[int, Instruction] = dict(unit.code)
        self.reporter = StackReporter(unit, _USUAL_CAUSES)

    def successors(self, state: StackState) -> Iterator[StackState]:
        address, _, stack = state
        op, _, _, target = self.code[address]
        self.simulate(address, stack)
        if op in (Op.GOFALSE, Op.GOTRUE):
            yield StackState(target, len(stack), stack.copy())
        if op is not Op.HALT:
            yield StackState(target if op is Op.GOTO else address + 1, len(stack), stack)

    def simulate(self, address: int, stack: list[int]) -> None:
        """Pop and check an instruction's operands, and push its result."""
        op, reporter = self.code[address].op, self.reporter
        needed = POPS.get(op, 0)
        operands = [stack.pop() for _ in range(min(needed, len(stack)))][::-1]
        if len(operands) < needed:
            no_target = op is Op.ASSIGN and not any(map(self.is_lvalue, operands))
            reporter.underflow(address, needed, len(operands), "no-target" if no_target else "")
        elif op is Op.ASSIGN and not self.is_lvalue(operands[0]):
            message = f"stores through {reporter.quote(operands[0])}, which is no l-value"
            cause = "swapped" if self.is_lvalue(operands[1]) else ""
            reporter.error(address, "not-an-lvalue", message, cause)
        elif op not in (Op.COPY, Op.POP):
            values = operands[1:] if op is Op.ASSIGN else operands
            for pusher in filter(self.is_lvalue, values):
                message = f"takes the address from {reporter.quote(pusher)} as a value"
                reporter.error(address, "lvalue-as-value", message)

        if op is Op.COPY:
            stack += (operands or [address]) * 2
        elif op in ARITHMETIC or op in (Op.PUSH, Op.RVALUE, Op.LVALUE):
            stack.append(address)
        elif op is Op.HALT and stack:
            message = f"finds what {reporter.quote(stack[-1])} pushed still on the stack"
            reporter.warn(address, "left-on-stack", message)

    def check_reachability(self, reached: Collection[int]) -> None:
        """Report each stretch of dead code once, and a program that cannot reach a halt."""
        reported = False
        for address, instruction in self.code.items():
            if address in reached:
                reported = False
            elif not reported and instruction.op not in _HARMLESS_IF_DEAD:
                self.reporter.warn(address, "unreachable", "can never run")
                reported = True
        if not any(self.code[address].op is Op.HALT for address in reached):
            last_jump = max(address for address in reached if self.code[address].op in JUMPS)
            message = "closes a loop from which no path leads to halt"
            self.reporter.error(last_jump, "endless", message)

    def is_lvalue(self, pusher: int) -> bool:
        return self.code[pusher].op is Op.LVALUE
