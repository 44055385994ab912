"""The shell runs no stale text in silence, and loses nothing that was typed."""

from pathlib import Path

import pytest

from tests.cli.invoke import plrepl
from tests.shell.driver import Driver
from tests.shell.samples import ADDER, FACTORIAL, SUM

BASIC = "10 let x = 1\n60 print x\n70 end\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sum.pl0").write_text(SUM)
    Path("basic.simple").write_text(BASIC)


@pytest.mark.parametrize("entries", [["run"], ["start", "continue"]])
def test_a_changed_file_is_loaded_again(entries):
    shell = Driver()
    shell("load sum.pl0", "watch sum if sum > 99", "continue")
    Path("sum.pl0").write_text(SUM.replace("<= 4", "<= 2"))
    assert shell.lines("\n".join(entries)).startswith("Loading sum.pl0 again: 1 line changed.")
    assert (shell.session.output, len(shell.session._breakpoints.points)) == ("1\n3\n", 1)
    assert "again" not in shell("run")


def test_other_moves_say_once_that_the_file_has_changed():
    shell = Driver()
    assert "has changed" not in shell("load sum.pl0", "step")
    Path("sum.pl0").write_text(SUM + "\n{ more }")
    assert ["has changed" in shell(move) for move in ("step", "back")] == [True, False]


def test_the_old_text_never_runs_in_the_place_of_a_broken_file():
    shell = Driver()
    shell("load sum.pl0")
    Path("sum.pl0").write_text("! oops.")
    assert ["not declared" in shell("run") for _ in range(2)] == [True, True]
    assert shell.session.output == ""


def test_a_file_that_never_compiled_runs_once_it_is_fixed():
    Path("sum.pl0").write_text("! oops.")
    shell = Driver()
    shell("load sum.pl0")
    Path("sum.pl0").write_text("! 42.")
    shell("run")
    assert shell.session.output == "42\n"


def test_a_recording_plays_a_run_that_reloaded():
    shell = Driver()
    shell("load sum.pl0")
    Path("sum.pl0").write_text("! 4242.")
    shell("run", "record demo.md")
    assert "\n4242\n" in plrepl("lecture", "demo.md").out


def test_a_deleted_line_is_shown_and_undo_is_named():
    shell = Driver(BASIC, "simple")
    shown = shell("60")
    assert ("Deleted: 60 print x" in shown, "'undo'" in shown) == (True, True)
    assert "60 print x" in shell("undo", "list")


@pytest.mark.parametrize(
    "entries",
    [
        ["load basic.simple", "65 print 2"],
        ["load basic.simple", "60", "run", "run"],
        ["load examples/larger.sml", "00 +4300"],
        ["load sum.pl0", "continue", "procedure clear; sum := 0;"],
        ["load examples/scopes.pl0", "var t;", "load fact.pl0", "function fact(n); fact := 1;"],
    ],
)
def test_quit_asks_about_changes_to_the_loaded_program(entries):
    Path("fact.pl0").write_text(FACTORIAL)
    shell = Driver(interactive=True)
    shell.shell.settings = shell.shell.settings._replace(lang=None)
    shell(*entries, ":quit")
    assert shell.shell.prompt.startswith("Quit and lose them?")
    shell("n", "save mine.txt", ":quit")
    assert shell.shell.finished


def test_quit_does_not_ask_about_a_run_or_on_a_pipe():
    person, pipe = Driver(interactive=True), Driver()
    person("load basic.simple", "run", "let x = 5", "quit")
    pipe("load basic.simple", "65 print 2", "quit")
    assert person.shell.finished and pipe.shell.finished


def test_record_off_stops_recording():
    out = plrepl(stdin="record demo.md\nwrite(11)\nrecord off\nwrite(22)\nrecord off\n").out
    script = Path("demo.md").read_text()
    assert ("write(11)" in script, "write(22)" in script) == (True, False)
    assert ("nothing is being recorded" in out, Path("off").exists()) == (True, False)


@pytest.mark.parametrize(
    "entry", ["ignore 1,2 5", "ignore , 5", "delete ,", "disable , ,", "step 1,2", "seek 1,2"]
)
def test_a_malformed_number_is_refused(entry):
    shell = Driver(SUM)
    assert shell("break 5", "break 6", entry).startswith("error: ")
    assert [(point.enabled, point.ignore) for point in shell.session._breakpoints] == [
        (True, 0)
    ] * 2


@pytest.mark.parametrize("command", ["break", "tbreak", "until", "clear", "list", "code"])
def test_a_line_of_another_file_is_refused(command):
    assert "not the loaded file" in Driver()("load sum.pl0", f"{command} nosuch.pl0:6")


@pytest.mark.parametrize("place", ["sum.pl0:9", "./sum.pl0:9", "main:9"])
def test_a_line_of_the_loaded_file_is_taken(place):
    assert Driver()("load sum.pl0", f"break {place}") == "Breakpoint 1 at line 9"


@pytest.mark.parametrize(
    "program",
    [
        "var writeln; begin writeln := 1; write(writeln); write(2) end.",
        "procedure writeln; write(1); begin writeln; write(2) end.",
        "procedure p(writeln); write(writeln); begin call p(1); write(2) end.",
    ],
)
def test_a_name_spelt_writeln_does_not_change_write(program):
    assert plrepl("run", "-", "--lang", "pl0", stdin=program).out == "1\n2\n"
    assert Driver()(program, "write(3)", "write(4)") == "4"


