"""A teacher's own dialect."""

import pytest

from plrepl.common.errors import UserError
from plrepl.languages.pcode.dialects import dialect_named
from tests.languages.pcode.codefiles import FORMS, check, compile_pl0, lines, load, run, write

BASED = 'based_on = "wirth"\n'
FROM_SCRATCH = """\
header = ["return_address", "dynamic_link", "result", "static_link"]
base = 0
top_is_free = true
address_scale = 2

[instructions]
push = "lit"
get = "lod"
put = "sto"
call = "cal"
grow = "int"
go = "jmp"
jz = "jpc"
ret = "return"
alu = { 1 = "subtract", 2 = "multiply", 3 = "greater" }
out = "write_line"

[opcodes]
go = 1
push = 20
get = 21
put = 22
call = 23
grow = 24
jz = 25
ret = 26
alu = 27
out = 28
"""
FACTORIAL = """var n, f;
procedure outer; var k;
  procedure inner; f := f * k;
  if n > 0 then begin k := n; n := n - 1; call outer; call inner end;
begin n := 5; f := 1; call outer; ! f end.
"""


@pytest.fixture
def save(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "course.toml").write_bytes(text.encode(encoding))
        return str(tmp_path / "course.toml")

    return save


@pytest.mark.parametrize("form", FORMS)
def test_a_dialect_may_share_nothing_with_the_built_in_ones(save, form):
    path = save(FROM_SCRATCH)
    code = load(write(compile_pl0(FACTORIAL), form, path), path)
    assert (check(code), run(code).values) == ([], [120])


def test_a_listing_finds_the_dialect_beside_it(save, tmp_path):
    listing = write(compile_pl0(FACTORIAL), "listing", save(FROM_SCRATCH))
    assert run(load(listing, name=str(tmp_path / "f.pcode"))).values == [120]


def test_a_file_may_have_the_name_of_a_built_in_dialect(tmp_path):
    path = tmp_path / "wirth"
    path.write_text(FROM_SCRATCH)
    listing = write(compile_pl0(FACTORIAL), "listing", str(path))
    assert run(load(listing, str(path))).values == [120]


@pytest.mark.parametrize(
    ("encoding", "changes"),
    [
        ("utf-8-sig", {"\n": "\r\n"}),
        ("utf-16", {"\n": "\r"}),
        ("utf-8", {"wirth": "WIRTH", "subtract": "Subtract", "OPR": "opr"}),
        ("gbk", {" = ": "＝", "#": "# 课程"}),
        ("cp1252", {'"wirth"': "“wirth”", " ": "\xa0"}),
    ],
)
def test_a_dialect_is_read_as_it_was_saved(save, encoding, changes):
    text = BASED + '# swapped\n[instructions]\nOPR.2 = "subtract"\n'
    for old, new in changes.items():
        text = text.replace(old, new)
    code = load(lines("LIT 0 5 / LIT 0 3 / OPR 0 2 / OPR 0 14 / OPR 0 0"), save(text, encoding))
    assert run(code).values == [2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("based_on = wirth", "not valid TOML"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("base = 1", "it has no instructions"),
        ('basedon = "wirth"', "did you mean based_on?"),
        ('based_on = "writh"', "did you mean wirth?"),
        (BASED + 'header = ["static_link"]', "must name each link once"),
        (BASED + "base = -1", "base must be a whole number from 0"),
        (BASED + "address_scale = 0", "address_scale must be a whole number from 1"),
        (BASED + 'top_is_free = "yes"', "true or false"),
        (BASED + "instructions = 3", "must be a table"),
        (BASED + "[instructions]\ntop = 3", "top is inside [instructions]"),
        (BASED + '[instructions]\nOPR.2 = "substract"', "did you mean subtract?"),
        (BASED + "[instructions]\nADD = 2", "must be a name in quotes"),
        (BASED + '[instructions]\nOPR.x = "add"', "'x' is not a number"),
        (BASED + '[instructions]\nOPR.7 = "lit"', "needs the operand itself"),
        (BASED + '[instructions]\n"A 1" = "add"', "is not a mnemonic"),
        (BASED + '[instructions]\nX = "add"\nx.1 = "odd"', "X is both one operation and"),
        (BASED + "[opcodes]\nLIT = 1", "both have opcode 1"),
        (BASED + "[opcodes]\nPUSH = 9", "'PUSH' is not a mnemonic of [instructions]"),
    ],
)
def test_a_mistake_is_named(save, text, message):
    with pytest.raises(UserError) as refusal:
        dialect_named(save(text))
    assert "course.toml: " in refusal.value.message
    assert message in f"{refusal.value.message} {refusal.value.hint}"


@pytest.mark.parametrize(
    ("name", "message"),
    [("tsinghau", "did you mean tsinghua?"), ("x", "the dialects are"), ("x.toml", "cannot read")],
)
def test_a_dialect_that_does_not_exist(name, message):
    with pytest.raises(UserError) as refusal:
        dialect_named(name)
    assert message in f"{refusal.value.message} {refusal.value.hint}"


def test_numbers_need_opcodes(save):
    path = save(BASED + '[instructions]\nOPR.14 = "none"\nPRN = "write"')
    with pytest.raises(UserError, match="gives PRN no opcode"):
        write(compile_pl0("! 1."), "numeric", path)
