"""The shell in a pseudo-terminal."""

import sys

import pytest

from tests.pty_driver import CTRL_C, CTRL_D, CTRL_R, ENTER, RIGHT, TAB, UP, Terminal
from tests.shell.samples import ADDER, SUM


def test_a_first_session_with_its_colours():
    with Terminal("--lang", "pl0", rows=50) as terminal:
        terminal.wait_for_prompt("pl0>")
        assert "var x, y;" in terminal.text and "help" in terminal.text
        terminal.enter("var x, y;", "pl0>")
        terminal.enter("procedure twice;", "...")
        terminal.enter("var t;", "...")
        terminal.enter("begin t := x; y := t + t end;", "pl0>")
        terminal.enter("x := 21", "pl0>")
        terminal.enter("break twice", "pl0>")
        terminal.enter("call twice", "pl0 twice:4>")
        terminal.enter("stepi", "pl0 twice:4>")
        terminal.enter("stack", "pl0 twice:4>")
        terminal.wait_for("twice, line 4 | step=8 pc=5 base=6 top=10")
        first = terminal.lines.index("pl0> var x, y;")
        assert terminal.lines[first : first + 31] == [
            "pl0> var x, y;",
            "pl0> procedure twice;",
            " ...   var t;",
            " ...   begin t := x; y := t + t end;",
            "pl0> x := 21",
            "x = 21",
            "pl0> break twice",
            "Breakpoint 1 at twice, line 4",
            "pl0> call twice",
            "Breakpoint 1, in twice",
            "●  4 >   begin t := x; y := t + t end;",
            "pl0 twice:4> stepi",
            "    4  LOD 1 3   follow 1 static link to main (base 1); push x = 21 from cell 4",
            "pl0 twice:4> stack",
            "static ╭─ twice ──────────── base 6 ─╮ dynamic",
            "       │ 10  21 (new)  ← top         │",
            "       │  9   ?  t                   │",
            "       │  8  15  RA  line 6          │",
            "       │  7   1  DL  to main         ├──╮",
            "    ╭──┤  6   1  SL  to main  ← base │  │",
            "    ╰─▶├─ main ───────────── base 1 ─┤◀─╯",
            "       │  5   ?  y                   │",
            "       │  4  21  x                   │",
            "       │  3   0  RA                  │",
            "       │  2   0  DL                  │",
            "       │  1   0  SL                  │",
            "       ╰─────────────────────────────╯",
            "SL static link (left)   DL dynamic link (right)   RA return address",
            "? never assigned   (new) changed by the last move",
            "pl0 twice:4>",
            "",
        ]
        keyword, name = terminal.looks("var", "pl0>")[0], terminal.looks("x, y", "pl0>")[0]
        assert keyword.bold and keyword.fg != "default" and name.fg == "default"
        assert terminal.looks("21", "pl0>")[0].fg == keyword.fg
        assert all(char.underscore for char in terminal.looks("t := x", "4 >"))
        assert not any(char.underscore for char in terminal.looks("y := t + t", "4 >"))
        assert terminal.looks("4", "4 >")[0].bg == terminal.looks("4", "LOD")[0].bg != "default"
        static, dynamic = terminal.looks("▶")[0].fg, terminal.looks("◀")[0].fg
        assert terminal.looks("SL", "← base")[0].fg == static
        assert terminal.looks("DL", "to main")[0].fg == dynamic
        changed, stop = terminal.looks("21", "← top")[0].fg, terminal.looks("●")[0].fg
        assert len({"default", keyword.fg, static, dynamic, changed, stop}) == 6
        terminal.send(CTRL_D)
        assert terminal.exit_status() == 0