@pytest.mark.parametrize(
    ("earlier", "later", "rule"),
    [
        ("procedure p(a); a := 5; procedure q; call p(x);", "procedure r(var b); b := 1;", "'var'"),
        ("procedure q; write(1);", "writeln(2)", "'writeln'"),
    ],
)
def test_a_later_change_of_rule_is_warned_of_then_and_on_saving(earlier, later, rule):
    shell = Driver()
    assert "compiled before" not in Driver()("var x;", later)
    shown = shell("var x;", earlier, later)
    assert (rule in shown, "line 2 was compiled before" in shown) == (True, True)
    assert "compiled before" not in shell("x := 1")
    assert "may behave differently" in shell("save mine.pl0")


@pytest.mark.parametrize(
    ("lang", "entries"),
    [
        ("pl0", ["begin write(1); exit end", "write(2)"]),
        ("pl0", ["var x;", "x := 1", "if x = 1 then exit", "x := 2"]),
        ("pl0", ["var x;", "x := 1", "set x = 5", "write(x)"]),
        ("pl0", ["procedure p; write(1);", "call p", "procedure p; write(2);"]),
        ("clike", ["begin print(1); return 0 end", "print(2)"]),
    ],
)
def test_save_warns_if_the_program_would_behave_differently(lang, entries):
    assert "behaves differently" in Driver(lang=lang)(*entries, "save mine.txt")


def test_save_is_quiet_if_it_behaves_the_same():
    shell = Driver()
    shown = shell("var x;", "read(x)", "4", "write(x * x)", "save mine.pl0")
    assert shown == "Saved 6 lines to mine.pl0."


def test_backtrace_has_the_calls_that_a_typed_statement_sets_aside():
    shell = Driver(FACTORIAL)
    shell("tbreak fact if n = 1", "continue", "up 2", "debug write(fact(1))", "step")
    calls = [row.split("  line")[0].split(maxsplit=1) for row in shell("backtrace").splitlines()]
    assert [(label, call.strip()) for label, call in calls] == [
        ("#0", "fact(n = 1)"),
        ("#1", "fact(n = 3)"),
        ("paused", "fact(n = 1)"),
        ("paused", "fact(n = 2)"),
        ("paused", "fact(n = 3)"),
        ("#2", "main"),
    ]


@pytest.mark.parametrize("before", [[], ["step"], ["continue"]])
@pytest.mark.parametrize(
    ("lang", "program", "entries"),
    [
        ("pl0", FACTORIAL, ["var late; late := 5"]),
        ("pl0", FACTORIAL, ["var late;", "late := 5"]),
        ("pl0", SUM, ["var late;", "late := 5"]),
        ("clike", "var x; begin x := 1; x := 2 end.", ["var late; late := 5"]),
        ("dragon", "begin x := 1; x := 2 end", ["late := 5"]),
        ("micro", "x = 1; x = 2; !", ["l = 5"]),
        ("simple", BASIC, ["let l = 5"]),
    ],
)
def test_a_variable_declared_late_has_no_old_value(lang, program, entries, before):
    assert Driver(program, lang)(*before, *entries).endswith(" = 5")


def test_a_variable_declared_late_has_no_old_value_in_a_replay():
    shell = Driver(FACTORIAL)
    shell("step", "step", "var late;", "late := 5", "seek 0")
    assert "late = 5\n" in shell("continue")


def test_the_last_input_is_the_default():
    shell = Driver(ADDER, interactive=True)
    shell("continue", "3", "4", "run")
    assert shell.session.last_answer == "3"
    assert shell("", "5").startswith("8\n")
    assert shell("run", "", "").startswith("8\n")


@pytest.mark.parametrize(
    "written", [r"My\ Work\ \(1\).pl0", "'My Work (1).pl0'", "My Work (1).pl0"]
)
def test_a_dragged_file_loads(written):
    Path("My Work (1).pl0").write_text(SUM)
    assert Driver()(f"load {written} ").startswith("Paused")


def test_a_shipped_example_loads_from_anywhere_unless_the_user_has_one():
    assert "comes with plrepl" in Driver()("load examples/scopes.pl0")
    assert plrepl("run", "examples/factorial.pl0", "--input", "4").out.split() == ["24"]
    Path("examples").mkdir()
    Path("examples/scopes.pl0").write_text("! 42.")
    assert Driver()("load examples/scopes.pl0", "continue").startswith("42\n")


WORDS = "// adds two numbers\n+2005\n+3006\n+2107\n+1107\n+4300\n+0002\n+0003\n+0000\n"


def test_in_machine_code_addresses_come_first():
    shell = Driver(WORDS, "sml")
    assert shell.shell.prompt == "sml 00 line:2> "
    assert shell("list").splitlines()[4].split() == ["02", "(4)", "+2107"]
    assert shell("break 03") == "Breakpoint 1 at address 03 (line 5)"
    assert shell("break 3").splitlines() == [
        "Breakpoint 2 at address 01 (line 3)",
        "3 is a line of the file. For an address: break *3",
    ]
    assert "written by address 02 (line 4)" in shell("delete", "watch 7", "continue")
    assert shell("why 07").startswith("*07 = 5")
