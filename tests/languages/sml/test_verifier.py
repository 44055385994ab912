"""The usual mistakes, as the verifier and as a run report them."""

import pytest

from tests.languages.simple.running import SUM, open_text, run


def sml(words):
    return "\n".join(words.split())


def verify(text):
    _, language, unit = open_text(text, "sml")
    return [(found.code, found.span.line - 1) for found in language.verify(unit)]


@pytest.mark.parametrize(
    ("words", "code", "address", "message"),
    [
        ("1009 2009 427 1109 4300", "lost-zero", 2, "427 at 02"),
        ("1009 1109 43", "lost-zero", 2, "43 at 02"),
        ("1009 1109", "missing-halt", 1, "the empty word 02"),
        ("1002 1102 0", "missing-halt", 1, "the data at 02 (+0005)"),
        ("2004 4004 1104 4300 7", "into-data", 1, "the BRANCH at 01 leads into the data at 04"),
        (
            "1002 2002 1102 4300",
            "overwritten",
            0,
            "the READ at 00 overwrites the instruction at 02",
        ),
        ("2005 2103 1105 1105 4300 7", "overwritten", 1, "the STORE at 01 overwrites"),
        ("1009 7309 4300", "bad-opcode", 1, "unknown opcode 73"),
        ("2009 " * 100, "missing-halt", 99, "the end of memory"),
    ],
)
def test_the_verifier_and_the_fault_agree(words, code, address, message):
    assert (code, address) in verify(sml(words))
    (fault,) = (found for found in run(sml(words), "5", "sml").diagnostics if found.is_error)
    assert (fault.code, message in fault.message, "accumulator" in fault.message) == (
        code,
        True,
        True,
    )


def code_alone():
    return list(open_text(SUM).unit.code.values())


def test_constants_left_out_are_found():
    text = "\n".join(map(str, code_alone()))
    assert verify(text) == [("never-set", 2), ("never-set", 10)]
    found = run(text, "3", "sml").diagnostics
    assert any("the SUBTRACT at 10 uses word 95" in each.message for each in found)
    endless = run(sml("2009 3008 2109 4000 4300"), "", "sml").diagnostics
    assert any("word 08, which nothing ever sets" in each.hint for each in endless)


def test_a_zero_that_the_file_gives_is_not_said_to_be_unset():
    (found,) = run(sml("2005 3004 2106 4000 0 0 0"), "", "sml").diagnostics
    assert "word 04, which is always 0" in found.hint


def test_constants_left_out_of_a_whole_memory_are_found():
    words = code_alone()
    assert verify("\n".join(map(str, words + [0] * (100 - len(words))))) == [("never-set", 10)]


def test_a_jump_left_unpatched_is_found():
    code = code_alone()
    code[3] = 4200
    assert verify("\n".join(map(str, code)) + "\n95 +0001\n98 +0000") == [("unpatched", 3)]


def test_an_operand_that_points_at_code_is_found():
    assert verify(sml("2003 3002 4300 5")) == [("code-as-data", 1)]


@pytest.mark.parametrize(
    "words",
    [
        "1009 1109 4000 4300",  # it runs until the input ends
        "1000 1100 4300",  # a word that has run serves as a variable
        "2002 3006 1107 2102 4300 0 1 7",
        "2005 3006 2103 0 4300 1106 1 7",  # it builds the WRITE at 03
        # Each of these loops adds 0 to what it tests, and yet can end.
        "1007 2007 4206 3008 2107 4000 4300 0 0",  # it reads
        "2009 4208 3010 2109 2009 3111 2109 4000 4300 3 0 1",  # it also counts down
        "2011 4210 3012 2111 2013 3114 2113 4210 4000 0 4300 3 0 3 1",  # it has another exit
    ],
)
def test_valid_code_gets_no_finding(words):
    assert verify(sml(words)) == []


def test_the_hint_for_a_missing_constant_makes_up_no_value():
    _, language, unit = open_text(sml("2009 3108 2109 4300"), "sml")
    (found,) = language.verify(unit)
    assert found.hint == "if it is a constant, the file must give its value at address 08"


@pytest.mark.parametrize("form", ["numeric", "listing"])
def test_a_constant_that_is_wrongly_zero_is_found_if_a_loop_hangs_on_it(form):
    _, language, unit = open_text(SUM)
    text = language.write_code(unit, form)
    assert verify(text) == []
    zeroed = text.replace("+0001", "+0000")
    assert [code for code, _ in verify(zeroed)] == ["zero-step"]
    assert any("95, which is always 0" in each.hint for each in run(zeroed, "3", "sml").diagnostics)
