"""What an entry is taken for, and what it does to the live program."""

import pytest

from plrepl.shell.line_reader import handle_paste
from plrepl.shell.progress import Stage
from tests.shell.driver import Driver
from tests.shell.samples import ADDER, FACTORIAL, SUM


@pytest.fixture
def shell():
    return Driver()


def test_a_statement_shows_what_it_changed(shell):
    assert shell("var x, y;") == ""
    assert shell("x := 21") == "x = 21"
    assert shell("begin x := x + 1; y := 2 end") == "x = 22  (was 21)\ny = 2"


def test_a_bare_expression_shows_its_value_and_takes_no_step(shell):
    shell("var x;", "x := 6")
    steps = shell.session.steps
    assert shell("x * 7") == "x * 7 = 42"
    assert shell("5") == "5"
    assert shell.session.steps == steps


@pytest.mark.parametrize(
    ("lang", "first", "expression", "cause"),
    [
        ("pl0", "var x;", "6 / 0", "division by zero"),
        ("clike", "var x", "1 << -1", "cannot shift by -1"),
        ("clike", "var x", "9^9^9", "the power would pass the limit"),
        ("dragon", "x := 1", "x div 0", "division by zero"),
        ("micro", "x = 1", "x * 2147483647 * 2", "overflow"),
    ],
)
def test_a_bare_expression_that_faults_is_shown_at_its_line(lang, first, expression, cause):
    shell = Driver(lang=lang)
    shell(first)
    steps = shell.session.steps
    said = shell(expression)
    assert said.startswith(f"line 2:1: error: {cause}")
    assert f"   2 | {expression}\n     | {'^' * len(expression)}" in said
    assert (shell.session.steps, shell.session.paused) == (steps, False)


def test_a_comparison_that_looks_like_an_assignment_gets_a_hint(shell):
    assert shell("var x;", "x = 5") == "false  (that compares; x := 5 assigns)"


def test_nothing_earlier_runs_again(shell):
    assert shell("write(1)") == "1"
    assert shell("write(2)") == "2"


def test_an_entry_that_does_not_compile_changes_nothing(shell):
    shell("var x;", "x := 1")
    before = shell.session.inspector.machine.snapshot(), dict(shell.session.program.code)
    assert "'y' is not declared" in shell("var z; begin x := 2; y := 3 end")
    assert (shell.session.inspector.machine.snapshot(), shell.session.program.code) == before
    assert "'z' is not declared" in shell("z")


def test_a_procedure_declared_again_is_replaced_for_earlier_callers(shell):
    shell(
        "procedure inner; write(1);", "procedure outer; call inner;", "procedure inner; write(2);"
    )
    assert shell("call outer") == "2"
    assert "old" not in shell(
        "procedure f(old); write(1);", "procedure f(new); write(2);", "symbols"
    )


def test_entries_run_in_the_selected_frame_and_the_pause_stays():
    shell = Driver(FACTORIAL)
    shell("break fact if n = 1", "continue", "up")
    assert shell("2 * n") == "2 * n = 4"
    assert shell("n := 10") == "n = 10  (was 2)  in fact at base 14"
    assert shell("p n") == "n = 10"
    assert shell("down", "p n") == "n = 1"
    assert shell.shell.prompt == "pl0 fact:5> "
    assert shell("continue").startswith("6\n")


def test_a_variable_declared_during_a_pause_outlives_it():
    shell = Driver(FACTORIAL)
    shell("tbreak fact", "continue", "var note;", "note := n", "continue")
    assert shell("note") == "note = 3"


def test_an_assignment_to_a_command_word_is_a_statement(shell):
    assert shell("var step; list: array [1..2] of integer;", "step := 1") == "step = 1"
    assert shell("list[1] := 4") == "list[1] = 4"
    assert shell("list [2] := 5") == "list[2] = 5"
    assert "nothing is running" in shell(":step")
    assert "no command 'stpe'" in shell(":stpe")


