"""The codes of PL/0's errors, and the errors for unsupported features, types and --strict."""

import re
from enum import StrEnum

from pygments.token import Comment, Keyword

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.cursor import Token, TokenKind, missing_comment_end
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Array, Record, Scalar, Type
from plrepl.lexers.pl0 import RESERVED, PL0Lexer

# The type of anything that has an error. It matches every type, so no more errors follow.
UNKNOWN = Scalar("unknown")
_MAX_FIELDS_SHOWN = 4
# These comments are for `plrepl test`, and are not part of the program.
_TEST_DIRECTIVE = r"(?i)\b(input|options|expect( \w+)?) ?:"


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
    "case": ("PL/0 has no 'case' statement", "use 'if ... then ... else if ...'"),
    "switch": ("PL/0 has no 'switch' statement", "use 'if ... then ... else if ...'"),
    **dict.fromkeys(["goto", "label"], ("PL/0 has no 'goto' or labels", "use a loop, or 'exit'")),
    "elseif": ("PL/0 has no 'elseif'", "write 'elif', or 'else if'"),
    "elsif": ("PL/0 has no 'elsif'", "write 'elif', or 'else if'"),
    "endif": ("PL/0 has no 'endif'", "put several statements between 'begin' and 'end'"),
    "endwhile": ("PL/0 has no 'endwhile'", "put several statements between 'begin' and 'end'"),
    "endfor": ("PL/0 has no 'endfor'", "put several statements between 'begin' and 'end'"),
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


def invalid_error(token: Token, code: str) -> Diagnostic:
    """Return the error for text that the lexer could not read."""
    line, column = token.span[:2]
    span = Span(line, column, line, column + 1)
    if closer := missing_comment_end(token):
        diagnostic = error(span, code, "this comment never ends", f"close it with '{closer}'")
        return diagnostic._replace(at_end=True)
    if token.text[0] in "\"'“”„＂‘’＇":
        hint = "close it with a matching quote on the same line"
        return error(span, code, "this string never ends", hint)
    if token.text == "}":
        hint = "statements are grouped by 'begin' and 'end'"
        return error(span, code, "this '}' closes no comment", hint)
    character = f"'{token.text}'" if token.text.isprintable() else f"U+{ord(token.text[0]):04X}"
    return error(span, code, f"the character {character} means nothing in PL/0", "remove it")


# ---- Types


def describe(type_: Type) -> str:
    if isinstance(type_, Array):
        low, high = type_.index_name(type_.low), type_.index_name(type_.high)
        element = {Array: "array", Record: "record"}.get(type(type_.element), type_.element)
        return f"an array [{low}..{high}] of {element}"
    if isinstance(type_, Record):
        names = ", ".join(field.name for field in type_.fields[:_MAX_FIELDS_SHOWN])
        return f"a record ({names}{', ...' if len(type_.fields) > _MAX_FIELDS_SHOWN else ''})"
    return {INTEGER: "an integer", BOOLEAN: "a boolean"}.get(type_, "a value")


def _outer_structure(type_: Type) -> object:
    """Return the parts of a type that `describe` shows."""
    if isinstance(type_, Array):
        element = type_.element if isinstance(type_.element, Scalar) else type(type_.element)
        return type_.low, type_.high, type_.index_type, element
    if isinstance(type_, Record):
        names = [field.name for field in type_.fields]
        return names[:_MAX_FIELDS_SHOWN], len(names) > _MAX_FIELDS_SHOWN
    return type_


def mismatch_error(span: Span, role: str, expected: Type, actual: Type) -> Diagnostic:
    hint = ""
    if (expected, actual) == (BOOLEAN, INTEGER):
        hint = "compare it to get a boolean, as in x <> 0"
    elif _outer_structure(expected) == _outer_structure(actual):
        hint = "the two differ inside; declare one 'type' and use it for both"
    message = f"{role} must be {describe(expected)}, but this is {describe(actual)}"
    return error(span, Error.TYPE, message, hint)


# ---- The option --strict, which allows only the core language of the textbook


def strict_error(what: str, span: Span, code: str = Error.STRICT) -> Diagnostic:
    hint = "this is not in the core language: rewrite it, or leave out --strict"
    return error(span, code, f"--strict does not allow {what}", hint)


def lexical_errors(source: Source) -> list[Diagnostic]:
    """Find, for --strict, the extensions that the parser never sees: comments and capitals."""
    first: dict[str, int] = {}
    for index, category, text in PL0Lexer().get_tokens_unprocessed(source.text):
        if category in Comment.subtypes and not re.search(_TEST_DIRECTIVE, text):
            first.setdefault("comments", index + len(text) - len(text.lstrip()))
        elif category is Keyword and text.lower() in RESERVED and not text.islower():
            first.setdefault("capitals in keywords", index)
    return [strict_error(what, _span_at(source, index)) for what, index in first.items()]


def _span_at(source: Source, index: int) -> Span:
    line = source.first_line + source.text.count("\n", 0, index)
    column = index - source.text.rfind("\n", 0, index)
    return Span(line, column, line, column + 1)
