"""What compiling and preparing to interpret share: the symbol table, and the walk over lines."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Generic

from plrepl.common.diagnostics import in_source_order
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.code_builder import CodeBuilder
from plrepl.languages.compiling.cursor import Cursor
from plrepl.languages.compiling.recorder import EventKind
from plrepl.languages.datatypes import Type
from plrepl.languages.program import Unit
from plrepl.languages.simple.outline import Outline
from plrepl.languages.simple.syntax import CONSTANTS, NUMBER, Action, Bare, Dim, Line, Part, Term
from plrepl.languages.simple.table import Entry, Layout, Use
from plrepl.machines.protocol import Cell, InstructionT, Value
from plrepl.machines.simpletron.instructions import Dialect, Word


class Backend(ABC, Generic[InstructionT]):
    """Translates a program that has passed its checks, or an entry on top of `base`."""

    def __init__(
        self, cursor: Cursor, outline: Outline, dialect: Dialect, base: Layout, origin: int
    ) -> None:
        self.cursor = cursor
        self.outline = outline
        self.dialect = dialect
        self.base = base
        self.code: CodeBuilder[InstructionT] = CodeBuilder(cursor, origin, self.show)
        self.origin = origin
        self.table = {(entry.use, entry.name): entry for entry in (*base.entries, *base.borrowed)}
        self.added: list[Entry] = []
        self.index = 0  # of the line being translated
        self.span = cursor.token.span  # of its statement

    @abstractmethod
    def show(self, instruction: InstructionT) -> str: ...

    @abstractmethod
    def has_room(self, size: int) -> bool: ...

    @abstractmethod
    def allocate(self, size: int) -> int:
        """Take words for data, and return the first."""

    @abstractmethod
    def action(self, action: Action) -> None: ...

    @abstractmethod
    def second_pass(self) -> None: ...

    # ---- The symbol table

    def enter(self, entry: Entry) -> Entry:
        self.table[entry.use, entry.name] = entry
        self.added.append(entry)
        if self.cursor.recorder and entry.use is not Use.TEMPORARY:
            text = f"{entry.name}: {entry.use.value} {self.dialect.address_name(entry.location)}"
            self.cursor.recorder.record(EventKind.SYMBOL, text, entry.span)
        return entry

    def data(
        self, use: Use, name: str, span: Span, words: tuple[Word, ...], of: Type = NUMBER
    ) -> Entry:
        """Find a variable or a constant, or else give it words."""
        found = self.table.get((use, name))
        return found or self.enter(Entry(name, use, self.allocate(len(words)), span, words, of))

    def temporary(self, name: str = "temporary") -> Entry:
        return self.enter(Entry(name, Use.TEMPORARY, self.allocate(1), self.span, (0,)))

    def entry(self, term: Term) -> Entry:
        if term.part in CONSTANTS:
            return self.data(Use.CONSTANT, term.text, term.span, term.words)
        return self.data(Use.VARIABLE, term.text, term.span, (0,))

    def enter_variables(self, line: Line) -> None:
        for dim in (action for action in line.actions if isinstance(action, Dim)):
            self.data(Use.VARIABLE, dim.name.text, dim.name.span, (0,) * dim.type.size, dim.type)
        for term in line.symbols:
            if term.part is Part.VARIABLE:
                self.entry(term)

    def keep(self, live: Iterable[Entry]) -> None:
        """Give words to the shell's variables too, where there is room and the name is free."""
        for entry in live:
            if self.has_room(len(entry.words)):
                self.data(entry.use, entry.name, entry.span, entry.words, entry.type)

    def enter_symbols(self, line: Line) -> None:
        self.enter_variables(line)

    # ---- The passes

    def translate(self, lines: Iterable[Line]) -> None:
        self.announce("Pass 1: enter the symbols and emit the code")
        for self.index, line in enumerate(lines):
            self.span = line.span
            if line.number is not None:
                self.enter(Entry(str(line.number), Use.LINE, self.code.here, line.span))
            self.enter_symbols(line)
            with self.code.statement(line.span):
                for action in line.actions:
                    self.action(action)
        if self.outline.needs_halt:
            self.index += 1
            self.action(Bare.END)
        self.announce("Pass 2: fill in the jumps forward")
        self.second_pass()

    def announce(self, title: str) -> None:
        if self.cursor.recorder:
            self.cursor.recorder.record(EventKind.PASS, title)

    def layout(self, source: Source | None) -> Layout:
        """`source` is that of a whole program, and None for an entry."""
        if source:
            return Layout(source, tuple(self.added), code_end=self.code.here)
        kept = (entry for entry in self.added if entry.use is Use.VARIABLE)
        lent = (entry for entry in self.added if entry.use is not Use.VARIABLE)
        return self.base._replace(
            entries=(*self.base.entries, *kept), borrowed=(*self.base.borrowed, *lent)
        )

    def words(self) -> dict[Cell, Value]:
        """What loading puts in memory."""
        return {cell: word for e in self.added for cell, word in zip(e.cells, e.words, strict=True)}

    def unit(self, source: Source, *, main: bool) -> Unit:
        lines = self.outline.lines
        return Unit(
            source,
            in_source_order(self.cursor.diagnostics),
            self.code.code,
            self.code.debug_info(),
            start=self.origin,
            end=self.code.here,
            symbols=tuple(entry.symbol for entry in self.added if entry.use is Use.VARIABLE),
            data=self.words(),
            main=main,
            line_names={line.span.line: line.number for line in lines if line.number is not None},
            details=self.layout(source if main else None),
        )