def test_a_one_letter_alias_is_the_variable_unless_paused(shell):
    shell("var n;", "n := 5")
    assert shell("n") == "n = 5"
    assert shell("n + 1") == "n + 1 = 6"
    assert shell("p n") == "n = 5"
    shell("debug begin n := 6; n := 7 end")
    assert shell("n").startswith("(n is the command next; 'p n' shows your own)\nn = 6")


def test_a_slip_in_a_command_is_named(shell):
    assert "did you mean the command 'continue'?" in shell("contniue")
    assert "the command" not in shell("var n;", "var n;")


@pytest.mark.parametrize(
    "text", ["begin x := 1;", "procedure p;", "x := (1 +", "debug if x = 1 then"]
)
def test_unfinished_entries_go_on(shell, text):
    shell("var x;")
    assert shell.shell.progress(text).stage is Stage.UNFINISHED


@pytest.mark.parametrize("text", ["x := 1", "x", "step", "x := ) 1", "", ":nonsense", "debug"])
def test_finished_and_hopeless_entries_do_not(shell, text):
    shell("var x;")
    assert shell.shell.progress(text).stage is Stage.FINISHED


def test_a_pasted_program_is_one_entry(shell):
    handle_paste(shell.shell, SUM)
    assert shell.session.output == "1\n3\n6\n10\n"
    assert len(shell.session.program.units) == 1


def test_a_paste_with_commands_is_taken_line_by_line(shell):
    handle_paste(shell.shell, "var x;\nprocedure p1;\n  x := 1;\nbreak p1\ncall p1")
    assert shell.shell.prompt == "pl0 p1:3> "


def test_a_long_entry_on_a_pipe_is_not_compiled_after_every_line(shell, monkeypatch):
    shell("var x;", "x := 0")
    compiled, compile_entry = [], shell.session.compile_entry
    monkeypatch.setattr(
        shell.session, "compile_entry", lambda t: compiled.append(t) or compile_entry(t)
    )
    assert shell.lines("begin\n" + "x := x + 1;\n" * 500 + "end") == "x = 500  (was 0)"
    assert len(compiled) < 40


def test_enter_repeats_the_last_move_for_a_person_only():
    person, pipe = Driver(SUM, interactive=True), Driver(SUM)
    for shell in (person, pipe):
        shell("step", "vars", "")
    assert (person.line, pipe.line) == (5, 4)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("x := 1 / (x - 7)", "division by zero"),
        ("x := 2147483647 + x", "overflow"),
        ("call dive", "1,000,000 cells"),
    ],
)
def test_a_fault_stops_at_the_instruction_with_the_state_intact(shell, entry, cause):
    shell("var x;", "procedure dive; call dive;", "x := 7")
    assert cause in shell(entry)
    assert shell.session.paused
    assert shell("p x") == "x = 7"
    assert shell("undo") == f"Undone: {entry}"
    assert shell.shell.prompt == "pl0> "


def test_a_mistyped_number_is_asked_for_again():
    shell = Driver(ADDER)
    shell("continue")
    assert shell.shell.prompt == "? "
    assert "'3x' is not a whole number" in shell("3x")
    assert shell.shell.prompt == "? "
    assert shell("3", "4").startswith("7\n")


def test_on_a_pipe_a_command_ends_the_programs_input():
    shown = Driver(ADDER).lines("continue\n3\np a")
    assert "input" in shown.partition("error: ")[2]
    assert shown.endswith("a = 3")


def test_declining_to_answer_pauses_at_the_read():
    shell = Driver(ADDER)
    shell("continue")
    shell.shell.cancel_prompt(end_of_input=False)
    assert shell.line == 3
    assert shell("input 1 2", "continue").startswith("3\n")


