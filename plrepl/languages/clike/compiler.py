"""Compiles a C-like file in one pass, by recursive descent.

Each grammar rule is one method, which reads its tokens and emits its code at once. A forward jump
is emitted without a target, and patched when the target is known. The rules are grouped in
`Declarations`, `Statements` and `Expressions`, and each group calls the next. All three share one
`Parser`, one `SymbolTable` and one `CodeGenerator`.
"""

from plrepl.common.source import Source
from plrepl.languages.clike import recovery
from plrepl.languages.clike.codegen import CodeGenerator
from plrepl.languages.clike.declarations import BlockState, Declarations
from plrepl.languages.clike.expressions import Expressions
from plrepl.languages.clike.parser import Parser
from plrepl.languages.clike.statements import Statements
from plrepl.languages.clike.symbol_table import SymbolTable
from plrepl.languages.compiling.recorder import Recorder, rule
from plrepl.languages.program import Unit
from plrepl.lexers.clike import DECLARATIONS
from plrepl.machines.clike.instructions import Op


class Compiler:
    def __init__(self, source: Source, recorder: Recorder | None = None) -> None:
        self.parser = Parser(source, recorder)
        self.symbols = SymbolTable()
        self.code = CodeGenerator(self.parser, self.symbols)
        self.statements = Statements(Expressions(self.parser, self.symbols, self.code))
        self.declarations = Declarations(self.statements)

    def compile(self) -> Unit:
        self.parser.parse(self.file)
        return self.code.to_unit()._replace(start=0, is_main=True)

    @rule
    def file(self) -> None:
        """file = {declarations statement "."}"""
        # The blocks share the outermost frame, so its size is known only at the end.
        make_frame = self.code.emit_jump(Op.INT, self.parser.token.span, "links and globals")
        while not self.parser.at_end:
            block = BlockState()
            self.declarations.declarations(block)
            self.declarations.emit_initializers(block)
            self.statements.statement()
            if not self.parser.accept("."):
                self._recover_from_unended_block()
        self.code.patch(make_frame, target=self.symbols.data_end)
        self.code.emit_opr(Op.RET, 0, label="halt")

    def _recover_from_unended_block(self) -> None:
        """Report the missing '.', and look for more mistakes as if inside begin and end."""
        parser = self.parser
        if parser.at(";", ""):
            recovery.missing_full_stop(parser)
        while not parser.at("", *DECLARATIONS) and not parser.accept("."):
            if parser.at("end"):
                parser.syntax_error("syntax", "this 'end' has no 'begin'")
            if parser.at(";", "end"):
                parser.skip()
            else:
                recovery.after_statement(parser, "'.'")
            self.statements.statement()
        if parser.at(*DECLARATIONS) and not parser.error_count:
            parser.expect(".", hint="declarations come before their block's statement")
