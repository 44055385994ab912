"""Distinguishes the languages in which line ends mean nothing, by tokens that only one has."""

from itertools import takewhile

_DECLARATION_WORDS = frozenset(("program", "const", "var", "type", "procedure", "function", "func"))
_BEFORE_A_STATEMENT = frozenset(("", ";", ".", "begin", "then", "do", "else", "repeat"))
_FIRST_WORDS = frozenset(("begin", "if", "while", "print", "write", "writeln", "!", "."))

_PL0_STATEMENTS = {
    *("program", "type", "procedure", "function", "call", "repeat", "exit"),
    *("?", "!", "read", "readln", "write", "writeln"),
}
_PL0_TOKENS = frozenset(("<>", "#", "VAR", "CONST", "BEGIN", "Var", "Const", "Begin"))
_CLIKE_STATEMENTS = frozenset(("func", "switch", "continue"))
_FORMATTED_PRINT = ["print", "(", '"', "%", "d"]  # the sample keeps this much of a format
_CLIKE_TOKENS = frozenset(("/%", "^", "<<", ">>", "~"))


def free_form_languages(lines: list[list[str]]) -> tuple[str, ...]:
    """Return the languages that these lines of tokens could be in, the likeliest first."""
    tokens = [token for line in lines for token in line]
    starts = _statement_starts(tokens)
    if _DECLARATION_WORDS.isdisjoint(starts):
        # In the two languages without declarations, `#` starts a comment.
        code = [token for line in lines for token in takewhile(lambda t: t != "#", line)]
        if languages := _languages_without_declarations(code):
            may_be_pl0 = len(code) < len(tokens) or (languages == ("dragon",) and ":=" not in code)
            return (*languages, "pl0") if may_be_pl0 else languages
        if ":=" not in tokens and _FIRST_WORDS.isdisjoint(map(str.lower, tokens[:1])):
            return ()
    elif {";", ":=", "begin"}.isdisjoint(map(str.lower, tokens)):
        return ()
    pl0_clues = len(starts & _PL0_STATEMENTS) + len(_PL0_TOKENS.intersection(tokens))
    clike_clues = len(starts & _CLIKE_STATEMENTS) + len(_CLIKE_TOKENS.intersection(tokens))
    if any(tokens[n : n + 5] == _FORMATTED_PRINT for n, t in enumerate(tokens) if t == "print"):
        clike_clues += 1
    # In C-like PL/0, `! x` is a statement too, but one that does nothing.
    if (pl0_clues and not clike_clues) or ("!" in starts and "func" not in starts):
        return ("pl0",)
    if clike_clues > pl0_clues or "func" in starts:
        return ("clike", "pl0") if pl0_clues else ("clike",)
    return ("pl0", "clike")


def _languages_without_declarations(tokens: list[str]) -> tuple[str, ...]:
    """Detect PL/Micro, which assigns with `=`, and CMPE 230's Simple. Neither ends with `.`."""
    if not tokens or "." in tokens or '"' in tokens:
        return ()
    starts = _statement_starts(tokens)
    is_like_micro = tokens[0].lower() == "if" or tokens[1:2] == ["="] or tokens == ["!"]
    if is_like_micro and ":=" not in tokens and "print" not in starts:
        return ("micro",) if ";" in tokens or tokens[-1] == "!" else ()
    if _PL0_STATEMENTS.isdisjoint(starts) and (":=" in tokens or starts & {"begin", "print"}):
        return ("dragon",)
    return ("micro",) if tokens[-1] == "!" and ";" in tokens else ()


def _statement_starts(tokens: list[str]) -> set[str]:
    """Return the words that start statements, except names that are assigned or declared."""
    words = ["", *map(str.lower, tokens), ""]
    return {
        word
        for before, word, after in zip(words, words[1:], words[2:], strict=False)
        if before in _BEFORE_A_STATEMENT and after not in (":=", "=", ":", "[")
    }
