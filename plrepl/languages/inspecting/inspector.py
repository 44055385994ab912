"""`Inspector` and `Expression`, through which the debugger reads a machine's state."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from plrepl.common.diagnostics import Diagnostic, error, warning
from plrepl.common.errors import UserError
from plrepl.common.source import Span
from plrepl.languages.datatypes import DYNAMIC, Type, build_value, scalar_at, show_value
from plrepl.languages.program import Program
from plrepl.languages.symbols import STORED_KINDS, Scope, Symbol, SymbolKind
from plrepl.machines.output import OutputEvent
from plrepl.machines.protocol import Cell, Fault, Frame, Machine, Namer, Value

if TYPE_CHECKING:
    from plrepl.languages.inspecting.call_stack import CallStack
    from plrepl.languages.inspecting.pictures import Picture, Table

_MAX_LISTED_CELLS = 6  # an instruction that reads more, or writes more, works on a block
_MAX_ADDRESS_DIGITS = 12
_FEW_CELLS = 500  # it is quicker to visit the frames in this many cells than to look one up


class Place(NamedTuple):
    """Where a value is stored: `type.size` cells from `cell`."""

    cell: Cell
    type: Type = DYNAMIC

    @property
    def cells(self) -> Sequence[Cell]:
        if isinstance(self.cell, int):
            return range(self.cell, self.cell + self.type.size)
        return (self.cell,)


class CellOwner(NamedTuple):
    """The variable that a cell belongs to."""

    symbol: Symbol
    frame: Frame
    name: str  # of this cell, such as `a[3].x`
    type: Type


class Inspector(ABC):
    """Translates a machine's cells and addresses into its program's variables, frames and lines.

    It changes nothing. The defaults suit a machine whose variables are at their symbols' addresses.
    """

    has_links = False  # whether frames have static links, for `base-chain`
    is_machine_code = False  # if so, messages give the address before the source line

    def __init__(self, program: Program, machine: Machine[Any]) -> None:
        self.program = program
        self.machine = machine

    # ---- Pictures

    @abstractmethod
    def picture(self, rows: int) -> "Picture":
        """Return the machine's picture, folded to about `rows` rows where that is possible.

        A frame can be drawn in one row, so a stack has about `rows` frames.
        """

    def stack(self, rows: int) -> "Picture":
        """Return the picture for the `stack` command. Raises UserError if there is no stack."""
        return self.picture(rows)

    def cells_used_next(self) -> list[Cell]:
        """Return the cells that the next instruction reads or writes. No picture folds them.

        Of a long block, such as an array that is copied, only the first and last are returned.
        """
        if self.machine.halted:
            return []
        effect = self.machine.effect()
        used: list[Cell] = []
        for cells in effect.reads, effect.writes:
            listed = cells if len(cells) <= _MAX_LISTED_CELLS else (cells[0], cells[-1])
            used += [cell[0] if isinstance(cell, tuple) else cell for cell in listed]
        return used

    def dump(self) -> str | None:
        """Return the memory in the course's own dump format, if it has one."""
        return None

    def symbol_table(self) -> "Table":
        from plrepl.languages.inspecting.pictures import Table

        scopes = (self.program.globals, *filter(self.is_current, self.program.scopes))
        rows = (_symbol_row(symbol, scope) for scope in scopes for symbol in scope.names.values())
        return Table(("name", "kind", "in", "level", "address", ""), tuple(rows))

    def is_current(self, scope: Scope) -> bool:
        """Return False for the old scopes of a procedure that has been declared again."""
        top_level = next((s for s in scope.scope_chain() if s.level == 1), scope)
        symbol = self.program.globals.names.get(top_level.name)
        return not (symbol and symbol.body) or symbol.body is top_level

    # ---- Frames and variables

    def frames(self) -> Iterator[Frame]:
        """Yield the frames one by one, innermost first. For all of them, use `call_stack`."""
        return self.machine.frames()

    def call_stack(self) -> "CallStack":
        from plrepl.languages.inspecting.call_stack import CallStack

        return CallStack.of(self.frames())

    def frames_near(self, cell: int) -> Iterator[Frame]:
        """Do what `frames` does, but perhaps start only at the last frame above a cell."""
        if self.depth() - cell < _FEW_CELLS:
            return self.frames()
        stack = self.call_stack()
        return iter(stack.starting_at(max(stack.count_above(cell) - 1, 0)))

    def frames_at_or_below(self, base: int) -> Iterator[Frame]:
        return (frame for frame in self.frames_near(base) if frame.base <= base)

    def frame_with_base(self, base: int) -> Frame | None:
        frame = next(self.frames_at_or_below(base), None)
        return frame if frame and frame.base == base else None

    @property
    def top(self) -> int:
        """The last cell in use, where variables are kept on a stack."""
        return 0

    def depth(self) -> int:
        """Return a number that is greater in a callee than in its caller."""
        return next(self.frames()).base

    def scope_of(self, frame: Frame) -> Scope:
        return self.program.scope_at(frame.pc)

    def frame_name(self, frame: Frame) -> str:
        return self.scope_of(frame).name

    def outermost_frame(self) -> Frame:
        """Return the frame that holds the global variables."""
        return Frame(0, -1)

    def first_cell(self, symbol: Symbol, frame: Frame) -> Cell:
        """Return the first cell allocated to a symbol, as seen from `frame`. Raises Fault."""
        if symbol.level == 0:
            return self.machine.address_of(self.outermost_frame(), 0, symbol.address)
        levels = self.scope_of(frame).level - symbol.level
        return self.machine.address_of(frame, levels, symbol.address)

    def place(self, symbol: Symbol, frame: Frame) -> Place:
        """Return where a symbol's value is. For a reference parameter, follow the reference."""
        cell = self.first_cell(symbol, frame)
        return Place(self.machine.read(cell) if symbol.by_reference else cell, symbol.type)

    def value(self, place: Place) -> Value:
        return build_value(place.type, self.machine.read_many(place.cells))

    def is_allocated(self, symbol: Symbol, frame: Frame) -> bool:
        """Return whether the instruction that allocates a variable has run."""
        return True

    def variable_value(self, symbol: Symbol, frame: Frame) -> Value:
        """Return a variable's value, or None if it is unset or cannot be read."""
        try:
            is_allocated = self.is_allocated(symbol, frame)
            return self.value(self.place(symbol, frame)) if is_allocated else None
        except Fault:
            return None

    def global_variables(self) -> dict[str, Value]:
        return {
            name: self.variable_value(symbol, self.outermost_frame())
            for name, symbol in self.program.globals.names.items()
            if symbol.kind is SymbolKind.VARIABLE
        }

    def return_value(self, function: Scope) -> Value:
        """Return the value that a function has just returned, or None for a procedure."""
        return None

    def owner(self, cell: Cell) -> CellOwner | None:
        """Return the variable that `cell` belongs to, if any."""
        if isinstance(cell, tuple):
            array = self.owner(cell[0])
            indices = "".join(f"[{index}]" for index in cell[1:])
            return array._replace(name=array.name + indices) if array else None
        if not isinstance(cell, int):
            return None
        return self.owner_in(self.outermost_frame(), self.program.globals, cell)

    def owner_in(self, frame: Frame, scope: Scope, cell: int) -> CellOwner | None:
        start = self.machine.address_of(frame, 0, 0)
        if not isinstance(start, int) or (symbol := scope.symbol_at(cell - start)) is None:
            return None
        if symbol.by_reference:
            return CellOwner(symbol, frame, f"&{symbol.name}", DYNAMIC)
        path, type_ = scalar_at(symbol.type, cell - start - symbol.address)
        return CellOwner(symbol, frame, symbol.name + path, type_)

    def cell_name(self, cell: Cell) -> str:
        owner = self.owner(cell)
        return owner.name if owner else ""

    def namer(self) -> Namer:
        """Return the names that the machine uses when it explains an instruction."""
        return Namer(
            self.cell_name,
            lambda address: self.program.scope_at(address).name,
            lambda base: self.frame_name(frame) if (frame := self.frame_with_base(base)) else "",
        )

    def show_cell(self, address: int) -> str:
        """Format a cell's value as its course writes it. Raises Fault."""
        return show_value(self.machine.read(address))

    def parse_cell(self, text: str) -> Cell:
        """Return the cell that `*TEXT` means. Raises UserError."""
        if not text.isdecimal() or len(text) > _MAX_ADDRESS_DIGITS:
            raise UserError(f"'{text}' is not an address", "an address is a number, as in *4")
        return int(text)

    # ---- Code

    def label(self, address: int) -> str:
        """Return the text shown beside an instruction in a listing."""
        info = self.program.debug_info.get(address)
        return info.label if info else ""

    def position(self, address: int) -> str:
        """Describe where an instruction is, for a message: `line 7`, or `address 04 (line 7)`."""
        line = f"line {self.program.line_name(self.statement_at(address).line)}"
        name = self.machine.address_name(address)
        return f"address {name} ({line})" if self.is_machine_code else line

    def span_at(self, address: int) -> Span:
        """Return an instruction's span or, if it has none, that of the nearest one before it."""
        debug_info = self.program.debug_info
        if address not in debug_info:
            first = min(debug_info, default=-1)
            address = max((a for a in debug_info if a < address), default=first)
        return debug_info[address].span if debug_info else Span(1, 1, 1, 2)

    def statement_at(self, address: int) -> Span:
        info = self.program.debug_info.get(address)
        return info.statement if info else self.span_at(address)

    def diagnose(self, fault: Fault) -> Diagnostic:
        """Turn the fault that has just stopped the machine into an error in the source."""
        return error(self.span_at(self.machine.pc), fault.code, fault.message, fault.hint)

    def diagnose_loop(self) -> str:
        """Return the likely cause of the endless loop that the machine is in, or ""."""
        return ""

    def diagnose_unset(self, event: OutputEvent) -> Diagnostic:
        """Return the warning for reading an unset cell. Each message is shown only once."""
        info = self.program.debug_info.get(event.address)
        name = (info.reads if info else "") or f"cell {event.value}"
        message = f"{name} is read before it is assigned, and counts as 0"
        return warning(self.span_at(event.address), "unset", message, "assign to it first")


