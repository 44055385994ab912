import pytest
from pygments.token import Comment, Error, Keyword, Name, Number, Operator, String, Whitespace

from plrepl.lexers.pl0 import PL0Lexer


def pieces(text):
    tokens = list(PL0Lexer().get_tokens_unprocessed(text))
    assert "".join(piece for _, _, piece in tokens) == text
    return [(kind, piece) for _, kind, piece in tokens if kind is not Whitespace]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("BeGiN", Keyword),
        ("beginning", Name),
        ("计数", Name),
        ("संख्या", Name),
        ("จำนวนที่", Name),
        ("to\u0302\u0309ng", Name),
        ("writeln", Name.Builtin),
        ("mod", Operator.Word),
        ("boolean", Keyword.Type),
        ("：＝", Operator),
        ("≤", Operator),
        ("１２", Number.Integer),
        ("1.5", Number.Float),
        ("“a ; b”", String),
        ("(* a\n(* b *)", Comment.Multiline),
        ("{ a }", Comment.Multiline),
        ("  # a", Comment.Single),
        ("(* never closed\nx", Error),
        ("'never closed", Error),
    ],
)
def test_one_token(text, kind):
    assert pieces(text) == [(kind, text)]


@pytest.mark.parametrize("text", ["a # b", "1 .. 9", "a - - 1", "r . f := 1 ."])
def test_tokens_need_no_space_between_them(text):
    assert [piece for _, piece in pieces(text.replace(" ", ""))] == text.split()
