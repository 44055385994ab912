"""Names and the scopes that hold them."""

from __future__ import annotations

from bisect import bisect_right, insort
from collections.abc import Iterator
from enum import Enum
from typing import Any, NamedTuple

from plrepl.common.source import Span
from plrepl.languages.datatypes import INTEGER, Type
from plrepl.machines.protocol import Value


class SymbolKind(Enum):
    CONSTANT = "constant"
    VARIABLE = "variable"
    PARAMETER = "parameter"
    RESULT = "result"  # the cell in which a function leaves its value
    TEMPORARY = "temporary"  # a cell that the compiler took for itself; programs cannot name it
    PROCEDURE = "procedure"
    FUNCTION = "function"
    TYPE = "type"
    LABEL = "label"


STORED = (SymbolKind.VARIABLE, SymbolKind.PARAMETER, SymbolKind.RESULT, SymbolKind.TEMPORARY)


class Symbol(NamedTuple):
    name: str
    kind: SymbolKind
    span: Span
    level: int = 0
    address: int = 0  # of a stored name, its offset in its frame; of a label, its place in the code
    type: Type = INTEGER
    value: Value = None  # a constant's
    by_reference: bool = False  # the cell holds the address of the value
    body: Scope | None = None  # a procedure's or function's

    @property
    def size(self) -> int:
        return 1 if self.by_reference else self.type.size

    def __str__(self) -> str:
        if self.kind is SymbolKind.CONSTANT:
            return f"{self.name}: constant {self.value}"
        where = f", offset {self.address}" if self.kind in STORED else ""
        return f"{self.name}: {self.kind.value}, level {self.level}{where}"


class Scope:
    """The names that one block declares. The outermost has level 0 and no parent."""

    def __init__(self, name: str = "main", parent: Scope | None = None) -> None:
        self.name = name
        self.parent = parent
        self.level: int = parent.level + 1 if parent else 0
        self.names: dict[str, Symbol] = {}
        self.cells: list[Symbol] = []  # the stored symbols, hidden ones too, by address
        self.entry = 0  # the address that a call goes to
        self.signature: Any = None  # whatever else the language needs to compile a call
        self._spellings: dict[str, dict[str, None]] = {}  # of every name ever declared here

    def declare(self, symbol: Symbol) -> None:
        if symbol.kind not in (SymbolKind.TEMPORARY, SymbolKind.RESULT):
            self.names[symbol.name] = symbol
            self._spellings.setdefault(symbol.name.lower(), {})[symbol.name] = None
        if symbol.kind in STORED:
            insort(self.cells, symbol, key=_address)

    def forget(self, symbol: Symbol) -> None:
        """Give up the cells of the symbol that was declared last."""
        if symbol.kind in STORED:
            del self.cells[bisect_right(self.cells, symbol.address, key=_address) - 1]

    def symbol_at(self, offset: int) -> Symbol | None:
        """The stored symbol that covers an offset in the frame."""
        index = bisect_right(self.cells, offset, key=_address) - 1
        symbol = self.cells[index] if index >= 0 else None
        return symbol if symbol and offset < symbol.address + symbol.size else None

    def ignoring_case(self, name: str) -> Symbol | None:
        """The first symbol of this block whose name differs from `name` at most in case."""
        for spelling in self._spellings.get(name.lower(), ()):
            if spelling in self.names:
                return self.names[spelling]
        return None

    def outward(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.parent

    def find(self, name: str) -> Symbol | None:
        return next((s.names[name] for s in self.outward() if name in s.names), None)


def _address(symbol: Symbol) -> int:
    return symbol.address
