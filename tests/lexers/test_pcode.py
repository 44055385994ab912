import pytest
from pygments.token import Comment, Keyword, Name, Number

from plrepl.lexers.pcode import PCodeLexer

ADDRESS, INTEGER = Name.Label, Number.Integer


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("12 lod 1,-3", [(ADDRESS, "12"), (Keyword, "lod"), (INTEGER, "1"), (INTEGER, "-3")]),
        ("0JMP 0 8", [(ADDRESS, "0"), (Keyword, "JMP"), (INTEGER, "0"), (INTEGER, "8")]),
        ("7 0 8 ; x", [(INTEGER, "7"), (INTEGER, "0"), (INTEGER, "8"), (Comment, "; x")]),
        ("LIT 5 push 5", [(Keyword, "LIT"), (INTEGER, "5"), (Comment, "push 5")]),
        ("(* a\nLIT 0 *)\nRET", [(Comment, "(* a\nLIT 0 *)"), (Keyword, "RET")]),
    ],
)
def test_tokens(text, expected):
    tokens = PCodeLexer().get_tokens(text)
    assert [t for t in tokens if t[0] in (ADDRESS, Keyword, INTEGER, Comment)] == expected
