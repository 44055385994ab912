"""The lexer of PL/Micro, and of listings of its machine's code."""

from pygments.token import Comment, Error, Keyword, Name, Number, Operator, Punctuation, Whitespace

from plrepl.lexers.base import NAME, CourseLexer


class MicroLexer(CourseLexer):
    name = "PL/Micro"
    aliases = ["micro"]
    filenames = ["*.plm"]

    tokens = {
        "root": [
            (r"\s+", Whitespace),
            (r"(?:#|//).*", Comment.Single),
            (r"(?s:\(\*.*?\*\)|/\*.*?\*/)", Comment.Multiline),
            (r"(?s:(?:\(\*|/\*).*)", Error),
            (r"(?i:if|then)\b", Keyword),
            (NAME, Name),
            (r"\d+", Number.Integer),
            (r"[<>=!:]=|<>|\*\*|[-+*/%^<>=]", Operator),
            (r"[();!:]", Punctuation),
        ]
    }
