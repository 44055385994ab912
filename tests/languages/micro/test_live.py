import pytest

from plrepl.debugger.stop_event import StopReason
from plrepl.debugger.why import why
from plrepl.machines.protocol import Fault
from tests.languages.stack_machines import columns, enter, load, run, type_in


def test_the_picture_has_code_m_and_s():
    session = load("micro", "a=5;c=2;b=a*(c+1);!")
    session.step_instructions(7)
    picture = columns(session.inspector.picture(20))
    assert [(s.address, s.value) for s in picture["code"] if "i" in s.pointers] == [("8", "add")]
    assert [(s.address, s.name, s.value) for s in picture["m"]] == [
        ("1", "a", "5"),
        ("2", "b", "0"),
        ("3", "c", "2"),
    ]
    assert [(s.value, s.pointers) for s in picture["s"]] == [("5", ()), ("2", ()), ("1", ("k",))]


def test_entries_need_no_end_marks_and_an_expression_prints():
    session = type_in("micro", "a = 2", "b = a * 4;", "a + b", "a < b")
    assert session.output == "2\n8\n10\n1\n"
    assert session.inspector.global_variables() == {"a": 2, "b": 8}


def test_an_entry_in_mid_expression_leaves_the_stack_alone():
    session = load("micro", "a = 3 * b + b; !")
    session.step_instructions(1)
    assert enter(session, "b = 5").reason is StopReason.RESUMED
    session.resume()
    assert session.value("a") == 20


def test_expressions_have_the_machines_arithmetic():
    session = type_in("micro", "i = 7")
    assert (session.value("-i / 2"), session.value("z")) == (-3, 0)
    with pytest.raises(Fault, match="32 bits"):
        session.value("i * 1000000000")
    with pytest.raises(Fault, match="whole number"):
        session.value("i / 1.5")


def test_case_is_ignored_in_every_script():
    assert type_in("micro", "É = 3", "A = 4").value("É + é + A") == 10


def test_why_and_the_way_back():
    session = type_in("micro", "a = 4", "a = a + 1")
    (total,) = why(session._timeline, 1, "a").operands
    assert [(cause.name, cause.value) for cause in total.operands] == [("a", 4), ("", 1)]
    session.back()
    assert (session.value("a"), session.output) == (4, "4\n")


def test_what_is_saved_does_what_the_entries_did():
    session = type_in("micro", "a = 2; ! ignored", "b = a // no end", "if b then c = 3;")
    assert run("micro", session.language.to_source(session.program.units)).output == "2\n2\n3\n"
