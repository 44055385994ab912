"""What compilers produce: a Unit for each file or entry, and the Program that they add up to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source, Span
from plrepl.languages.symbols import Scope, Symbol
from plrepl.machines.protocol import Cell, Value

DetailsT = TypeVar("DetailsT")
_EMPTY: Mapping[Any, Any] = MappingProxyType({})


class DebugInfo(NamedTuple):
    """What the source says about one instruction."""

    span: Span  # the expression or token that it was made from
    statement: Span  # the innermost statement; of `if` and `while`, only the head
    starts: bool = False  # `step` stops here, and so does a breakpoint on the line
    label: str = ""  # what stands beside it in a listing: a name, or an operator's sign
    scope: Scope | None = None  # None is the outermost
    reads: str = ""  # the variable that it fetches, if it does


class Unit(NamedTuple):
    """One compiled file or entry. Making it changes nothing: only `Program.push` does."""

    source: Source
    diagnostics: tuple[Diagnostic, ...] = ()
    code: Mapping[int, Any] = _EMPTY  # by address; may overwrite earlier ones, or erase by None
    debug_info: Mapping[int, DebugInfo] = _EMPTY  # by address
    start: int | None = None  # where running begins; None if there is nothing to run
    end: int = 0  # where the next unit's code may begin
    symbols: tuple[Symbol, ...] = ()  # what it adds to the outermost scope
    scopes: tuple[Scope, ...] = ()  # of its procedures, nested ones too
    data: Mapping[Cell, Value] = _EMPTY  # cells to write, in order, when it is loaded
    data_end: int = 0  # the offset past the outermost variables so far
    stack_limit: int | None = None  # if it has put variables above the stack, the lowest of them
    writes_output: bool = True  # if not, `plrepl run` prints every stored value
    declares: bool = False  # an entry that `run` and `reload` carry over, without running it
    main: bool = False  # a whole program: `run` compiles its source as a file and starts that
    is_closed: bool = False  # it has the mark that ends a program, so text added to it is not read
    replaces: bool = False  # it stands for all earlier units, and ends a paused run
    line_names: Mapping[int, int] = _EMPTY  # where lines carry numbers of their own, as in Simple
    details: Any = None  # what its language wants to keep; read it with `details_as`

    def details_as(self, kind: type[DetailsT]) -> DetailsT:
        """Return `details`, which the unit's language knows to be of this kind."""
        assert isinstance(self.details, kind)
        return self.details

    @property
    def failed(self) -> bool:
        return any(d.is_error for d in self.diagnostics)

    @property
    def unfinished(self) -> bool:
        """Whether the first thing wrong with it is that it ends too soon."""
        return next((d.at_end for d in self.diagnostics if d.is_error), False)


class _Covered(NamedTuple):
    """What a unit overwrote, to put back when it is popped."""

    code: dict[int, Any]
    notes: dict[int, DebugInfo]
    lines: dict[int, str]
    names: dict[str, Symbol | None]
    scopes: int
    replaced: list[tuple[Unit, Any]]  # each earlier unit, with what that one had replaced


