"""The codes of PL/0's errors, and the messages for features that only other languages have."""

from enum import StrEnum

from plrepl.languages.compiling.cursor import Token, TokenKind, missing_comment_end


class Error(StrEnum):
    """The code of each error. The numbers are those in the course handout."""

    BECOMES_IN_CONSTANT = "1"
    NUMBER_EXPECTED = "2"
    EQUALS_EXPECTED = "3"
    NAME_EXPECTED = "4"
    SEPARATOR_EXPECTED = "5"
    AFTER_PROCEDURE = "6"
    STATEMENT_EXPECTED = "7"
    AFTER_BLOCK = "8"
    PERIOD_EXPECTED = "9"
    SEMICOLON_EXPECTED = "10"
    UNDECLARED = "11"
    NOT_A_VARIABLE = "12"
    BECOMES_EXPECTED = "13"
    CALLEE_EXPECTED = "14"
    NOT_A_PROCEDURE = "15"
    THEN_EXPECTED = "16"
    END_EXPECTED = "17"
    DO_EXPECTED = "18"
    AFTER_STATEMENT = "19"
    COMPARISON_EXPECTED = "20"
    PROCEDURE_IN_EXPRESSION = "21"
    BRACKET_EXPECTED = "22"
    AFTER_FACTOR = "23"
    EXPRESSION_EXPECTED = "24"
    NUMBER_TOO_LARGE = "25"
    TOO_DEEP = "32"

    ARGUMENTS = "arguments"
    DUPLICATE = "duplicate"
    FORWARD = "forward"
    LIMIT = "limit"
    MISPLACED = "misplaced"
    STRICT = "strict"
    SYNTAX = "syntax"
    TYPE = "type"
    UNSUPPORTED = "unsupported"


_POINTERS = "PL/0 has no pointers", "to change a caller's variable, use a 'var' parameter"
_REALS = "PL/0 has no real numbers", "scale them to integers: count hundredths, for example"
_TEXT = "PL/0 has no character or string variables", "a string can stand only in 'write'"

# The message and the hint for each feature, by the word or sign that shows it.
UNSUPPORTED = {
    **dict.fromkeys(["^", "&", "@", "nil", "new", "dispose", "pointer"], _POINTERS),
    **dict.fromkeys(["real", "float", "double"], _REALS),
    **dict.fromkeys(["char", "string"], _TEXT),
    **{
        word: (f"PL/0 has no '{word}' statement", "use 'if ... then ... else if ...'")
        for word in ("case", "switch")
    },
    **dict.fromkeys(["goto", "label"], ("PL/0 has no 'goto' or labels", "use a loop, or 'exit'")),
    **{
        word: (f"PL/0 has no '{word}'", "write 'elif', or 'else if'")
        for word in ("elseif", "elsif")
    },
    **{
        word: (f"PL/0 has no '{word}'", "put several statements between 'begin' and 'end'")
        for word in ("endif", "endwhile", "endfor")
    },
    "continue": ("PL/0 has no 'continue' statement", "put the rest of the loop under an 'if'"),
    "with": ("PL/0 has no 'with' statement", "name each field in full, as in r.x"),
    "set": ("PL/0 has no sets", "use an array of boolean"),
    "file": ("PL/0 has no files", "use 'read' and 'write'"),
    "step": ("PL/0's 'for' has no 'step'", "use 'for (i := 1; i <= n; i += 2)', or 'while'"),
    "int": ("PL/0 has no 'int'", "declare variables as 'var x;' or 'var x: integer;'"),
    "bool": ("PL/0 has no 'bool'", "declare it as 'var p: boolean;'"),
    "&&": ("PL/0 has no '&&' operator", "write 'and', as in (a < b) and (b < c)"),
    "||": ("PL/0 has no '||' operator", "write 'or', as in (a < b) or (b < c)"),
    "**": ("PL/0 has no '**', for powers or for pointers", "for a power, multiply in a loop"),
    "::": ("PL/0 has no '::' operator", "give the inner and the outer variable different names"),
}


def explain_unsupported(token: Token) -> tuple[str, str] | None:
    """Return the message and hint for a token that belongs to another language."""
    is_real = token.kind is TokenKind.NUMBER and "." in token.text
    return _REALS if is_real else UNSUPPORTED.get(token.key)


def explain_invalid(token: Token) -> tuple[str, str]:
    """Return the message and hint for text that the lexer could not read."""
    if closer := missing_comment_end(token):
        return "this comment never ends", f"close it with '{closer}'"
    if token.text[0] in "\"'“”„＂‘’＇":
        return "this string never ends", "close it with a matching quote on the same line"
    if token.text == "}":
        return "this '}' closes no comment", "statements are grouped by 'begin' and 'end'"
    character = f"'{token.text}'" if token.text.isprintable() else f"U+{ord(token.text[0]):04X}"
    return f"the character {character} means nothing in PL/0", "remove it"
