"""What --strict refuses that the parser never sees: comments, and keywords in capitals."""

import re

from pygments.token import Comment, Keyword

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source, Span
from plrepl.languages.pl0.errors import beyond_the_core
from plrepl.lexers.pl0 import RESERVED, PL0Lexer

# These are addressed to `plrepl test`, and are no part of the program.
_FOR_TESTING = re.compile(r"\b(input|options|expect( \w+)?) ?:", re.IGNORECASE)


def spelling_errors(source: Source) -> list[Diagnostic]:
    first: dict[str, int] = {}
    for index, category, text in PL0Lexer().get_tokens_unprocessed(source.text):
        if category in Comment.subtypes and not _FOR_TESTING.search(text):
            first.setdefault("comments", index + len(text) - len(text.lstrip()))
        elif category is Keyword and text.lower() in RESERVED and not text.islower():
            first.setdefault("capitals in keywords", index)
    return [beyond_the_core(what, _span_at(source, index)) for what, index in first.items()]


def _span_at(source: Source, index: int) -> Span:
    line = source.first_line + source.text.count("\n", 0, index)
    column = index - source.text.rfind("\n", 0, index)
    return Span(line, column, line, column + 1)
