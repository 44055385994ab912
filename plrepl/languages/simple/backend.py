"""What the two back ends share: the symbol table, and the two passes over the program."""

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
from plrepl.languages.simple import syntax
from plrepl.languages.simple.checks import CheckedProgram
from plrepl.languages.simple.memory_map import EntryKind, MemoryMap, TableEntry
from plrepl.languages.simple.syntax import NUMBER, Line, Term
from plrepl.machines.protocol import Cell, InstructionT, Value
from plrepl.machines.simpletron.instructions import Dialect, Word


class Backend(ABC, Generic[InstructionT]):
    """Emits code from the address `start` on. `base` has what is in memory already."""

    def __init__(
        self, cursor: Cursor, program: CheckedProgram, dialect: Dialect, base: MemoryMap, start: int
    ) -> None:
        self.cursor = cursor
        self.program = program
        self.dialect = dialect
        self.base = base
        self.code: CodeBuilder[InstructionT] = CodeBuilder(cursor, start, self.show)
        self.start = start
        self.table = {(entry.kind, entry.name): entry for entry in base.all_entries}
        self.new_entries: list[TableEntry] = []
        self.gosubs = dict(base.gosubs)
        self.line_index = 0  # of the line being translated
        self.span = cursor.token.span  # of that line's statement

    def show(self, instruction: InstructionT) -> str:
        return str(instruction)

    @abstractmethod
    def has_room(self, size: int) -> bool: ...

    @abstractmethod
    def allocate(self, size: int) -> int:
        """Allocate words for data, and return the address of the first."""

    @abstractmethod
    def statement(self, statement: syntax.Statement) -> None: ...

    @abstractmethod
    def second_pass(self) -> None: ...

    # ---- The passes

    def translate(self, lines: Iterable[Line]) -> None:
        self.record_pass("Pass 1: enter the symbols and emit the code")
        for self.line_index, line in enumerate(lines):
            self.span = line.span
            if line.number is not None:
                self.enter(TableEntry(str(line.number), EntryKind.LINE, self.code.here, line.span))
            self.enter_symbols(line)
            with self.code.mark_statement(line.span):
                for statement in line.statements:
                    self.statement(statement)
        if self.program.needs_halt:
            self.line_index += 1
            self.statement(syntax.Keyword.END)
        self.record_pass("Pass 2: fill in the forward jumps")
        self.second_pass()

    def record_pass(self, title: str) -> None:
        if self.cursor.recorder:
            self.cursor.recorder.record(EventKind.PASS, title)

    # ---- The symbol table

    def enter(self, entry: TableEntry) -> TableEntry:
        self.table[entry.kind, entry.name] = entry
        self.new_entries.append(entry)
        if self.cursor.recorder and entry.kind is not EntryKind.TEMPORARY:
            text = f"{entry.name}: {entry.kind.value} {self.dialect.address_name(entry.location)}"
            self.cursor.recorder.record(EventKind.SYMBOL, text, entry.span)
        return entry

    def enter_data(
        self, kind: EntryKind, name: str, span: Span, words: tuple[Word, ...], type_: Type = NUMBER
    ) -> TableEntry:
        """Return the entry of a variable or a constant. If it is new, allocate its words first."""
        if entry := self.table.get((kind, name)):
            return entry
        return self.enter(TableEntry(name, kind, self.allocate(len(words)), span, words, type_))

    def enter_term(self, term: Term) -> TableEntry:
        if term.kind in syntax.CONSTANT_KINDS:
            return self.enter_data(EntryKind.CONSTANT, term.text, term.span, term.words)
        return self.enter_data(EntryKind.VARIABLE, term.text, term.span, (0,))

    def new_temporary(self, name: str = "temporary") -> TableEntry:
        return self.enter(TableEntry(name, EntryKind.TEMPORARY, self.allocate(1), self.span, (0,)))

    def enter_symbols(self, line: Line) -> None:
        self.enter_variables(line)

    def enter_variables(self, line: Line) -> None:
        for dim in (s for s in line.statements if isinstance(s, syntax.Dim)):
            zeros = (0,) * dim.type.size
            self.enter_data(EntryKind.VARIABLE, dim.name.text, dim.name.span, zeros, dim.type)
        for term in line.symbols:
            if term.kind is syntax.TermKind.VARIABLE:
                self.enter_term(term)

    def keep_variables(self, variables: Iterable[TableEntry]) -> None:
        """Enter the shell's existing variables too, where there is room and the name is free."""
        for entry in variables:
            if self.has_room(len(entry.words)):
                self.enter_data(entry.kind, entry.name, entry.span, entry.words, entry.type)

    # ---- The result

    def memory_map(self, source: Source, *, is_main: bool) -> MemoryMap:
        if is_main:
            entries = tuple(self.new_entries)
            return MemoryMap(source, entries, code_end=self.code.here, gosubs=self.gosubs)
        variables = (entry for entry in self.new_entries if entry.kind is EntryKind.VARIABLE)
        others = (entry for entry in self.new_entries if entry.kind is not EntryKind.VARIABLE)
        table, scratch = (*self.base.table, *variables), (*self.base.scratch, *others)
        return self.base._replace(table=table, scratch=scratch, gosubs=self.gosubs)

    def initial_memory(self) -> dict[Cell, Value]:
        return {c: word for e in self.new_entries for c, word in zip(e.cells, e.words, strict=True)}

    def make_unit(self, source: Source, *, is_main: bool) -> Unit:
        """Return the result. `is_main` is false for statements that run at once."""
        lines = self.program.lines
        return Unit(
            source,
            in_source_order(self.cursor.diagnostics),
            self.code.code,
            self.code.debug_info(),
            start=self.start,
            end=self.code.here,
            symbols=tuple(e.symbol for e in self.new_entries if e.kind is EntryKind.VARIABLE),
            data=self.initial_memory(),
            is_main=is_main,
            line_names={line.span.line: line.number for line in lines if line.number is not None},
            details=self.memory_map(source, is_main=is_main),
        )
