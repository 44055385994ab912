"""Takes a text through the scanner and the compiler, and through error recovery if it fails."""

from itertools import islice

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import Token, TokenKind, iter_tokens
from plrepl.languages.compiling.recorder import Recorder
from plrepl.languages.language import Context, Options
from plrepl.languages.pl0.codegen import CodeGenerator
from plrepl.languages.pl0.compiler import Compiler, last_details
from plrepl.languages.pl0.errors import lexical_errors
from plrepl.languages.pl0.parser import Parser, Trial, tokenize
from plrepl.languages.pl0.prescan import Conventions
from plrepl.languages.program import Unit
from plrepl.lexers.pl0 import PL0Lexer

_LONG_TEXT = 300_000  # characters; in so long a text, compiling the start twice costs little
_START_TOKENS = 5_000
_MARGIN = 100  # tokens; an error nearer than this to the cut may be caused by the cut


class Driver:
    """Compiles a file, or, if it is given a context, a shell entry."""

    def __init__(self, options: Options, context: Context | None = None) -> None:
        self.options, self.context = options, context
        self.earlier = last_details(context.program.units if context else []).conventions

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        if failed := self._fail_fast(source):
            return failed
        tokens = tokenize(source)
        compiler = self._run_compiler(tokens)
        # Only now is it known whether `writeln` was the statement, or a declared name.
        writeln = self.earlier.writeln or compiler.statements.uses_writeln
        conventions = compiler.conventions._replace(writeln=writeln)
        if recorder or conventions != compiler.conventions:
            compiler = self._run_compiler(tokens, conventions, recorder)
        unit = compiler.build_unit(source)
        if self.context and unit.is_unfinished:
            return unit
        errors: tuple[Diagnostic, ...] = ()
        if unit.failed:
            from plrepl.languages.pl0.recovery.repairs import root_errors

            errors = root_errors(compiler.parser, self._parse)
        if self.options.strict:
            errors = (*errors, *lexical_errors(source))
        return unit._replace(diagnostics=in_source_order(errors)) if errors else unit

    def can_compile(self, source: Source) -> bool:
        return self._parse(tokenize(source)).error_count == 0

    def _parse(self, tokens: list[Token], trial: Trial | None = None) -> Parser:
        return self._run_compiler(tokens, trial=trial).parser

    def _run_compiler(
        self,
        tokens: list[Token],
        conventions: Conventions | None = None,
        recorder: Recorder | None = None,
        trial: Trial | None = None,
    ) -> Compiler:
        conventions = conventions or self.earlier.including(tokens)
        globals_ = self.context.program.globals if self.context else None
        parser = Parser(tokens, self.options, globals_, recorder)
        parser.trial = trial
        if self.context is None:
            compiler = Compiler(parser, CodeGenerator(parser), conventions)
            parser.parse(compiler.program)
        else:
            from plrepl.languages.pl0.entries import EntryCompiler

            compiler = EntryCompiler(parser, self.context, conventions)
            parser.parse(compiler.entry)
        return compiler

    def _fail_fast(self, source: Source) -> Unit | None:
        """Reject a very long text whose start already passes a limit, without scanning the rest."""
        if len(source.text) < _LONG_TEXT:
            return None
        *tokens, last = islice(iter_tokens(PL0Lexer(), source, ignore_case=True), _START_TOKENS)
        compiler = self._run_compiler([*tokens, Token(TokenKind.END, "", "", last.span)])
        is_certain = compiler.parser.is_aborted and compiler.parser.index < len(tokens) - _MARGIN
        return compiler.build_unit(source) if is_certain else None
