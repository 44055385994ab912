"""The full-screen view in this process: keys go in, and a terminal's picture comes out."""

import io
import itertools
import random
import re
from pathlib import Path

import pytest
from prompt_toolkit.application import create_app_session
from prompt_toolkit.data_structures import Size
from prompt_toolkit.history import InMemoryHistory
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.key_binding import KeyPress
from prompt_toolkit.keys import Keys
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.output.vt100 import Vt100_Output

from plrepl.languages.registry import LANGUAGES
from plrepl.shell.core import Shell
from plrepl.shell.front_end import Settings
from plrepl.terminal.tui.app import FullScreen
from plrepl.terminal.tui.keys import MOVES, OTHERS
from plrepl.terminal.tui.layout import Box, Layout, Needs, Pane, arrange
from plrepl.terminal.tui.log import KEPT, Log
from plrepl.views.screen import Screen, Viewport

pyte = pytest.importorskip("pyte")

ROOT = Path(__file__).parents[2]
SAMPLES = {
    "pl0": "var n;\nprocedure p;\n  n := n + 35;\nbegin\n  n := 7;\n  call p;\n  ! n\nend.",
    "pcode": "INT 0 4\nLIT 0 7\nLIT 0 35\nOPR 0 2\nOPR 0 14\nOPR 0 0",
    "simple": "10 let n = 7\n20 let n = n + 35\n30 print n\n40 end",
    "sml": "+2005\n+3006\n+2107\n+1107\n+4300\n+0007\n+0035\n+0000",
    "clike": "var n;\nbegin\n  n := 7;\n  n := n + 35;\n  print(n)\nend.",
    "dragon": "begin\n  n := 7;\n  n := n + 35;\n  print n\nend",
    "dragon-asm": "push 7\npush 35\n+\nprint\nhalt",
    "micro": "a = 7;\nb = a + 35;",
}


class View:
    """It is drawn only when it is looked at."""

    def __init__(self, shell, full, keyboard, drawn):
        self.shell, self._app, self._keyboard, self._drawn = shell, full.app, keyboard, drawn
        self.pause = full.keyboard.pause
        self.size = Size(rows=40, columns=120)

    def press(self, keys):
        self.burst(keys)
        self.pause()

    def burst(self, keys):
        """Press keys with no pause between them or after them."""
        self._keyboard.send_text(keys)
        presses = self._keyboard.read_keys() + self._keyboard.flush_keys()
        # Esc waits to see whether it starts a longer key, and this one ends the wait.
        presses.append(KeyPress(Keys.Ignore))
        self._app.key_processor.feed_multiple(presses)
        self._app.key_processor.process_keys()

    def draw(self):
        self._app.render_counter += 1
        self._app.renderer.render(self._app, self._app.layout)

    def look(self, columns=None, rows=None):
        if columns:
            self.size = Size(rows, columns)
        self._app.renderer.reset()
        self._drawn.seek(self._drawn.truncate(0))
        self.draw()
        self.screen = pyte.Screen(self.size.columns, self.size.rows)
        pyte.Stream(self.screen).feed(self._drawn.getvalue())
        self.lines = self.screen.display
        return "\n".join(self.lines)

    def cell(self, text, offset=0):
        row = next(n for n, line in enumerate(self.lines) if text in line)
        return self.screen.buffer[row][self.lines[row].index(text) + offset]


@pytest.fixture
def viewing(tmp_path, monkeypatch):
    """Decorates a function, and runs it at once, inside the view. A bug there is not hidden."""

    def fail(bug):
        raise bug

    for module in ("shell.core", "terminal.tui.scene"):
        monkeypatch.setattr(f"plrepl.{module}.describe_bug", fail)

    def start(text, lang="pl0", theme="auto"):
        path = tmp_path / f"sample{LANGUAGES[lang].extension}"
        path.write_text(text, encoding="utf-8")
        screen, drawn = Screen(theme, io.StringIO()), io.StringIO()
        shell = Shell(screen, Settings(lang, max_steps=20_000, interactive=True), lang)
        shell.handle(f"load {path}")
        assert not shell.errors, screen.file.getvalue()
        shell.full_screen = True

        def run(scenario):
            output = Vt100_Output(drawn, lambda: view.size, "xterm", ColorDepth.DEPTH_24_BIT)
            with create_pipe_input() as keyboard, create_app_session(keyboard, output):
                full = FullScreen(shell, screen, InMemoryHistory())
                view = View(shell, full, keyboard, drawn)
                with full.attached():
                    full.app.run(lambda: (scenario(view), full.app.is_done or full.app.exit()))

        return run

    return start


