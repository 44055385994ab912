"""The machine in Simple's terms: names for words, frames for subroutines, and the book's table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import UserError
from plrepl.languages.datatypes import Array, Scalar
from plrepl.languages.inspecting.inspector import Inspector, Owner, Place
from plrepl.languages.simple.table import WAY_BACK, Call, Entry, Layout, Use, layout_of
from plrepl.languages.sml.inspector import SimpletronInspector
from plrepl.machines.protocol import Cell, Fault, Frame, Value
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.instructions import Op, Word

if TYPE_CHECKING:
    from plrepl.languages.inspecting.pictures import Picture, Role, Table

_GUARDED = ("overflow", "bad-opcode", "bad-string")


def text_in(words: Sequence[Word]) -> Value:
    """The string in a variable's words; or the words, if something has spoilt it."""
    try:
        return strings.unpack(words)
    except Fault:
        return list(words)


class SimpleInspector(Inspector):
    """What is the same whether the program is compiled or interpreted."""

    @property
    def layout(self) -> Layout:
        return layout_of(self.program)

    def entries(self) -> tuple[Entry, ...]:
        return (*self.layout.entries, *self.layout.borrowed)

    def value(self, place: Place) -> Value:
        if isinstance(place.type, Scalar) and place.type.size > 1:
            return text_in([self.machine.read(cell) for cell in place.cells])
        return super().value(place)

    def owner(self, cell: Cell) -> Owner | None:
        owner = super().owner(cell)
        return owner and owner._replace(name=owner.name.replace("[", "(").replace("]", ")"))

    def symbol_table(self) -> Table:
        from plrepl.languages.inspecting.pictures import Table

        def row(entry: Entry) -> tuple[str, ...]:
            name = self.machine.address_name
            last = f"-{name(entry.cells[-1])}" if len(entry.words) > 1 else ""
            bound = f"({entry.type.high})" if isinstance(entry.type, Array) else ""
            return entry.name + bound, entry.use.value, name(entry.location) + last

        rows = (row(entry) for entry in self.layout.entries if entry.use is not Use.TEMPORARY)
        return Table(("symbol", "type", "location"), tuple(rows))


class CompiledInspector(SimpleInspector, SimpletronInspector):
    def entry_at(self, address: int) -> Entry | None:
        return next((entry for entry in self.entries() if address in entry.cells), None)

    def word_name(self, address: int) -> str:
        entry = self.entry_at(address)
        return self.name(address) or (entry.name if entry else "")

    def name_for_explaining(self, cell: Cell) -> str:
        if not isinstance(cell, int):
            return ""
        if entry := self.entry_at(cell):
            return entry.title_of(cell)
        note = self.program.debug_info.get(cell)
        numbered = note and note.starts and note.statement.line in self.program.line_names
        return f"line {self.program.line_name(note.statement.line)}" if note and numbered else ""

    def roles(self) -> dict[int, Role]:
        from plrepl.languages.inspecting.pictures import Role

        roles = dict.fromkeys(range(self.program.end), Role.CODE)
        for entry in self.entries():
            if entry.use is not Use.LINE:
                roles.update(dict.fromkeys(entry.cells, Role[entry.use.name]))
        return roles

    def label(self, address: int) -> str:
        note, word = self.program.debug_info.get(address), self.machine.read(address)
        if note and word == self.program.code.get(address) and "?" not in note.label:
            return note.label
        if address >= self.program.end and not note:
            return self.word_name(address)
        _, operand = self.machine.decode(address)
        return self.machine.dialect.mnemonic(word, self.name(operand))

    # ---- Subroutines

    def callers(self) -> list[Call]:
        """The gosubs in progress, innermost first, from the ways back that they have stored."""
        layout, machine = self.layout, self.machine
        if not layout.calls:
            return []
        cell = next(entry.location for entry in self.entries() if entry.name == WAY_BACK)
        by_return = {call.branch + 1: call for call in layout.calls}
        pc, found = machine.pc, list[Call]()
        while pc in layout.inner and len(found) < len(by_return):
            # From its BRANCH on, a gosub has put its caller's way back aside.
            aside = (call.saved for call in layout.calls if call.branch <= pc < call.end)
            op, address = machine.decode(next(aside, None) or cell)
            if op is not Op.BRANCH or address not in by_return:
                break
            found.append(by_return[address])
            pc = address - 1
        return found

    def frames(self) -> Iterator[Frame]:
        pc, callers = self.machine.pc, self.callers()
        for index, call in enumerate(callers):
            yield Frame(len(callers) - index, pc, call.branch + 1)
            pc = call.branch
        yield Frame(0, pc)

    def frame_name(self, frame: Frame) -> str:
        called = (c.line for c in self.layout.calls if c.branch + 1 == frame.return_address)
        return next((f"gosub {line}" for line in called), "main")

    # ---- Faults

    def diagnose(self, fault: Fault) -> Diagnostic:
        guard = self.layout.guards.get(self.machine.pc)
        meant = guard(self.machine) if guard and fault.code in _GUARDED else None
        return super().diagnose(meant or self.with_registers(fault))


class DirectInspector(SimpleInspector):
    def picture(self, rows: int) -> Picture:
        from plrepl.languages.inspecting.folding import column
        from plrepl.languages.inspecting.pictures import Picture, Role, Shape, Slot
        from plrepl.machines.simpletron.arithmetic import show_number

        def slot(cell: int) -> Slot:
            name, value = self.name(cell), show_number(self.machine.read(cell))
            return Slot(cell, str(cell), value, name, Role.VARIABLE if name else Role.TEMPORARY)

        size = max((entry.cells.stop for entry in self.entries() if entry.words), default=0)
        variables = column("variables", range(size), slot, rows, self.next_cells())
        return Picture(Shape.COLUMNS, (variables,))

    def stack(self, rows: int) -> Picture:
        raise UserError(
            "Simple has no stack", "memory shows the variables, and backtrace the gosubs"
        )

    def frame_name(self, frame: Frame) -> str:
        if frame.return_address is None:
            return "main"
        return self.label(frame.return_address - 1).replace("line", "gosub")

    def name_for_explaining(self, cell: Cell) -> str:
        if isinstance(cell, str):
            line = self.span_at(int(cell.removeprefix("code "))).line
            return f"line {self.program.line_name(line)}"
        return self.name(cell)
