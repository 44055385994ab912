"""The errors of --strict, which allows only the core language of the textbook."""

import re

from pygments.token import Comment, Keyword

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.common.source import Source, Span
from plrepl.languages.pl0.errors import Error
from plrepl.lexers.pl0 import RESERVED, PL0Lexer

STRICT_LARGEST = 32767
# These comments are for `plrepl test`, and are not part of the program.
_TEST_DIRECTIVE = re.compile(r"\b(input|options|expect( \w+)?) ?:", re.IGNORECASE)


def strict_error(what: str, span: Span, code: str = Error.STRICT) -> Diagnostic:
    hint = "this is not in the core language: rewrite it, or leave out --strict"
    return error(span, code, f"--strict does not allow {what}", hint)


def lexical_errors(source: Source) -> list[Diagnostic]:
    """Find the extensions that the parser never sees: comments, and keywords in capitals."""
    first: dict[str, int] = {}
    for index, category, text in PL0Lexer().get_tokens_unprocessed(source.text):
        if category in Comment.subtypes and not _TEST_DIRECTIVE.search(text):
            first.setdefault("comments", index + len(text) - len(text.lstrip()))
        elif category is Keyword and text.lower() in RESERVED and not text.islower():
            first.setdefault("capitals in keywords", index)
    return [strict_error(what, _span_at(source, index)) for what, index in first.items()]


def _span_at(source: Source, index: int) -> Span:
    line = source.first_line + source.text.count("\n", 0, index)
    column = index - source.text.rfind("\n", 0, index)
    return Span(line, column, line, column + 1)
