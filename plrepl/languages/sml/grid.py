"""Shows memory with ten words in a row: as a picture, and as the book's dump."""

from collections.abc import Callable, Mapping
from itertools import groupby

from plrepl.languages.inspecting.pictures import Picture, Shape, Slot, SlotGroup, SlotRole
from plrepl.machines.simpletron.arithmetic import show_number
from plrepl.machines.simpletron.instructions import WITHOUT_OPERAND
from plrepl.machines.simpletron.machine import Simpletron

_ROW = 10
_BOOK_NAMES = {
    "acc": "accumulator",
    "pc": "instructionCounter",
    "ir": "instructionRegister",
    "opcode": "operationCode",
    "operand": "operand",
}


def _registers(machine: Simpletron) -> dict[str, str]:
    values, dialect = machine.registers(), machine.dialect
    return {
        "acc": dialect.show(values["acc"]),
        "pc": dialect.address_name(values["pc"]),
        "ir": dialect.show(values["ir"]),
        "opcode": f"{values['opcode']:02}",
        "operand": dialect.address_name(values["operand"]),
    }


def draw(machine: Simpletron, roles: Mapping[int, SlotRole], name: Callable[[int], str]) -> Picture:
    """Draw memory and the registers. The larger machine shows only the rows that are in use."""
    op, operand = machine.decode(machine.pc)
    markers = {} if machine.halted else {"next": machine.pc}
    if markers and op and op not in WITHOUT_OPERAND:
        markers["operand"] = operand
    addresses = range(len(machine.memory))
    in_use = {*roles, *markers.values()}
    used = {a // _ROW for a in addresses if a in in_use or machine.memory[a]}
    show_all = len(addresses) == _ROW * _ROW

    def slot(address: int) -> Slot:
        word, role = machine.memory[address], roles.get(address, SlotRole.FREE)
        value = machine.disassemble(address)
        if isinstance(word, float):
            value = ("+" if word >= 0 else "") + show_number(float(f"{word:.4g}"))
        pointers = tuple(marker for marker, at in markers.items() if at == address)
        label = "" if role in (SlotRole.CODE, SlotRole.FREE) else name(address)
        return Slot(address, machine.address_name(address), value, label, role, None, pointers)

    words: list[Slot] = []
    for is_shown, run in groupby(addresses, key=lambda a: show_all or a // _ROW in (used or {0})):
        cells = list(run)
        ends = machine.address_name(cells[0]), machine.address_name(cells[-1])
        fold = Slot(None, "", "", " to ".join(ends) + " are empty", SlotRole.FOLD, covers=ends)
        words += map(slot, cells) if is_shown else [fold]
    registers = tuple(
        Slot(key if key in machine.register_cells else None, "", value, key, SlotRole.REGISTER)
        for key, value in _registers(machine).items()
    )
    groups = (SlotGroup("memory", tuple(words)), SlotGroup("registers", registers))
    return Picture(Shape.GRID, groups)


def dump(machine: Simpletron) -> str:
    words = [machine.disassemble(address) for address in range(len(machine.memory))]
    margin, width = machine.address_width, max(map(len, words)) + 1
    lines = ["REGISTERS:"]
    lines += [f"{_BOOK_NAMES[key]:<20}{value:>6}" for key, value in _registers(machine).items()]
    lines += ["", "MEMORY:", " " * margin + "".join(f"{n:>{width}}" for n in range(_ROW))]
    for first in range(0, len(words), _ROW):
        row = "".join(f"{word:>{width}}" for word in words[first : first + _ROW])
        lines.append(f"{first:>{margin}}{row}")
    return "\n".join(lines) + "\n"
