import sys

import pytest

from plrepl.common.reading import ReadError, decode, read_source
from plrepl.languages.language import Options
from plrepl.languages.pl0.language import PL0
from plrepl.running.loader import add_encoding_hint


def test_a_closed_standard_input_is_refused(monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    with pytest.raises(ReadError, match="standard input is closed"):
        read_source("-")


@pytest.mark.parametrize(("encoding", "hint"), [(None, "name its"), ("utf-8", "try another")])
def test_bytes_that_break_their_encoding_are_refused(encoding, hint):
    with pytest.raises(ReadError, match="is not valid utf-8") as raised:
        decode(b"\xef\xbb\xbf(* \xe9 *)", encoding)
    assert raised.value.hint.startswith(f"{hint} --encoding")


@pytest.mark.parametrize(
    ("saved_as", "named", "guessed"),
    [("gbk", None, "gb18030"), ("gbk", "gbk", ""), ("utf-8", None, ""), ("utf-16", None, "")],
)
def test_a_source_knows_whether_its_encoding_was_guessed(saved_as, named, guessed, tmp_path):
    (tmp_path / "p").write_text("var 总和;", saved_as)
    source = read_source(tmp_path / "p", named)
    assert (source.text, source.guessed_encoding) == ("var 总和;", guessed)


@pytest.mark.parametrize(
    ("text", "saved_as", "blamed"),
    [
        ("var 總和; 總和 := 1.", "big5", [True, False]),
        ("var x; y := 1. { 计算总和 }", "gbk", [False]),
    ],
)
def test_only_the_first_error_after_guessed_letters_blames_them(text, saved_as, blamed, tmp_path):
    (tmp_path / "p").write_text(text, saved_as)
    unit = add_encoding_hint(PL0(Options()).compile(read_source(tmp_path / "p")))
    assert ["--encoding" in diagnostic.hint for diagnostic in unit.diagnostics] == blamed