@pytest.mark.parametrize("lang", LANGUAGES)
def test_every_language_at_every_size(viewing, lang):
    @viewing(SAMPLES[lang], lang)
    def _(view):
        view.press("ii")
        machine = view.shell.session.machine
        instruction = f"{machine.address_name(machine.pc)}  {machine.show(machine.pc)}"
        for size in (120, 40), (80, 24), (60, 20):
            text = view.look(*size)
            assert f"next: {instruction}" in text and re.search(
                f"> +{re.escape(instruction)}", text
            )
            assert f"pc={machine.registers()['pc']}" in text
            assert all(title in text for title in ("─ sample.", "variables", "output", "s step"))
        view.press("c")
        view.look()
        assert "42" in next(line for line in view.lines if line.startswith(" output"))
        view.press("0")
        view.look()
        assert " output" in [line.rstrip() for line in view.lines]


@pytest.mark.parametrize("theme", ["auto", "light", "dark"])
def test_a_line_and_its_instructions_share_a_colour(viewing, theme):
    @viewing(SAMPLES["pl0"], theme=theme)
    def _(view):
        view.look()
        fifth, sixth = view.cell("5 >").bg, view.cell("6     call").bg
        assert fifth != sixth
        assert view.cell("  LIT 0 7", -1).bg == fifth
        assert view.cell("  CAL 0", -1).bg == sixth
        assert view.screen.buffer[30][119].bg == {"light": "ffffff", "dark": "1c1c1c"}.get(
            theme, "default"
        )


def test_high_contrast_flags_a_change_without_colour(viewing):
    @viewing(SAMPLES["pl0"], theme="high-contrast")
    def _(view):
        view.press("s")
        view.look()
        assert view.cell("n = 7 (new)", 4).reverse and view.cell("n = 7 (new)", 4).fg == "default"


def test_the_arrows_move_as_far_as_the_last_step_did(viewing):
    @viewing(SAMPLES["pl0"])
    def _(view):
        machine = view.shell.session.machine
        start = machine.steps
        view.press("\x1b[C")
        assert machine.steps == start + 2
        view.press("i\x1b[D\x1b[D")
        assert machine.steps == start + 1


def test_steps_leave_the_panes_where_they_are(viewing):
    @viewing(SAMPLES["pl0"])
    def _(view):
        for key in "iiiiiiss":
            view.press(key)
            view.look(60, 20)
            assert "●" in view.lines[15]


def test_long_replies_are_paged_and_the_prompt_stays_in_use(viewing):
    @viewing(SAMPLES["pl0"])
    def _(view):
        view.look(60, 20)
        view.press(":help all\r")
        assert "─ help all ─" in view.look() and "Forward" in view.lines[1]
        view.press(" " * 20)
        assert "quit" in view.look() and "Forward" not in view.lines[1]
        view.press("p 6 * 7\r")
        assert "6 * 7 = 42" in view.look() and "─ code ─" in view.look()
        view.press("\x1b")
        view.press("l")
        assert "pl0 main:5> p 6 * 7" in view.look()


def test_tab_enlarges_a_pane_under_the_present_line(viewing):
    @viewing(SAMPLES["pl0"])
    def _(view):
        view.press("ss\t")
        text = view.look(60, 20)
        assert "n := n + 35" in text and "DL  to main" in text and "─ code ─" not in text


def test_a_stray_letter_says_how_to_type(viewing):
    @viewing(SAMPLES["pl0"])
    def _(view):
        view.press("x")
        assert "Press : to type" in view.look()


def test_breakpoints_go_by_the_numbers_that_lines_carry(viewing):
    @viewing(SAMPLES["simple"], "simple")
    def _(view):
        view.press("jjbc")
        assert view.shell.prompt == "simple main:30> " and "Breakpoint 1" in view.look()
        view.press("b")
        assert not view.shell.session.breakpoints.points


def test_wide_and_control_characters_keep_the_panes_straight(viewing):
    comment = "(* [b]\x1b[2J" + "宽" * 50 + " *)"
    for shift in ("", " "):

        @viewing(shift + comment + "\n" + SAMPLES["pl0"])
        def _(view):
            assert "[b]\\x1b[2J宽" in view.look()
            column = view.lines[0].index("─ code")
            first_address = "".join(view.screen.buffer[1][column + n].data for n in range(8))
            assert first_address == "     0  "


