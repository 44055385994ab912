"""Source text in colour, from the same lexers that the compilers scan with."""

from collections.abc import Iterator
from functools import cache, lru_cache

from pygments.lexer import Lexer
from pygments.token import Token, _TokenType

from plrepl.views.carets import Pieces

_STYLES = {
    Token.Keyword: "keyword",
    Token.Operator.Word: "keyword",
    Token.Name.Builtin: "keyword",
    Token.Name.Function: "procedure",
    Token.Name.Label: "procedure",
    Token.Literal.Number: "number",
    Token.Literal.String: "string",
    Token.Comment: "comment",
    Token.Error: "invalid",
}


@cache
def style_of(kind: _TokenType) -> str:
    return next((_STYLES[k] for k in reversed(kind.split()) if k in _STYLES), "")


def coloured_lines(lexer: type[Lexer], text: str) -> Iterator[Pieces]:
    line: Pieces = []
    for _, kind, piece in lexer().get_tokens_unprocessed(text + "\n"):
        *ended, rest = piece.split("\n")
        for part in ended:
            yield [*line, (part, style_of(kind))]
            line = []
        line.append((rest, style_of(kind)))


def coloured_line(lexer: type[Lexer], text: str, index: int) -> Pieces:
    """A line cannot be lexed alone, as a comment may be open. So all before it are kept."""
    done, coming = _lexing(lexer, text)
    while len(done) <= index and (line := next(coming, None)) is not None:
        done.append(line)
    return done[index] if 0 <= index < len(done) else []


@lru_cache(maxsize=128)
def _lexing(lexer: type[Lexer], text: str) -> tuple[list[Pieces], Iterator[Pieces]]:
    return [], coloured_lines(lexer, text)
