"""Reads the C-like machine's state in its source program's terms."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.common.diagnostics import Diagnostic
from plrepl.languages.inspecting.linked_inspector import LinkedInspector
from plrepl.languages.symbols import Scope
from plrepl.machines.clike.instructions import Op
from plrepl.machines.clike.machine import CLikeMachine
from plrepl.machines.protocol import Cell, Fault, Value

if TYPE_CHECKING:
    from plrepl.languages.inspecting.pictures import Picture, Slot


class CLikeInspector(LinkedInspector):
    machine: CLikeMachine
    base_name = "b"

    @property
    def top(self) -> int:
        return self.machine.top

    def depth(self) -> int:
        return self.machine.b

    def result(self, function: Scope) -> Value:
        return self.machine.read("reg") if function.signature.gives_value else None

    def picture(self, rows: int) -> Picture:
        """The arguments of a call lie just beneath its frame, where its MOVs take them from."""
        picture = super().picture(rows)
        drawn = {slot.cell for group in picture.groups for slot in group.slots}
        names: dict[Cell | None, str] = {}
        for frame in self.frames():
            if frame.base - 1 in drawn and (function := self.scope_of(frame).signature):
                for depth, parameter in enumerate(reversed(function.parameters), 1):
                    names[frame.base - depth] = f"argument for {parameter}"

        def named(slot: Slot) -> Slot:
            return slot._replace(name=slot.name or names.get(slot.cell, ""))

        groups = (group._replace(slots=tuple(map(named, group.slots))) for group in picture.groups)
        return picture._replace(groups=tuple(groups))

    def label(self, address: int) -> str:
        instruction = self.program.code.get(address)
        meaning = instruction.op.value if instruction and instruction.op.is_opr else ""
        return super().label(address) or meaning

    def diagnose(self, fault: Fault) -> Diagnostic:
        found, instruction = super().diagnose(fault), self.machine.instruction
        # The label of a GET or a PUT is its array.
        if fault.code == "index" and instruction and instruction.op in (Op.GET, Op.PUT):
            array = super().label(self.machine.pc)
            return found._replace(message=f"{found.message} of {array or 'the array'}")
        return found