def _symbol_row(symbol: Symbol, scope: Scope) -> tuple[str, ...]:
    address = str(symbol.body.entry if symbol.body else symbol.address)
    detail = str(symbol.type) if symbol.kind in STORED_KINDS else ""
    if symbol.kind is SymbolKind.TYPE:
        address, detail = "", str(symbol.type)
    elif symbol.kind is SymbolKind.CONSTANT:
        address, detail = "", "= " + show_value(build_value(symbol.type, [symbol.value]))
    return symbol.name, symbol.kind.value, scope.name, str(symbol.level), address, detail


class Expression(ABC):
    """A compiled expression for `p`, `set`, `watch` or a condition. It never changes the state."""

    type: Type
    is_pure = True  # it calls nothing, so typed alone it need not be compiled as an entry

    @abstractmethod
    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        """Evaluate it, and return the result as a list of cell values. Raises Fault."""

    @abstractmethod
    def place(self, machine: Machine[Any], frame: Frame) -> Place | None:
        """Return where it is stored, if it is a variable, an element or a field. Raises Fault."""

    def condition_code(self) -> tuple[Any, ...] | None:
        """Return code for a `StopFilter`: it leaves a truth value, and changes nothing."""
        return None

    def value(self, machine: Machine[Any], frame: Frame) -> Value:
        return build_value(self.type, self.cells(machine, frame))
