"""The book's symbol table, and the other facts about where a program is in memory."""

from collections.abc import Mapping, Sequence
from enum import Enum
from types import MappingProxyType
from typing import NamedTuple

from plrepl.common.source import Source, Span
from plrepl.languages.datatypes import Array, Type
from plrepl.languages.program import Unit
from plrepl.languages.simple.faults import FaultTranslator
from plrepl.languages.simple.syntax import NUMBER
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.machines.simpletron.instructions import Word


class EntryKind(Enum):
    """The book's three letters, and one for the words that it leaves out of the table."""

    LINE = "L"
    VARIABLE = "V"
    CONSTANT = "C"
    TEMPORARY = "T"


class TableEntry(NamedTuple):
    name: str
    kind: EntryKind
    location: int
    span: Span
    words: tuple[Word, ...] = ()  # its initial contents
    type: Type = NUMBER

    @property
    def cells(self) -> range:
        return range(self.location, self.location + len(self.words))

    def cell_name(self, cell: int) -> str:
        if isinstance(self.type, Array):
            return f"{self.name}({cell - self.location})"
        return f"constant {self.name}" if self.kind is EntryKind.CONSTANT else self.name

    @property
    def symbol(self) -> Symbol:
        return Symbol(self.name, SymbolKind.VARIABLE, self.span, 0, self.location, self.type)


class GosubSite(NamedTuple):
    line: int  # that it calls
    branch: int  # the address of its BRANCH; the subroutine returns to the next address
    end: int  # the address after its code
    save_word: int | None = None  # where it saves the caller's return word during the call


class MemoryMap(NamedTuple):
    """Where everything is in memory. It is the `details` of every unit."""

    source: Source = Source("")  # the numbered lines
    table: tuple[TableEntry, ...] = ()
    # The constants and temporaries of statements that ran at once. Their words can be reused.
    scratch: tuple[TableEntry, ...] = ()
    code_end: int = 0  # of the numbered lines
    gosubs: Mapping[int, GosubSite] = MappingProxyType({})  # by return address
    subroutine_code: frozenset[int] = frozenset()  # the addresses that may run inside a subroutine
    fault_translators: Mapping[int, FaultTranslator] = MappingProxyType({})  # by address

    @property
    def all_entries(self) -> tuple[TableEntry, ...]:
        return (*self.table, *self.scratch)

    @property
    def data_end(self) -> int:
        """The address after the last word of data."""
        return max((entry.cells.stop for entry in self.all_entries if entry.words), default=0)

    def by_name(self, kind: EntryKind) -> dict[str, TableEntry]:
        return {entry.name: entry for entry in self.table if entry.kind is kind}

    @staticmethod
    def latest(units: Sequence[Unit]) -> "MemoryMap":
        return units[-1].details_as(MemoryMap) if units else MemoryMap()
