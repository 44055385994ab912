"""The lexer of PL/0, in all the spellings that courses give it."""

import re

from pygments.token import Comment, Error, Keyword, Name, Number, Operator, Punctuation, Whitespace

from plrepl.lexers.base import NAME, STRING_RULES, CourseLexer

# Only Wirth's keywords are reserved. A program may declare any of the other words as a name.
RESERVED = ("const", "var", "procedure", "call", "begin", "end", "if", "then", "while", "do", "odd")
DECLARATION_WORDS = ("program", "type", "function", "forward", "array", "of", "record")
CONTROL_WORDS = (
    *("else", "elif", "fi", "repeat", "until", "for", "to", "downto"),
    *("exit", "break", "return"),
)
READ_WORDS = ("read", "readln")
WRITE_WORDS = ("write", "writeln", "print")
OPERATORS = ("and", "or", "not", "mod", "div")
TYPES = ("integer", "boolean")
BOOLEANS = ("false", "true")
_SYNTAX_WORDS = RESERVED + DECLARATION_WORDS + CONTROL_WORDS
KEYWORDS = _SYNTAX_WORDS + READ_WORDS + WRITE_WORDS + OPERATORS + TYPES + BOOLEANS


def _any_of(*words: str) -> str:
    """Return a pattern for these words, but not for the start of a name, as in `to` + an accent."""
    return rf"(?:{'|'.join(words)})\b(?-i:(?![\u0300-\u036f]))"


class PL0Lexer(CourseLexer):
    name = "PL/0"
    aliases = ["pl0"]
    filenames = ["*.pl0"]
    flags = re.IGNORECASE | re.MULTILINE

    tokens = {
        "root": [
            # Anywhere but at the start of a line, `#` means "not equal".
            (r"^[ \t]*#.*|//.*", Comment.Single),
            (r"[^\S\n]+|\n", Whitespace),
            (_any_of(*_SYNTAX_WORDS), Keyword),
            (_any_of(*READ_WORDS, *WRITE_WORDS), Name.Builtin),
            (_any_of(*OPERATORS), Operator.Word),
            (_any_of(*TYPES), Keyword.Type),
            (_any_of(*BOOLEANS), Keyword.Constant),
            (NAME, Name),
            (r"\d+\.\d+", Number.Float),
            (r"\d+", Number.Integer),
            (r"(?s:\(\*.*?\*\)|/\*.*?\*/|\{.*?\})", Comment.Multiline),
            (r"(?s:(?:\(\*|/\*|\{).*)", Error),
            # `++` and `--` are two tokens each, so that `a--1` is a subtraction.
            (r"[-+*/%:<>=!]=|<>|&&|\|\||\*\*|::|[-+*/%<>=#!?]", Operator),
            (r"\.\.|[.,;:()\[\]]", Punctuation),
            *STRING_RULES,
        ]
    }
