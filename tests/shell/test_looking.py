"""The commands that show the state and the program, and that give reasons."""

import re

import pytest

from plrepl.views.screen import Viewport
from tests.shell.driver import Driver
from tests.shell.samples import ADDER, FACTORIAL, NESTED, SUM


def in_the_second_b(**settings):
    shell = Driver(NESTED, **settings)
    shell("break 10 if calls = 2", "continue")
    return shell


def test_the_fixed_forms():
    shell = Driver(FACTORIAL)
    shell("break fact if n = 2", "continue")
    assert shell("p n") == "n = 2"
    assert re.fullmatch(r"step=\d+ pc=\d+ base=\d+ top=\d+", shell("registers"))
    assert [line.split("  ")[:2] for line in shell("backtrace").split("\n")] == [
        ["#0", "fact(n = 2)"],
        ["#1", "fact(n = 3)"],
        ["#2", "main"],
    ]


def test_in_the_second_b_the_static_link_is_to_a_and_the_dynamic_link_to_c():
    assert in_the_second_b()("base-chain") == (
        "  static chain              dynamic chain\n"
        "  where names are found     who called whom\n"
        "  #0 B     base 16          #0 B     base 16\n"
        "     │ SL = 5                  ▼ DL = 13\n"
        "     │                      #1 C     base 13\n"
        "     │                         ▼ DL = 9\n"
        "     │                      #2 B     base 9\n"
        "     ▼                         ▼ DL = 5\n"
        "  #3 A     base 5           #3 A     base 5\n"
        "     ▼ SL = 1                  ▼ DL = 1\n"
        "  #4 main  base 1           #4 main  base 1\n"
        "Static link to A, where B is declared.\n"
        "Dynamic link to C, which called B."
    )


def test_base_chain_of_a_name_shows_its_hops():
    shown = in_the_second_b()("base-chain calls")
    assert re.findall(r"hop \d: SL = \d+", shown) == ["hop 1: SL = 5", "hop 2: SL = 1"]
    assert shown.endswith("base 1 + offset 3 = cell 4: calls = 2")


def test_the_stack_names_cells_and_links():
    shown = in_the_second_b()("stack")
    assert re.findall(r"─ (\w+) ─", shown) == ["B", "C", "B", "A", "main"]
    assert re.findall(r"SL  to (\w+)", shown) == ["A", "B", "A", "main"]
    assert re.findall(r"DL  to (\w+)", shown) == ["C", "B", "A", "main"]
    assert re.findall(r"▶.─ (\w+) ─+ base (\d+)", shown) == [("B", "9"), ("A", "5"), ("main", "1")]
    assert re.findall(r"base (\d+) ─.◀", shown) == ["13", "9", "5", "1"]


@pytest.mark.parametrize(
    "command", ["stack", "base-chain", "code", "list", "profile", "why a", "bt"]
)
def test_views_fit_60_columns_in_ascii(command):
    shown = in_the_second_b(viewport=Viewport(60, 20, unicode=False))(command)
    assert shown.isascii()
    assert 0 < max(map(len, shown.split("\n"))) <= 60


@pytest.mark.parametrize("command", ["stack", "backtrace", "base-chain"])
def test_deep_recursion_is_folded(command):
    shell = Driver(FACTORIAL.replace("fact(3)", "fact(5000)"))
    shown = shell("break 6", "continue", command)
    assert re.search(r"4,9\d\d more frames", shown)
    assert len(shown.split("\n")) < 60


def test_vars_marks_a_change_with_a_sign_and_shows_types():
    shell = Driver()
    shell("var p1: boolean; a: array [1..100] of integer; r: record x, y: integer end;")
    shown = shell("p1 := true", "r.y := 2", "vars").split("\n")
    assert shown[0] == "p1 = true"
    assert "more ..." in shown[1]
    assert shown[2] == "r = (x: ?; y: 2) (new)"
    assert shown[3] == "? never assigned"


def test_set_and_memory_take_addresses():
    shell = Driver(SUM)
    assert shell("set *4 = 9") == "*4 = 9"
    assert shell("memory 4..5").split("\n")[:2] == ["  4  9  i (new)", "  5  ?  sum"]


def test_code_stands_under_its_line_and_shares_its_colour():
    shell = Driver(SUM)
    assert shell("code 7").split("\n")[0] == "line 7: sum := sum + i;"
    view = shell.views[-1]
    tints = {span.style for span in view.spans if str(span.style).startswith("tint")}
    assert len(tints) == 1
    assert re.search(r"LOD 0 4 +sum\n.*LOD 0 3 +i\n.*OPR 0 2 +\+\n.*STO 0 4 +sum", view.plain)


def test_list_marks_the_next_line_and_breakpoints():
    shell = Driver(SUM)
    assert shell("break 4", "list 3..4") == "   3 >   sum := 0;\n●  4     i := 1;"