def test_a_bug_of_ours_keeps_the_shell_and_its_state(monkeypatch):
    shell = Driver(SUM)
    shell("step 2")
    before, machine = shell.session.inspector.machine.snapshot(), shell.session.inspector.machine

    def break_down(budget, stops):
        machine.pc = 999
        raise IndexError("planted")

    with monkeypatch.context() as patch:
        patch.setattr(shell.session._timeline, "forward", break_down)
        shell.shell.handle("continue")
    assert "this is a bug in plrepl" in shell.views[-1].plain
    assert machine.snapshot() == before
    assert shell("continue").startswith("1\n3\n6\n10\n")


def test_control_characters_and_markup_stay_text():
    shell = Driver(
        "var a: array [1..2] of integer;\nbegin {\x1b[2J} write('\x1b]0;x\x07[red]') end."
    )
    shown = shell.lines(
        "list\ncode all\ntokens 2\nexplain\nstepi 9\nback\nprofile\np \x1b[1m\nload \x1bc"
    )
    assert "\x1b" not in shown
    assert "\x07" not in shown
    assert "\\x1b]0;x\\x07[red]" in shown


def test_a_typed_instruction_says_what_it_did():
    shown = Driver(lang="pcode")("INT 0 3", "LIT 0 5", "LIT 0 6", "OPR 0 2")
    assert shown.split()[1:4] == ["OPR", "0", "2"]
    assert shown.endswith("5 + 6 = 11")


def test_a_drastic_alias_that_is_a_variable_too_asks_first():
    shell = Driver("var q; begin q := 1; q := 2 end.", interactive=True)
    shell("q", "n")
    assert not shell.shell.finished
    shell("q", "y")
    assert shell.shell.finished


def test_a_variable_that_did_not_exist_has_no_old_value():
    assert Driver("var x; x := 1.")("run").startswith("x = 1\n")
    assert Driver()("var x; x := 1") == "x = 1"


def test_a_line_stored_during_a_pause_says_that_the_run_is_over():
    shell = Driver("10 let x = 1\n20 end\n", "simple")
    assert "paused run is ended" in shell("15 print x")
    assert shell("undo").startswith("Undone: 15 print x\n")


def test_stored_lines_get_their_warnings_at_the_first_run():
    shell = Driver(lang="simple")
    assert shell("10 for i = 5 to 1", "20 next", "30 end") == ""
    assert shell("run").startswith("line 10:4: warning: this loop never runs")
    assert "warning" not in shell("run")


def test_stored_lines_show_only_the_code_that_they_have():
    shell = Driver(lang="simple")
    assert shell("let x = 2", "10 end", "code").split() == ["10", "end", "00", "+4300", "HALT"]
    assert "no compiled statement" in shell("5 goto 50", "profile")


def test_an_else_joins_the_if_before_it_with_its_input_and_no_output_twice(shell):
    shell("var x;", "if 1 < 2 then begin read(x); write(x) end", "7", "{ why not }")
    assert shell("else write(0)").splitlines() == [
        "This is joined to the entry before it, which is undone and run again.",
        "x = 7",
    ]
    assert shell.session.output == "7\n"


def test_output_that_the_joined_entry_does_not_repeat_is_taken_back(shell):
    shown = shell("var i;", "for i := 1 to 2 do if i = 2 then write(i)", "else write(0)")
    assert (shown.startswith("0\n2\n"), "Output taken back: 2" in shown) == (True, True)


def test_an_else_on_a_pipe_is_not_taken_as_input(shell):
    assert shell.lines("var x;\nif 1 < 2 then read(x)\nelse x := 0\n7").endswith("x = 7")
    assert shell.shell.error_count == 0


def test_the_else_of_a_faulty_if_joins_no_earlier_one(shell):
    shell.lines("if 1 > 2 then write(1)\nif oops then write(2)\nelse\nwrite(3)")
    assert shell.session.output == ""


def test_an_else_joins_in_the_selected_frame():
    shell = Driver(FACTORIAL)
    shell("tbreak fact if n = 1", "continue", "up", "if n = 1 then write(0)")
    assert shell("else write(n)").startswith("2\n")


