"""Splits SML into rows, and decides what a row means where that depends on the other rows."""

import re
from itertools import groupby

from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import Token, TokenKind

TokenRow = list[Token]

_LIKE_A_WORD = re.compile(r"\W*\d|.*\d{3}|\S+\s+\d+\s*(?:$|[;#/])")
_SPACED_PLUS = re.compile(r"\+ \d")


def rows_of(tokens: list[Token]) -> list[TokenRow]:
    return [list(row) for _, row in groupby(tokens, lambda token: token.span.line)]


def is_addressed(row: TokenRow) -> bool:
    return row[0].kind is TokenKind.NAME


def program_rows(tokens: list[Token], source: Source) -> list[TokenRow]:
    """Return the rows without titles, and with signs and addresses separated correctly."""
    rows = _without_prose(rows_of(tokens), source)
    if any(_has_plus_after_address(row) for row in rows):
        rows = [_dash_as_sign(row) for row in rows]
    return _with_empty_words(rows)


def _without_prose(rows: list[TokenRow], source: Source) -> list[TokenRow]:
    """Drop a title of several words, or all prose if addresses would show a lost word."""
    lines = source.lines
    texts = [lines[row[0].span.line - source.first_line].strip() for row in rows]
    prose = list(map(_is_prose, rows, texts))
    code = [row for row, is_prose in zip(rows, prose, strict=True) if not is_prose]
    if not code:
        return rows
    if all(map(is_addressed, code[:2])):
        return code
    if any(row[0].kind is TokenKind.KEYWORD for row in code):
        return rows
    start = 0
    while prose[start] and (" " in texts[start] or not any(map(str.isalnum, texts[start]))):
        start += 1
    return rows[start:]


def _is_prose(row: TokenRow, line: str) -> bool:
    """Accept `Read two numbers` as prose, but not the typos `REED 07` and `l007`."""
    if len(row) > 1:
        return False
    first = row[0]
    if first.kind is TokenKind.KEYWORD:
        return first.key.lower() not in ("halt", "newline") and len(line.split()) > 2
    return first.kind is TokenKind.INVALID and not _LIKE_A_WORD.match(line[:200])


def _has_plus_after_address(row: TokenRow) -> bool:
    """Detect `00+1007` or `00 + 1007`. In such a file, the dash in `07-0005` is a sign."""
    if not is_addressed(row) or len(row) != 2 or not row[1].text.startswith("+"):
        return False
    return row[0].span[2:] == row[1].span[:2] or bool(_SPACED_PLUS.match(row[1].text))


def _dash_as_sign(row: TokenRow) -> TokenRow:
    if len(row) != 3 or row[1].text.strip() != "-" or not row[2].text[0].isdecimal():
        return row
    text = "-" + row[2].text
    return [row[0], Token(TokenKind.NUMBER, text, text, row[1].span.extend_to(row[2].span))]


def _with_empty_words(rows: list[TokenRow]) -> list[TokenRow]:
    """Read a line such as `07  (variable A)` below `06 +4300` as an address and a 0."""
    result: list[TokenRow] = []
    last = ""  # the address of the row above, if it has one
    for row in rows:
        text = row[0].text
        is_bare = len(row) == 1 and text.isdecimal() and len(text) <= max(len(last), 2)
        if last and is_bare and int(text) == int(last) + 1:
            zero = Token(TokenKind.NUMBER, "0", "0", row[0].span)
            result.append([row[0]._replace(kind=TokenKind.NAME), zero])
        else:
            result.append(row)
        last = text if is_addressed(result[-1]) else ""
    return result
