"""What the full-screen view shows after each key."""

import io
import random
import re
from pathlib import Path

import pytest
from prompt_toolkit.data_structures import Size

from plrepl.languages.registry import LANGUAGES
from plrepl.terminal.tui.key_bindings import MOVE_KEYS, VIEW_KEYS
from plrepl.terminal.tui.state import MAX_LOG_LINES, Log
from plrepl.views.screen import Screen, Viewport
from tests.terminal.tui.driver import SAMPLES, in_view


@pytest.mark.parametrize("lang", LANGUAGES)
def test_every_language_at_every_size(lang):
    @in_view(SAMPLES[lang], lang)
    def _(view):
        view.press("ii")
        explained = view.shell.session.explain_next()
        instruction = f"{explained.address}  {explained.instruction}"
        for size in (120, 40), (80, 24), (60, 20):
            text = view.capture(*size)
            assert f"next: {instruction}" in text
            assert re.search(f"> +{re.escape(instruction)}", text)
            assert f"pc={view.shell.session.registers()['pc']}" in text
            assert all(title in text for title in ("─ sample.", "variables", "output", "s step"))
        view.press("c")
        view.capture()
        assert "42" in next(line for line in view.lines if line.startswith(" output"))
        view.press("0")
        view.capture()
        assert " output" in [line.rstrip() for line in view.lines]


@pytest.mark.parametrize("theme", ["auto", "light", "dark"])
def test_a_line_and_its_instructions_share_a_colour(theme):
    @in_view(SAMPLES["pl0"], theme=theme)
    def _(view):
        view.capture()
        fifth, sixth = view.cell("5 >").bg, view.cell("6     call").bg
        assert fifth != sixth
        assert view.cell("  LIT 0 7", -1).bg == fifth
        assert view.cell("  CAL 0", -1).bg == sixth
        background = {"auto": "default", "light": "ffffff", "dark": "1c1c1c"}[theme]
        assert view.screen.buffer[30][119].bg == background


def test_high_contrast_flags_a_change_without_colour():
    @in_view(SAMPLES["pl0"], theme="high-contrast")
    def _(view):
        view.press("s")
        view.capture()
        assert view.cell("n = 7 (new)", 4).reverse and view.cell("n = 7 (new)", 4).fg == "default"


def test_the_arrows_move_as_far_as_the_last_step_did():
    @in_view(SAMPLES["pl0"])
    def _(view):
        session = view.shell.session
        start = session.steps
        view.press("\x1b[C")
        assert session.steps == start + 2
        view.press("i\x1b[D\x1b[D")
        assert session.steps == start + 1


def test_steps_leave_the_panes_where_they_are():
    @in_view(SAMPLES["pl0"])
    def _(view):
        for key in "iiiiiiss":
            view.press(key)
            view.capture(60, 20)
            assert "●" in view.lines[15]


def test_long_replies_are_paged_and_the_prompt_stays_in_use():
    @in_view(SAMPLES["pl0"])
    def _(view):
        view.capture(60, 20)
        view.press(":help all\r")
        assert "─ help all ─" in view.capture() and "Forward" in view.lines[1]
        view.press(" " * 20)
        assert "quit" in view.capture() and "Forward" not in view.lines[1]
        view.press("p 6 * 7\r")
        assert "6 * 7 = 42" in view.capture() and "─ code ─" in view.capture()
        view.press("\x1b")
        view.press("l")
        assert "pl0 main:5> p 6 * 7" in view.capture()


def test_tab_enlarges_a_pane_under_the_current_line():
    @in_view(SAMPLES["pl0"])
    def _(view):
        view.press("ss\t")
        text = view.capture(60, 20)
        assert "n := n + 35" in text and "DL  to main" in text and "─ code ─" not in text


def test_an_unbound_letter_says_how_to_type():
    @in_view(SAMPLES["pl0"])
    def _(view):
        view.press("x")
        assert "Press ':' to type" in view.capture()


def test_breakpoints_go_by_the_numbers_that_lines_carry():
    @in_view(SAMPLES["simple"], "simple")
    def _(view):
        view.press("jjbc")
        assert view.shell.prompt == "simple main:30> " and "Breakpoint 1" in view.capture()
        view.press("b")
        assert not view.shell.session.list_breakpoints()


