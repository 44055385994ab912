"""What a line of SML means where that depends on the rest of the file."""

import re
from itertools import groupby

from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import Token, TokenKind

Row = list[Token]

_LIKE_A_WORD = re.compile(r"\W*\d|.*\d{3}|\S+\s+\d+\s*(?:$|[;#/])")
_PLUS_APART = re.compile(r"\+ \d")


def rows_of(tokens: list[Token]) -> list[Row]:
    return [list(row) for _, row in groupby(tokens, lambda token: token.span.line)]


def is_addressed(row: Row) -> bool:
    return row[0].kind is TokenKind.NAME


def program_rows(tokens: list[Token], source: Source) -> list[Row]:
    """The rows without titles, and with their signs and addresses told from their words."""
    rows = _without_prose(rows_of(tokens), source)
    if any(_has_plus_for_dash(row) for row in rows):
        rows = [_dash_as_sign(row) for row in rows]
    return _with_empty_words(rows)


def _without_prose(rows: list[Row], source: Source) -> list[Row]:
    """Prose is safe to pass over if addresses would show a loss, or in a title of some words."""
    lines = source.lines
    texts = [lines[row[0].span.line - source.first_line].strip() for row in rows]
    prose = [
        len(row) == 1 and _is_prose(row[0], text) for row, text in zip(rows, texts, strict=True)
    ]
    code = [row for row, is_prose in zip(rows, prose, strict=True) if not is_prose]
    if not code:
        return rows
    if all(map(is_addressed, code[:2])):
        return code
    if any(row[0].kind is TokenKind.KEYWORD for row in code):
        return rows
    title = 0
    while prose[title] and (" " in texts[title] or not any(map(str.isalnum, texts[title]))):
        title += 1
    return rows[title:]


def _is_prose(first: Token, line: str) -> bool:
    """`Read two numbers` is prose. `REED 07` and `l007` are mistakes."""
    if first.kind is TokenKind.KEYWORD:
        return first.key.lower() not in ("halt", "newline") and len(line.split()) > 2
    return first.kind is TokenKind.INVALID and not _LIKE_A_WORD.match(line[:200])


def _has_plus_for_dash(row: Row) -> bool:
    """In a file with `00+1007` or `00 + 1007`, the dash in `07-0005` is a sign."""
    if not is_addressed(row) or len(row) != 2 or not row[1].text.startswith("+"):
        return False
    return row[0].span[2:] == row[1].span[:2] or bool(_PLUS_APART.match(row[1].text))


def _dash_as_sign(row: Row) -> Row:
    if len(row) != 3 or row[1].text.strip() != "-" or not row[2].text[0].isdecimal():
        return row
    text = "-" + row[2].text
    return [row[0], Token(TokenKind.NUMBER, text, text, row[1].span.to(row[2].span))]


def _with_empty_words(rows: list[Row]) -> list[Row]:
    """Below `06 +4300`, the line `07  (variable A)` is an address with an empty word."""
    kept: list[Row] = []
    last = ""  # the address of the row above, if it has one
    for row in rows:
        text = row[0].text
        is_bare = len(row) == 1 and text.isdecimal() and len(text) <= max(len(last), 2)
        if last and is_bare and int(text) == int(last) + 1:
            zero = Token(TokenKind.NUMBER, "0", "0", row[0].span)
            kept.append([row[0]._replace(kind=TokenKind.NAME), zero])
        else:
            kept.append(row)
        last = text if is_addressed(kept[-1]) else ""
    return kept
