"""Checks stack code without running it, and names the compiler bug behind each finding.

Every path is followed with a stack that holds, for each value, the address that pushed it.
"""

from plrepl.common.diagnostics import Diagnostic, Severity, in_source_order
from plrepl.languages.program import Unit
from plrepl.machines.dragon.instructions import ARITHMETIC, JUMPS, TAKES, Instruction, Op

_USUAL_CAUSES = {
    "stack-underflow": "an operand was never emitted, or the operator came before its operands",
    "no-target": "the left side of an assignment is missing: it needs lvalue, before the value",
    "swapped": "the two sides of an assignment were emitted in the wrong order: lvalue comes first",
    "not-an-lvalue": "the left side of an assignment was compiled with rvalue, and needs lvalue",
    "lvalue-as-value": "a variable in an expression was compiled with lvalue, and needs rvalue",
    "stack-depth": "a statement leaves a value behind, or a label stands in the middle of one",
    "left-on-stack": "an operator, ':=', print or gofalse was never emitted",
    "unreachable": "a goto stands for gofalse, or a jump or its label is in the wrong place",
    "endless": "a loop's gofalse is missing, or it goes to the loop's own test",
}
_NO_WORK = (Op.LABEL, Op.GOTO, Op.HALT)


def verify(unit: Unit) -> tuple[Diagnostic, ...]:
    if unit.failed or unit.start is None:
        return ()
    verifier = _Verifier(unit)
    verifier.follow_paths(unit.start)
    verifier.find_dead_code()
    return in_source_order(verifier.findings.values())


class _Verifier:
    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.code: dict[int, Instruction] = dict(unit.code)
        self.depths: dict[int, int] = {}  # of the stack on arrival, at each address reached
        self.findings: dict[int, Diagnostic] = {}

    def follow_paths(self, start: int) -> None:
        paths: list[tuple[int, list[int]]] = [(start, [])]
        while paths:
            address, stack = paths.pop()
            while self.arrive(address, stack):
                op, _, _, target = self.code[address]
                self.apply(address, stack)
                if op is Op.HALT:
                    break
                if op in (Op.GOFALSE, Op.GOTRUE):
                    paths.append((target, stack.copy()))
                address = target if op is Op.GOTO else address + 1

    def arrive(self, address: int, stack: list[int]) -> bool:
        """Whether this is the first path to get here."""
        if address not in self.depths:
            self.depths[address] = len(stack)
            return address in self.code
        if self.depths[address] != len(stack):
            depths = f"{self.depths[address]} deep on one path and {len(stack)} on another"
            self.report(address, "stack-depth", f"is reached with the stack {depths}")
        return False

    def apply(self, address: int, stack: list[int]) -> None:
        op = self.code[address].op
        needed = TAKES.get(op, 0)
        taken = [stack.pop() for _ in range(min(needed, len(stack)))][::-1]
        if len(taken) < needed:
            no_target = op is Op.ASSIGN and not any(map(self.is_lvalue, taken))
            message = f"takes {needed} from a stack that holds {len(taken)}"
            self.report(address, "stack-underflow", message, "no-target" if no_target else "")
        elif op is Op.ASSIGN and not self.is_lvalue(taken[0]):
            message = f"stores through {self.quote(taken[0])}, which is no l-value"
            swapped = self.is_lvalue(taken[1])
            self.report(address, "not-an-lvalue", message, "swapped" if swapped else "")
        elif op not in (Op.COPY, Op.POP):
            for pusher in filter(self.is_lvalue, taken[op is Op.ASSIGN :]):
                message = f"takes the address from {self.quote(pusher)} as a value"
                self.report(address, "lvalue-as-value", message)

        if op is Op.COPY:
            stack += (taken or [address]) * 2
        elif op in ARITHMETIC or op in (Op.PUSH, Op.RVALUE, Op.LVALUE):
            stack.append(address)
        elif op is Op.HALT and stack:
            message = f"finds what {self.quote(stack[-1])} pushed still on the stack"
            self.report(address, "left-on-stack", message, severity=Severity.WARNING)

    def find_dead_code(self) -> None:
        reported = False  # in this stretch of dead code
        for address, instruction in self.code.items():
            if address in self.depths:
                reported = False
            elif not reported and instruction.op not in _NO_WORK:
                self.report(address, "unreachable", "can never run", severity=Severity.WARNING)
                reported = True
        if not any(self.code[at].op is Op.HALT for at in self.depths):
            last_jump = max(at for at in self.depths if self.code[at].op in JUMPS)
            self.report(last_jump, "endless", "closes a loop from which no path leads to halt")

    def is_lvalue(self, pusher: int) -> bool:
        return self.code[pusher].op is Op.LVALUE

    def quote(self, address: int) -> str:
        return f"'{str(self.code[address])[:40]}' at address {address}"

    def report(
        self,
        address: int,
        code: str,
        message: str,
        cause: str = "",
        severity: Severity = Severity.ERROR,
    ) -> None:
        span, hint = self.unit.debug_info[address].span, f"usually {_USUAL_CAUSES[cause or code]}"
        finding = Diagnostic(severity, span, code, f"{self.quote(address)} {message}", hint)
        self.findings.setdefault(address, finding)
