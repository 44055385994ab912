"""The commands that move through a run, and those that stop it."""

import random
import re

import pytest

from plrepl.common.errors import UserError
from plrepl.debugger.locations import locate
from tests.counting import calls_made
from tests.shell.driver import Driver
from tests.shell.samples import ADDER, FACTORIAL, SUM


def lines_visited(shell, command, times):
    return [(shell(command), shell.line)[1] for _ in range(times)]


def test_step_goes_into_calls_and_next_over_them():
    assert lines_visited(Driver(FACTORIAL), "step", 4) == [5, 8, 5, 8]
    assert lines_visited(Driver(FACTORIAL), "next", 2) == [13, None]


def test_next_and_finish_keep_to_their_own_activation_under_recursion():
    shell = Driver(FACTORIAL)
    shell("tbreak 8 if n = 2", "continue", "next")
    assert (shell.line, shell("p n"), shell("p rest")) == (9, "n = 2", "rest = 2")
    assert shell("finish").startswith("fact returned 2, to fact(n = 3)")
    assert "fact returned 6, to main" in shell("finish")
    assert "no caller" in shell("finish")


def test_finish_leaves_the_selected_frame():
    shell = Driver(FACTORIAL)
    assert "fact returned 2" in shell("tbreak fact if n = 0", "continue", "frame 2", "finish")


def test_until_runs_on_to_a_line():
    shell = Driver(SUM)
    assert shell("until 11").startswith("1\n3\n6\n10\n")
    assert shell.line == 11


def test_stepi_says_what_each_instruction_did():
    shown = Driver(SUM)("stepi 2").split("\n")
    assert [line.split()[1] for line in shown[:2]] == ["LIT", "STO"]
    assert "pop 0 into sum" in shown[1]


def test_a_conditional_breakpoint_and_an_ignored_one():
    shell = Driver(SUM)
    assert shell("break 7 if i = 2") == "Breakpoint 1 at line 7 if i = 2"
    assert shell("continue", "p i") == "i = 2"
    assert shell("delete", "break 7", "ignore 2 1", "continue", "p i") == "i = 4"


def test_disabled_and_temporary_breakpoints():
    shell = Driver(SUM)
    shell("break 7", "disable 1", "tbreak 8", "continue")
    assert shell.line == 8
    assert shell("breaks").split("\n")[1].split() == ["1", "break", "line", "7", "0", "disabled"]
    assert "Breakpoint 1" in shell("enable", "continue")


def test_a_breakpoint_at_an_address():
    shell = Driver(SUM)
    shell("break *8", "continue")
    assert " pc=8 " in shell("registers")


def test_a_watch_names_the_write():
    shell = Driver(SUM)
    shown = shell("watch sum if sum > 2", "continue")
    assert "Watch 1: sum = 3  (was 1)\n  written by line 7: sum := sum + i" in shown


def test_a_watch_on_a_local_follows_one_activation_and_says_when_it_ends():
    shell = Driver(FACTORIAL)
    shell("tbreak fact if n = 2", "continue", "watch rest")
    assert "Watch 2: rest = 2" in shell("continue")
    assert "Watch 2 on rest ends" in shell("continue")
    assert shell("p n") == "n = 3"


def test_display_shows_a_value_at_every_stop():
    shell = Driver(SUM)
    assert shell("display sum * 2", "step").endswith("1: sum * 2 = 0")
    assert "1:" not in shell("undisplay 1", "step")


def test_back_undoes_step_and_takes_output_back():
    shell = Driver(SUM)
    forwards = lines_visited(shell, "step", 8)
    assert lines_visited(shell, "back", 7) == forwards[-2::-1]
    shell("continue")
    assert "Output taken back: 10" in shell("back 4")
    assert shell.session.output == "1\n3\n6\n"


def test_reverse_next_passes_back_over_calls():
    shell = Driver(FACTORIAL)
    shell("tbreak 9 if n = 3", "continue")
    assert lines_visited(shell, "reverse-next", 3) == [8, 5, 12]


def test_reverse_continue_stops_at_breakpoints_and_before_watched_writes():
    shell = Driver(SUM)
    shell("continue", "watch sum")
    assert "sum is about to change from 6 to 10" in shell("reverse-continue")
    assert shell("delete", "break 7 if i = 2", "reverse-continue", "p sum") == "sum = 1"
    assert "where the run begins" in shell("reverse-continue")


def test_going_forward_again_replays_the_same_input():
    shell = Driver(ADDER)
    shell("continue", "3", "4", "seek 0")
    assert shell("continue").startswith("7\n")


def test_a_change_in_the_past_drops_the_old_future_and_says_so():
    shell = Driver(ADDER)
    shell("continue", "3", "4", "back")
    assert "old future is dropped" in shell("set a = 30")
    assert shell("continue").startswith("34\n")


