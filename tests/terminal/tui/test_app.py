"""The full-screen view, as the real program in a pseudo-terminal."""

import re
import signal
import sys

import pytest

from tests.pty_driver import CTRL_C, CTRL_D, CTRL_R, DOWN, ENTER, LEFT, TAB, UP, Terminal

termios = pytest.importorskip("termios")

ESC = "\x1b"
SHARE = """\
var total, people, each;

procedure divide;
begin
  each := total / people;
  ! each
end;

begin
  total := 84;
  ? people;
  call divide;
  people := people - 4;
  call divide
end.
"""
FLOOD = "var n; begin n := 0; while n >= 0 do begin n := n + 1; ! n end end."
SIZES = [(120, 40), (80, 24), (60, 20)]
# What a full-screen program switches: the other screen, wrapping, the cursor, and marked pastes.
USUAL_MODES = {b"1049": b"l", b"7": b"h", b"25": b"h", b"2004": b"l"}


@pytest.fixture
def share(tmp_path):
    path = tmp_path / "share.pl0"
    path.write_text(SHARE)
    return path


def open_view(*arguments, **options):
    terminal = Terminal(*arguments, "--tui", **options)
    terminal.wait_for("? keys")
    return terminal


def press(terminal, keys, *expected):
    terminal.send(keys)
    terminal.wait(lambda: all(map(terminal.text.__contains__, expected)))


def shows_every_pane(terminal):
    text = terminal.text
    titles = ("─ share.pl0 ─", "─ code ─", "─ stack ─", "variables", "output", "next:", "●")
    first, *_, last = text.split("\n")
    is_complete = len(first) == terminal.screen.columns and "? keys" in last
    return is_complete and all(title in text for title in titles)


def current_step(terminal):
    match = re.search(r"step +([\d,]+) of", terminal.text)
    return int(match[1].replace(",", "")) if match else -1


def assert_terminal_restored(terminal):
    modes = dict(re.findall(rb"\x1b\[\?(\d+)([hl])", terminal.received))
    assert {mode: modes[mode] for mode in USUAL_MODES} == USUAL_MODES
    assert terminal.screen.cursor.attrs == terminal.screen.default_char
    wanted = termios.ECHO | termios.ICANON | termios.ISIG
    assert termios.tcgetattr(terminal.child.child_fd)[3] & wanted == wanted


@pytest.mark.parametrize(("size", "other"), [(SIZES[n], SIZES[n - 1]) for n in range(3)])
def test_a_run_through_input_a_resize_and_a_fault(share, size, other):
    with open_view(share, columns=size[0], rows=size[1]) as terminal:
        terminal.wait(lambda: shows_every_pane(terminal))
        press(terminal, "s", "total = 84 (new)", "11 >   ? people")
        press(terminal, "s", "reading input", "Ctrl-D")
        press(terminal, "four" + ENTER, "error", "reading input")
        press(terminal, "4" + ENTER, "people = 4 (new)", "12 >   call divide", "? keys")
        press(terminal, "sii", "push", "OPR 0 5")
        assert all(cell.underscore for cell in terminal.looks("total / people"))
        assert not any(cell.underscore for cell in terminal.looks("each :="))

        terminal.resize(*other)
        terminal.wait(lambda: shows_every_pane(terminal))
        terminal.resize(*size)
        terminal.wait(lambda: shows_every_pane(terminal))

        press(terminal, "c", "division by zero", "fault", "5 >   each :=", "21")
        press(terminal, LEFT, "paused", "people = 0")
        terminal.wait(lambda: current_step(terminal) >= 0 and shows_every_pane(terminal))
        step = current_step(terminal)
        terminal.send("q")
        terminal.wait_for_prompt("pl0 divide:5>")
        terminal.enter("registers", "pl0 divide:5>")
        assert f"step={step} pc=" in terminal.text
        left = terminal.received.rpartition(b"\x1b[?1049l")[2]
        assert b"division by zero" in left and b"\n21\r" in left
        terminal.send(CTRL_D)
        terminal.wait_for_exit()
        assert_terminal_restored(terminal)
        assert terminal.exit_status() == 0


def test_going_in_and_out_keeps_the_session_and_the_history():
    with Terminal() as terminal:
        terminal.wait_for_prompt("pl0>")
        terminal.enter("var x;", "pl0>")
        terminal.enter("x := 20", "pl0>")
        press(terminal, "tui" + ENTER, "x = 20", "? keys")
        press(terminal, ":", "single keys")
        press(terminal, "procedure bump;" + ENTER, "...")
        press(terminal, "x := x + 1;" + ENTER + "call bu" + TAB, "pl0> call bump")
        press(terminal, ENTER, "x = 21 (new)")
        press(terminal, CTRL_R + ":= 2", "search: := 2", "pl0> x := 20")
        press(terminal, ENTER, "single keys")
        terminal.send(CTRL_C)
        terminal.wait_for_prompt("pl0>")
        press(terminal, "tui" + ENTER, "ready |")
        press(terminal, UP + UP, "pl0> call bump")
        press(terminal, ENTER, "x = 22")


