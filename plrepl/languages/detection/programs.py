"""Tells apart the languages in which line ends mean nothing, by what only one of them has."""

from itertools import takewhile

_DECLARING = frozenset(("program", "const", "var", "type", "procedure", "function", "func"))
_BEFORE_A_STATEMENT = frozenset(("", ";", ".", "begin", "then", "do", "else", "repeat"))
_FIRST_WORDS = frozenset(("begin", "if", "while", "print", "write", "writeln", "!", "."))

_PL0_STATEMENTS = frozenset(
    (
        *("program", "type", "procedure", "function", "call", "repeat", "exit"),
        *("?", "!", "read", "readln", "write", "writeln"),
    )
)
_PL0_TOKENS = frozenset(("<>", "#", "VAR", "CONST", "BEGIN", "Var", "Const", "Begin"))
_CLIKE_STATEMENTS = frozenset(("func", "switch", "continue"))
_FORMATTED = ["print", "(", '"', "%", "d"]  # the sample keeps this much of a format
_CLIKE_TOKENS = frozenset(("/%", "^", "<<", ">>", "~"))


def free_form_languages(lines: list[list[str]]) -> tuple[str, ...]:
    tokens = [token for line in lines for token in line]
    starts = _statement_starts(tokens)
    if _DECLARING.isdisjoint(starts):
        # In the two languages without declarations, `#` starts a comment.
        bare = [token for line in lines for token in takewhile(lambda t: t != "#", line)]
        undeclared = _undeclared_languages(bare)
        if undeclared:
            may_be_pl0 = len(bare) < len(tokens) or (undeclared == ("dragon",) and ":=" not in bare)
            return (*undeclared, "pl0") if may_be_pl0 else undeclared
        if ":=" not in tokens and _FIRST_WORDS.isdisjoint(map(str.lower, tokens[:1])):
            return ()
    elif {";", ":=", "begin"}.isdisjoint(map(str.lower, tokens)):
        return ()
    pl0 = len(starts & _PL0_STATEMENTS) + len(_PL0_TOKENS.intersection(tokens))
    clike = len(starts & _CLIKE_STATEMENTS) + len(_CLIKE_TOKENS.intersection(tokens))
    clike += any(tokens[n : n + 5] == _FORMATTED for n, t in enumerate(tokens) if t == "print")
    # In C-like PL/0, `! x` is a statement too, but one that does nothing.
    if (pl0 and not clike) or ("!" in starts and "func" not in starts):
        return ("pl0",)
    if clike > pl0 or "func" in starts:
        return ("clike", "pl0") if pl0 else ("clike",)
    return ("pl0", "clike")


def _undeclared_languages(tokens: list[str]) -> tuple[str, ...]:
    """PL/Micro assigns with `=`, and CMPE 230's Simple has no final full stop."""
    if not tokens or "." in tokens or '"' in tokens:
        return ()
    starts = _statement_starts(tokens)
    like_micro = tokens[0].lower() == "if" or tokens[1:2] == ["="] or tokens == ["!"]
    if like_micro and ":=" not in tokens and "print" not in starts:
        return ("micro",) if ";" in tokens or tokens[-1] == "!" else ()
    if _PL0_STATEMENTS.isdisjoint(starts) and (":=" in tokens or starts & {"begin", "print"}):
        return ("dragon",)
    return ("micro",) if tokens[-1] == "!" and ";" in tokens else ()


def _statement_starts(tokens: list[str]) -> set[str]:
    """The words that start statements. One that is assigned or declared is only a name."""
    words = ["", *map(str.lower, tokens), ""]
    return {
        word
        for before, word, after in zip(words, words[1:], words[2:], strict=False)
        if before in _BEFORE_A_STATEMENT and after not in (":=", "=", ":", "[")
    }
