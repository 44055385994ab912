"""The inspector of loaded code, which lets the verifier explain a fault or an endless loop."""

from plrepl.common.diagnostics import Diagnostic
from plrepl.languages.pcode.flow import Flaw
from plrepl.languages.pcode.inspector import PCodeInspector
from plrepl.machines.protocol import Fault

# Faults that sound code does not have, but for a recursion that never ends.
_COMPILERS_FAULTS = {"stack-underflow", "stack-overflow", "bad-link", "bad-address", "bad-jump"}


class LoadedInspector(PCodeInspector):
    def _findings(self) -> dict[int, list[Diagnostic]]:
        from plrepl.languages.pcode.verifier import verify

        return verify(self.program.units[0]) if self.program.units else {}

    def diagnose(self, fault: Fault) -> Diagnostic:
        found = super().diagnose(fault)
        if fault.code not in (*_COMPILERS_FAULTS, Flaw.INVALID.value):
            return found
        findings = self._findings()
        errors = [d for at_address in findings.values() for d in at_address if d.is_error]
        # The damage is often done well before the machine notices it.
        cause = next(iter(findings.get(self.machine.pc, errors)), None)
        if cause is None:
            return found
        if self.machine.pc not in findings:
            found = found._replace(hint=f"{cause.message}; {cause.hint}")
            return (
                found
                if self.machine.pc in self.program.debug_info
                else found._replace(span=cause.span)
            )
        message = cause.message if fault.code == Flaw.INVALID.value else found.message
        return found._replace(message=message, hint=cause.hint)

    def diagnose_loop(self) -> str:
        for at_address in self._findings().values():
            for finding in at_address:
                if finding.is_error and finding.code == Flaw.UNPATCHED.value:
                    return finding.message
        return ""