@pytest.mark.parametrize("text", ["begin\nwrite(1)\nend.", "if 1 < 2 then\nwrite(1)."])
def test_a_full_stop_ends_an_entry_at_once(shell, text):
    assert shell.shell.progress(text).stage is Stage.FINISHED


def test_a_leading_operator_goes_on_but_a_negative_number_does_not(shell):
    assert shell("var x;", "x := 5", "-2", "* 3", "p x") == "x = 15"


def test_only_the_typo_in_a_block_is_reported_and_later_entries_run(shell):
    shown = shell.lines("var x; x := 5\nprocedure sq;\nbegin\nx := xx;\nx := 0\nend;\nwrite(x)")
    assert (shown.count("error"), shell.session.output) == (1, "5\n")


def test_a_command_inside_a_block_runs_and_the_block_goes_on(shell):
    shown = shell.lines("var x; x := 1\nbegin\nx := 2;\nvars\np x\n{\nstack\n}\nx := x * 3\nend")
    assert shown.splitlines()[1:] == ["x = 1 (new)", "x = 1", "x = 6  (was 1)"]


@pytest.mark.parametrize(
    ("lang", "text", "cause"),
    [
        ("clike", "if (1 > 0) {\nprint(1);\nprint(2);\n}", "begin and end"),
        ("dragon", "if 0 then\nprint 1\nelse\nprint 2", "there is no else"),
        ("micro", "if 0 then a = 1\nelse\na = 2", "there is no else"),
    ],
)
def test_no_part_of_another_languages_block_runs(lang, text, cause):
    shell = Driver(lang=lang)
    assert cause in shell.lines(text)
    assert shell.session.output == ""


BODY = "\nbegin\nx := 5;\nx := 6\nend;"


@pytest.mark.parametrize(
    ("lang", "text"),
    [
        *(("clike", head + BODY) for head in ("function f(n)", "int f(n)", "def f():")),
        *(("pl0", head + BODY) for head in ("proc f;", "procedure;", "void f()\nvar t;")),
        ("clike", "void f()\n{\nx := 5;\nx := 6\n}"),
        ("clike", "repeat\nx := 5;\nx := 6\nuntil x > 0"),
        ("pl0", "do\nx := 5;\nx := 6\nwhile x < 0"),
        ("dragon", "procedure f;" + BODY),
        ("micro", "while x > 1 do\nx = 5;"),
    ],
)
def test_the_body_under_another_languages_heading_does_not_run(lang, text):
    shell = Driver(lang=lang)
    first = {"micro": "x = 1", "dragon": "x := 1"}.get(lang, "var x; x := 1")
    shell.lines(f"{first}\n{text}\n{first.removeprefix('var x; ')} + x")
    assert (shell.shell.error_count, shell.session.value("x")) == (1, 2)


def test_a_stray_end_says_that_the_lines_before_it_have_run(shell):
    assert "'undo' takes one back" in shell("var x;", "x := 3", "end;")


@pytest.mark.parametrize("before", ["y := z", "y := 1"])
def test_a_declaration_among_statements_is_told_to_move(shell, before):
    shown = shell(f"var y;\nprocedure p;\nbegin\n{before};\nvar z;\nend;")
    assert "move it above the 'begin'" in shown


def test_the_dragons_print_may_end_a_line():
    shell = Driver(lang="dragon")
    shell.lines("s := 6\nprint\ns")
    assert (shell.session.output, shell.shell.error_count) == ("6\n", 0)


@pytest.mark.parametrize("text", ["sub := 3", "fun(3)", "int x;"])
def test_a_faulty_line_that_is_no_heading_is_refused_at_once(shell, text):
    assert shell.shell.progress(text).stage is Stage.FINISHED


def test_an_end_in_a_comment_gets_no_advice(shell):
    assert "declare it first" in shell("{ end } x := 1")


def test_a_misspelt_else_is_named_and_can_be_typed_again(shell):
    assert "did you mean 'else'?" in shell("if 1 > 2 then write(1)", "esle write(2)")
    shell("else write(2)")
    assert shell.session.output == "2\n"
