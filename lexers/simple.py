"""The lexer of Deitel's Simple."""

import re

from pygments.lexer import bygroups, default
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Whitespace

from plrepl.lexers.base import STRING, CourseLexer

EXTENSIONS = ("dim", "gosub", "return", "for", "next", "newline")
STATEMENTS = ("rem", "input", "let", "print", "goto", "if", "end", *EXTENSIONS)
CLAUSE_WORDS = ("goto", "to", "step")


class SimpleLexer(CourseLexer):
    """Reads Simple even without spaces, as in `10ifx>ygoto60`: every variable is one letter."""

    name = "Simple"
    aliases = ["simple"]
    filenames = ["*.simple"]
    flags = re.IGNORECASE | re.MULTILINE

    tokens = {
        "root": [
            (r"\n", Whitespace),
            (r"[^\S\n]+", Whitespace),
            (r"\d+(?![\d.])", Number.Integer, "statement"),
            default("statement"),
        ],
        "statement": [
            (r"[^\S\n]+", Whitespace),
            (r"(rem)(.*)", bygroups(Keyword, Comment.Single), "#pop"),
            ("|".join(STATEMENTS), Keyword, ("#pop", "operands")),
            default(("#pop", "operands")),
        ],
        "operands": [
            (r"\n", Whitespace, "#pop"),
            (r"[^\S\n]+", Whitespace),
            (r"(?<=\s)rem\b.*", Comment.Single),
            ("|".join(CLAUSE_WORDS), Keyword),
            (r"[^\W\d_]\$?", Name.Variable),
            (r"\d+\.\d*|\.\d+", Number.Float),
            (r"\d+", Number.Integer),
            (STRING, String),
            (r"[<>=!]=|=[<>]|<>|[-+*/%^<>=]", Operator),
            (r"[()\[\],]", Punctuation),
        ],
    }
