"""Compiles a C-like file in one pass.

The compiler is built up a layer of the grammar at a time: parser, expressions, statements,
control, declarations, functions, and then the file.
"""

from plrepl.common.diagnostics import in_source_order
from plrepl.languages.clike import hints
from plrepl.languages.clike.declarations import Block
from plrepl.languages.clike.functions import FunctionCompiler
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.program import Unit
from plrepl.lexers.clike import DECLARATIONS
from plrepl.machines.clike.instructions import Instruction, Op


class Compiler(FunctionCompiler):
    def compile(self) -> Unit:
        self.cursor.parse(self.file)
        return self.unit()._replace(start=0, main=True)

    def unit(self) -> Unit:
        return Unit(
            self.source,
            in_source_order(self.cursor.diagnostics),
            self.code.code,
            self.code.debug_info(),
            end=self.code.here,
            symbols=tuple(self.symbols),
            scopes=tuple(self.functions),
            data_end=self.data_end,
        )

    @rule
    def file(self) -> None:
        """file = {block "."}

        The blocks share the outermost frame, which the first instruction makes for all of them.
        """
        cursor, code = self.cursor, self.code
        frame = code.emit_unpatched(Instruction(Op.INT), cursor.token.span, "links and globals")
        while not cursor.at_end:
            self.initialise(self.declarations(Block(self.names.outermost)))
            self.statement()
            if not cursor.accept("."):
                self._unended_block()
        code.aim([frame], self.data_end)
        code.operate(Op.RET, 0, label="halt")

    def _unended_block(self) -> None:
        """Report it, and read on for more mistakes as if the rest were in begin and end."""
        cursor = self.cursor
        if cursor.at(";") and cursor.peek().key not in (".", "", "end", "else", "elif", "case"):
            hint = "a block has one statement: put several between begin and end"
            if cursor.peek().key in DECLARATIONS:
                hint = "declarations come before their block's statement"
            hints.unexpected(cursor, "'.'", hint)
        elif cursor.at(";", ""):
            hint = "a program ends with a full stop" + ", with no ';' before it" * cursor.at(";")
            hints.unexpected(cursor, "'.'", hint)
        while not cursor.at("", *DECLARATIONS) and not cursor.accept("."):
            if cursor.at("end"):
                cursor.syntax_error("syntax", "this 'end' has no 'begin'")
            if cursor.at(";", "end"):
                cursor.skip()
            else:
                self.recover("'.'")
            self.statement()
        if cursor.at(*DECLARATIONS) and not cursor.error_count:
            hints.unexpected(cursor, "'.'", "declarations come before their block's statement")
        elif cursor.at_end and not cursor.error_count:
            hints.unexpected(cursor, "'.'")
