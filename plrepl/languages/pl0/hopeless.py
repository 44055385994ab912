"""Refuses a very long text whose beginning already passes a limit, without scanning the rest."""

from collections.abc import Callable
from itertools import islice

from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import Token, TokenKind, iter_tokens
from plrepl.languages.pl0.compiler import Compiler
from plrepl.languages.program import Unit
from plrepl.lexers.pl0 import PL0Lexer

_LONG = 300_000  # characters; beside so many, compiling the beginning twice costs little
_BEGINNING = 5_000  # tokens
_MARGIN = 100  # tokens; an error nearer than this to the cut may come from the cut


def refused_early(source: Source, make: Callable[[list[Token]], Compiler]) -> Unit | None:
    if len(source.text) < _LONG:
        return None
    *tokens, last = islice(iter_tokens(PL0Lexer(), source, ignore_case=True), _BEGINNING)
    compiler = make([*tokens, Token(TokenKind.END, "", "", last.span)])
    compiler.run()
    is_sure = compiler.gave_up and compiler.index < len(tokens) - _MARGIN
    return compiler.unit(source) if is_sure else None