def test_blocks_indent_and_a_paste_is_one_entry():
    with Terminal(rows=50) as terminal:
        terminal.wait_for_prompt("pl0>")
        terminal.paste(SUM)
        terminal.send(ENTER)
        terminal.wait_for("sum = 10")
        terminal.wait_for_prompt("pl0>")
        for line in ("begin", "repeat", "if i > 0 then", "i := i + 1", "until i > 9"):
            terminal.enter(line, "...")
        terminal.enter("end", "pl0>")
        first = terminal.lines.index("pl0> begin")
        assert terminal.lines[first + 1 : first + 7] == [
            " ...   repeat",
            " ...     if i > 0 then",
            " ...       i := i + 1",
            " ...   until i > 9",
            " ... end",
            "i = 10  (was 5)",
        ]


@pytest.mark.parametrize("body", ["i := i + 1", "begin i := i + 1; write(i) end"])
def test_ctrl_c_pauses_a_loop_and_keeps_everything(body):
    with Terminal("--no-native") as terminal:
        terminal.wait_for_prompt("pl0>")
        terminal.enter("var i;", "pl0>")
        terminal.send(f"begin i := 0; write(404040); while i >= 0 do {body} end" + ENTER)
        terminal.wait(lambda: b"404040\r\n" in terminal.received)
        terminal.send(CTRL_C)
        terminal.wait_for("Interrupted at step")
        terminal.wait_for_prompt("pl0 main:2>")
        assert any(line.startswith("i = ") for line in terminal.lines)
        terminal.enter("p i >= 0", "pl0 main:2>")
        assert "i >= 0 = true" in terminal.lines


def test_a_programs_input_is_asked_for_again_and_can_be_ended(tmp_path):
    (tmp_path / "add.pl0").write_text(ADDER)
    with Terminal("add.pl0", cwd=tmp_path) as terminal:
        terminal.wait_for_prompt("pl0 main:3>")
        terminal.enter("c", "?")
        terminal.enter("three", "?")
        assert "not a whole number" in terminal.text
        terminal.enter("3", "?")
        terminal.send(CTRL_D)
        terminal.wait_for_prompt("pl0 main:4>")
        assert "add.pl0:4" in terminal.text


def test_history_outlives_the_shell_and_a_damaged_file(tmp_path):
    history = tmp_path / "history"
    history.write_bytes(b"\xff\xfe\x00junk\n\n# 2026-01-05 10:00:00\n+write(6 * 7)\n\n+\xc3(")
    with Terminal(PLREPL_HISTORY=str(history)) as terminal:
        terminal.wait_for_prompt("pl0>")
        terminal.enter("var total;", "pl0>")
        terminal.send("p tot" + TAB)
        terminal.wait_for_prompt("pl0> p total")
    with Terminal(PLREPL_HISTORY=str(history)) as terminal:
        terminal.wait_for_prompt("pl0>")
        terminal.wait_for("step=0")
        terminal.send(UP)
        terminal.wait_for_prompt("pl0> var total;")
        terminal.send(CTRL_C)
        terminal.wait_for_prompt("pl0>")
        terminal.send("wri")
        terminal.wait_for("pl0> write(6 * 7)")
        terminal.send(RIGHT + ENTER)
        terminal.wait(lambda: "42" in terminal.lines)
        terminal.wait_for_prompt("pl0>")
        terminal.send(CTRL_R + "tota" + ENTER)
        terminal.wait(lambda: terminal.before_cursor == "pl0> var ")


@pytest.mark.parametrize(
    "circumstances",
    [
        {"TERM": "dumb"},
        {"NO_COLOR": "1"},
        {"PYTHONIOENCODING": "ascii"},
        {"PYTHONIOENCODING": "gbk"},
        {"PLREPL_HISTORY": "/dev/null/history"},
        {"columns": 24, "rows": 5},
    ],
    ids=str,
)
def test_a_poor_terminal_or_home_degrades_quietly(circumstances):
    with Terminal(**circumstances) as terminal:
        terminal.wait_for_prompt("pl0>")
        terminal.enter("var x;", "pl0>")
        terminal.enter("procedure p1;", "...")
        terminal.enter("x := 1;", "pl0>")
        terminal.enter("debug call p1", "pl0 main:4>")
        terminal.enter("s", "pl0 p1:3>")
        terminal.enter("stack", "pl0 p1:3>")
        if "NO_COLOR" in circumstances:
            cells = (char for row in terminal.screen.buffer.values() for char in row.values())
            assert {char.fg for char in cells} == {"default"}
        terminal.send("quit" + ENTER)
        assert terminal.exit_status() == 0
        assert b"SL" in terminal.received
        assert b"rror" not in terminal.received
        assert "PYTHONIOENCODING" not in circumstances or terminal.received.isascii()


