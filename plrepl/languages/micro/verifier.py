"""Checks PL/M code without running it, by following the depth of the stack along every path."""

from plrepl.common.diagnostics import Diagnostic, Severity, in_source_order
from plrepl.languages.program import Unit
from plrepl.machines.plm.instructions import TAKES, Op

_USUAL_CAUSES = {
    "stack-underflow": "an operand was never emitted, or the operator came before its operands",
    "stack-depth": "a jpc was patched to land in the middle of a statement",
    "left-on-stack": "an operator or a sto was never emitted",
}
_LEAVE_NOTHING = (Op.STO, Op.JPC)


def verify(unit: Unit) -> tuple[Diagnostic, ...]:
    findings: dict[int, Diagnostic] = {}

    def report(address: int, code: str, message: str, severity: Severity = Severity.ERROR) -> None:
        message = f"'{unit.code[address]}' at address {address} {message}"
        span, hint = unit.debug_info[address].span, f"usually {_USUAL_CAUSES[code]}"
        findings.setdefault(address, Diagnostic(severity, span, code, message, hint))

    depths: dict[int, int] = {}  # on arrival, at each address reached
    paths = [] if unit.start is None else [(unit.start, 0)]
    while paths:
        address, depth = paths.pop()
        if address in depths:
            if depths[address] != depth:
                deep = f"{depths[address]} deep on one path and {depth} on another"
                report(address, "stack-depth", f"is reached with the stack {deep}")
            continue
        depths[address] = depth
        op, target, _ = unit.code[address]
        if op is Op.HLT:
            if depth:
                report(address, "left-on-stack", f"finds k at {depth}, not 0", Severity.WARNING)
            continue
        taken = TAKES.get(op, 0)
        if taken > depth:
            report(address, "stack-underflow", f"takes {taken} from a stack that holds {depth}")
        depth = max(depth - taken, 0) + (op not in _LEAVE_NOTHING)
        if op is Op.JPC:
            paths.append((target, depth))
        paths.append((address + 1, depth))
    return in_source_order(findings.values())
