"""Simple in a session, compiled and interpreted."""

import pytest

from plrepl.common.errors import CompileError
from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopReason
from plrepl.languages.inspecting.pictures import SlotRole
from plrepl.languages.language import Options
from tests.languages.simple.running import SUM, numbered

NESTED = numbered(
    *("gosub 40", "print n", "end"),
    *("gosub 70", "let n = n + 10", "return"),
    *("let n = n + 1", "return"),
)


@pytest.fixture(params=[False, True], ids=["compiled", "interpreted"])
def session(request):
    return Session("simple", Options(interpret=request.param))


def enter(session, *entries):
    return [session.enter(session.compile_entry(entry)) for entry in entries][-1]


def load(session, text):
    session.load(session.language.compile(Source(text)))
    return session


def current_line(session):
    return session.program.line_name(session.inspector.span_at(session.inspector.machine.pc).line)


def frame_names(session):
    return [session.inspector.frame_name(frame) for frame in session.inspector.frames()]


def test_lines_are_stored_replaced_and_deleted(session):
    enter(session, "30 print 3", "10 goto 30", "20 print 2", "30 print 4", "10", "40 end")
    assert session.output == ""
    session.restart(run=True)
    assert session.output == "2\n4\n"
    assert session.language.to_source(session.program.units) == "20 print 2\n30 print 4\n40 end\n"


def test_explain_predicts_a_fault(session):
    load(session, numbered("let x = 6 / y", "end")).resume()
    assert session.last_stop.reason is StopReason.FAULT
    explanation = session.inspector.machine.explain(session.inspector.namer())
    assert explanation == "this will fault: division by zero: 6 is divided by 0"


def test_a_line_may_be_stored_before_its_target_but_not_run(session):
    enter(session, "10 goto 20")
    with pytest.raises(CompileError, match="no line 20"):
        session.restart(run=True)
    for wrong in ("20 prnt x", "15", "20 end\nprint x"):
        assert session.compile_entry(wrong).failed


def test_a_program_that_does_not_compile_yet_has_no_code_to_go_to(session):
    enter(session, "10 print 1", "20 goto 50")
    assert session.program.code == {}
    with pytest.raises(CompileError, match="does not compile yet"):
        enter(session, "goto 10")
    enter(session, "50 end", "goto 10")
    assert session.output == "1\n"


@pytest.mark.parametrize("entry", ["return", "goto 80"])
def test_no_gosub_is_in_progress_after_a_run(session, entry):
    load(session, NESTED).resume()
    assert (enter(session, entry).diagnostic.code, session.output) == ("stray-return", "11\n")


def test_variables_outlive_edits_that_move_them(session):
    enter(session, "let x = 6", "dim a(2), s$(5)", "let a(1) = 7", 'let s$ = "hey"')
    stop = enter(session, "10 goto 99", "20 let y = 2 * x", "99 end")
    assert stop.changes == ()
    assert [session.value(name) for name in ("x", "a", "s$")] == [6, [0, 7, 0], "hey"]


def test_a_statement_reports_just_what_it_changed(session):
    enter(session, "print 55 + 66", "dim s$(9)")
    assert [change[:3] for change in enter(session, "let z = 1").changes] == [("z", 1, 0)]
    changes = enter(session, 'let s$ = "hello"').changes
    assert [change[:2] for change in changes] == [("s$", "hello")]


def test_statements_do_not_use_memory_up(session):
    enter(session, *(f"let x = x + {n} * 2" for n in range(60)))
    assert session.value("x") == 3540


def test_a_loop_is_unfinished_until_its_next(session):
    assert session.compile_entry("for i = 1 to 2\nprint i").is_unfinished
    enter(session, "for i = 1 to 2\nprint i\nnext", "i * 2")
    assert session.output == "1\n2\n6\n"
    assert session.language.to_source(session.program.units).endswith("40 print i * 2\n50 end\n")


def test_lines_are_known_by_their_own_numbers(session):
    load(session, SUM).queue_input("3")
    session.until("35")
    assert (current_line(session), session.value("t"), session.value("t >= n")) == (40, 3, True)
    session.back(2)
    assert (current_line(session), session.value("t")) == (20, 0)


def test_subroutines_are_frames(session):
    load(session, NESTED).until("70")
    assert frame_names(session) == ["gosub 70", "gosub 40", "main"]
    assert session.finish().returned == "gosub 70"
    session.next(3)
    assert current_line(session) in (20, 30)
    session.seek(0)
    session.next()
    assert (current_line(session), frame_names(session), session.value("n")) == (20, ["main"], 11)
    session.reverse_next()
    assert (current_line(session), session.value("n")) == (10, 0)


def test_a_statement_runs_during_a_pause_and_may_call_a_subroutine(session):
    load(session, NESTED).until("50")
    assert enter(session, "gosub 70", "let n = n * 100").reason is StopReason.RESUMED
    assert (current_line(session), frame_names(session)) == (50, ["gosub 40", "main"])
    session.resume()
    assert session.output == "210\n"


def test_an_entry_paused_in_is_not_overwritten(session):
    session.enter(session.compile_entry("print 6 * 7"), run=False)
    enter(session, "print 1")
    session.resume()
    assert session.output == "1\n42\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    {"print x": True, "input x": True, "10": True, "input 3 5": False, "next": False}.items(),
)
def test_statements_are_distinguished_from_commands(session, text, expected):
    assert session.language.is_statement(text, session.context) is expected


def test_the_grid_gives_words_roles_and_marks_the_next_instruction():
    session = load(Session("simple", Options()), SUM)
    memory, registers = session.inspector.picture(20).groups
    roles = [memory.slots[address].role for address in (0, 50, 96, 95, 99)]
    assert roles == [
        SlotRole.CODE,
        SlotRole.FREE,
        SlotRole.TEMPORARY,
        SlotRole.CONSTANT,
        SlotRole.VARIABLE,
    ]
    marked = {slot.cell: slot.pointers for slot in memory.slots if slot.pointers}
    assert marked == {0: ("next",), 99: ("operand",)}
    assert (registers.slots[0].cell, session.value("*95 + acc")) == ("acc", 1)
