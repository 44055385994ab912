"""Highlights source text, using the same lexers as the compilers."""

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
def _token_style(token_type: _TokenType) -> str:
    return next((_STYLES[k] for k in reversed(token_type.split()) if k in _STYLES), "")


def highlight_lines(lexer: type[Lexer], text: str) -> Iterator[Pieces]:
    line: Pieces = []
    for _, token_type, piece in lexer().get_tokens_unprocessed(text + "\n"):
        *line_ends, rest = piece.split("\n")
        for part in line_ends:
            yield [*line, (part, _token_style(token_type))]
            line = []
        line.append((rest, _token_style(token_type)))


def highlight_line(lexer: type[Lexer], text: str, index: int) -> Pieces:
    """Highlight one line. A comment may be open, so the lines before it are lexed and cached."""
    lines, remaining = _lexer_state(lexer, text)
    while len(lines) <= index and (line := next(remaining, None)) is not None:
        lines.append(line)
    return lines[index] if 0 <= index < len(lines) else []


@lru_cache(maxsize=128)
def _lexer_state(lexer: type[Lexer], text: str) -> tuple[list[Pieces], Iterator[Pieces]]:
    return [], highlight_lines(lexer, text)
