"""Reads the stack machine's state, for compiled and for hand-written code alike."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.languages.inspecting.inspector import Inspector
from plrepl.machines.dragon.instructions import JUMPS, ON_VARIABLES, Op
from plrepl.machines.dragon.machine import DragonMachine

if TYPE_CHECKING:
    from plrepl.languages.inspecting.pictures import Picture, Table


class DragonInspector(Inspector):
    machine: DragonMachine

    def picture(self, rows: int) -> Picture:
        from plrepl.languages.dragon.picture import memory_picture

        return memory_picture(self, rows)

    def stack(self, rows: int) -> Picture:
        whole = self.picture(rows)
        return whole._replace(groups=whole.groups[1:])

    def show_cell(self, address: int) -> str:
        return self.machine.show(address) or super().show_cell(address)

    def label(self, address: int) -> str:
        """The instruction has the name, so the number stands beside it."""
        instruction = self.program.code.get(address)
        if instruction and instruction.op in ON_VARIABLES:
            return f"cell {instruction.address}"
        return f"to {instruction.address}" if instruction and instruction.op in JUMPS else ""

    def symbol_table(self) -> Table:
        from plrepl.languages.inspecting.pictures import Table

        variables = [(s.name, "variable", str(s.address)) for s in self.program.globals.cells]
        code = sorted(self.program.code.items())
        labels = [(i.name, "label", str(at)) for at, i in code if i.op is Op.LABEL]
        return Table(("name", "kind", "address"), (*variables, *labels))
