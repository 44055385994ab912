import pytest
from pygments.token import Comment, Error, Keyword, Name, Number, String

from plrepl.lexers.clike import CLikeLexer


def tokens(text):
    all_tokens = CLikeLexer().get_tokens_unprocessed(text)
    return [(kind, piece) for _, kind, piece in all_tokens if piece.strip()]


@pytest.mark.parametrize(
    ("text", "pieces"),
    [
        ("3!=6", "3 != 6"),
        ("3!!", "3 ! !"),
        ("a/%b%c/d", "a /% b % c / d"),
        ("x:=-1.", "x := - 1 ."),
        ("1.5e3.", "1.5e3 ."),
        ("a<<b<=c&&d&e", "a << b <= c && d & e"),
        ("c?1:2", "c ? 1 : 2"),
    ],
)
def test_token_boundaries(text, pieces):
    assert [piece for _, piece in tokens(text)] == pieces.split()


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("while", Keyword),
        ("While", Name),
        ("format", Name),
        ("计数", Name),
        ("PI", Name.Builtin),
        ("2.5", Number.Float),
        ("'a \" // b'", String),
        ("/* a\n b */", Comment.Multiline),
        ("// a", Comment.Single),
        ("/* a", Error),
        ("'a", Error),
    ],
)
def test_kinds(text, kind):
    assert tokens(text) == [(kind, text)]