def test_wide_and_control_characters_keep_the_panes_straight():
    comment = "(* [b]\x1b[2J" + "宽" * 50 + " *)"
    for shift in ("", " "):

        @in_view(shift + comment + "\n" + SAMPLES["pl0"])
        def _(view):
            assert "[b]\\x1b[2J宽" in view.capture()
            column = view.lines[0].index("─ code")
            first_address = "".join(view.screen.buffer[1][column + n].data for n in range(8))
            assert first_address == "     0  "


def test_a_question_is_answered_in_the_view(tmp_path):
    (other := tmp_path / "o.pl0").write_text("old")

    @in_view(SAMPLES["pl0"])
    def _(view):
        view.press(f":save {other}\r")
        assert "y yes" in view.capture()
        view.press("y\r")
        assert "call p" in other.read_text()


@pytest.mark.parametrize("lang", LANGUAGES)
def test_any_keys_at_any_size(lang):
    rng = random.Random(lang)
    keys = [*"sSiInNcCfr059$+-jkbulw?<>\t\t x", "\x1b", "\x03", "\x1b[6~", "\x1b[A"]
    typed = ("reset", "undo", "up", "help", "run", "display 1", "kill", "1 +")
    keys += [f":{entry}\r\x03\x03\x03" for entry in typed]

    @in_view(SAMPLES[lang], lang)
    def _(view):
        for _ in range(25):
            view.press(rng.choice(keys))
            view.size = Size(rng.choice((1, 2, 5, 9, 14, 24)), rng.choice((1, 8, 30, 50, 101)))
            view.draw()
        view.press("\x03\x03:help step\r")
        assert "Run one statement" in view.capture(80, 24)


def test_the_log_joins_output_and_is_bounded():
    log, screen = Log(Viewport), Screen(file=io.StringIO())
    for number in range(5 * MAX_LOG_LINES):
        log.write(str(number))
        log.write(" x\n")
    log.copy_to(screen)
    first, *lines = screen.file.getvalue().splitlines()
    assert "the last" in first and lines == [
        f"{n} x" for n in range(4 * MAX_LOG_LINES, 5 * MAX_LOG_LINES)
    ]


def test_the_manual_has_every_key():
    page = (Path(__file__).parents[3] / "docs" / "full-screen.md").read_text(encoding="utf-8")
    for key in MOVE_KEYS + VIEW_KEYS:
        assert f"| {' '.join(f'`{name}`' for name in key.label.split())} |" in page


RECURSION = """var n, f{more};
procedure fact; var k;
begin k := n; n := n - 1; if k > 1 then call fact;
  f := k
end;
begin n := 6; call fact end."""


@pytest.mark.parametrize("more", ["", ", a, b, c, d, e, g, h, i, j, l"])
def test_a_recursion_keeps_main_and_the_ends_of_its_arrows_visible(more):
    @in_view(RECURSION.format(more=more))
    def _(view):
        view.shell.handle("break 4")
        view.press("ci")
        text = view.capture(80, 24)
        assert re.findall(r"[├╭]─ (\w+) ─", text) == ["fact"] * 6 + ["main"]
        assert re.findall(r"▶.─ (\w+)", text) == ["main"]
        assert re.search(r"│ +5 +\? f", text)


def test_a_projector_shows_the_stack_from_its_operands_down_to_main():
    @in_view(RECURSION.format(more=""))
    def _(view):
        view.shell.handle("break 4")
        view.press("ci")
        view.capture(60, 20)
        rows = [re.findall(r"[\w=?.]+", line[26:]) for line in view.lines[8:14]]
        assert list(map(" ".join, rows)) == [
            "fact k=1 base 26",
            "30 1 new top",
            "fact k=2 base 22",
            "... 4 more frames",
            "main n=0 base 1",
            "5 ? f",
        ]
        view.press("\t")
        assert "fact ─ k=2 SL=1 DL=18 RA=14 ─" in view.capture(60, 16)


def test_rows_that_the_grid_leaves_out_are_marked():
    @in_view(SAMPLES["simple"], "simple")
    def _(view):
        view.capture(80, 24)
        grid = [line[:26].rstrip() for line in view.lines if line[2] == "│"]
        assert [row[:3] for row in grid] == ["00│", "  │", "90│"]
        assert grid[1] == "  │ ... 10 to 89 are empty"


def test_the_page_of_keys_says_what_the_marks_mean():
    @in_view(SAMPLES["pl0"])
    def _(view):
        view.press("?")
        text = view.capture(80, 50)
        assert re.search(r"\(new\) +changed by the last move", text)
        assert re.search(r"SL +static link", text)
