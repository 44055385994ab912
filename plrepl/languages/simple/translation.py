"""From text to a unit: read it, check it, and hand it to the compiler or to the interpreter."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import Cursor, GiveUp, StreamCursor, Token, TokenKind
from plrepl.languages.compiling.recorder import Recorder
from plrepl.languages.language import Options
from plrepl.languages.program import Unit
from plrepl.languages.simple.backend import Backend
from plrepl.languages.simple.compiler import Compiler
from plrepl.languages.simple.emitter import out_of_memory
from plrepl.languages.simple.outline import Outline, outline
from plrepl.languages.simple.parser import Parser, tokens_of
from plrepl.languages.simple.syntax import Line
from plrepl.languages.simple.table import Entry, Layout, Use
from plrepl.machines.simpletron.instructions import Dialect

_TOKENS_PER_WORD = 20  # keywords and operators; no program that fits has nearly so many
_FREE = ("rem", "(", ")", "[", "]")  # these take no words


class Translator(NamedTuple):
    options: Options
    dialect: Dialect
    recorder: Recorder | None = None

    def program(self, source: Source, tokens: Iterable[Token], live: Iterable[Entry] = ()) -> Unit:
        return self._translate(source, tokens, None, 0, live)

    def variables_alone(self, source: Source, live: Iterable[Entry]) -> Unit:
        """What stands for a stored program until it compiles: its text, and no code."""
        backend = self._backend(Cursor(tokens_of(Source(""))), Outline([]), Layout(), 0)
        backend.keep(live)
        return backend.unit(source, main=True)

    def entry(self, source: Source, tokens: list[Token], base: Layout, origin: int) -> Unit:
        return self._translate(source, tokens, base, origin, ())

    def refusal(self, tokens: Iterable[Token]) -> Diagnostic | None:
        """The error of a text that is far too long to fit, found without reading all of it."""
        excess = islice(filter(_takes_words, tokens), _TOKENS_PER_WORD * self.dialect.size, None)
        if self.options.interpret or (token := next(excess, None)) is None:
            return None
        return out_of_memory(token.span, self.dialect, optimise=self.options.optimise)

    def _translate(
        self,
        source: Source,
        tokens: Iterable[Token],
        base: Layout | None,
        origin: int,
        live: Iterable[Entry],
    ) -> Unit:
        main, units, layout = base is None, [], base or Layout()
        tokens = list(tokens) if self.recorder else tokens  # they are then read twice

        def while_it_could_fit() -> Iterator[Token]:
            """Every line is checked before any is compiled, which a hopeless text is spared."""
            left = _TOKENS_PER_WORD * self.dialect.size
            for token in tokens:
                left -= _takes_words(token)
                if left < 0:
                    optimise = self.options.optimise
                    cursor.report(out_of_memory(token.span, self.dialect, optimise=optimise))
                    raise GiveUp
                yield token

        cursor = StreamCursor(iter(tokens) if self.options.interpret else while_it_could_fit())

        def translate() -> None:
            types = {name: entry.type for name, entry in layout.named(Use.VARIABLE).items()}
            labels = [int(name) for name in layout.named(Use.LINE)]
            checked = outline(Parser(cursor, self.dialect, numbered=main), types, labels)
            if cursor.error_count:
                return
            cursor.recorder = self.recorder
            backend = self._backend(cursor, checked, layout, origin)
            if not main:
                # They outlast the entry's other words, so they go next to the older variables.
                for line in checked.lines:
                    backend.enter_variables(line)
            backend.translate(self._read_aloud(tokens, main) if self.recorder else checked.lines)
            backend.keep(live)
            units.append(backend.unit(source, main=main))

        cursor.parse(translate)
        return units[0] if units else Unit(source, in_source_order(cursor.diagnostics))

    def _read_aloud(self, tokens: Iterable[Token], numbered: bool) -> Iterable[Line]:
        """The lines once more, each read just before it is compiled, as the book's pass 1 does."""
        cursor = Cursor(list(tokens), self.recorder)
        return Parser(cursor, self.dialect, numbered=numbered).lines()

    def _backend(self, cursor: Cursor, checked: Outline, base: Layout, origin: int) -> Backend[Any]:
        if self.options.interpret:
            from plrepl.languages.simple.steps import StepWriter

            return StepWriter(cursor, checked, self.dialect, base, origin)
        compiler = Compiler(cursor, checked, self.dialect, base, origin)
        compiler.optimise = self.options.optimise
        return compiler


def _takes_words(token: Token) -> bool:
    return token.kind in (TokenKind.KEYWORD, TokenKind.SYMBOL) and token.key not in _FREE
