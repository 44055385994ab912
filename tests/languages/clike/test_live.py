"""Entries, and the debugger's commands, through a real session."""

import pytest

from plrepl.common.errors import CompileError
from plrepl.debugger.stop_event import StopReason
from plrepl.debugger.why import ValueOrigin, why
from plrepl.machines.protocol import Fault
from tests.languages.clike.helpers import LANGUAGE, Live, output

SCALE = """\
var total, a[3], grid[2][2];
func scale(x, k)
  var t;
  begin
    t := x * k;
    return t
  end;
begin
  a[1] := scale(7, 3);
  a[2] := 5;
  grid[1][0] := a[1] + 1;
  total := a[1] + a[2]
end.
"""

# ---- Entries


def test_functions_outlive_their_entry():
    live = Live()
    live.type("func twice(n) return 2 * n;", "var x = 4", "x := twice(x)", "var y;")
    live.type("func four(n) return twice(twice(n));")
    assert live.type("four(x)", "twice(y)") == "32\n0\n"


def test_a_function_declared_again_replaces_it_for_earlier_callers():
    live = Live()
    live.type("func f(n) return 1;", "func g() return f(0);", "func f(n) return 2;")
    assert live.type("g()") == "2\n"
    assert live.type("print(g()); func f(n) return 3; print(g())") == "2\n3\n"
    assert live.type("func f(n) return 4;", "g()") == "4\n"
    live.undo(), live.undo()
    assert live.type("g()") == "3\n"


def test_earlier_callers_keep_a_function_whose_parameters_change():
    live = Live()
    live.type("func f(n) return n;", "func g() return f(5);")
    unit = live.compile_entry("func f(m, n) return 0;")
    assert "earlier callers keep f(n)" in unit.diagnostics[0].message
    live.enter(unit)
    assert live.type("g()", "f(1, 2)") == "5\n0\n"


@pytest.mark.parametrize("between", ["func f(m, n) return 0;", "var f"])
def test_a_function_declared_as_it_first_was_reaches_its_first_callers(between):
    live = Live()
    live.type("func f(n) return 1;", "func g() return f(0);", between)
    assert live.type("func f(n) return 2;", "g()", "func f(n) return 3;", "g()") == "2\n3\n"
    assert output(LANGUAGE.to_source(live.program.units)) == "2\n3\n"


def test_a_bare_call_shows_a_value_only_if_the_function_gives_one():
    assert Live().type("func hello() print('hi');", "hello()", "1 < 2") == "hi\ntrue\n"


def test_a_statement_reports_what_it_changed():
    live = Live()
    live.type("var x, a[4]", "x := a[2] := 9")
    assert [(c.name, c.old, c.new) for c in live.last_stop.changes] == [("x", 0, 9), ("a[2]", 0, 9)]


@pytest.mark.parametrize(
    "text",
    ["begin x := 1;", "func f(n)", "func f(n) var t;", "x := 1 +", "if x then", "var y,", "/* so"],
)
def test_an_unfinished_entry_asks_for_more(text):
    live = Live()
    live.type("var x")
    assert live.compile_entry(text).is_unfinished


def test_an_else_of_its_own_is_told_where_it_belongs():
    (diagnostic,) = Live().compile_entry("else print(2)").diagnostics
    assert "straight after its 'if'" in diagnostic.hint


def test_an_entry_that_does_not_compile_changes_nothing():
    live = Live()
    with pytest.raises(CompileError):
        live.type("var x = 1; func f() return x; y := 2")
    assert not live.program.globals.names
    assert live.type("var z = 3", "z") == "3\n"


def test_entries_go_on_from_a_file_that_has_ended():
    live = Live(SCALE)
    live.resume()
    assert live.type("var more = 2", "scale(total, more)") == "52\n"
    assert live.place("more").cell == 6


def test_while_paused_an_entry_runs_in_the_frame_and_the_pause_stays():
    live = Live(SCALE)
    live.run_to("6")
    pc = live.inspector.machine.pc
    assert live.type("var late[2]", "late[1] := t := scale(t, 2)", "late") == "[0, 42]\n"
    assert live.inspector.machine.pc == pc
    live.resume()
    assert live.type("total + late[1]") == "89\n"


