"""The symbol table: declared names, and the nested scopes that hold them."""

from bisect import bisect_right, insort
from collections.abc import Iterator
from enum import Enum
from operator import attrgetter
from typing import NamedTuple

from plrepl.common.source import Span
from plrepl.languages.datatypes import INTEGER, Type
from plrepl.machines.protocol import Value


class SymbolKind(Enum):
    CONSTANT = "constant"
    VARIABLE = "variable"
    PARAMETER = "parameter"
    RESULT = "result"  # the cell in which a function leaves its value
    TEMPORARY = "temporary"  # a cell for the compiler's own use; programs cannot name it
    PROCEDURE = "procedure"
    FUNCTION = "function"
    TYPE = "type"
    LABEL = "label"


# The kinds of symbol that have cells in a frame.
STORED_KINDS = (SymbolKind.VARIABLE, SymbolKind.PARAMETER, SymbolKind.RESULT, SymbolKind.TEMPORARY)
_address = attrgetter("address")


class Scope:
    """The names that one block declares. The global scope has level 0 and no parent."""

    def __init__(self, name: str = "main", parent: "Scope | None" = None) -> None:
        self.name = name
        self.parent = parent
        self.level: int = parent.level + 1 if parent else 0
        self.names: dict[str, Symbol] = {}
        self.cells: list[Symbol] = []  # the stored symbols, hidden ones too, by address
        self.entry = 0  # the address that a call goes to
        self.signature: object = None  # whatever else the language needs to compile a call
        self._spellings: dict[str, dict[str, None]] = {}  # all ever declared, by lower-case name

    def declare(self, symbol: "Symbol") -> None:
        if symbol.kind not in (SymbolKind.TEMPORARY, SymbolKind.RESULT):
            self.names[symbol.name] = symbol
            self._spellings.setdefault(symbol.name.lower(), {})[symbol.name] = None
        if symbol.kind in STORED_KINDS:
            insort(self.cells, symbol, key=_address)

    def release_cells(self, symbol: "Symbol") -> None:
        """Release the cells of the symbol that was declared last."""
        if symbol.kind in STORED_KINDS:
            del self.cells[bisect_right(self.cells, symbol.address, key=_address) - 1]

    def symbol_at(self, offset: int) -> "Symbol | None":
        """Return the stored symbol whose cells include this offset in the frame."""
        index = bisect_right(self.cells, offset, key=_address) - 1
        symbol = self.cells[index] if index >= 0 else None
        return symbol if symbol and offset < symbol.address + symbol.size else None

    def find_ignoring_case(self, name: str) -> "Symbol | None":
        """Return the first symbol of this block whose name equals `name` if case is ignored."""
        for spelling in self._spellings.get(name.lower(), ()):
            if spelling in self.names:
                return self.names[spelling]
        return None

    def scope_chain(self) -> Iterator["Scope"]:
        """Yield this scope and then each enclosing one, ending with the global scope."""
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.parent

    def find(self, name: str) -> "Symbol | None":
        """Return the innermost declaration of `name` that is visible in this scope."""
        return next((s.names[name] for s in self.scope_chain() if name in s.names), None)


class Symbol(NamedTuple):
    name: str
    kind: SymbolKind
    span: Span
    level: int = 0  # of the scope that declares it
    address: int = 0  # a stored symbol's offset in its frame, or a label's code address
    type: Type = INTEGER
    value: Value = None  # of a constant
    by_reference: bool = False  # the cell holds the address of the value
    body: Scope | None = None  # of a procedure or a function

    @property
    def size(self) -> int:
        return 1 if self.by_reference else self.type.size

    def __str__(self) -> str:
        if self.kind is SymbolKind.CONSTANT:
            return f"{self.name}: constant {self.value}"
        offset = f", offset {self.address}" if self.kind in STORED_KINDS else ""
        return f"{self.name}: {self.kind.value}, level {self.level}{offset}"