def test_a_long_line_is_cut_so_that_the_statement_stays_in_sight():
    shell = Driver("var x; begin " + "x := 1; " * 40 + "x := 777 end.")
    shown = shell("step 40").split("\n")[-1]
    assert "x := 777" in shown
    assert len(shown) <= 80


def test_symbols_and_tokens():
    shell = Driver(SUM)
    assert shell("symbols").split("\n")[2].split()[:5] == ["sum", "variable", "main", "0", "4"]
    assert [row.split()[1:] for row in shell("tokens 4").split("\n")[1:]] == [
        ["name", "i"],
        ["symbol", ":="],
        ["number", "1"],
        ["symbol", ";"],
    ]


def test_explain_has_real_values_and_takes_no_step():
    shell = Driver(SUM)
    shell("break 7 if i = 3", "continue", "stepi")
    steps = shell.session.steps
    assert "push i = 3" in shell("explain")
    assert shell.session.steps == steps


def test_why_follows_a_value_back_to_input_and_constants():
    shell = Driver(ADDER.replace("write(a + b)", "b := a * 2 + b"))
    rows = shell("input 3 4", "continue", "why b").split("\n")
    assert re.fullmatch(r"b = 10 +#1 step \d+, line 5: b := a \* 2 \+ b  \(STO 0 4\)", rows[0])
    leaves = [re.search(r"─ (\d+) .* (\w+)$", row) for row in rows]
    assert [leaf.groups() for leaf in leaves if leaf] == [
        ("3", "input"),
        ("2", "constant"),
        ("4", "input"),
    ]


def test_why_knows_of_set_and_of_what_was_never_assigned():
    shell = Driver(SUM)
    assert "nothing has been assigned" in shell("why i")
    assert "you typed 'set i = 8'" in shell("set i = 8", "why i")


def test_values_lists_what_was_held_with_a_sparkline():
    rows = Driver(SUM)("continue", "values sum").split("\n")
    assert rows[0] == "sum: 5 values  ▁▂▃▅█"
    assert [row.split()[2] for row in rows[1:]] == ["0", "1", "3", "6", "10"]


def test_profile_counts_lines_and_names_those_never_run():
    rows = Driver(SUM)("continue", "profile").split("\n")
    assert [rows[line].split()[0] for line in (3, 5, 7, 12)] == ["1", "5", "4", "never"]
    assert rows[-1].endswith("Never run: line 12.")


def test_a_range_of_memory_is_written_as_its_course_writes_it():
    assert Driver("+1109\n+4300\n", "sml")("memory 0..2").split() == [
        *("0", "+1109", "1", "+4300", "2", "+0000")
    ]
    assert Driver("push 1\nprint\nhalt\n", "dragon-asm")("memory 0").split() == ["0", "push", "1"]


@pytest.mark.parametrize("width", [60, 80, 100])
def test_the_registers_are_labelled_and_apart_from_the_grid(width):
    shown = Driver("+2002\n+4300\n+0007\n", "sml", viewport=Viewport(width))("stepi", "memory")
    assert "\n00│ +2002 >+4300  +0007 " in shown
    assert re.search(r"registers(:  | ─+╮\n.*│ )acc=\+0007 \(new\)", shown)


def test_why_follows_a_short_recursion_to_its_start():
    shell = Driver(FACTORIAL)
    shown = shell("break 6", "continue", "why n")
    assert re.findall(r"\bn = (\d)", shown) == ["0", "1", "2", "3"]


def test_another_procedures_variable_is_said_to_be_local():
    assert "rest is local to fact" in Driver(FACTORIAL)("p rest + 1")


@pytest.mark.parametrize(
    ("gdbs", "ours"),
    [
        ("info locals", "vars"),
        ("info b", "breaks"),
        ("p $pc + 0", "p pc + 0"),
        ("break main:7", "break 7"),
        ("set var i = 3", "set i = 3"),
        ("clear 5", "delete 1"),
    ],
)
def test_gdbs_forms(gdbs, ours):
    assert Driver(SUM)("break 5", gdbs).replace("$", "") == Driver(SUM)("break 5", ours)


def test_in_machine_code_a_breakpoint_on_a_line_names_its_address():
    assert "at address 01 (line 2)" in Driver("+2003\n+1103\n+4300\n", "sml")("break 2")


def test_folding_spares_the_static_chain():
    shell = Driver(
        "procedure outer; var n;\n  procedure rec;\n"
        "    if n < 99 then begin n := n + 1; call rec end\n"
        "    else\n      write(n);\nbegin n := 0; call rec end;\ncall outer."
    )
    shown = shell("until 5", "stack")
    assert re.findall(r"[├╭]─ (\w+) ─", shown)[-2:] == ["outer", "main"]
    assert "more frames, of rec " in shown


def test_a_narrow_grid_leaves_out_its_empty_rows():
    shown = Driver("+2002\n+4300\n+0007\n", "sml", viewport=Viewport(60, 20))("memory")
    assert "05 to 99 are empty" in shown
