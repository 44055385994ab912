"""PL/0 typed into a live session."""

import pytest

from plrepl.common.errors import CompileError
from plrepl.debugger.stop_event import StopReason
from plrepl.debugger.why import why
from plrepl.machines.protocol import Fault
from tests.counting import calls_made
from tests.languages.pl0.bench import enter, live, output

TYPED = (
    "type item = record f: integer; ok: boolean end;",
    "var a: array [1..3] of item; i, n: integer",
    "procedure bump(k: integer; r: item); var t; begin t := k + 1; k := t; r.f := t end",
    "function square(k: integer): integer; square := k * k;",
    "i := 2; n := 5",
)


def paused_in_bump():
    session = live(*TYPED)
    session._breakpoints.add_breakpoint("bump", "")
    assert enter(session, "call bump(n, a[i])").reason is StopReason.HIT
    return session


def saved(session):
    return session.language.to_source(session.program.units)


def test_entries_build_on_each_other_and_none_runs_again():
    session = live("var x;", "x := 1; ! x", "var y;", "y := x + 1", "x + y")
    assert session.output == "1\n3\n"


def test_an_entry_that_fails_changes_nothing():
    session = live("var x;")
    with pytest.raises(CompileError):
        enter(session, "var y; begin y := 1; x := z end")
    assert list(session.program.globals.names) == ["x"]
    enter(session, "var y;")


@pytest.mark.parametrize(
    "text",
    [
        *("n :=", "n := (1 +", "begin n := 1;", "if n > 0 then", "if n > 0 then n := 1 else"),
        *("while n > 0", "repeat n := 1", "for i := 1 to", "var p,", "type t = record", "(* so"),
        *("procedure p;", "procedure p(k;", "procedure p; var t;", "function g: integer;"),
        *("procedure p; forward;", "procedure p; procedure q; n := 1;", "program p;", "write(1,"),
    ],
)
def test_unfinished(text):
    assert live(*TYPED).compile_entry(text).is_unfinished


@pytest.mark.parametrize("text", ["n := )", "begin z := 1;", "whlie n > 0 do", "else", "end"])
def test_wrong_is_not_unfinished(text):
    unit = live(*TYPED).compile_entry(text)
    assert unit.failed
    assert not unit.is_unfinished


@pytest.mark.parametrize(
    ("text", "is_statement"),
    [
        *[(text, True) for text in ("step := 1", "list[2] += 1", "print n", "next(1)", "up++")],
        *[(text, False) for text in ("step", "step 3", "break 4", "until 9", "p n", "next")],
    ],
)
def test_is_statement(text, is_statement):
    session = live("var n; procedure next(k); n := k;")
    assert session.language.is_statement(text, session.context) is is_statement


def test_a_procedure_is_replaced_for_earlier_callers_until_undone():
    session = live("procedure p; ! 1;", "procedure q; call p;", "procedure p; ! 2;", "call q")
    enter(session, "procedure p; ! 3;")
    enter(session, "call q")
    assert session.output == "2\n3\n"
    session.undo()
    session.undo()
    enter(session, "call q")
    assert session.output == "2\n2\n"


def test_a_heading_cannot_change_under_its_callers():
    session = live("procedure p; ! 1;", "procedure q; call p;")
    (diagnostic,) = session.compile_entry("procedure p(k); ! k;").diagnostics
    assert "line 2 calls the old one" in diagnostic.hint


def test_a_pasted_program_may_declare_names_again():
    assert live("var x;", "x := 1", "var x: boolean; begin x := true; ! x end.").output == "true\n"


def test_entries_run_in_the_selected_frame_and_the_pause_stays():
    session = paused_in_bump()
    enter(session, "var extra;")
    enter(session, "for extra := 1 to square(2) do k += 1")
    assert (session.value("k"), session.value("extra"), session.paused) == (9, 5, True)
    session.select(1)
    assert session.compile_entry("k := 0").failed
    session.resume()
    assert (session.value("n"), session.value("extra")) == (10, 5)


def test_stepping_over_the_return_shows_the_copy_back():
    session = paused_in_bump()
    session.step(3)
    assert session.value("n") == 5
    assert {(c.name, c.new) for c in session.step().changes} == {("n", 6), ("a[2].f", 6)}
    session.back()
    assert session.value("a[i].f") is None


def test_finish_gives_the_result():
    session = live(*TYPED)
    enter(session, "n := 1 + square(7)", run=False)
    session.step()
    stop = session.finish()
    assert (stop.returned, stop.result) == ("square", 49)


def test_a_field_of_an_element_is_set_watched_and_explained():
    session = live(*TYPED)
    session.assign("a[i].ok", "n > 1")
    assert session.value("a[i]") == {"f": None, "ok": True}
    session._breakpoints.add_watch("a[i].f", "", session.frame)
    assert enter(session, "for i := 1 to 3 do a[i].f := i + n").reason is StopReason.HIT
    cause = why(session._timeline, session.place("a[2].f").cell, "a[2].f")
    assert (cause.value, cause.statement, session.value("i")) == (7, "a[i].f := i + n", 2)


@pytest.mark.parametrize(
    ("text", "value"),
    [("-n / 2", -2), ("(n > 9) and (1 / 0 = 1)", False), ("not odd i", True), ("square(n)", 25)],
)
def test_an_expression_changes_nothing(text, value):
    session = live(*TYPED)
    steps = session.steps
    assert (session.value(text), session.steps) == (value, steps)


@pytest.mark.parametrize(
    ("text", "words"), [("a[n].f", "1..3 of a"), ("n / 0", "zero"), ("65536 * 65536", "overflow")]
)
def test_an_expression_can_fault(text, words):
    with pytest.raises(Fault) as caught:
        live(*TYPED).value(text)
    assert words in caught.value.message


def test_an_entry_makes_no_more_calls_after_many_others():
    def calls(count):
        session = live("var x;", *(f"var v{n}; procedure p{n}; x := {n};" for n in range(count)))
        entry = "var y; procedure p1; y := v2; begin call p3; X := y end"
        return calls_made(session.compile_entry, entry)

    calls(10)  # the first time also fills caches, which would hide a growing cost
    assert calls(10) == calls(200)


def test_saved_entries_are_one_program():
    session = live(*TYPED, "call bump(n, a[i])", "var late", "late := square(n)", "late + a[2].f")
    assert output(saved(session)) == session.output == "42\n"


def test_saving_keeps_comments_and_the_latest_of_each_procedure():
    session = live("procedure p; ! 1", "procedure q; p", "// new\nprocedure p; ! 2;", "q")
    assert saved(session) == (
        "procedure p; forward;\n\nprocedure q; p;\n\n// new\nprocedure p; ! 2;\n\n"
        "begin\n  q\nend.\n"
    )


def test_saving_keeps_the_result_of_a_procedure_that_it_declares_forward():
    session = live("procedure p; return 1", "procedure q; return p", "procedure p; return 2", "q")
    assert output(saved(session)) == session.output == "2\n"


def test_saving_renames_what_was_hidden():
    session = live("var x;", "x := 1; ! x", "var x: boolean; begin x := true; ! x end.")
    assert output(saved(session)) == session.output == "1\ntrue\n"


def test_saving_leaves_out_what_ran_in_a_pause():
    session = paused_in_bump()
    enter(session, "t := 99")
    assert "99" not in saved(session)
