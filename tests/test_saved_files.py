"""Files as people really save them give the same result as clean ones, in every language."""

import codecs
import re

import pytest

from plrepl.common.reading import MAX_FILE_BYTES
from tests.cli.invoke import plrepl
from tests.every_language import SAMPLES, in_every_language

FULL_WIDTH = {ord(char): ord(char) + 0xFEE0 for char in ";:=(),+0123456789"}
# For each form: a comment's text, and what turns the clean text into the file.
FORMS = {
    "utf-8": ("求和 Größe", str.encode),
    "utf-8 with a BOM": ("求和", lambda text: text.encode("utf-8-sig")),
    "utf-16 from PowerShell": ("求和", lambda text: text.replace("\n", "\r\n").encode("utf-16")),
    "utf-16 big-endian": ("sum", lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be")),
    "utf-16 with no BOM": ("sum", lambda text: text.encode("utf-16-le")),
    "gbk": ("计算一到三的和", lambda text: text.encode("gbk")),
    "gbk, full width": ("求和", lambda text: text.translate(FULL_WIDTH).encode("gbk")),
    "shift jis": ("マスの数を表示する", lambda text: text.encode("cp932")),
    "windows-1252": ("Größe der Summe, à côté", lambda text: text.encode("cp1252")),
    "windows-1251": ("Сумма чисел от одного", lambda text: text.encode("cp1251")),
    "windows-1250": ("Součet čísel, příliš", lambda text: text.encode("cp1250")),
    "crlf": ("sum", lambda text: text.replace("\n", "\r\n").encode()),
    "cr": ("sum", lambda text: text.replace("\n", "\r").encode()),
    "tabs": ("sum", lambda text: text.replace(" ", "\t").encode()),
    "no final newline": ("sum", lambda text: text.rstrip().encode()),
    "ctrl-z": ("sum", lambda text: text.encode() + b"\x1a"),
    "nuls": ("sum", lambda text: text.encode() + bytes(300)),
    "full width": ("sum", lambda text: text.translate(FULL_WIDTH).replace(" ", "\u3000").encode()),
    "no-break spaces": ("sum", lambda text: text.replace(" ", "\xa0").encode()),
    "zero-width spaces": ("sum", lambda text: re.sub(r"(?<=[ \n])", "\u200b", text).encode()),
    "typeset": ("sum", lambda text: text.replace("<=", "≤").replace("-", "–").encode()),
}


def run(path, content, *flags):
    path.write_bytes(content)
    return plrepl("run", path, "--json", *flags)


def clean_text(sample):
    return sample.comment.format("sum") + "\n" + sample.text


@pytest.fixture(scope="module")
def clean_results(tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "clean"
    return {s.lang: run(path, clean_text(s).encode(), "--lang", s.lang).json for s in SAMPLES}


@in_every_language
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_files_result(sample, form, clean_results, tmp_path):
    remark, save = FORMS[form]
    clean, expected = clean_text(sample), clean_results[sample.lang]
    assert expected["values"][-1] == 6
    assert run(tmp_path / "saved", save(clean.replace("sum", remark, 1))).json == expected


@pytest.mark.parametrize("form", [form for form in FORMS if not FORMS[form][0].isascii()])
def test_strings_keep_their_letters(form, tmp_path):
    remark, save = FORMS[form]
    assert (
        run(tmp_path / "p", save(f"begin write('{remark}') end.")).json["output"] == remark + "\n"
    )


def test_curly_quotes_and_names_in_any_script(tmp_path):
    text = "var 总和, größe; begin 总和 := 1; größe := 2; if 总和 ≠ größe then write(“a；b”) end."
    assert run(tmp_path / "p", text.encode()).json["output"] == "a；b\n"


def test_an_error_from_an_unlisted_encoding_points_to_the_flag(tmp_path):
    content = "var 總和; begin 總和 := 6; ! 總和 end.".encode("big5")
    assert "--encoding" in run(tmp_path / "p", content).json["diagnostics"][0]["hint"]
    assert run(tmp_path / "p", content, "--encoding", "big5").json["variables"] == {"總和": 6}


def test_a_division_that_depends_on_the_language_is_warned_of_until_one_is_named(tmp_path):
    (doubt,) = run(tmp_path / "p", b"print(7 / 2).").json["diagnostics"]
    assert "--lang clike" in doubt["hint"]
    assert not run(tmp_path / "p", b"print(7 / 2).", "--lang", "pl0").json["diagnostics"]


def test_a_caret_stays_aligned_under_wide_characters_and_tabs(tmp_path):
    (tmp_path / "p.pl0").write_text("var 总和;\n\t总和：＝ oops.", "utf-8")
    line, caret = plrepl("run", tmp_path / "p.pl0").err.split("\n")[1:3]
    assert line == "   2 |     总和：＝ oops."
    assert caret == "     |              ^^^^"


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (b"%PDF-1.7\n", "a PDF document"),
        (b"PK\x03\x04word/", "a Word document"),
        (b"\x7fELF\x02\x01\x01" + bytes(40), "an executable"),
        (b"MZ\x90\x00" + bytes(40), "an executable"),
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b" " * (MAX_FILE_BYTES + 1), "limit of 5 MB"),
        (None, "a folder"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_program_gets_one_line(content, what, tmp_path):
    path = tmp_path / "homework.pl0"
    path.mkdir() if content is None else path.write_bytes(content)
    ran = plrepl("run", path)
    assert (ran.status, ran.err.count("\n")) == (2, 1)
    assert what in ran.err