def test_an_entry_at_any_instruction_leaves_the_run_unharmed():
    live = Live(SCALE)
    live.seek(0)
    while live.paused:
        assert live.type("scale(2, 2)") == "4\n"
        live.step_instructions()
    assert live.value("total") == 26


def test_saved_entries_make_a_file_that_does_the_same():
    live = Live()
    printed = live.type(
        *("var x = 2", "func f(n) begin return n * x end", "f(4) // shown", "x := 3; x := x + 1"),
        *("func g() return f(1);", "func f(n) return -n;", "var x", "print(g(), x)."),
    )
    assert printed == "8\n-1 0\n"
    assert output(LANGUAGE.to_source(live.program.units)) == printed


def test_what_is_declared_beside_statements_in_a_paused_call_is_saved():
    live = Live(SCALE)
    live.run_to("scale")
    live.type("var y = 2; t := x; func g() // five\n  return 5; t := k; var z")
    live.resume()
    assert live.type("print(y, g(), z)") == "2 5 0\n"
    assert output(LANGUAGE.to_source(live.program.units)) == "2 5 0\n"


# ---- Stepping through a call


def test_the_explanations_follow_the_arguments_in_and_the_result_out():
    live, explanations = Live(SCALE), []
    while not live.inspector.machine.disassemble(live.inspector.machine.pc).endswith("PUT"):
        explanations.append(live.explain())
        live.step_instructions()
    assert explanations[4:8] == [
        "call scale at 2: a frame starts at 10 with static link to main (base 0),"
        " dynamic link 0 and return address 24",
        "make the frame of scale (base 10): 3 links and 3 variables set to 0",
        "bring the argument 3 in from the caller's cell 9 (top-6)"
        " to parameter k in cell 14 (top-1)",
        "bring the argument 7 in from the caller's cell 8 (top-7)"
        " to parameter x in cell 13 (top-2)",
    ]
    assert explanations[-4:] == [
        "pop the result 21 into reg, where it stays after the return",
        "drop the frame, and return to main (base 0) at 24; the result 21 is returned in reg",
        "drop the call's 2 arguments (7, 3); 21 is kept in reg",
        "push the result 21 from reg, as the value of the call",
    ]


def test_the_picture_has_reg_both_links_and_the_arguments():
    live = Live(SCALE)
    live.run_to("scale")
    registers, callee, main = live.inspector.picture(40).groups
    assert [slot.name for slot in registers.slots] == ["reg"]
    assert [(slot.name, slot.points_to) for slot in callee.slots] == [
        *(("t", None), ("k", None), ("x", None), ("RA  line 9", None), ("DL", 0), ("SL", 0))
    ]
    arguments = [(slot.name, slot.value) for slot in main.slots[:2]]
    assert arguments == [("argument for k", "3"), ("argument for x", "7")]


def test_finish_gives_the_result():
    live = Live(SCALE)
    live.run_to("scale")
    stop = live.finish()
    assert (stop.returned, stop.result, live.value("reg")) == ("scale", 21, 21)


def test_setting_reg_changes_the_result_on_its_way():
    live = Live(SCALE)
    live.watch("reg")
    assert live.resume().hits[0].new == 21
    live.assign("reg", "100")
    live.resume()
    assert live.value("total") == 105


def test_step_visits_the_parts_of_a_for_in_the_order_that_they_run():
    live, seen = Live("var i; for (i := 0; i < 1; i := i + 1) print(i)."), []
    while live.paused:
        seen.append(live.program.text(live.program.debug_info[live.inspector.machine.pc].statement))
        live.step()
    assert seen == ["i := 0", "i < 1", "print(i)", "i := i + 1", "i < 1"]


# ---- Elements


