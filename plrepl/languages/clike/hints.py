"""What to try, for the mistakes that people bring from C, Python and plain PL/0."""

from collections.abc import Iterable
from itertools import islice, pairwise

from plrepl.common.text import nearest
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind
from plrepl.lexers.clike import CONNECTIVES, DECLARATIONS, STATEMENTS

KEYWORDS = (*DECLARATIONS, *STATEMENTS, *CONNECTIVES, "odd")
# Our keyword, and then what other languages have in its place.
VAR_WORDS = ("var", "int", "float", "double", "let")
FUNC_WORDS = ("func", "procedure", "function", "def", "void")
_MOST_CANDIDATES = 500
_FURTHEST_DECLARATION = 10_000  # tokens

_INSTEAD = {
    "==": "compare with a single '='",
    "**": "the power operator is '^'",
    "default": "a switch has no default: use if, elif and else",
    "not": "'not' is written '!'",
    "and": "'and' is written '&&'",
    "or": "'or' is written '||'",
    "mod": "the remainder is written '%'",
    "div": "whole-number division is written '/%'",
    "call": "call a function by its name and arguments, as in f(1)",
    "repeat": "write: do STATEMENT while CONDITION",
    **dict.fromkeys(["<>", "#"], "'not equal' is written '!='"),
    **dict.fromkeys("{}", "group statements with begin and end"),
    **{f"{sign}=": f"write it out, as in x := x {sign} 1" for sign in "+-*/"},
    **dict.fromkeys(["write", "writeln", "printf"], "write output with print, as in print(x)"),
    **dict.fromkeys(["read", "input", "scanf"], "this language has no input"),
    **dict.fromkeys(FUNC_WORDS[1:], "declare it with func: func f(n) ..."),
    **dict.fromkeys(VAR_WORDS[1:], "variables have no fixed type: declare them with var"),
}


def instead_of(token: Token) -> str:
    """Our way to write what another language writes as `token`."""
    if token.key != token.key.lower() and token.key.lower() in KEYWORDS:
        return f"keywords are in lower case: {token.key.lower()}"
    return _INSTEAD.get(token.key, "")


def unexpected(cursor: Cursor, what: str, hint: str = "") -> None:
    """Report that `what` is missing, or else what is wrong with the token in its place."""
    token = cursor.token
    if token.kind is not TokenKind.INVALID:
        cursor.report_missing(what, "syntax", instead_of(token) or hint)
    elif token.key.startswith("/*"):
        opening = token.span._replace(end_line=token.span.line, end_column=token.span.column + 2)
        cursor.skip()
        cursor.syntax_error("syntax", "this comment is never closed", "end it with */", opening)
    elif token.key[0] in "\"'“”„＂‘’＇":
        cursor.syntax_error("syntax", "this string is never closed", "close it on the same line")
    else:
        cursor.syntax_error("syntax", f"{token} is not part of this language", instead_of(token))


def foreign_declaration(cursor: Cursor) -> str:
    """Report and pass the first word of `int x` or `def f`. Return our keyword for it, or ""."""
    word, name = cursor.token, cursor.peek()
    if word.kind is not TokenKind.NAME or name.kind is not TokenKind.NAME:
        return ""
    if word.key not in VAR_WORDS + FUNC_WORDS:
        return ""
    is_function = word.key in FUNC_WORDS or cursor.peek(2).key == "("
    hint = _INSTEAD["def" if is_function else "int"]
    cursor.syntax_error("syntax", f"{word} is not part of this language", hint)
    cursor.skip()
    return "func" if is_function else "var"


def undeclared(cursor: Cursor, name: Token, visible: Iterable[str]) -> str:
    if hint := instead_of(name):
        return hint
    for keyword, token in pairwise(cursor.ahead(_FURTHEST_DECLARATION)):
        if keyword.key == "func" and token.key == name.key:
            return f"it is declared further down, at line {token.span.line}: move that up"
    if near := nearest(name.key[:100], [*islice(visible, _MOST_CANDIDATES), *KEYWORDS]):
        return f"did you mean {near}?"
    if cursor.at("("):
        return f"declare it first: func {name.key}(...) ...;"
    return f"declare it first: var {name.key}{'[10]' if cursor.at('[') else ''};"
