from pygments.token import Comment, Keyword, Name, Number, Operator, String

from plrepl.lexers.simple import SimpleLexer


def tokens(text):
    return [(kind, piece) for kind, piece in SimpleLexer().get_tokens(text) if piece.strip()]


def test_no_spaces_are_needed():
    assert tokens("10IFx>=2.5goto60") == [
        *((Number.Integer, "10"), (Keyword, "IF"), (Name.Variable, "x"), (Operator, ">=")),
        *((Number.Float, "2.5"), (Keyword, "goto"), (Number.Integer, "60")),
    ]


def test_a_remark_ends_with_its_line_and_never_starts_in_a_string():
    assert tokens('1 rem goto\n2 print " rem" rem why')[2:] == [
        *((Comment.Single, " goto"), (Number.Integer, "2"), (Keyword, "print")),
        *((String, '" rem"'), (Comment.Single, "rem why")),
    ]
