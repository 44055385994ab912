from pathlib import Path

import pytest

from plrepl.common.errors import UserError
from plrepl.running.loader import load_unit
from tests.languages.simple.running import SUM, errors, open_text, run

HERE = Path(__file__).parent


def words(text, **options):
    unit = open_text(text, "sml", **options).unit
    assert not unit.diagnostics
    return dict(unit.code)


@pytest.mark.parametrize(
    "text",
    [
        "+1007\n0010\n-9999",
        "1007 read\n10 ; ten\n-9999 # not the sentinel\n-99999\n4300",
        "00 +1007\n01 +00010\n02 -9999",
        "00 - 1007\n01 - 10\n02 - -9999",
        "2: -9999\n0: 1007 // first\n10",
        "00 ? +1007\n01 ? +0010\n02 ? -9999\n03 ? -99999",
        "READ 7\n10\n–9999",
        "+1007 +0010 -9999",
        "+1007, +0010 ; two words\n-9999",
        "00+1007\n01+0010\n02-9999",
        "00 + 1007\n01 + 0010\n02 - 9999",
        "[00] +1007\n(01) 10\n| 02 | -9999 | least |",
        "0000 +1007\n0001 +0010\n0002 -9999",
        "Location Word\n00 +1007\nData:\n01 +0010\n02 -9999\nEND",
        "Read one number, and stop\n-----\n+1007\n+0010\n-9999",
        "/* reads\n 1 number */\n1007\n10\n-9999",
        "00 ? 1007\n01 ? 10\n02 ? -9999\n03 ? -99999\nREGISTERS:\nMEMORY:\n0 +1007 +0000 +0005",
    ],
)
def test_each_form_gives_the_same_words(text):
    assert words(text) == {0: 1007, 1: 10, 2: -9999}


def test_a_halt_may_have_an_operand_beside_data_like_another_courses_halt():
    assert run("1102\n4301\n4500", "", "sml").values == [4500]


def test_an_address_alone_has_an_empty_word():
    assert words("00 +4300\n01 (variable A)\n02\n7") == {0: 4300, 1: 0, 2: 0, 3: 7}


def test_a_row_of_words_may_end_in_short_ones():
    assert words("1103 4300 0, -12") == {0: 1103, 1: 4300, 2: 0, 3: -12}


@pytest.mark.parametrize("memory", [100, 1000])
def test_a_dump_loads_with_whatever_was_printed_before_it(memory):
    _, language, unit = open_text(SUM.replace("n - 1", "n - 1.0"), memory=memory)
    inspector = load_unit(language, unit)
    loaded = words("Result\n55\n" + inspector.dump())
    assert list(map(repr, loaded.values())) == list(map(repr, inspector.machine.memory))


def test_the_dump_has_the_books_layout():
    _, language, unit = open_text("+2002\n+4300\n-0007", "sml")
    inspector = load_unit(language, unit)
    inspector.machine.run(5)
    rows = [row.split() for row in inspector.dump().splitlines() if row]
    assert rows[:8] == [
        ["REGISTERS:"],
        ["accumulator", "-0007"],
        ["instructionCounter", "01"],
        ["instructionRegister", "+4300"],
        ["operationCode", "43"],
        ["operand", "00"],
        ["MEMORY:"],
        list("0123456789"),
    ]
    assert (rows[8][:4], rows[-1]) == (["0", "+2002", "+4300", "-0007"], ["90", *["+0000"] * 10])


def test_the_wide_machine_holds_the_narrow_sentinel_as_data():
    assert words("43000\n-99999\n5\n-99999") == {0: 43000, 1: -99999, 2: 5}


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("1007\n10000", 2, "does not fit"),
        ("10x7", 1, "neither a word nor a mnemonic"),
        ("l007 read it\n4300", 1, "neither a word nor a mnemonic"),
        ("reed 7\n4300", 1, "neither a word nor a mnemonic"),
        ("1007\nsome prose\n4300", 2, "neither a word nor a mnemonic"),
        ("1009\n2009\n4304\n4500\n1109\n4500", 3, "+4500 looks like the real one"),
        ("load", 1, "needs an address"),
        ("load 100", 1, "not an address"),
        ("00 1007\n00 1008", 2, "given twice"),
        ("0\n" * 101, 101, "no word 100"),
        ("; nothing", 1, "no words"),
        ("# plrepl sml code, format 2\n4300", 1, "format 2"),
    ],
)
def test_a_mistake_is_named(text, line, message):
    (found,) = errors(text, "sml")
    assert (found.span.line, message in found.message) == (line, True)


@pytest.mark.parametrize("form", ["listing", "numeric"])
def test_stored_files_still_run(form):
    assert run((HERE / f"format1-{form}.sml").read_text(), "2", "sml").values == [2, 1]


def test_a_dialect_renumbers_the_compiler_and_the_machine():
    dialect = str(HERE / "renumbered.toml")
    _, language, unit = open_text(SUM, dialect=dialect)
    assert (unit.code[3], unit.code[16]) == (5215, 5300)
    assert run(language.write_code(unit, "listing"), "4", "sml", dialect=dialect).values == [10]
    assert "lacks" in errors("10 print 2 ^ 2", dialect=dialect)[0].message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[opcodes]\nhalt = 40", "both have opcode 40"),
        ("[opcodes]\nhlat = 45", "not an operation"),
        ("[opcodes]\nhalt = [1]", "from 1 to 99"),
        ("opcodes = 3", "must be a table"),
        ("memory = 256", "100 or 1000"),
        ("halt = 45", "not a setting"),
        ("halt 45", "not valid TOML"),
    ],
)
def test_a_bad_dialect_is_refused(tmp_path, text, message):
    (tmp_path / "course.toml").write_text(text)
    with pytest.raises(UserError, match=message):
        open_text("4300", "sml", dialect=str(tmp_path / "course.toml"))