def test_two_empty_lines_are_layout_and_three_end_a_block():
    with Terminal() as terminal:
        terminal.wait_for_prompt("pl0>")
        for line in ("begin", "write(1);", "", ""):
            terminal.enter(line, "...")
        terminal.enter("", "pl0>")
        assert "Up brings it back" in terminal.text


def test_a_typo_is_shown_on_its_line_and_corrected_there():
    with Terminal(rows=40) as terminal:
        terminal.wait_for_prompt("pl0>")
        terminal.enter("var x, y; x := 5", "pl0>")
        for line in ("procedure sq;", "begin", "y := x * xx;", "x := 0", "end;"):
            terminal.enter(line, "...")
        terminal.wait_for("y := x * xx;   <- 'xx' is not declared")
        assert all(char.underscore for char in terminal.looks("xx", "y := x"))
        assert "'end'" not in terminal.text and "x = 0" not in terminal.text
        terminal.send(UP * 3 + "\x05\x7f\x7f;")
        terminal.wait_for("Enter runs it")
        terminal.send(ENTER + "call sq" + ENTER)
        terminal.wait_for("y = 25")


def test_the_next_entry_runs_an_if_that_was_waiting_for_else():
    with Terminal(rows=40) as terminal:
        terminal.wait_for_prompt("pl0>")
        terminal.enter("var x;", "pl0>")
        for line in ("if 1 < 2 then", "read(x)"):
            terminal.enter(line, "...")
        terminal.send("write(x * 2)" + ENTER)
        terminal.wait_for_prompt("?")
        terminal.send("21" + ENTER)
        terminal.wait(lambda: "42" in terminal.lines)
        assert terminal.text.count("write(x * 2)") == 1


@pytest.mark.parametrize(
    ("lang", "line", "awaited"),
    [("clike", "1 +", "Unfinished: expected"), ("pcode", "JMP 0 20", "no instruction at 20 yet")],
)
def test_an_open_entry_says_what_it_awaits_and_swallows_no_command(lang, line, awaited):
    with Terminal("--lang", lang) as terminal:
        terminal.wait_for("step=0")
        terminal.enter(line, "...")
        terminal.wait_for(awaited)
        terminal.send("registers" + ENTER)
        terminal.wait(lambda: any(row.startswith("step=0 pc=") for row in terminal.lines))


def test_ctrl_c_in_the_editor_belongs_to_the_editor(tmp_path):
    (tmp_path / "one.pl0").write_text("! 1.")
    (tmp_path / "editor.py").write_text(
        "import signal, sys, time\n"
        "signal.signal(signal.SIGINT, lambda *_: (time.sleep(1.1), print('pressed')))\n"
        "open(sys.argv[-1], 'w').write(input('editing\\n'))\n"
    )
    with Terminal("one.pl0", cwd=tmp_path, VISUAL=f"{sys.executable} editor.py") as terminal:
        terminal.wait_for_prompt("pl0 main:1>")
        terminal.send("edit" + ENTER)
        terminal.wait_for("editing")
        for presses in (1, 2):
            terminal.send(CTRL_C)
            terminal.wait(lambda n=presses: terminal.text.count("pressed") == n)
        terminal.send("! 77." + ENTER)
        terminal.wait_for_prompt("pl0 main:1>")
        terminal.send("continue" + ENTER)
        terminal.wait(lambda: "77" in terminal.lines)
