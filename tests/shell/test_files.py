"""Loading, editing and saving, with nothing lost."""

import sys

import pytest

from tests.shell.driver import Driver
from tests.shell.samples import ADDER, SUM


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my sum.txt").write_text(SUM)
    return tmp_path


def editor_that_replaces(monkeypatch, folder, old, new):
    script = folder / "editor.py"
    script.write_text(
        "import pathlib, sys\npath = pathlib.Path(sys.argv[-1])\n"
        f"path.write_text(path.read_text().replace({old!r}, {new!r}))\n"
    )
    monkeypatch.setenv("VISUAL", f'"{sys.executable}" "{script}"')


def test_load_pauses_before_the_first_statement():
    shell = Driver()
    shell("load 'my sum.txt'")
    assert shell.shell.prompt == "pl0 main:3> "


def test_load_follows_the_files_language(folder):
    (folder / "basic.txt").write_text("10 let x = 6\n20 print x\n30 end\n")
    shell = Driver()
    assert shell("load basic.txt", "continue").startswith("6")
    assert shell.session.lang == "simple"


def test_a_file_with_errors_changes_nothing_and_can_be_reloaded(folder):
    (folder / "bad.pl0").write_text("var x; begin x = 1 end.")
    shell = Driver()
    shell("var kept;", "kept := 5")
    assert "bad.pl0:1:16" in shell("load bad.pl0")
    assert "no such file" in shell("load missing.pl0").lower()
    assert shell("kept") == "kept = 5"
    (folder / "bad.pl0").write_text("var x; begin x := 1 end.")
    assert shell("reload", "continue").startswith("x = 1")


def test_reload_keeps_breakpoints_watches_and_input(folder):
    shell = Driver()
    shell("load my sum.txt", "break 9", "watch sum if sum > 99", "input 7")
    (folder / "my sum.txt").write_text(SUM.replace("sum := 0", "read(sum)"))
    assert shell("reload", "continue").startswith("8\n")
    assert shell.line == 9
    assert len(shell.session._breakpoints.points) == 2


def test_edit_reloads_the_file(folder, monkeypatch):
    editor_that_replaces(monkeypatch, folder, "<= 4", "<= 2")
    shell = Driver(interactive=True)
    assert shell("load my sum.txt", "edit", "continue", "p sum") == "sum = 3"


def test_edited_entries_that_do_not_compile_are_kept_for_the_next_edit(folder, monkeypatch):
    shell = Driver(interactive=True)
    shell("var x;", "x := 41")
    editor_that_replaces(monkeypatch, folder, "41", "oops + 2")
    assert "'oops' is not declared" in shell("edit")
    assert shell("x") == "x = 41"
    editor_that_replaces(monkeypatch, folder, "oops", "40")
    assert shell("edit", "continue", "x") == "x = 42"


def test_an_editor_that_cannot_start_is_named(monkeypatch):
    monkeypatch.setenv("VISUAL", "no-such-editor")
    assert "cannot start no-such-editor" in Driver(interactive=True)("edit")


def test_what_is_saved_loads_and_does_the_same():
    shell = Driver()
    shell("var x;", "x := 2", "procedure double; x := 2 * x;", "call double", "write(x)")
    assert shell("save mine.pl0").startswith("Saved")
    assert Driver()("load mine.pl0", "continue").startswith("4\n")


def test_save_never_overwrites_its_source(folder):
    shell = Driver(interactive=True)
    assert "is the source" in shell("load my sum.txt", "save -f ./my sum.txt")
    assert (folder / "my sum.txt").read_text() == SUM


def test_save_asks_before_it_replaces_another_file(folder):
    shell = Driver(interactive=True)
    shell("write(1)", "save my sum.txt")
    assert shell.shell.prompt == "Replace my sum.txt? (y/n) "
    shell("n")
    assert (folder / "my sum.txt").read_text() == SUM
    shell("save my sum.txt", "y")
    assert "write(1)" in (folder / "my sum.txt").read_text()


def test_with_nobody_to_ask_save_needs_its_flag(folder):
    shell = Driver()
    assert "put -f before its name" in shell("write(1)", "save my sum.txt")
    assert shell("save -f my sum.txt").startswith("Saved")
    assert "cannot write" in shell("save nowhere/mine.pl0")


def test_reset_and_lang_start_afresh():
    shell = Driver(SUM)
    assert "not declared" in shell("reset", "p sum")
    shell("lang micro")
    assert shell.shell.prompt == "micro> "


def test_input_queued_in_an_empty_shell_goes_to_the_program_loaded_next(folder):
    (folder / "add.pl0").write_text(ADDER)
    assert Driver()("input 3 4", "load add.pl0", "continue").startswith("7\n")


def test_loading_machine_code_names_its_dialect_and_verifies_it(folder):
    (folder / "mine.txt").write_text("JMP 0 1\nINT 0 4\nLOD 1 3\nSTO 0 3\nOPR 0 0\n")
    shell = Driver()
    shown = shell("load mine.txt")
    assert "dialect wirth" in shown
    assert "mine.txt:3" in shown
    assert shell.session.paused


@pytest.mark.parametrize("command", ["reset", "lang simple", "load my sum.txt"])
def test_undo_brings_back_what_was_replaced(command):
    shell = Driver()
    shell("var kept;", "kept := 5", command, "undo")
    assert (shell("kept"), shell.shell.session.file.path) == ("kept = 5", None)


def test_a_breakpoint_moves_with_its_line(folder):
    shell = Driver()
    shell("load my sum.txt", "break 9")
    (folder / "my sum.txt").write_text("(* two *)\n(* more *)\n" + SUM)
    assert "to line 11" in shell("reload")
    assert shell("continue").endswith("i := i + 1")


def test_save_and_reload_say_what_they_leave_out(folder):
    shown = Driver()("var x;", "x := 1 / 0", "x := 2", "save mine.pl0")
    assert shown.endswith("while a run was paused: x := 2")
    (folder / "basic.txt").write_text("10 print 1\n20 end\n")
    assert "place of the changes" in Driver()("load basic.txt", "15 print 2", "reload")


def test_a_failed_load_does_not_expose_the_running_programs_source(folder):
    (folder / "bad.pl0").write_text("var x; begin x := end.")
    shown = Driver()("load my sum.txt", "write(1)", "load bad.pl0", "save -f my sum.txt")
    assert "is the source" in shown


def test_undoing_a_reset_keeps_the_program_that_it_leaves():
    shell = Driver()
    shell("load my sum.txt", "reset", "var pasted; begin pasted := 9 end.", "undo")
    assert shell("p sum") == "sum = ?"
    assert shell("undo", "p pasted") == "pasted = 9"
