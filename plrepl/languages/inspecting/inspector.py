"""Reads a machine's state in its source program's terms."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from plrepl.common.diagnostics import Diagnostic, error, warning
from plrepl.common.errors import UserError
from plrepl.common.source import Span
from plrepl.languages.datatypes import DYNAMIC, Type, assemble, scalar_at, show_value
from plrepl.languages.program import Program
from plrepl.languages.symbols import STORED, Scope, Symbol, SymbolKind
from plrepl.machines.protocol import Cell, Fault, Frame, Machine, OutputEvent, Value

if TYPE_CHECKING:
    from plrepl.languages.inspecting.pictures import Picture, Table

_MOST_USED = 6  # cells that one instruction reads, or writes, before they count as a block


class Place(NamedTuple):
    """Where a value is stored: `type.size` cells from `cell`."""

    cell: Cell
    type: Type = DYNAMIC

    @property
    def cells(self) -> Sequence[Cell]:
        if isinstance(self.cell, int):
            return range(self.cell, self.cell + self.type.size)
        return (self.cell,)


class Owner(NamedTuple):
    """The variable that a cell belongs to."""

    symbol: Symbol
    frame: Frame
    name: str  # of the very cell, such as `a[3].x`
    type: Type


class Inspector(ABC):
    """The defaults suit a machine whose variables sit at their symbols' addresses."""

    has_links = False  # whether frames have static links, for `base-chain`
    by_address = False  # the source is machine code, so a place is known by its address first

    def __init__(self, program: Program, machine: Machine[Any]) -> None:
        self.program = program
        self.machine = machine

    # ---- Pictures

    @abstractmethod
    def picture(self, rows: int) -> Picture:
        """The picture for this machine, folded to about `rows` rows where that is possible.

        A frame can be drawn in one row, so a stack has about `rows` frames.
        """

    def stack(self, rows: int) -> Picture:
        """What `stack` shows. Raises Refusal if there is none."""
        return self.picture(rows)

    def memory(self, rows: int) -> Picture:
        """What `memory` shows without a range."""
        return self.picture(rows)

    def next_cells(self) -> list[Cell]:
        """The cells that the next instruction reads or writes, which no picture folds away.

        Of a long block, such as an array that is copied, only the ends are given.
        """
        if self.machine.halted:
            return []
        effect = self.machine.effect()
        found: list[Cell] = []
        for cells in effect.reads, effect.writes:
            ends = cells if len(cells) <= _MOST_USED else (cells[0], cells[-1])
            found += [cell[0] if isinstance(cell, tuple) else cell for cell in ends]
        return found

    def dump(self) -> str | None:
        """The course's own dump format, if it has one."""
        return None

    def symbol_table(self) -> Table:
        from plrepl.languages.inspecting.pictures import Table

        rows = []
        for scope in (self.program.globals, *filter(self.is_current, self.program.scopes)):
            for symbol in scope.names.values():
                where = symbol.body.entry if symbol.body else symbol.address
                detail = str(symbol.type) if symbol.kind in (*STORED, SymbolKind.TYPE) else ""
                address = (
                    "" if symbol.kind in (SymbolKind.CONSTANT, SymbolKind.TYPE) else str(where)
                )
                if symbol.kind is SymbolKind.CONSTANT:
                    detail = "= " + show_value(assemble(symbol.type, [symbol.value]))
                level = str(symbol.level)
                rows.append((symbol.name, symbol.kind.value, scope.name, level, address, detail))
        return Table(("name", "kind", "in", "level", "address", ""), tuple(rows))

    def is_current(self, scope: Scope) -> bool:
        """A procedure that has been declared again leaves its old scopes behind."""
        outer = next((s for s in scope.outward() if s.level == 1), scope)
        symbol = self.program.globals.names.get(outer.name)
        return not (symbol and symbol.body) or symbol.body is outer

    # ---- Frames and variables

    def frames(self) -> Iterator[Frame]:
        return self.machine.frames()

    @property
    def top(self) -> int:
        """The last cell in use, where variables are kept on a stack."""
        return 0

    def depth(self) -> int:
        """A number that is greater in a callee than in its caller."""
        return next(self.frames()).base

    def scope_of(self, frame: Frame) -> Scope:
        return self.program.scope_at(frame.pc)

    def frame_name(self, frame: Frame) -> str:
        return self.scope_of(frame).name

    def outermost(self) -> Frame:
        """The frame of the outermost variables."""
        return Frame(0, -1)

    def home(self, symbol: Symbol, frame: Frame) -> Cell:
        """The first cell of a stored symbol's own, as seen from `frame`. Raises Fault."""
        if symbol.level == 0:
            return self.machine.address_of(self.outermost(), 0, symbol.address)
        levels = self.scope_of(frame).level - symbol.level
        return self.machine.address_of(frame, levels, symbol.address)

    def place(self, symbol: Symbol, frame: Frame) -> Place:
        cell = self.home(symbol, frame)
        return Place(self.machine.read(cell) if symbol.by_reference else cell, symbol.type)

    def value(self, place: Place) -> Value:
        return assemble(place.type, self.machine.read_many(place.cells))

    def exists(self, symbol: Symbol, frame: Frame) -> bool:
        """Whether the instruction that makes room for a variable has run."""
        return True

    def variable(self, symbol: Symbol, frame: Frame) -> Value:
        try:
            return self.value(self.place(symbol, frame)) if self.exists(symbol, frame) else None
        except Fault:
            return None

    def global_variables(self) -> dict[str, Value]:
        return {
            name: self.variable(symbol, self.outermost())
            for name, symbol in self.program.globals.names.items()
            if symbol.kind is SymbolKind.VARIABLE
        }

    def result(self, function: Scope) -> Value:
        """What a function has just returned; None for a procedure."""
        return None

    def owner(self, cell: Cell) -> Owner | None:
        """The symbol whose storage `cell` is, if any."""
        if isinstance(cell, tuple):
            whole = self.owner(cell[0])
            indices = "".join(f"[{index}]" for index in cell[1:])
            return whole._replace(name=whole.name + indices) if whole else None
        if not isinstance(cell, int):
            return None
        return self.owner_in(self.outermost(), self.program.globals, cell)

    def owner_in(self, frame: Frame, scope: Scope, cell: int) -> Owner | None:
        start = self.machine.address_of(frame, 0, 0)
        symbol = scope.symbol_at(cell - start) if isinstance(start, int) else None
        if symbol is None or not isinstance(start, int):
            return None
        if symbol.by_reference:
            return Owner(symbol, frame, f"&{symbol.name}", DYNAMIC)
        path, of = scalar_at(symbol.type, cell - start - symbol.address)
        return Owner(symbol, frame, symbol.name + path, of)

    def name(self, cell: Cell) -> str:
        owner = self.owner(cell)
        return owner.name if owner else ""

    def name_for_explaining(self, cell: Cell) -> str:
        """A machine's Namer. It also names the procedures of "frame BASE" and "code ADDRESS"."""
        if not isinstance(cell, str):
            return self.name(cell)
        kind, _, number = cell.partition(" ")
        if kind == "code":
            return self.program.scope_at(int(number)).name
        if kind == "frame":
            return next((self.frame_name(f) for f in self.frames() if f.base == int(number)), "")
        return ""

    def show_cell(self, address: int) -> str:
        """What a cell holds, as its course writes it. Raises Fault."""
        return show_value(self.machine.read(address))

    def parse_cell(self, text: str) -> Cell:
        """The cell that `*TEXT` means."""
        if not text.isdecimal() or len(text) > 12:
            raise UserError(f"'{text}' is not an address", "an address is a number, as in *4")
        return int(text)

    # ---- Code

    def label(self, address: int) -> str:
        """What stands beside an instruction in a listing."""
        note = self.program.debug_info.get(address)
        return note.label if note else ""

    def position(self, address: int) -> str:
        """An instruction's place, as messages name it: `line 7`, or `address 04 (line 7)`."""
        line = f"line {self.program.line_name(self.statement_at(address).line)}"
        return f"address {self.machine.address_name(address)} ({line})" if self.by_address else line

    def span_at(self, address: int) -> Span:
        """The source of an instruction; if it has none, that of the nearest one before it."""
        notes = self.program.debug_info
        if address not in notes:
            address = max((a for a in notes if a < address), default=min(notes, default=-1))
        return notes[address].span if notes else Span(1, 1, 1, 2)

    def statement_at(self, address: int) -> Span:
        note = self.program.debug_info.get(address)
        return note.statement if note else self.span_at(address)

    def diagnose(self, fault: Fault) -> Diagnostic:
        """A fault, which has stopped the machine where it now is, in the source's terms."""
        return error(self.span_at(self.machine.pc), fault.code, fault.message, fault.hint)

    def diagnose_loop(self) -> str:
        """The likely cause of the endless loop that the machine is in, if it has a usual one."""
        return ""

    def diagnose_unset(self, written: OutputEvent) -> Diagnostic:
        """Warnings with the same message are given once."""
        note = self.program.debug_info.get(written.address)
        name = (note.reads if note else "") or f"cell {written.value}"
        message = f"{name} is read before it is assigned, and counts as 0"
        return warning(self.span_at(written.address), "unset", message, "assign to it first")
