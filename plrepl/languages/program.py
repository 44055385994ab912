"""What compilers produce: a Unit for each file or entry, and the Program that holds them all."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source, Span
from plrepl.languages.symbols import Scope, Symbol
from plrepl.machines.protocol import Cell, Value

DetailsT = TypeVar("DetailsT")
_KeyT = TypeVar("_KeyT")
_ValueT = TypeVar("_ValueT")
_EMPTY: Mapping[Any, Any] = MappingProxyType({})


class DebugInfo(NamedTuple):
    """The link from one instruction back to the source."""

    span: Span  # the expression or token that it was compiled from
    statement: Span  # the innermost statement; of `if` and `while`, only the head
    starts_statement: bool = False  # `step` stops here, and so does a breakpoint on the line
    label: str = ""  # shown beside it in a listing: a name, or an operator's sign
    scope: Scope | None = None  # None means the global scope
    reads: str = ""  # the variable that it reads, if any


class Unit(NamedTuple):
    """One compiled file or entry. It has no effect until `Program.push` adds it."""

    source: Source
    diagnostics: tuple[Diagnostic, ...] = ()
    code: Mapping[int, Any] = _EMPTY  # by address; it overwrites older code, and None erases
    debug_info: Mapping[int, DebugInfo] = _EMPTY  # by address
    start: int | None = None  # where running begins; None if there is nothing to run
    end: int = 0  # where the next unit's code may begin
    symbols: tuple[Symbol, ...] = ()  # what it adds to the global scope
    scopes: tuple[Scope, ...] = ()  # of its procedures, nested ones too
    data: Mapping[Cell, Value] = _EMPTY  # cells to write, in order, when it is loaded
    data_end: int = 0  # the offset just past the global variables so far
    allocates: range | None = None  # cells for its variables, that the machine must make room for
    stack_limit: int | None = None  # the lowest of the variables that it put above the stack
    writes_output: bool = True  # if not, `plrepl run` prints every stored value
    is_declaration: bool = False  # an entry that `run` and `reload` keep, without running it
    is_main: bool = False  # a whole program: `run` compiles its source as a file and starts that
    is_closed: bool = False  # it has a program's end mark, so any text added to it is not read
    is_replacement: bool = False  # it replaces all earlier units, and ends a paused run
    line_names: Mapping[int, int] = _EMPTY  # each line's own number, as in Simple's `10 end`
    details: object = None  # what its language wants to keep; read it with `details_as`

    def details_as(self, type_: type[DetailsT]) -> DetailsT:
        """Return `details`, which the unit's language knows to be of this type."""
        assert isinstance(self.details, type_)
        return self.details

    @property
    def failed(self) -> bool:
        return any(d.is_error for d in self.diagnostics)

    @property
    def is_unfinished(self) -> bool:
        """Whether its first error is that the text ends too soon."""
        return next((d.at_end for d in self.diagnostics if d.is_error), False)


# The units that one unit has replaced, each with those that it had replaced itself.
_Replaced = list[tuple[Unit, "_Replaced"]]


class _UndoRecord(NamedTuple):
    """What a unit overwrote, to restore when the unit is popped."""

    code: dict[int, Any]
    debug_info: dict[int, DebugInfo]
    lines: dict[int, str]
    names: dict[str, Symbol | None]
    scope_count: int
    replaced: _Replaced


