"""Reads PL/M's state."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.languages.inspecting.inspector import Inspector
from plrepl.machines.plm.instructions import S_BASE
from plrepl.machines.plm.machine import PLMachine

if TYPE_CHECKING:
    from plrepl.languages.inspecting.pictures import Picture, Table


class MicroInspector(Inspector):
    machine: PLMachine

    def picture(self, rows: int) -> Picture:
        """Draw the code with its counter i, the memory m and the stack s, side by side."""
        from plrepl.languages.inspecting.folding import folded_column
        from plrepl.languages.inspecting.pictures import Picture, Shape, Slot, SlotRole

        machine = self.machine

        def code_slot(i: int) -> Slot:
            pointers = ("i",) if i == machine.pc else ()
            return Slot(None, str(i), machine.disassemble(i), "", SlotRole.CODE, None, pointers)

        def variable_slot(n: int) -> Slot:
            return Slot(n, str(n), str(machine.m[n]), self.cell_name(n), SlotRole.VARIABLE)

        def stack_slot(k: int) -> Slot:
            pointers = ("k",) if k == machine.top else ()
            return Slot(S_BASE + k, str(k), str(machine.s[k]), pointers=pointers)

        cells = [symbol.address for symbol in self.program.globals.cells]
        code, used = range(1, len(machine.code)), self.cells_used_next()
        operands = [cell - S_BASE for cell in used if isinstance(cell, int)]
        groups = (
            folded_column("code", code, code_slot, rows, [min(machine.pc, code.stop - 1)]),
            folded_column("m", cells, variable_slot, rows, used),
            folded_column(
                "s", range(1, machine.top + 1), stack_slot, rows, [machine.top, *operands]
            ),
        )
        return Picture(Shape.COLUMNS, groups)

    def symbol_table(self) -> Table:
        from plrepl.languages.inspecting.pictures import Table

        rows = tuple((s.name, "variable", f"m[{s.address}]") for s in self.program.globals.cells)
        return Table(("name", "kind", "address"), rows)