def test_p_and_set_take_elements_rows_and_arrays():
    live = Live(SCALE)
    live.assign("grid[1][total + 1]", "scale(2, 4)")
    live.assign("grid[0]", "grid[1]")
    live.assign("total", "grid")
    assert live.value("total") == [[0, 8], [0, 8]]
    assert live.value("grid[0][1] + 0.5") == 8.5
    for target, value in ("a[3]", "1"), ("a[a]", "1"), ("grid[0]", "a"):
        with pytest.raises(Fault):
            live.assign(target, value)


@pytest.mark.parametrize(
    ("where", "values"),
    [
        ("a[2]", [5]),
        ("a", [[0, 21, 0], [0, 21, 5]]),
        ("grid[1]", [[22, 0]]),
        ("grid[1][0]", [22]),
        ("grid[0]", []),
    ],
)
def test_a_watch_stops_for_its_own_elements_only(where, values):
    live, seen = Live(SCALE), []
    live.watch(where)
    while hits := live.resume().hits:
        seen.append(hits[0].new)
    assert seen == values


def test_a_watched_element_changes_when_its_whole_array_does():
    live = Live("var a[2], b[2]; begin b[1] := 4; a := b; print(a) end.")
    live.watch("a[1]")
    assert live.resume().hits[0].new == 4


def test_a_watch_on_a_local_ends_with_its_call():
    live = Live(SCALE)
    live.run_to("scale")
    live.watch("t")
    assert live.resume().hits[0].new == 21
    assert live.resume().reason is StopReason.WATCH_ENDED


def causes(live, text):
    def flat(cause):
        yield cause
        for operand in cause.operands:
            yield from flat(operand)

    return list(flat(why(live._timeline, live.place(text).cell, text)))


def test_why_goes_back_through_elements_reg_and_mov():
    live = Live(SCALE)
    live.resume()
    named = [(c.name, c.value, c.instruction) for c in causes(live, "grid[1][0]") if c.name]
    assert named == [
        ("grid[1][0]", 22, "OPR 4 PUT"),
        ("a[1]", 21, "OPR 3 PUT"),
        ("t", 21, "STO 0 5"),
        ("x", 7, "MOV 7 2"),
        ("k", 3, "MOV 6 1"),
    ]


def test_why_follows_an_element_through_copies_of_its_array():
    live = Live()
    live.type("var a[2], b", "func same(v) return v;", "a[1] := 6", "a[0] := 1", "b := same(a)")
    named = [(c.name, c.value) for c in causes(live, "b[1]") if c.name]
    assert named == [("b[1]", 6), ("v[1]", 6), ("a[1]", 6)]


def test_why_of_a_whole_array_gives_its_latest_element_once():
    live = Live()
    live.type("var a[2]", "a[1] := 6")
    assert [cause.value for cause in causes(live, "a")] == [[0, 6], 6]


def test_why_knows_of_set():
    live = Live(SCALE)
    live.assign("a[0]", "3")
    live.resume()
    assert causes(live, "a[0]")[0].origin is ValueOrigin.SET
    live.assign("grid[1]", "grid[0]")
    assert causes(live, "grid[1][0]")[0].origin is ValueOrigin.SET


def test_going_back_restores_cells_far_beneath_the_top():
    live = Live("var g; func f(n) begin g := g + n; if n then f(n - 1); g := g + 1 end; f(400).")
    seen = {}
    while live.paused:
        seen[live.steps] = [
            live.inspector.machine.read(n) for n in range(live.inspector.machine.top + 1)
        ]
        live._timeline.checkpoint()
        live.step_instructions(701)
    for step in [*sorted(seen, reverse=True), *sorted(seen)[::3]]:
        live.seek(step)
        assert [
            live.inspector.machine.read(n) for n in range(live.inspector.machine.top + 1)
        ] == seen[step]


def test_going_back_restores_elements_and_random_numbers():
    live = Live("var a[70], i; for (i := 0; i < 70; i := i + 1) a[i] := random() + 1.")
    live.resume()
    first = live.value("a")
    live.watch("a[40]")
    live.reverse_resume()
    assert live.value("a[39]") == first[39]
    assert live.value("a")[41:] == [0] * 29
    while live.paused:
        live.resume()
    assert live.value("a") == first
