"""The lexer of p-code listings."""

from pygments.token import Comment, Keyword, Name, Number, Punctuation, Text, Whitespace

from plrepl.lexers.base import CourseLexer

# An unclosed block comment runs to the end, so that no text is searched twice.
COMMENT = r"(?:;|#|//|--)[^\n]*|/\*[\s\S]*?(?:\*/|\Z)|\(\*[\s\S]*?(?:\*\)|\Z)"
# The characters that courses put around addresses, mnemonics and operands.
SEPARATOR = r"""[ \t\f\v,:|()\[\]{}<>'"]"""
AFTER_ADDRESS = rf"(?:{SEPARATOR}|[.=-])*+"
MNEMONIC = r"[A-Za-z][A-Za-z_]*"
INTEGER = r"[+-]?[0-9]+"


class PCodeLexer(CourseLexer):
    """Reads an address, a mnemonic and its operands. The rest of the line is a comment."""

    name = "P-code"
    aliases = ["pcode", "p-code"]
    filenames = ["*.pcode"]

    tokens = {
        "root": [
            (COMMENT, Comment),
            (r"\s+", Whitespace),
            (rf"[0-9]++(?={AFTER_ADDRESS}{MNEMONIC}{SEPARATOR}+{INTEGER})", Name.Label),
            (rf"{MNEMONIC}(?={SEPARATOR}*(?:$|[;#/])|{SEPARATOR}+{INTEGER})", Keyword, "operands"),
            (INTEGER, Number.Integer, "operands"),
            (SEPARATOR, Punctuation),
            (r"[^\W\d]\w*|.", Text),
        ],
        "operands": [
            (r"\n", Whitespace, "#pop"),
            (COMMENT, Comment),
            (r"[ \t]+", Whitespace),
            (INTEGER, Number.Integer),
            (SEPARATOR, Punctuation),
            (r".+", Comment),
        ],
    }
