import pytest

from plrepl.common.errors import CompileError
from plrepl.debugger.stop_event import StopReason
from plrepl.debugger.why import why
from tests.languages.stack_machines import columns, enter, load, run, type_in

COUNTDOWN = "begin\n  n := 3;\n  while n do begin\n    print n;\n    n := n - 1\n  end\nend\n"


def test_entries_share_their_variables_and_nothing_runs_twice():
    session = type_in("dragon", "x := 2", "print x", "if x then y := x * 3", "if y then print y")
    assert (session.output, session.value("y / 4")) == ("2\n6\n", 1.5)


def test_run_starts_the_last_pasted_program_or_else_all_the_entries():
    pasted = type_in("dragon", "begin s := s + 1; print s end", "begin s := s + 2; print s end")
    loose = type_in("dragon", "s := 5", "begin s := s + 2; print s end")
    for session in (pasted, loose):
        session.restart(run=True)
    assert (pasted.output, loose.output) == ("2\n", "7\n")


def test_an_entry_with_a_mistake_changes_nothing():
    session = type_in("dragon", "x := 2")
    with pytest.raises(CompileError):
        enter(session, "begin x := 5; y := 9^9^9 end")
    assert session.inspector.global_variables() == {"x": 2}


def test_a_fault_stops_at_the_instruction_and_entries_still_run():
    session = type_in("dragon", "x := 6")
    stop = enter(session, "y := x div z")
    assert (stop.reason, stop.diagnostic.span.line) == (StopReason.FAULT, 2)
    assert session.inspector.machine.disassemble(session.inspector.machine.pc) == "div"
    assert enter(session, "z := 2").reason is StopReason.RESUMED
    session.assign(f"*{session.inspector.machine.top}", "z")
    session.resume()
    assert session.value("y") == 3


def test_an_lvalue_on_the_stack_shows_its_variable():
    session = load("dragon", "x := y + 5")
    session.step_instructions(3)
    picture = columns(session.inspector.picture(20))
    assert [(s.address, s.value, s.name, s.points_to) for s in picture["stack"]] == [
        ("4095", "6", "&x", 6),
        ("4094", "0", "", None),
        ("4093", "5", "", None),
    ]
    assert [(s.address, s.name) for s in picture["variables"]] == [("6", "x"), ("7", "y")]
    assert [s.value for s in picture["code"] if "pc" in s.pointers] == ["+"]


def test_a_long_program_is_folded_around_pc():
    session = load("dragon", "print 1;" * 100)
    session.step(50)
    slots = columns(session.inspector.picture(7))["code"]
    assert [s.address or s.name for s in slots] == [
        *("98 more", "98", "99", "100", "101", "102", "98 more")
    ]


def test_a_condition_a_watch_and_the_way_back():
    session = load("dragon", COUNTDOWN)
    session._breakpoints.add_breakpoint("4", "n < 3")
    assert (session.resume().reason, session.output) == (StopReason.HIT, "3\n")
    session._breakpoints.add_watch("n", "", session.frame)
    session.resume()
    assert session.value("n") == 1
    session.back(2)
    assert (session.value("n"), session.output) == (2, "3\n")


def test_why_follows_the_stack_back_to_the_operands():
    session = type_in("dragon", "a := 4", "b := a * 5")
    (product,) = why(session._timeline, session.place("b").cell, "b").operands
    assert (product.instruction, product.value) == ("*", 20)
    assert [(cause.name, cause.value) for cause in product.operands] == [("a", 4), ("", 5)]


def test_undo_gives_an_entrys_cells_back():
    session = type_in("dragon", "a := 1", "b := 2")
    cell = session.place("b").cell
    session.undo()
    enter(session, "c := d")
    assert session.place("c").cell == cell
    assert session.inspector.global_variables() == {"a": 1, "c": 0, "d": 0}


def test_a_full_memory_refuses_the_entry_and_keeps_the_state():
    session = type_in("dragon", "x := 7", "x := x" + " + 0" * 2040)
    with pytest.raises(CompileError, match="memory is full"):
        enter(session, "x := 1 + 1 + 1 + 1")
    assert session.value("x") == 7


def test_typed_instructions_run_at_once_and_a_jump_back_runs_them_all():
    lines = ["lvalue n", "push 3", ":=", "label top", "rvalue n", "print", "lvalue n", "rvalue n"]
    session = type_in("dragon-asm", *lines)
    assert (session.inspector.machine.stack, session.output) == (
        (3, session.place("n").cell),
        "3\n",
    )
    for line in ["push 1", "-", ":=", "rvalue n", "gotrue top"]:
        enter(session, line)
    assert (session.inspector.machine.stack, session.output) == ((), "3\n2\n1\n")


def test_a_label_is_a_place_to_break():
    session = load("dragon-asm", "push 1\ngoto out\nlabel out\nprint\nhalt")
    session._breakpoints.add_breakpoint("out", "")
    assert (session.resume().reason, session.inspector.machine.pc) == (StopReason.HIT, 2)


@pytest.mark.parametrize(
    ("lang", "entries"),
    [
        ("dragon", ["x := 4 # four", "x * 2", "begin print x; end", "while x do x := x - 1;"]),
        ("dragon-asm", ["push 1\nprint\nhalt", "push 2", "copy\nprint\nhalt\npop", "print"]),
        ("dragon-asm", ["label halt1\npush 1\nprint\nhalt\npop", "push 2\nprint"]),
    ],
)
def test_what_is_saved_does_what_the_entries_did(lang, entries):
    session = type_in(lang, *entries)
    assert session.output
    assert run(lang, session.language.to_source(session.program.units)).output == session.output


@pytest.mark.parametrize(
    ("lang", "text", "claimed"),
    [
        ("dragon", "print x", True),
        ("dragon", "step := 1", True),
        ("dragon", "step 2", False),
        ("dragon-asm", "print", True),
        ("dragon-asm", "print x", False),
    ],
)
def test_statements_that_start_like_commands(lang, text, claimed):
    session = type_in(lang)
    assert session.language.is_statement(text, session.context) is claimed