def test_ctrl_c_pauses_a_run_that_floods_its_output(tmp_path):
    (tmp_path / "flood.pl0").write_text(FLOOD)
    with open_view(tmp_path / "flood.pl0") as terminal:
        press(terminal, "c", "running", "Ctrl-C pause")
        seen = current_step(terminal)
        terminal.wait(lambda: current_step(terminal) > seen)
        press(terminal, "qq" + CTRL_C, "Interrupted at step", "paused", "? keys")
        press(terminal, "0", "Output taken back")
        assert current_step(terminal) == 0


def test_a_typed_command_takes_back_the_endless_run_that_its_first_letter_began(tmp_path):
    (tmp_path / "flood.pl0").write_text(FLOOD)
    with open_view(tmp_path / "flood.pl0") as terminal:
        before = re.search(r"step +\d+ of \d+", terminal.text)[0]
        press(terminal, "c", "running")
        press(terminal, "ontinue", "pl0 main:1> continue", before, "n = ?")


def test_keys_straight_after_q_go_to_the_ordinary_prompt(share):
    with open_view(share) as terminal:
        press(terminal, "qp 6 * 7" + ENTER, "6 * 7 = 42")
        assert "? keys" not in terminal.text


def test_play_stops_at_a_breakpoint_and_its_speed_changes(share):
    with open_view(share, "--input", "4") as terminal:
        press(terminal, DOWN * 3 + "b", "Breakpoint 1 at line 13", "●13")
        press(terminal, "- ", "playing 1/s")
        press(terminal, "+++++", "Breakpoint 1, in main", "paused", "each = 21")
        press(terminal, "b", "Deleted")
        assert "●13" not in terminal.text


def test_the_editor_and_passes_get_the_real_terminal(share, tmp_path):
    editor = tmp_path / "editor.py"
    editor.write_text(
        "import pathlib, sys\n"
        "path = pathlib.Path(sys.argv[-1])\n"
        "path.write_text(path.read_text().replace('84', input('new total: ')))\n"
    )
    with open_view(share, VISUAL=f'"{sys.executable}" "{editor}"') as terminal:
        press(terminal, ":edit" + ENTER, "new total:")
        assert_terminal_restored(terminal)
        press(terminal, "96" + ENTER, "total := 96", "single keys")
        press(terminal, "passes" + ENTER, "n, p skip")
        press(terminal, "q", "total := 96", "single keys")
        press(terminal, ESC, "? keys")
        press(terminal, "s", "total = 96 (new)")


def test_being_killed_leaves_the_terminal_as_it_was(share):
    with open_view(share) as terminal:
        terminal.child.kill(signal.SIGTERM)
        terminal.wait_for_exit()
        assert_terminal_restored(terminal)
        assert terminal.exit_status() == 128 + signal.SIGTERM


def test_ascii_without_colour(share):
    with open_view(share, "--theme", "dark", NO_COLOR="1", PYTHONIOENCODING="ascii") as terminal:
        press(terminal, "s", "total = 84 (new)", "< back")
        press(terminal, "<", "total = ?")
        press(terminal, "?", "- keys and marks -", "choose a line")
        assert terminal.received.isascii() and b"\\u" not in terminal.received
        cells = [cell for row in terminal.screen.buffer.values() for cell in row.values()]
        assert {(cell.fg, cell.bg) for cell in cells} == {("default", "default")}


def test_a_dumb_terminal_gets_the_ordinary_prompt(share):
    with Terminal(share, "--tui", TERM="dumb") as terminal:
        terminal.wait_for_prompt("pl0 main:10>")
        assert "needs a terminal that can move its cursor" in terminal.text
        assert b"?1049h" not in terminal.received


def test_an_entry_of_several_lines_works_as_at_the_ordinary_prompt():
    with Terminal("--tui", columns=100, rows=30) as terminal:
        terminal.wait_for_prompt("pl0>")
        terminal.send("var x;" + ENTER + "if 1 > 2 then" + ENTER)
        terminal.wait_for("Unfinished: expected a statement")
        terminal.send(ENTER.join(["x := 1", "else", "if 1 < 2 then x := 21", "x := 2 * x", ""]))
        terminal.wait_for("x = 42")
