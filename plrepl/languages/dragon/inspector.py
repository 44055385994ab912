"""Reads the stack machine's state, for compiled and for hand-written code alike."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.languages.inspecting.inspector import Inspector
from plrepl.machines.dragon.instructions import JUMPS, MEMORY_SIZE, VARIABLE_OPS, Op
from plrepl.machines.dragon.machine import DragonMachine
from plrepl.machines.unbounded import brief

if TYPE_CHECKING:
    from plrepl.languages.inspecting.pictures import Picture, Table


class DragonInspector(Inspector):
    machine: DragonMachine

    def picture(self, rows: int) -> Picture:
        """Draw the one memory: code from 0, then the variables, and the stack from the end."""
        from plrepl.languages.inspecting.folding import folded_column
        from plrepl.languages.inspecting.pictures import Picture, Shape, Slot, SlotRole

        machine = self.machine

        def code_slot(address: int) -> Slot:
            op, _, number, _ = self.program.code[address]
            text = f"push {brief(number)}" if op is Op.PUSH else machine.disassemble(address)
            pointers = ("pc",) if address == machine.pc else ()
            return Slot(address, str(address), text, "", SlotRole.CODE, None, pointers)

        def variable_slot(cell: int) -> Slot:
            value = brief(machine.read(cell))
            return Slot(cell, str(cell), value, self.cell_name(cell), SlotRole.VARIABLE)

        def stack_slot(cell: int) -> Slot:
            target, value = machine.lvalue_target(cell), brief(machine.read(cell))
            name = "" if target is None else f"&{self.cell_name(target)}"
            pointers = ("top",) if cell == machine.top else ()
            return Slot(cell, str(cell), value, name, SlotRole.TEMPORARY, target, pointers)

        code, variables = sorted(self.program.code), sorted(machine.variables)
        stack, used = range(MEMORY_SIZE - 1, machine.top - 1, -1), self.cells_used_next()
        groups = (
            folded_column("code", code, code_slot, rows, [min(machine.pc, max(code, default=0))]),
            folded_column("variables", variables, variable_slot, rows, used),
            folded_column("stack", stack, stack_slot, rows, [machine.top, *used]),
        )
        return Picture(Shape.COLUMNS, groups)

    def stack(self, rows: int) -> Picture:
        picture = self.picture(rows)
        return picture._replace(groups=picture.groups[1:])

    def show_cell(self, address: int) -> str:
        return self.machine.disassemble(address) or super().show_cell(address)

    def label(self, address: int) -> str:
        """Return the address of the instruction's operand; its name is in the instruction."""
        instruction = self.program.code.get(address)
        if instruction and instruction.op in VARIABLE_OPS:
            return f"cell {instruction.address}"
        return f"to {instruction.address}" if instruction and instruction.op in JUMPS else ""

    def symbol_table(self) -> Table:
        from plrepl.languages.inspecting.pictures import Table

        variables = [(s.name, "variable", str(s.address)) for s in self.program.globals.cells]
        code = sorted(self.program.code.items())
        labels = [(i.name, "label", str(at)) for at, i in code if i.op is Op.LABEL]
        return Table(("name", "kind", "address"), (*variables, *labels))
