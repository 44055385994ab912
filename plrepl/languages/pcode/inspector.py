"""Reads the p-code machine's state, for compiled PL/0 and for loaded code."""

from collections.abc import Mapping
from itertools import chain

from plrepl.common.diagnostics import Diagnostic
from plrepl.languages.datatypes import build_value
from plrepl.languages.inspecting.linked_inspector import LinkedInspector
from plrepl.languages.symbols import Scope, SymbolKind
from plrepl.machines.pcode.instructions import OP_SYMBOLS
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.protocol import Fault, Frame, Value

# Valid code has none of these faults, except in a recursion that never ends.
_BAD_CODE_FAULTS = {"stack-underflow", "stack-overflow", "bad-link", "bad-address", "bad-jump"}


class PCodeInspector(LinkedInspector):
    machine: PCodeMachine

    @property
    def top(self) -> int:
        return self.machine.top

    @property
    def header(self) -> Mapping[int, str]:
        layout = self.machine.layout
        links = {layout.static_link: "SL", layout.dynamic_link: "DL", layout.return_address: "RA"}
        return {offset: links.get(offset, "result") for offset in range(layout.header)}

    def outermost_frame(self) -> Frame:
        return Frame(self.machine.layout.base, -1)

    def depth(self) -> int:
        return self.machine.base

    def return_value(self, function: Scope) -> Value:
        """Read a function's result. It is below the arguments, which are still on the stack."""
        for symbol in function.cells:
            if symbol.kind is SymbolKind.RESULT:
                first = self.top + 1 + symbol.address
                cells = [self.machine.read(first + n) for n in range(symbol.size)]
                return build_value(symbol.type, cells)
        return None

    def label(self, address: int) -> str:
        instruction = self.program.code.get(address)
        return super().label(address) or (OP_SYMBOLS.get(instruction.op, "") if instruction else "")

    def diagnose(self, fault: Fault) -> Diagnostic:
        diagnostic = super().diagnose(fault)
        # The label of a CHK is the array that it guards.
        if fault.code == "index" and (array := self.label(self.machine.pc)):
            return diagnostic._replace(message=f"{diagnostic.message} of {array}")
        return diagnostic


class LoadedCodeInspector(PCodeInspector):
    """Lets the verifier explain a fault or an endless loop, since the code itself may be wrong."""

    def diagnose(self, fault: Fault) -> Diagnostic:
        diagnostic, pc = super().diagnose(fault), self.machine.pc
        is_invalid = fault.code == "bad-instruction"
        if not is_invalid and fault.code not in _BAD_CODE_FAULTS:
            return diagnostic
        findings = self._verify()
        if pc in findings:
            cause = findings[pc][0]
            message = cause.message if is_invalid else diagnostic.message
            return diagnostic._replace(message=message, hint=cause.hint)
        # The damage is often done well before the machine notices it.
        for cause in chain.from_iterable(findings.values()):
            if cause.is_error:
                span = diagnostic.span if pc in self.program.debug_info else cause.span
                return diagnostic._replace(span=span, hint=f"{cause.message}; {cause.hint}")
        return diagnostic

    def diagnose_loop(self) -> str:
        findings = chain.from_iterable(self._verify().values())
        return next((d.message for d in findings if d.is_error and d.code == "unpatched"), "")

    def _verify(self) -> dict[int, list[Diagnostic]]:
        from plrepl.languages.pcode.verifier import verify

        return verify(self.program.units[0]) if self.program.units else {}
