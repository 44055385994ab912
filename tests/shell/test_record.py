"""`record` writes a script that plays as the sitting went."""

import os
from pathlib import Path

import pytest

from plrepl.lecture.player import Player
from plrepl.lessons.script import read_script
from tests.cli.invoke import plrepl
from tests.lecture.playing import TextDisplay, make_fence, make_player, state
from tests.shell.driver import Driver

PROGRAMS = Path(__file__).parent.parent / "programs"
ECHO = "var a;\nbegin\n  read(a);\n  write(a + 1)\nend.\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("echo.pl0").write_text(ECHO)
    Path("talks").mkdir()


def replayed(path="talks/a.md"):
    page = TextDisplay()
    player = Player(read_script(path), page)
    assert [step for step in player.play_through() if step.failed] == []
    return player.shell, page.take()


def check(driver):
    assert "Recorded" in driver("record talks/a.md")
    shell, text = replayed()
    assert state(shell) == state(driver.shell)
    return text


def check_piped(arguments, entries):
    """Each line that the shell printed comes again, in order."""
    live = plrepl(*arguments, stdin=f"{entries}\nrecord talks/a.md\n").out.splitlines()
    assert live.pop().startswith("Recorded")
    again = iter(plrepl("lecture", "talks/a.md").out.splitlines())
    assert live
    assert [line for line in live if line not in again] == []


def test_entries_input_repeats_mistakes_and_languages():
    driver = Driver(interactive=True)
    driver("var n, x;", "if 1 = 2 then x := 1\nelse x := 2", "read(n)", "oops", "5", "begin")
    driver("debug while n > 0 do n := n - 1", "display n", ":n", "", "", "save mine.pl0")
    text = check(driver)
    assert "x = 2" in text
    assert "save" not in text
    driver("lang simple", "10 input a", "20 print a * 2", "run", "21")
    os.remove("talks/a.md")
    assert "\n42\n" in check(driver)


def test_files_are_kept_as_they_were_when_loaded():
    driver = Driver()
    driver("load missing.pl0", f"load {Path('echo.pl0').resolve()}", "break 4", "c", "1", "c")
    Path("echo.pl0").write_text(ECHO.replace("+ 1", "+ 100"))
    driver("reload", "c", "1", "c")
    os.remove("echo.pl0")
    text = check(driver)
    assert text.index("\n2\n") < text.index("\n101\n")


@pytest.mark.parametrize("entries", [["var y;", "y := 1"], ["load echo.pl0"]])
def test_an_edit_is_kept_without_the_editor(entries, monkeypatch):
    def edit_file(path, line):
        Path(path).write_text("begin write(123) end.\n")

    monkeypatch.setattr("plrepl.terminal.external_editor.edit_file", edit_file)
    driver = Driver(interactive=True)
    driver(*entries, "edit", "continue")
    assert "\n123\n" in check(driver)


def test_ctrl_c_and_ctrl_d():
    driver = Driver(interactive=True)
    driver("var i;", "read(i)")
    driver.shell.cancel_prompt(end_of_input=False)
    driver("continue")
    driver.shell.cancel_prompt(end_of_input=True)
    driver("kill", "begin read(i); while i > 0 do begin i := i + 1; write(i) end end")
    driver.write = lambda text: driver.session.interrupt()
    driver("1")
    assert driver.session.paused
    assert f"Interrupted at step {driver.session.steps:,}" in check(driver)


def test_the_command_line_is_kept():
    check_piped(["echo.pl0", "--input", "41", "--seek", "3", "--stores"], "p a\nrun")


def test_a_dialect_file_is_kept():
    Path("course.toml").write_text("[opcodes]\nhalt = 45\n")
    check_piped(["--lang", "simple", "-O", "--dialect", "course.toml"], "10 end\np *0")
    os.remove("course.toml")
    assert "*0 = 4500" in replayed()[1]


@pytest.mark.parametrize("flags", [["--format", "binary"], ["--dialect", "course.toml"]])
def test_an_object_file_and_a_listing_that_names_its_dialect(flags):
    stored = PROGRAMS.parent / "languages/pcode/stored"
    Path("course.toml").write_bytes((stored / "course.toml").read_bytes())
    assert plrepl("compile", stored / "countdown.pl0", "-o", "code", *flags).status == 0
    check_piped([], "load code\ninput 3\ncode all\ncontinue")


@pytest.mark.parametrize(
    "sample",
    [
        "clike/random.clike",
        "dragon/gcd.dragon",
        "dragon-asm/countdown.dasm",
        "micro/first.plm",
        "pcode/gcd.pcode",
        "simple/subroutines.simple",
        "sml/larger.sml",
    ],
)
def test_in_every_language(sample):
    path = PROGRAMS / sample
    Path(path.name).write_bytes(path.read_bytes())
    check_piped([path.name, "--seed", "5"], "input 12 8\nlist all\nstep\nmemory\ncontinue\nback")


def test_as_the_first_entry_it_writes_on_leaving():
    assert plrepl(stdin="record talks/a.md\nvar x;\nx := 8\nquit\n").status == 0
    assert replayed()[1].endswith("x = 8\n")


def test_it_never_overwrites_a_source_and_asks_about_other_files():
    driver = Driver(interactive=True)
    assert "is the source" in driver("load echo.pl0", "reset", "record -f echo.pl0")
    assert Path("echo.pl0").read_text() == ECHO
    Path("a.md").write_text("mine")
    driver("record a.md", "n")
    assert Path("a.md").read_text() == "mine"
    driver("record a.md", "y")
    assert Path("a.md").read_text().endswith("load echo.pl0\nreset\n```\n")
    assert "cannot write" in driver("record nowhere/a.md")
    assert "needs a file's name" in driver("record -f")


def test_a_break_in_a_lecture_is_recorded_with_what_led_to_it():
    text = make_fence("10 print 5", "simple -O program") + make_fence("step")
    Path("talk.md").write_text(text)
    player, page = make_player(text, "talk.md")
    list(player.play_through())
    aside = player.fork_shell()
    for entry in ("continue", "record -f talk.md", "record talks/a.md"):
        aside.handle(entry)
    assert "is the source" in page.take()
    assert state(replayed()[0]) == state(aside)
