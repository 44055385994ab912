"""The lexers of CMPE 230's Simple and of the Dragon Book's stack code."""

import re

from pygments.lexer import default, words
from pygments.token import Comment, Error, Keyword, Name, Number, Operator, Punctuation, Whitespace

from plrepl.lexers.base import NAME, CourseLexer

KEYWORDS = ("begin", "end", "if", "then", "while", "do", "print")
_NUMBERS = [(r"\d+(?:\.\d+)?[eE][+-]?\d+|\d+\.\d+", Number.Float), (r"\d+", Number.Integer)]


class DragonLexer(CourseLexer):
    name = "CMPE 230 Simple"
    aliases = ["dragon"]
    filenames = ["*.dragon"]

    tokens = {
        "root": [
            (r"\s+", Whitespace),
            (r"(?:#|//).*", Comment.Single),
            (r"(?s:\(\*.*?\*\)|/\*.*?\*/|\{.*?\})", Comment.Multiline),
            (r"(?s:(?:\(\*|/\*|\{).*)", Error),
            (words(KEYWORDS, suffix=r"\b"), Keyword),
            (r"(?:div|mod)\b", Operator.Word),
            (NAME, Name),
            *_NUMBERS,
            # Other languages' operators are single tokens, so that an error can suggest ours.
            (r":=|[<>=!]=|<>|\*\*|[-+*/%^<>=]", Operator),
            (r"[();,.]", Punctuation),
        ]
    }


class DragonAsmLexer(CourseLexer):
    name = "Dragon Book stack code"
    aliases = ["dragon-asm"]
    filenames = ["*.dasm"]
    flags = re.IGNORECASE

    tokens = {
        "root": [
            (r"\s+", Whitespace),
            (r"(?:#|//|;).*", Comment.Single),
            # An operand may be spelt like an instruction.
            (r"[lr]value\b", Keyword, "variable"),
            (r"(?:label|goto|gofalse|gotrue)\b", Keyword, "label"),
            (r"(?:push|pop|copy|print|halt)\b", Keyword),
            (r"(?:div|mod)\b", Operator.Word),
            (NAME, Name),
            *_NUMBERS,
            (r":=|[-+*/]", Operator),
            (r"[:.)]", Punctuation),
        ],
        "variable": [(r"[ \t]+", Whitespace), (NAME, Name.Variable, "#pop"), default("#pop")],
        "label": [(r"[ \t]+", Whitespace), (rf"{NAME}|\w+", Name.Label, "#pop"), default("#pop")],
    }