class Program:
    """The stack of units loaded so far, with their code, lines and symbols merged.

    Pushing or popping a unit takes time in proportion to that unit, not to the whole program.
    """

    def __init__(self) -> None:
        self.units: list[Unit] = []
        self.code: dict[int, Any] = {}
        self.debug_info: dict[int, DebugInfo] = {}
        self.lines: dict[int, str] = {}  # the source of all the units, by line number
        self.line_names: dict[int, int] = {}
        self.statement_starts: set[int] = set()  # the addresses at which statements start
        self.globals = Scope()
        self.scopes: list[Scope] = []
        self.file_name = ""  # of the file that it was loaded from, even after entries change it
        self.version = 0  # changes whenever the program does
        self._undo_records: list[_UndoRecord] = []  # one for each unit

    @property
    def end(self) -> int:
        return self.units[-1].end if self.units else 0

    @property
    def data_end(self) -> int:
        return self.units[-1].data_end if self.units else 0

    @property
    def next_line(self) -> int:
        return next(reversed(self.lines), 0) + 1

    def line_name(self, line: int) -> int:
        """Return the number by which users know a line."""
        return self.line_names.get(line, line)

    def scope_at(self, address: int) -> Scope:
        info = self.debug_info.get(address)
        return info.scope if info and info.scope and info.scope.parent else self.globals

    def source_name(self, line: int) -> str:
        sources = (unit.source for unit in reversed(self.units))
        return next((source.name for source in sources if source.first_line <= line), "")

    def text(self, span: Span) -> str:
        """Return the source text of a span, joined into one line."""
        lines = [self.lines.get(n, "") for n in range(span.line, span.end_line + 1)]
        lines[-1] = lines[-1][: span.end_column - 1]
        lines[0] = lines[0][span.column - 1 :]
        return " ".join(line.strip() for line in lines)

    def units_since(self, old_units: Sequence[Unit]) -> list[Unit] | None:
        """Return the units pushed after `old_units`, or None if any of those has been popped."""
        count = len(old_units)
        if count > len(self.units) or (count and self.units[count - 1] is not old_units[-1]):
            return None
        return self.units[count:]

    def variables_since(self, count: int) -> set[str]:
        """Return the global names that got a new cell after the first `count` units."""
        return {
            symbol.name
            for unit, undo in zip(self.units[count:], self._undo_records[count:], strict=True)
            for symbol in unit.symbols
            if (old := undo.names[symbol.name]) is None or old.address != symbol.address
        }

    def push(self, unit: Unit) -> dict[int, Any]:
        """Add a unit. Return the changes to make to the machine's code."""
        changes: dict[int, Any] = {}
        replaced: _Replaced = []
        if unit.is_replacement:
            records = zip(self.units, self._undo_records, strict=True)
            replaced = [(old_unit, undo.replaced) for old_unit, undo in records]
        for _ in replaced:
            changes.update(self._remove())
        self._add(unit, replaced)
        return {**changes, **unit.code}

    def pop(self) -> dict[int, Any]:
        """Undo the last push. Return the changes to make to the machine's code."""
        replaced = self._undo_records[-1].replaced
        changes = self._remove()
        for unit, earlier in replaced:
            self._add(unit, earlier)
            changes.update(unit.code)
        return changes

    def _add(self, unit: Unit, replaced: _Replaced) -> None:
        lines = dict(enumerate(unit.source.lines, unit.source.first_line))
        erased = [address for address, instruction in unit.code.items() if instruction is None]
        undo = _UndoRecord(
            _current_values(self.code, unit.code),
            _current_values(self.debug_info, chain(erased, unit.debug_info)),
            _current_values(self.lines, lines),
            {symbol.name: self.globals.names.get(symbol.name) for symbol in unit.symbols},
            len(self.scopes),
            replaced,
        )
        self._undo_records.append(undo)
        self.units.append(unit)
        _update(self.code, unit.code)
        self._update_debug_info(dict.fromkeys(erased))
        self._update_debug_info(unit.debug_info)
        self.lines.update(lines)
        self.line_names.update(unit.line_names)
        self.scopes.extend(unit.scopes)
        for symbol in unit.symbols:
            self.globals.declare(symbol)
        self.version += 1

    def _remove(self) -> dict[int, Any]:
        unit, undo = self.units.pop(), self._undo_records.pop()
        code = dict.fromkeys(unit.code) | undo.code
        _update(self.code, code)
        self._update_debug_info(dict.fromkeys(unit.debug_info) | undo.debug_info)
        numbers = range(unit.source.first_line, unit.source.first_line + len(unit.source.lines))
        _update(self.lines, dict.fromkeys(numbers) | undo.lines)
        _update(self.line_names, dict.fromkeys(unit.line_names))
        _update(self.globals.names, undo.names)
        for symbol in reversed(unit.symbols):
            self.globals.release_cells(symbol)
        del self.scopes[undo.scope_count :]
        self.version += 1
        return code

    def _update_debug_info(self, changes: Mapping[int, DebugInfo | None]) -> None:
        _update(self.debug_info, changes)
        self.statement_starts.difference_update(changes)
        starts = (address for address, info in changes.items() if info and info.starts_statement)
        self.statement_starts.update(starts)


def _current_values(table: dict[int, _ValueT], keys: Iterable[int]) -> dict[int, _ValueT]:
    return {key: table[key] for key in keys if key in table}


def _update(table: dict[_KeyT, _ValueT], changes: Mapping[_KeyT, _ValueT | None]) -> None:
    """Like `dict.update`, but a value of None removes its key."""
    for key, value in changes.items():
        if value is None:
            table.pop(key, None)
        else:
            table[key] = value
