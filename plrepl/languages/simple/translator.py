"""Turns text into a unit: parses it, checks it, and passes it to one of the two back ends."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import CompileAborted, Cursor, StreamCursor, Token, TokenKind
from plrepl.languages.compiling.recorder import Recorder
from plrepl.languages.language import Options
from plrepl.languages.program import Unit
from plrepl.languages.simple.backend import Backend
from plrepl.languages.simple.checks import CheckedProgram, parse_and_check
from plrepl.languages.simple.compiler import Compiler, out_of_memory
from plrepl.languages.simple.memory_map import EntryKind, MemoryMap, TableEntry
from plrepl.languages.simple.parser import Parser, tokenize
from plrepl.machines.simpletron.instructions import Dialect

_MAX_TOKENS_PER_WORD = 20  # keywords and operators; no program that fits has nearly so many
_TOKENS_WITHOUT_CODE = ("rem", "(", ")", "[", "]")


class Translator(NamedTuple):
    options: Options
    dialect: Dialect
    recorder: Recorder | None = None

    def translate(
        self,
        source: Source,
        tokens: Iterable[Token],
        base: MemoryMap | None = None,
        start: int = 0,
        variables: Iterable[TableEntry] = (),
    ) -> Unit:
        """Translate a program, keeping the shell's `variables`; or, given `base`, an entry."""
        is_main, memory_map, unit = base is None, base or MemoryMap(), None
        tokens = list(tokens) if self.recorder else tokens  # they are then read twice

        def limited_tokens() -> Iterator[Token]:
            """Stop at once in a text that cannot fit, instead of checking all its lines first."""
            remaining = _MAX_TOKENS_PER_WORD * self.dialect.size
            for token in tokens:
                if _needs_code(token):
                    remaining -= 1
                if remaining < 0:
                    cursor.report(out_of_memory(token.span, self.dialect, self.options.optimise))
                    raise CompileAborted
                yield token

        def run_stages() -> None:
            nonlocal unit
            types = {name: e.type for name, e in memory_map.by_name(EntryKind.VARIABLE).items()}
            line_numbers = [int(name) for name in memory_map.by_name(EntryKind.LINE)]
            parser = Parser(cursor, self.dialect, is_numbered=is_main)
            program = parse_and_check(parser, types, line_numbers)
            if cursor.error_count:
                return
            cursor.recorder = self.recorder
            backend = self._make_backend(cursor, program, memory_map, start)
            if not is_main:
                # They outlive the entry's other words, so they go next to the older variables.
                for line in program.lines:
                    backend.enter_variables(line)
            if self.recorder:
                # Parse again, so that `passes` shows each line read just before it is compiled.
                parser.cursor = Cursor(list(tokens), self.recorder)
            backend.translate(parser.lines() if self.recorder else program.lines)
            backend.keep_variables(variables)
            unit = backend.make_unit(source, is_main=is_main)

        cursor = StreamCursor(iter(tokens) if self.options.interpret else limited_tokens())
        cursor.parse(run_stages)
        return unit or Unit(source, in_source_order(cursor.diagnostics))

    def make_placeholder(self, source: Source, variables: Iterable[TableEntry]) -> Unit:
        """Return a unit with no code, for a stored program that does not compile yet."""
        cursor = Cursor(list(tokenize(Source(""))))
        backend = self._make_backend(cursor, CheckedProgram([]), MemoryMap(), 0)
        backend.keep_variables(variables)
        return backend.make_unit(source, is_main=True)

    def check_size(self, source: Source) -> Diagnostic | None:
        """Return an error if the text is far too long to fit, without reading all of it."""
        max_tokens = _MAX_TOKENS_PER_WORD * self.dialect.size
        excess = islice(filter(_needs_code, tokenize(source)), max_tokens, None)
        if self.options.interpret or (token := next(excess, None)) is None:
            return None
        return out_of_memory(token.span, self.dialect, self.options.optimise)

    def _make_backend(
        self, cursor: Cursor, program: CheckedProgram, base: MemoryMap, start: int
    ) -> Backend[Any]:
        if self.options.interpret:
            from plrepl.languages.simple.interpreter_backend import InterpreterBackend

            return InterpreterBackend(cursor, program, self.dialect, base, start)
        compiler = Compiler(cursor, program, self.dialect, base, start)
        compiler.optimise = self.options.optimise
        return compiler


def _needs_code(token: Token) -> bool:
    is_keyword_or_sign = token.kind in (TokenKind.KEYWORD, TokenKind.SYMBOL)
    return is_keyword_or_sign and token.key not in _TOKENS_WITHOUT_CODE
