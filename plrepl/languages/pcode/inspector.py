"""Reads the p-code machine's state, for PL/0 and for loaded code alike."""

from collections.abc import Mapping

from plrepl.common.diagnostics import Diagnostic
from plrepl.languages.datatypes import assemble
from plrepl.languages.inspecting.linked_inspector import LinkedInspector
from plrepl.languages.symbols import Scope, SymbolKind
from plrepl.machines.pcode.instructions import SIGNS
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.protocol import Fault, Frame, Value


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

    def outermost(self) -> Frame:
        return Frame(self.machine.layout.base, -1)

    def depth(self) -> int:
        return self.machine.base

    def result(self, function: Scope) -> Value:
        """The result lies beneath the arguments, which the caller has yet to drop."""
        for symbol in function.cells:
            if symbol.kind is SymbolKind.RESULT:
                first = self.top + 1 + symbol.address
                cells = [self.machine.read(first + n) for n in range(symbol.size)]
                return assemble(symbol.type, cells)
        return None

    def label(self, address: int) -> str:
        instruction = self.program.code.get(address)
        return super().label(address) or (SIGNS.get(instruction.op, "") if instruction else "")

    def diagnose(self, fault: Fault) -> Diagnostic:
        found = super().diagnose(fault)
        # The label of a CHK is the array that it guards.
        if fault.code == "index" and (array := self.label(self.machine.pc)):
            return found._replace(message=f"{found.message} of {array}")
        return found