def test_going_back_from_a_fault_and_mending_it():
    shell = Driver("var d; begin d := 0; write(6 / d) end.")
    assert "division by zero" in shell("continue")
    assert shell("back", "set d = 2", "continue").startswith("3\n")


def test_back_crosses_entries_and_their_declarations():
    shell = Driver()
    shell("var x;", "x := 1", "var y;", "y := 2", "back 2")
    assert "'y' is not declared" in shell("p y")
    assert shell("continue", "p x + y") == "x + y = 3"


def test_run_keeps_queued_input_and_breakpoints():
    shell = Driver(ADDER)
    shell("input 3, 4", "break 5", "continue", "continue")
    assert "Breakpoint 1" in shell("run")
    assert shell("continue").startswith("7\n")


def test_an_endless_loop_is_named_with_what_its_condition_reads():
    shown = Driver("var i, n;\nbegin i := 0; n := 3;\n  while i < n do i := i * 2\nend.")(
        "continue"
    )
    assert "the loop at line 3 can never end" in shown
    assert "reads i and n" in shown


def test_the_step_limit_pauses():
    shell = Driver(SUM, max_steps=20)
    assert "limit of 20 steps" in shell("continue")
    assert shell("registers").startswith("step=20 ")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("step x", "'x' is not a count"),
        ("step 0", "would do nothing"),
        ("finish now", "takes no argument"),
        ("break", "'break' needs an argument"),
        ("break 99", "no statement on line 99"),
        ("break sum", "watch sum"),
        ("break 7 if", "needs a condition"),
        ("break 7 if k = 1", "'k' is not declared"),
        ("watch i + 1", "not stored anywhere"),
        ("delete 4", "no breakpoints"),
        ("up", "no frame beyond the outermost"),
        ("seek -1", "not a step number"),
        ("set i", "needs a name, = and a value"),
        ("set i = true", "of type"),
        ("undo", "no entry to undo"),
        ("memory 1..99999", "over 2,000 cells"),
        ("base-chain summ", "did you mean sum?"),
        ("help stak", "did you mean stack?"),
        ("lang cobol", "no language called"),
        ("reload", "no file"),
    ],
)
def test_a_command_that_cannot_act_says_why_and_changes_nothing(command, cause):
    shell = Driver(SUM)
    before = shell.session.inspector.machine.snapshot()
    assert cause in shell(command)
    assert shell.shell.error_count == 1
    assert shell.session.inspector.machine.snapshot() == before


def test_a_new_call_does_not_report_what_a_dead_one_held():
    shell = Driver(
        "procedure f(n); var t;\nbegin t := n;\nt := t + 1 end;\nbegin call f(8); call f(1) end."
    )
    assert shell("break 3", "continue", "continue").startswith("t = 1\n")
    assert shell("reverse-continue").startswith("t = 8\n")
    assert shell("step").startswith("t = 9  (was 8)\n")


COPY = "var x, y;\nbegin\n  x := 6;\n  y := x;\n  write(y)\nend."


def test_a_watch_does_not_blame_a_line_for_a_set():
    shell = Driver(COPY)
    assert "by 'set x = 1'" in shell("step 2", "set x = 1", "watch x", "reverse-continue")
    assert "x = 1  (was 6)\n  you typed 'set x = 1'" in shell("continue")


def test_a_set_straight_after_a_store_leaves_both_in_the_history():
    rows = Driver(COPY)("step", "set x = 1", "values x").split("\n")
    assert [row.split()[2] for row in rows[1:]] == ["6", "1"]


def test_a_watch_on_a_local_is_back_with_its_activation():
    shell = Driver(FACTORIAL)
    shell("tbreak fact if n = 2", "continue", "watch rest", "continue", "continue")
    assert "Watch 2 on rest is back" in shell("back")
    assert "rest is about to change from ? to 2" in shell("reverse-continue")


def test_a_first_assignment_of_zero_is_a_change():
    shell = Driver("procedure f; var a, b; begin a := 0; b := 1;\nwrite(a + b) end;\ncall f.")
    assert shell("until 2").startswith("a = 0\nb = 1\n")


def test_a_variable_has_no_value_before_its_frame_is_made():
    shell = Driver(COPY)
    assert "x = " not in shell("continue", "seek 0")
    assert shell("vars") == "x = ?\ny = ?\n? never assigned"


def test_a_change_in_an_outer_call_names_its_frame():
    shell = Driver(FACTORIAL)
    shown = shell("tbreak fact if n = 1", "continue", "up", "rest := 5")
    assert re.fullmatch(r"rest = 5  in fact at base \d+", shown)


THRICE = """var g;
procedure p; var t;
begin
  t := g;
  t := t + 10;
  g := g + 1
end;
begin g := 1; call p; call p; call p; write(g) end."""


