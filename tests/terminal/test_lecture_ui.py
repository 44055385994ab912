"""A lecture on a real terminal."""

from tests.lecture.playing import make_fence
from tests.pty_driver import CTRL_C, CTRL_D, ENTER, LEFT, RIGHT, Terminal


def test_forwards_back_out_and_in_again(tmp_path):
    script = (
        "# Talk\n\n" + make_fence("var x;\nx := 1\nx := x + 1") + make_fence("p x * 10", "predict")
    )
    (tmp_path / "a.md").write_text(script)
    with Terminal("lecture", tmp_path / "a.md", columns=60, rows=20) as terminal:
        terminal.wait_for("Space next")
        assert "var x" not in terminal.text
        terminal.send(f"z {RIGHT}{ENTER}")
        terminal.wait_for("x = 2")
        terminal.send(LEFT)
        terminal.wait(lambda: "x = 1" in terminal.text and "x = 2" not in terminal.text)
        terminal.send(":")
        terminal.wait_for_prompt("pl0>")
        terminal.enter("x := x + 50", "pl0>")
        assert "x = 51" in terminal.text
        terminal.send(CTRL_D)
        terminal.wait(lambda: "Space next" in terminal.text and "x = 51" not in terminal.text)
        terminal.send("  ")
        terminal.wait_for("Your guess:")
        terminal.send(f"20{ENTER}")
        terminal.wait_for("Right: x * 10 = 20")
        terminal.send(" ")
        assert terminal.exit_status() == 0
        assert "Predictions right: 1 of 1." in terminal.text


def test_a_long_reply_is_paged_and_ctrl_c_pauses_a_run(tmp_path):
    entries = "while 30 - i do begin print 100 + i; i := i + 1 end\nwhile 1 do i := i + 1"
    (tmp_path / "a.md").write_text(make_fence(entries, "dragon") + "Last words.")
    with Terminal("lecture", tmp_path / "a.md", "--timeout", 60, rows=20) as terminal:
        terminal.wait_for("There is more")
        assert "101" in terminal.text
        assert "129" not in terminal.text
        terminal.send(" ")
        terminal.wait_for("Space next")
        terminal.send(" ")
        terminal.wait_for("while 1 do")
        terminal.wait_until_still()
        terminal.send(CTRL_C)
        terminal.wait_for("Interrupted at step")
        terminal.send(" ")
        terminal.wait_for("Last words.")
