"""The stack machine's one memory: code from 0, then the variables, and the stack from the end."""

from plrepl.languages.dragon.inspector import DragonInspector
from plrepl.languages.inspecting.folding import column
from plrepl.languages.inspecting.pictures import Picture, Role, Shape, Slot
from plrepl.machines.dragon.instructions import MEMORY_SIZE, Op
from plrepl.machines.unbounded import brief


def memory_picture(inspector: DragonInspector, rows: int) -> Picture:
    machine = inspector.machine

    def instruction(address: int) -> Slot:
        op, _, number, _ = inspector.program.code[address]
        text = f"push {brief(number)}" if op is Op.PUSH else machine.show(address)
        pointers = ("pc",) if address == machine.pc else ()
        return Slot(address, str(address), text, "", Role.CODE, None, pointers)

    def variable(cell: int) -> Slot:
        return Slot(cell, str(cell), brief(machine.read(cell)), inspector.name(cell), Role.VARIABLE)

    def stacked(cell: int) -> Slot:
        target = machine.target(cell)
        name = "" if target is None else f"&{inspector.name(target)}"
        pointers = ("top",) if cell == machine.top else ()
        value = brief(machine.read(cell))
        return Slot(cell, str(cell), value, name, Role.TEMPORARY, target, pointers)

    code, variables = sorted(inspector.program.code), sorted(machine.variables)
    stack = range(MEMORY_SIZE - 1, machine.top - 1, -1)
    used = inspector.next_cells()
    groups = (
        column("code", code, instruction, rows, [min(machine.pc, max(code, default=0))]),
        column("variables", variables, variable, rows, used),
        column("stack", stack, stacked, rows, [machine.top, *used]),
    )
    return Picture(Shape.COLUMNS, groups)