def past_a_watched_call():
    """At the end of a run, with a watch on the local of the second of three calls."""
    shell = Driver(THRICE)
    shell("tbreak p if g = 2", "continue", "watch t", *["continue"] * 4)
    assert shell.line is None
    return shell


def test_continue_finds_a_watched_call_again_and_no_other():
    shell = past_a_watched_call()
    shown = shell("seek 0", "continue")
    assert "Watch 2 on t is back" in shown and "Watch 2: t = 2  (was ?)" in shown
    assert "Watch 2: t = 12  (was 2)" in shell("continue")
    assert "Watch 2 on t ends" in shell("continue")
    assert "The run has ended" in shell("continue")


def test_reverse_continue_finds_a_watched_call_again_and_no_other():
    shell = past_a_watched_call()
    assert "Watch 2 on t is back" in shell("reverse-continue")
    assert shell("p t") == "t = 12"
    assert "from 2 to 12" in shell("reverse-continue")
    assert "from ? to 2" in shell("reverse-continue")
    assert "Watch 2 on t ends" in shell("reverse-continue")
    assert "where the run begins" in shell("reverse-continue")


@pytest.mark.parametrize("command", ["delete 2", "delete", "disable 2"])
def test_an_ended_watch_is_listed_and_can_be_got_rid_of(command):
    shell = past_a_watched_call()
    assert re.search(r"2 +watch +t, in this call of p +2 +ended", shell("breaks"))
    assert "where the run begins" in shell(command, "reverse-continue")
    assert "The run has ended" in shell("continue")


def test_a_changed_past_has_other_calls_than_the_watched_one():
    shell = past_a_watched_call()
    assert "The run has ended" in shell("seek 4", "set g = 5", "continue")
    assert "no breakpoints or watches" in shell("breaks")


def test_a_watch_is_back_at_the_furthest_step_and_after_undo():
    shell = Driver(THRICE)
    shell("tbreak 5", "continue", "watch t")
    step = shell.session.steps
    assert "is back" in shell("seek 0", f"seek {step}")
    assert "Watch 2 on t ends" in shell("kill")
    assert "is back" in shell("undo")
    assert "Watch 2: t = 11  (was 1)" in shell("continue")


@pytest.mark.parametrize("seed", range(6))
def test_a_watch_on_a_local_lives_just_as_long_as_its_call(seed):
    chance, shell = random.Random(seed), Driver(FACTORIAL)
    shell(f"tbreak fact if n = {seed % 3 + 1}", "continue", "watch rest", "disable")
    watch, machine = shell.session._breakpoints.find(2), shell.session.inspector.machine
    shell("finish")
    life = range(watch.activation.call_step, machine.steps)
    shell("continue", "enable")
    moves = ["continue", "reverse-continue", "next", "reverse-next", "back 2", "stepi 3", "seek"]
    for move in chance.choices(moves, k=60):
        before = machine.steps
        shell(f"seek {chance.randrange(life.stop + 10)}" if move == "seek" else move)
        assert watch.ended == (machine.steps not in life)
        low, high = sorted((before, machine.steps))
        assert not (move.endswith("continue") and low < life.start and high > life.stop)


def test_ctrl_c_ends_a_seek_where_it_has_got_to_despite_a_watch_on_a_local():
    shell = Driver(
        "procedure p; var t; begin t := 0; while t >= 0 do begin t := t + 1; ! t end end;\ncall p."
    )
    shell("step 2", "watch t")
    shell.session.write = lambda text: shell.session.interrupt() if text else None
    assert "Interrupted at step" in shell("seek 100000000")


@pytest.mark.parametrize("where", ["p", "2"])
def test_a_breakpoint_costs_an_entry_no_more_after_many_others(where):
    def calls(count):
        shell = Driver()
        shell("var x;", "procedure p; x := 0;", f"break {where}", *["x := 1"] * count)
        shell.session.enter(shell.session.compile_entry("var y;"))
        return calls_made(shell.session._breakpoints.stop_conditions)

    assert calls(5) == calls(50)


@pytest.mark.parametrize("seed", range(4))
def test_a_breakpoint_is_always_where_a_new_one_would_be(seed):
    chance, shell = random.Random(seed), Driver()
    shell("var x;", "procedure p; x := 0;", "x := 1", "x := 2")
    entries = [
        *["x := 3", "call p", "procedure q; x := 4;", "procedure p; x := 5;", "continue"],
        *["procedure r; procedure p; x := 6; call p;", "undo", "back", "seek 0", "seek 99"],
        *["break p", "break q", "break 4", "break 6", "break *9"],
    ]
    shell("break p", "break 4")
    for entry in chance.choices(entries, k=80):
        shell(entry)
        for point in shell.session._breakpoints:
            try:
                expected = locate(shell.session.inspector, point.where)
            except UserError:
                expected = None
            assert point.location == expected
