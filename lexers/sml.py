"""The lexer of Simpletron Machine Language. Its alias is not `sml`, which means Standard ML."""

import re

from pygments.lexer import bygroups, default
from pygments.token import Comment, Error, Keyword, Name, Number, Punctuation, Whitespace

from plrepl.lexers.base import CourseLexer

MNEMONICS = (
    *("read", "write", "load", "store", "add", "subtract", "divide", "multiply"),
    *("branch", "branchneg", "branchzero", "halt"),
    *("remainder", "power", "newline", "readstring", "writestring"),
)
ABBREVIATIONS = {"sub": "subtract", "div": "divide", "mul": "multiply", "mod": "remainder"}

_SPACE = r"[^\S\n]"
_WORD = r"(?:[+-] ?)?\d+(?:\.\d+)?(?:e-\d+)?(?!\w|\.\d)"
_FULL_WORD = r"[+-]?\d{4,}(?![\w.])|[+-]\d+\.\d+(?:e-\d+)?"
_ANY_WORD = rf"{_FULL_WORD}|[+-]?\d+(?![\w.])"
_MNEMONIC = "(?:" + "|".join((*MNEMONICS, *ABBREVIATIONS)) + r")\b"
_INSTRUCTION = rf"{_MNEMONIC}{_SPACE}+\d|(?:halt|newline)\b"
# A dash is a sign only if it touches the word and not the address: `07 -0005`, but `07 - 0005`.
_SEPARATOR = rf"{_SPACE}*(?:[)\]]:?|[:?=,|]|[.-](?={_SPACE})|->)|-|\.(?=[+-])|(?=\+)"
# Four digits are an address only if they cannot be an instruction and a signed word follows.
_ADDRESS = rf"\d{{1,3}}|00\d\d(?=:|{_SPACE}+[+-]\d{{4}}(?!\d|[ \t,]+[+-]?\d{{4}}))"


class SimpletronLexer(CourseLexer):
    name = "Simpletron Machine Language"
    aliases = ["simpletron"]
    filenames = []
    flags = re.IGNORECASE | re.MULTILINE

    tokens = {
        "root": [
            (r"\s+", Whitespace),
            # A block comment ends where the next starts, so that no text is searched twice.
            (r"(?s:/\*(?:(?!/\*).)*?\*/)", Comment.Multiline),
            (r"(?:[;#]|//|/\*|\*\*\*).*", Comment.Single),
            (r"registers\b.*", Comment.Special, "registers"),
            (r"memory\b:?(?=[^\S\n]*$)", Keyword.Namespace, "dump"),
            (rf"[\[(|]{_SPACE}*(?=\d{{1,3}}{_SPACE}*[\])|])", Whitespace),
            (
                rf"({_ADDRESS})(?:({_SEPARATOR})({_SPACE}*)|({_SPACE}+))(?={_WORD}|{_INSTRUCTION})",
                bygroups(Name.Label, Punctuation, Whitespace, Whitespace),
            ),
            (
                rf"({_MNEMONIC})(?:({_SPACE}+)({_WORD}))?",
                bygroups(Keyword, Whitespace, Number),
                "comment",
            ),
            (_WORD, Number, "row"),
            (r"\S+", Error, "comment"),
        ],
        # More words may follow on a line, if nothing follows them except a marked comment.
        "row": [
            (
                rf"(?=[ \t,]+(?:{_FULL_WORD})(?:[ \t,]+(?:{_ANY_WORD}))*+[ \t,]*(?:$|[;#]|//))",
                Whitespace,
                ("#pop", "words"),
            ),
            default(("#pop", "comment")),
        ],
        "words": [(r"[ \t,]+", Whitespace), (_ANY_WORD, Number), default(("#pop", "comment"))],
        "comment": [(rf"{_SPACE}+", Whitespace), (r".+", Comment), (r"\n", Whitespace, "#pop")],
        "registers": [
            (r"\s+", Whitespace),
            (r"memory\b:?", Keyword.Namespace, ("#pop", "dump")),
            (r".+", Comment.Special),
        ],
        "dump": [
            (r"\s+", Whitespace),
            (_WORD, Number),
            (r"[:|]", Whitespace),
            (r".+", Comment),
        ],
    }
