import pytest

from plrepl.languages.registry import LANGUAGES
from plrepl.shell.completion import complete
from tests.shell.driver import Driver
from tests.shell.samples import FACTORIAL


def offered(shell, text):
    return [candidate.word for candidate in complete(shell.session, text)[1]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rev", ["reverse-continue", "reverse-next"]),
        ("res", ["reset", "rest"]),
        (":res", ["reset"]),
        ("r := res", ["rest"]),
        ("if n > 0 th", ["then"]),
        ("p re", ["rest"]),
        ("break f", ["fact"]),
        ("break 8 if re", ["rest"]),
        ("delete ", ["1"]),
        ("lang dr", ["dragon", "dragon-asm"]),
        ("help base", ["base-chain"]),
        ("finish ", []),
    ],
)
def test_the_kind_of_word_that_fits(text, words):
    shell = Driver(FACTORIAL)
    shell("break fact", "continue")
    assert offered(shell, text) == words


def test_locals_are_offered_only_in_their_frame():
    assert offered(Driver(FACTORIAL), "p r") == ["r"]


def test_fields_of_an_element():
    shell = Driver()
    shell("var i; a: array [1..3] of record first, last: integer end;")
    assert offered(shell, "watch a[i + 1].") == ["first", "last"]
    assert offered(shell, "i := a[1].f") == ["first"]


def test_files(tmp_path):
    (tmp_path / "gcd.pl0").touch()
    (tmp_path / "other.pl0").touch()
    assert offered(Driver(), f"load {tmp_path}/g") == ["gcd.pl0"]


@pytest.mark.parametrize("lang", LANGUAGES)
def test_every_prefix_gets_only_words_that_continue_it(lang):
    shell = Driver(lang=lang)
    for text in ("watch a[i].x if (n", ":break *12", "load ~/\0x", "if x[1].y. then 'a"):
        for end in range(len(text) + 1):
            typed, found = complete(shell.session, text[:end])
            assert text[:end].endswith(typed)
            assert all(one.word.lower().startswith(typed.lower()) for one in found)
