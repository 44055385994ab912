"""Chooses hints, above all for the mistakes that people bring from C, Python and plain PL/0."""

from collections.abc import Iterable
from itertools import islice, pairwise

from plrepl.common.text import closest_match, did_you_mean
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind
from plrepl.lexers.clike import CLAUSE_WORDS, DECLARATIONS, STATEMENTS

KEYWORDS = (*DECLARATIONS, *STATEMENTS, *CLAUSE_WORDS, "odd")
# What other languages write for `var` and for `func`.
FOREIGN_VAR = ("int", "float", "double", "let")
FOREIGN_FUNC = ("procedure", "function", "def", "void")
_MAX_CANDIDATES = 500  # names to compare with a misspelt one
_MAX_LOOKAHEAD = 10_000  # tokens to search for a later declaration

FOREIGN_TOKENS = {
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
    **dict.fromkeys(FOREIGN_FUNC, "declare it with func: func f(n) ..."),
    **dict.fromkeys(FOREIGN_VAR, "variables have no fixed type: declare them with var"),
}


def for_foreign_token(token: Token) -> str:
    """Return how to write what another language writes as `token`, or ""."""
    if token.key != token.key.lower() and token.key.lower() in KEYWORDS:
        return f"keywords are in lower case: {token.key.lower()}"
    return FOREIGN_TOKENS.get(token.key, "")


def for_undeclared_name(parser: Cursor, name: Token, visible: Iterable[str]) -> str:
    if hint := for_foreign_token(name):
        return hint
    for keyword, token in pairwise(parser.lookahead(_MAX_LOOKAHEAD)):
        if keyword.key == "func" and token.key == name.key:
            return f"it is declared further down, at line {token.span.line}: move that up"
    if similar := closest_match(name.key[:100], [*islice(visible, _MAX_CANDIDATES), *KEYWORDS]):
        return did_you_mean(similar)
    if parser.at("("):
        return f"declare it first: func {name.key}(...) ...;"
    return f"declare it first: var {name.key}{'[10]' if parser.at('[') else ''};"


def for_missing_operand(parser: Cursor) -> str:
    sign = parser.previous.key
    if sign in ("+", "-") and parser.index > 1 and parser.tokens[parser.index - 2].key == sign:
        return f"there is no {sign}{sign}: write it out, as in i := i {sign} 1"
    if parser.at("!", "odd"):
        return f"{parser.token} has low precedence, so here it needs brackets around it"
    if parser.token.kind is TokenKind.KEYWORD and not parser.on_new_line:
        return f"{parser.token} is a keyword"
    return "a value is a number, a string, a name, a call or an expression in brackets"
