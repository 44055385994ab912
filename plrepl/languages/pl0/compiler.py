"""The compiler of whole files.

It makes one pass, like the textbook's, and is built in layers. Each class adds a part of the
grammar to the one before it:

    Parser, Places, Calls, Expressions, Actions, Statements, Loops, Denoters, Sections, Routines

Only a text with errors is read more than once: see `repairs`.
"""

from collections.abc import Mapping
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.pl0.conventions import Conventions, Reliance
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.parser import is_name
from plrepl.languages.pl0.routines import Piece, Routines
from plrepl.languages.program import Unit
from plrepl.languages.symbols import Symbol, SymbolKind


class Extra(NamedTuple):
    """What a unit keeps for later entries, and for `save`."""

    conventions: Conventions
    spare: Mapping[str, Symbol]  # the outermost frame's temporaries
    pieces: list[Piece]
    mentions: list[tuple[Span, Symbol]]
    reliance: Reliance = Reliance()


class Compiler(Routines):
    is_whole = True  # the text is a program, so nothing later will use its globals

    def run(self) -> None:
        self.parse(self.program)

    @rule
    def program(self) -> None:
        """program = ["program" NAME [";"]] block ["."]"""
        self.program_heading()
        self.block()
        if self.at(";") and self.peek().key in (".", ""):
            self.extension("a ';' after the program", code=Error.PERIOD_EXPECTED)
            self.advance()
        if self.at_end and self.options.strict:
            self.report_missing("'.'", Error.PERIOD_EXPECTED, "a program ends with '.'")
        elif not (self.at_end or self.accept(".", "..")):
            self._past_the_end()
        elif not self.at_end:
            self.extension("text after the final '.'")

    def program_heading(self) -> bool:
        if not (self.at_word("program") and is_name(self.peek())):
            return False
        self.extended_word()
        self.advance()
        if self.at("("):  # Pascal's `(input, output)`
            end = self.past_brackets(self.index)
            while self.index < end:
                self.advance()
        self.accept(";")
        return True

    def _past_the_end(self) -> None:
        """Report text after the main statement, and look through it for other mistakes."""
        self.accept(";")
        message = f"the program's statement has ended, but {self.token} follows"
        if self.at_section():
            self.fail(Error.AFTER_BLOCK, message, "declarations come before the main 'begin'")
        elif self.at_statement() or self.previous.key == ";":
            hint = "put all the statements inside one 'begin ... end', or look for an extra 'end'"
            self.fail(Error.AFTER_BLOCK, message, hint)
        else:
            self.stray(Error.AFTER_BLOCK)
        # Names that were local to a procedure which ended too soon are no new mistake.
        self.excused.update(name.lower() for name in self.names.closed)
        while not (self.at_end or self.at_period()):
            start = self.index
            if self.at_section():
                self.declarations()
            self.sequence()
            if self.at("end") or self.index == start:
                self.skip()

    def findings(self) -> tuple[Diagnostic, ...]:
        """The errors, or, if there are none, the warnings."""
        if self.error_count:
            return in_source_order(found for found in self.diagnostics if found.is_error)
        idle = self.usage.idle(with_globals=self.is_whole)
        return in_source_order([*self.diagnostics, *idle, *self.usage.ambiguous_copies()])

    def reliance(self) -> Reliance:
        copies = self.usage.copies
        return Reliance(copies[0].span.line if copies else 0, self.write_line)

    def unit(self, source: Source) -> Unit:
        outermost = self.names.globals
        hidden = [symbol for symbol in outermost.cells if symbol.kind is SymbolKind.TEMPORARY]
        return Unit(
            source,
            self.findings(),
            self.code.code,
            self.code.debug_info(),
            start=0,
            end=self.code.here,
            symbols=(*outermost.names.values(), *hidden),
            scopes=tuple(self.scopes),
            data_end=self.current.size,
            writes_output=self.writes_output,
            main=True,
            details=Extra(
                self.conventions,
                self.current.spare,
                self.pieces,
                self.names.mentions,
                self.reliance(),
            ),
        )
