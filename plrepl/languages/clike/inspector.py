"""Describes the C-like machine's state with the names of the source program."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.common.diagnostics import Diagnostic
from plrepl.languages.clike.symbol_table import signature_of
from plrepl.languages.inspecting.linked_inspector import LinkedInspector
from plrepl.languages.symbols import Scope
from plrepl.machines.clike.instructions import Op
from plrepl.machines.clike.machine import CLikeMachine
from plrepl.machines.protocol import Cell, Fault, Value

if TYPE_CHECKING:
    from plrepl.languages.inspecting.call_stack import CallStack
    from plrepl.languages.inspecting.pictures import Picture


class CLikeInspector(LinkedInspector):
    machine: CLikeMachine
    base_name = "b"

    @property
    def top(self) -> int:
        return self.machine.top

    def depth(self) -> int:
        return self.machine.b

    def return_value(self, function: Scope) -> Value:
        return self.machine.read("reg") if signature_of(function).returns_value else None

    def add_names(self, picture: Picture, frames: CallStack) -> Picture:
        """Name the arguments, which lie just below each frame."""
        names: dict[Cell | None, str] = {}
        for group in picture.groups:
            if index := frames.index_of(group.base):
                frame = frames[index - 1]
                parameters = signature_of(self.scope_of(frame)).parameters
                for depth, parameter in enumerate(reversed(parameters), 1):
                    names[frame.base - depth] = f"argument for {parameter}"
        groups = []
        for group in picture.groups:
            slots = (s._replace(name=s.name or names.get(s.cell, "")) for s in group.slots)
            groups.append(group._replace(slots=tuple(slots)))
        return picture._replace(groups=tuple(groups))

    def label(self, address: int) -> str:
        instruction = self.program.code.get(address)
        meaning = instruction.op.value if instruction and instruction.op.is_opr else ""
        return super().label(address) or meaning

    def diagnose(self, fault: Fault) -> Diagnostic:
        diagnostic, instruction = super().diagnose(fault), self.machine.instruction
        # The label of a GET or a PUT is its array.
        if fault.code == "index" and instruction and instruction.op in (Op.GET, Op.PUT):
            array = super().label(self.machine.pc)
            return diagnostic._replace(message=f"{diagnostic.message} of {array or 'the array'}")
        return diagnostic