class Program:
    """The units loaded so far. Pushing or popping one takes time in proportion to that one."""

    def __init__(self) -> None:
        self.units: list[Unit] = []
        self.code: dict[int, Any] = {}
        self.debug_info: dict[int, DebugInfo] = {}
        self.lines: dict[int, str] = {}
        self.line_names: dict[int, int] = {}
        self.starts: set[int] = set()
        self.globals = Scope()
        self.scopes: list[Scope] = []
        self.file_name = ""  # of the file that it was loaded from, even if it has been changed
        self.version = 0  # changes whenever the program does
        self._covered: list[_Covered] = []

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
        """The number by which users know a line."""
        return self.line_names.get(line, line)

    def scope_at(self, address: int) -> Scope:
        note = self.debug_info.get(address)
        return note.scope if note and note.scope and note.scope.parent else self.globals

    def source_name(self, line: int) -> str:
        return next(
            (u.source.name for u in reversed(self.units) if u.source.first_line <= line), ""
        )

    def text(self, span: Span) -> str:
        """The source under a span, on one line."""
        lines = [self.lines.get(n, "") for n in range(span.line, span.end_line + 1)]
        lines[-1] = lines[-1][: span.end_column - 1]
        lines[0] = lines[0][span.column - 1 :]
        return " ".join(line.strip() for line in lines)

    def added_since(self, seen: Sequence[Unit]) -> list[Unit] | None:
        """The units after those that it once had; None if any of those has been taken back."""
        count = len(seen)
        if count > len(self.units) or (count and self.units[count - 1] is not seen[-1]):
            return None
        return self.units[count:]

    def variables_since(self, count: int) -> set[str]:
        """The outermost names that got a cell of their own after the first `count` units."""
        return {
            symbol.name
            for unit, covered in zip(self.units[count:], self._covered[count:], strict=True)
            for symbol in unit.symbols
            if (old := covered.names[symbol.name]) is None or old.address != symbol.address
        }

    def push(self, unit: Unit) -> dict[int, Any]:
        """Add a unit. Return the changes to make to the machine's code."""
        changes: dict[int, Any] = {}
        replaced = []
        if unit.replaces:
            replaced = [(u, c.replaced) for u, c in zip(self.units, self._covered, strict=True)]
        for _ in replaced:
            changes.update(self._remove())
        self._add(unit, replaced)
        return {**changes, **unit.code}

    def pop(self) -> dict[int, Any]:
        """Take back the last push. Return the changes to make to the machine's code."""
        replaced = self._covered[-1].replaced
        changes = self._remove()
        for unit, earlier in replaced:
            self._add(unit, earlier)
            changes.update(unit.code)
        return changes

    def _add(self, unit: Unit, replaced: list[tuple[Unit, Any]]) -> None:
        lines = dict(enumerate(unit.source.lines, unit.source.first_line))
        names = self.globals.names
        self._covered.append(
            _Covered(
                _overlap(self.code, unit.code),
                _overlap(self.debug_info, chain(_erased(unit), unit.debug_info)),
                _overlap(self.lines, lines),
                {symbol.name: names.get(symbol.name) for symbol in unit.symbols},
                len(self.scopes),
                replaced,
            )
        )
        self.units.append(unit)
        _put(self.code, unit.code)
        self._annotate(dict.fromkeys(_erased(unit)))
        self._annotate(unit.debug_info)
        self.lines.update(lines)
        self.line_names.update(unit.line_names)
        self.scopes.extend(unit.scopes)
        for symbol in unit.symbols:
            self.globals.declare(symbol)
        self.version += 1

    def _remove(self) -> dict[int, Any]:
        unit, covered = self.units.pop(), self._covered.pop()
        code = dict.fromkeys(unit.code) | covered.code
        _put(self.code, code)
        self._annotate(dict.fromkeys(unit.debug_info) | covered.notes)
        numbers = range(unit.source.first_line, unit.source.first_line + len(unit.source.lines))
        _put(self.lines, dict.fromkeys(numbers) | covered.lines)
        _put(self.line_names, dict.fromkeys(unit.line_names))
        _put(self.globals.names, covered.names)
        for symbol in reversed(unit.symbols):
            self.globals.forget(symbol)
        del self.scopes[covered.scopes :]
        self.version += 1
        return code

    def _annotate(self, notes: Mapping[int, DebugInfo | None]) -> None:
        _put(self.debug_info, notes)
        self.starts.difference_update(notes)
        self.starts.update(address for address, note in notes.items() if note and note.starts)


def _erased(unit: Unit) -> list[int]:
    return [address for address, word in unit.code.items() if word is None]


def _overlap(table: dict[int, Any], keys: Iterable[int]) -> dict[int, Any]:
    return {key: table[key] for key in keys if key in table}


def _put(table: dict[Any, Any], changes: Mapping[Any, Any]) -> None:
    for key, value in changes.items():
        if value is None:
            table.pop(key, None)
        else:
            table[key] = value