def test_a_question_is_answered_in_the_view(viewing, tmp_path):
    (other := tmp_path / "o.pl0").write_text("old")

    @viewing(SAMPLES["pl0"])
    def _(view):
        view.press(f":save {other}\r")
        assert "y yes" in view.look()
        view.press("y\r")
        assert "call p" in other.read_text()


@pytest.mark.parametrize("lang", LANGUAGES)
def test_any_keys_at_any_size(viewing, lang):
    rng = random.Random(lang)
    keys = [*"sSiInNcCfr059$+-jkbulw?<>\t\t x", "\x1b", "\x03", "\x1b[6~", "\x1b[A"]
    typed = ("reset", "undo", "up", "help", "run", "display 1", "kill", "1 +")
    keys += [f":{entry}\r\x03\x03\x03" for entry in typed]

    @viewing(SAMPLES[lang], lang)
    def _(view):
        for _ in range(25):
            view.press(rng.choice(keys))
            view.size = Size(rng.choice((1, 2, 5, 9, 14, 24)), rng.choice((1, 8, 30, 50, 101)))
            view.draw()
        view.press("\x03\x03:help step\r")
        assert "Run one statement" in view.look(80, 24)


def test_panes_never_overlap_or_leave_the_room():
    sizes = itertools.product(range(1, 200, 3), range(1, 60, 2), (20, 90), (False, True), Layout)
    for width, height, source, grid, layout in sizes:
        plan = arrange(Box(0, 0, width, height), Needs(source, source, grid), layout)
        for x, y, w, h in plan.values():
            assert 0 <= x < x + w <= width and 0 <= y <= y + h <= height
        for a, b in itertools.combinations(plan.values(), 2):
            apart = a.x + a.width <= b.x or b.x + b.width <= a.x
            assert apart or a.y + a.height <= b.y or b.y + b.height <= a.y
        assert set(plan) == set(Pane) or layout is not Layout.ALL or width < 60 or height < 10


def test_the_log_joins_output_and_is_bounded():
    log, screen = Log(Viewport), Screen(file=io.StringIO())
    for number in range(5 * KEPT):
        log.write(str(number))
        log.write(" x\n")
    log.replay(screen)
    first, *lines = screen.file.getvalue().splitlines()
    assert "the last" in first and lines == [f"{n} x" for n in range(4 * KEPT, 5 * KEPT)]


def test_the_manual_has_every_key():
    page = (ROOT / "docs" / "full-screen.md").read_text(encoding="utf-8")
    for key in MOVES + OTHERS:
        assert f"| {' '.join(f'`{name}`' for name in key.label.split())} |" in page


RECURSION = """var n, f{more};
procedure fact; var k;
begin k := n; n := n - 1; if k > 1 then call fact;
  f := k
end;
begin n := 6; call fact end."""


@pytest.mark.parametrize("more", ["", ", a, b, c, d, e, g, h, i, j, l"])
def test_a_recursion_keeps_main_and_the_ends_of_its_arrows_in_sight(viewing, more):
    @viewing(RECURSION.format(more=more))
    def _(view):
        view.shell.handle("break 4")
        view.press("ci")
        text = view.look(80, 24)
        assert re.findall(r"[├╭]─ (\w+) ─", text) == ["fact"] * 6 + ["main"]
        assert re.findall(r"▶.─ (\w+)", text) == ["main"]
        assert re.search(r"│ +5 +\? f", text)


def test_a_projector_shows_the_stack_from_its_operands_down_to_main(viewing):
    @viewing(RECURSION.format(more=""))
    def _(view):
        view.shell.handle("break 4")
        view.press("ci")
        view.look(60, 20)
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
        assert "fact ─ k=2 SL=1 DL=18 RA=14 ─" in view.look(60, 16)


def test_rows_that_the_grid_leaves_out_are_marked(viewing):
    @viewing(SAMPLES["simple"], "simple")
    def _(view):
        view.look(80, 24)
        grid = [line[:26].rstrip() for line in view.lines if line[2] == "│"]
        assert [row[:3] for row in grid] == ["00│", "  │", "90│"]
        assert grid[1] == "  │ ... 10 to 89 are empty"


def test_the_page_of_keys_says_what_the_marks_mean(viewing):
    @viewing(SAMPLES["pl0"])
    def _(view):
        view.press("?")
        text = view.look(80, 50)
        assert re.search(r"\(new\) +changed by the last move", text)
        assert re.search(r"SL +static link", text)
