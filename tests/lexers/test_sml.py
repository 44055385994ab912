import pytest
from pygments.token import Comment, Keyword, Name, Number, Punctuation

from plrepl.lexers.sml import SimpletronLexer


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        ("07 -0005 minus five", [Name.Label, Number, Comment]),
        ("07 - 0005", [Name.Label, Punctuation, Number]),
        ("1007 2 numbers follow", [Number, Comment]),
        ("3: LOAD 98 ; y", [Name.Label, Punctuation, Keyword, Number, Comment]),
    ],
)
def test_addresses_words_and_comments_are_distinguished(text, kinds):
    assert [kind for kind, piece in SimpletronLexer().get_tokens(text) if piece.strip()] == kinds
