"""The lexer of the C-like PL/0."""

from pygments.lexer import words
from pygments.token import Comment, Error, Keyword, Name, Number, Operator, Punctuation, Whitespace

from plrepl.lexers.base import NAME, STRING_RULES, CourseLexer

DECLARATIONS = ("const", "func", "var")
STATEMENTS = ("begin", "break", "continue", "do", "for", "if", "print", "return", "switch", "while")
CLAUSE_WORDS = ("case", "elif", "else", "end", "then")
PREDEFINED = ("true", "false", "E", "PI", "random")


class CLikeLexer(CourseLexer):
    name = "C-like PL/0"
    aliases = ["clike"]
    filenames = ["*.clike"]

    tokens = {
        "root": [
            (r"\s+", Whitespace),
            (r"//[^\n]*", Comment.Single),
            (r"(?s)/\*.*?\*/", Comment.Multiline),
            (r"(?s)/\*.*", Error),
            (words(DECLARATIONS, suffix=r"\b"), Keyword.Declaration),
            (words(STATEMENTS + CLAUSE_WORDS, suffix=r"\b"), Keyword),
            (r"odd\b", Operator.Word),
            (words(PREDEFINED, suffix=r"\b"), Name.Builtin),
            (NAME, Name),
            # The point in `x := 1.` ends the program, so a fraction needs a digit after it.
            (r"\d+(?:\.\d+(?:[eE][+-]?\d+)?|[eE][+-]?\d+)", Number.Float),
            (r"\d+", Number.Integer),
            *STRING_RULES,
            # Other languages' operators are single tokens, so that an error can suggest ours.
            (r"==|<>|\*\*|[-+*/]=", Error),
            (r":=|/%|<<|>>|[<>!]=|&&|\|\||[-+*/%^~!&|=<>?:]", Operator),
            (r"[()\[\],;.]", Punctuation),
        ]
    }
