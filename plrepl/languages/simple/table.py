"""The symbol table, and all else that is remembered of where a program lies in memory."""

from collections.abc import Callable, Mapping
from enum import Enum
from types import MappingProxyType
from typing import Any, NamedTuple

from plrepl.common.source import Source, Span
from plrepl.languages.datatypes import Array, Type
from plrepl.languages.program import Program
from plrepl.languages.simple.syntax import NUMBER
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.machines.protocol import Fault, Machine
from plrepl.machines.simpletron.instructions import Word

WAY_BACK = "way back"  # the name of the word that `return` goes by


class Use(Enum):
    """The book's letters, and one for the words that it leaves out of the table."""

    LINE = "L"
    VARIABLE = "V"
    CONSTANT = "C"
    TEMPORARY = "T"


class Entry(NamedTuple):
    name: str
    use: Use
    location: int
    span: Span
    words: tuple[Word, ...] = ()  # what it holds at first
    type: Type = NUMBER

    @property
    def cells(self) -> range:
        return range(self.location, self.location + len(self.words))

    def title_of(self, cell: int) -> str:
        if isinstance(self.type, Array):
            return f"{self.name}({cell - self.location})"
        return f"constant {self.name}" if self.use is Use.CONSTANT else self.name

    @property
    def symbol(self) -> Symbol:
        return Symbol(self.name, SymbolKind.VARIABLE, self.span, 0, self.location, self.type)


class Call(NamedTuple):
    """The code of one gosub."""

    line: int  # that it calls
    branch: int  # the address of its BRANCH; the subroutine comes back to the next
    end: int  # the address after its code
    saved: int | None  # the word that keeps the caller's own way back meanwhile


# Says in Simple's terms what a fault at some instruction means.
Guard = Callable[[Machine[Any]], Fault | None]


class Layout(NamedTuple):
    """A unit's `extra`. A statement that runs at once only borrows its words, but for variables."""

    program: Source = Source("")  # the numbered lines
    entries: tuple[Entry, ...] = ()
    borrowed: tuple[Entry, ...] = ()
    code_end: int = 0  # of the numbered lines
    calls: tuple[Call, ...] = ()
    inner: frozenset[int] = frozenset()  # the addresses that may run within a subroutine
    guards: Mapping[int, Guard] = MappingProxyType({})

    def named(self, use: Use) -> dict[str, Entry]:
        return {entry.name: entry for entry in self.entries if entry.use is use}


def layout_of(program: Program) -> Layout:
    layout: Layout = program.units[-1].details if program.units else Layout()
    return layout
