"""Shows the machine in Simple's terms: names for words, frames for gosubs, the book's table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import UserError
from plrepl.languages.datatypes import Array, Scalar
from plrepl.languages.inspecting.inspector import CellOwner, Inspector, Place
from plrepl.languages.simple.compiler import RETURN_WORD, UNKNOWN_OPERAND
from plrepl.languages.simple.memory_map import EntryKind, GosubSite, MemoryMap, TableEntry
from plrepl.languages.sml.inspector import SimpletronInspector
from plrepl.machines.protocol import Cell, Fault, Frame, Namer, Value
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.arithmetic import show_number
from plrepl.machines.simpletron.instructions import Op, Word

if TYPE_CHECKING:
    from plrepl.languages.inspecting.pictures import Picture, SlotRole, Table

_CHECK_FAULTS = ("overflow", "bad-opcode", "bad-string")  # compiled checks cause these on purpose


def string_or_words(words: Sequence[Word]) -> Value:
    """Return the string in a variable's words, or the words if they are not a valid string."""
    try:
        return strings.unpack(words)
    except Fault:
        return list(words)


class SimpleInspector(Inspector):
    """The part that is the same whether the program is compiled or interpreted."""

    @property
    def memory_map(self) -> MemoryMap:
        return MemoryMap.latest(self.program.units)

    def value(self, place: Place) -> Value:
        if isinstance(place.type, Scalar) and place.type.size > 1:
            return string_or_words([self.machine.read(cell) for cell in place.cells])
        return super().value(place)

    def owner(self, cell: Cell) -> CellOwner | None:
        owner = super().owner(cell)
        return owner and owner._replace(name=owner.name.replace("[", "(").replace("]", ")"))

    def frame_name(self, frame: Frame) -> str:
        gosub = frame.return_address and self.memory_map.gosubs.get(frame.return_address)
        return f"gosub {gosub.line}" if gosub else "main"

    def symbol_table(self) -> Table:
        from plrepl.languages.inspecting.pictures import Table

        def row(entry: TableEntry) -> tuple[str, ...]:
            name = self.machine.address_name
            last = f"-{name(entry.cells[-1])}" if len(entry.words) > 1 else ""
            bound = f"({entry.type.high})" if isinstance(entry.type, Array) else ""
            return entry.name + bound, entry.kind.value, name(entry.location) + last

        rows = (row(e) for e in self.memory_map.table if e.kind is not EntryKind.TEMPORARY)
        return Table(("symbol", "type", "location"), tuple(rows))


class CompiledInspector(SimpleInspector, SimpletronInspector):
    def entry_at(self, address: int) -> TableEntry | None:
        return next((e for e in self.memory_map.all_entries if address in e.cells), None)

    def word_name(self, address: int) -> str:
        entry = self.entry_at(address)
        return self.cell_name(address) or (entry.name if entry else "")

    def namer(self) -> Namer:
        return Namer(self._name_of_operand)

    def _name_of_operand(self, cell: Cell) -> str:
        if not isinstance(cell, int):
            return ""
        if entry := self.entry_at(cell):
            return entry.cell_name(cell)
        info = self.program.debug_info.get(cell)
        if info and info.starts_statement and info.statement.line in self.program.line_names:
            return self.position(cell)
        return ""

    def roles(self) -> dict[int, SlotRole]:
        from plrepl.languages.inspecting.pictures import SlotRole

        roles = dict.fromkeys(range(self.program.end), SlotRole.CODE)
        data_roles = {EntryKind.VARIABLE: SlotRole.VARIABLE, EntryKind.CONSTANT: SlotRole.CONSTANT}
        for entry in self.memory_map.all_entries:
            roles.update(dict.fromkeys(entry.cells, data_roles.get(entry.kind, SlotRole.TEMPORARY)))
        return roles

    def label(self, address: int) -> str:
        info, word = self.program.debug_info.get(address), self.machine.read(address)
        is_built = info and info.label.removesuffix(")").endswith(UNKNOWN_OPERAND)
        if info and word == self.program.code.get(address) and not is_built:
            return info.label
        if address >= self.program.end and not info:
            return self.word_name(address)
        _, operand = self.machine.decode(address)
        return self.machine.dialect.mnemonic(word, self.cell_name(operand))

    # ---- Subroutines

    def active_gosubs(self) -> list[GosubSite]:
        """Return the gosubs in progress, innermost first, by following the stored return words."""
        memory_map, gosubs = self.memory_map, self.memory_map.gosubs
        if not gosubs:
            return []
        return_word = next(e.location for e in memory_map.all_entries if e.name == RETURN_WORD)
        pc, active = self.machine.pc, list[GosubSite]()
        while pc in memory_map.subroutine_code and len(active) < len(gosubs):
            # From a gosub's BRANCH on, its caller's return word is in the save word.
            save_words = (g.save_word for g in gosubs.values() if g.branch <= pc < g.end)
            op, address = self.machine.decode(next(save_words, None) or return_word)
            if op is not Op.BRANCH or address not in gosubs:
                break
            active.append(gosubs[address])
            pc = address - 1
        return active

    def frames(self) -> Iterator[Frame]:
        pc, gosubs = self.machine.pc, self.active_gosubs()
        for index, gosub in enumerate(gosubs):
            yield Frame(len(gosubs) - index, pc, gosub.branch + 1)
            pc = gosub.branch
        yield Frame(0, pc)

    # ---- Faults

    def diagnose(self, fault: Fault) -> Diagnostic:
        translate = self.memory_map.fault_translators.get(self.machine.pc)
        translated = translate(self.machine) if translate and fault.code in _CHECK_FAULTS else None
        return super().diagnose(translated or self.with_registers(fault))


class InterpretedInspector(SimpleInspector):
    def picture(self, rows: int) -> Picture:
        from plrepl.languages.inspecting.folding import folded_column
        from plrepl.languages.inspecting.pictures import Picture, Shape, Slot, SlotRole

        def slot(cell: int) -> Slot:
            name, value = self.cell_name(cell), show_number(self.machine.read(cell))
            role = SlotRole.VARIABLE if name else SlotRole.TEMPORARY
            return Slot(cell, str(cell), value, name, role)

        cells = range(self.memory_map.data_end)
        variables = folded_column("variables", cells, slot, rows, self.cells_used_next())
        return Picture(Shape.COLUMNS, (variables,))

    def stack(self, rows: int) -> Picture:
        hint = "'memory' shows the variables, and 'backtrace' shows the gosubs"
        raise UserError("Simple has no stack", hint)

    def namer(self) -> Namer:
        return Namer(self.cell_name, self.position)
