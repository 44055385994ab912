"""The compiler at work."""

import re

import pytest

from plrepl.debugger.compilation import state_after
from plrepl.languages.compiling.recorder import EventKind
from plrepl.views.passes import slide_rows
from plrepl.views.screen import Viewport
from tests.every_language import SAMPLES
from tests.pty_driver import ENTER, LEFT, RIGHT, Terminal
from tests.shell.driver import Driver

COMPILED = [sample for sample in SAMPLES if sample.lang != "pcode"]


def test_a_jump_is_left_open_and_then_patched():
    shell = Driver()
    shown = shell("var x;", "passes if x > 0 then x := 1")
    assert re.search(r"read +if +.*if statement", shown)
    assert re.search(r"open +5: JPC 0 0 .*\n(.*\n)+.*patch +5: JPC 0 8 +\(was JPC 0 0\)", shown)
    assert len(shell.session.program.units) == 1


def test_an_earlier_entry_is_compiled_as_it_was_then():
    shell = Driver()
    before = shell("var x;", "passes var y; y := x")
    assert shell("var y; y := x", "passes") == before
    assert shell("p y") == "y = 0"


def test_simple_shows_postfix_the_flags_and_the_second_pass():
    shell = Driver("10 if x == 0 goto 30\n20 let y = 2 * (x + 1)\n30 end\n", "simple")
    shown = " ".join(shell("passes").split())
    assert re.search(
        r"open 02: \+4200.*flags \[02\] = 30.*postfix 2 x 1 \+ \*.*Pass 2.*patch 02: \+4211", shown
    )


def test_a_mistake_is_shown_after_the_work_up_to_it():
    shown = Driver()("passes write(1 + )")
    assert shown.index("LIT 0 1") < shown.index("expected an expression")


@pytest.mark.parametrize("sample", COMPILED, ids=lambda sample: sample.lang)
def test_every_moment_fits_the_screen_and_the_last_has_all_the_code(sample):
    session = Driver(sample.text, sample.lang).session
    compilation, viewport = session.record_compilation(), Viewport(60, 19, unicode=False)
    for index in range(0, len(compilation.events), 3):
        rows = slide_rows(compilation, index, session.language.lexer, str, viewport)
        assert len(rows) <= viewport.height
        assert all(row.cell_len <= viewport.width and row.plain.isascii() for row in rows)
    desk = state_after(compilation.events)
    assert not desk.unpatched
    assert desk.code.keys() >= compilation.unit.code.keys()
    assert all(
        text.startswith(session.inspector.machine.disassemble(a)) for a, text in desk.code.items()
    )


LONG_NAMES = """var accumulated_total_of_all_the_rows, n;
procedure add_the_square_of_the_current_row;
  var square_of_the_current_row;
  begin square_of_the_current_row := n * n; accumulated_total_of_all_the_rows := 12345 end;
begin n := 3; call add_the_square_of_the_current_row end."""


@pytest.mark.parametrize("width", [59, 79, 119])
def test_no_moment_cuts_off_a_symbol_or_the_token_being_read(width):
    session = Driver(LONG_NAMES).session
    compilation, viewport = session.record_compilation(), Viewport(width, 19)
    for index, event in enumerate(compilation.events):
        rows = slide_rows(compilation, index, session.language.lexer, str, viewport)
        assert len(rows) <= viewport.height and not any(row.plain.endswith("...") for row in rows)
        if event.kind is EventKind.SYMBOL:
            assert styled(rows, "changed") == event.text.replace(" ", "")
        elif event.kind is EventKind.TOKEN:
            assert styled(rows, "next") == event.text


def styled(rows, style):
    spans = ((row, span) for row in rows for span in row.spans if span.style == style)
    return "".join(row.plain[span.start : span.end] for row, span in spans).replace(" ", "")


def test_the_whole_sequence_fits_60_columns_with_nothing_cut_off():
    shown = Driver(LONG_NAMES, viewport=Viewport(60, 20))("passes")
    assert max(map(len, shown.split("\n"))) <= 60 and not re.search(r"(?m)\.\.\.$", shown)
    words = " ".join(shown.split())
    assert "accumulated_total_of_all_the_rows: variable, level 0, offset 3" in words
    assert all(" ".join(line.split()) in words for line in LONG_NAMES.split("\n"))


def test_lines_have_numbers_unless_they_carry_their_own():
    shell = Driver("var x;\n\nx := 1.")
    assert re.search(r"(?m)^3  x := 1\.$", shell("passes"))
    compilation = shell.session.record_compilation()
    rows = slide_rows(compilation, 0, shell.session.language.lexer, str, Viewport(60, 19))
    assert [row.plain for row in rows[1:4]] == [" 1  var x;", " 2", " 3  x := 1."]
    assert re.search(r"(?m)^10 end$", Driver("10 end\n", "simple")("passes"))


def test_a_stored_line_that_cannot_be_compiled_yet_is_not_called_machine_code():
    assert "nothing to translate yet" in Driver(lang="simple")("passes 10 goto 99")


def test_on_a_terminal_it_goes_a_key_at_a_time_and_back():
    with Terminal() as terminal:
        terminal.wait_for_prompt("pl0>")
        terminal.enter("var x;", "pl0>")
        terminal.send("passes if x > 0 then x := 1" + ENTER)
        terminal.wait_for("Compiling: 1 of")
        terminal.send("nnnn")
        terminal.wait_for("? JPC 0 0")
        terminal.send("nnn")
        terminal.wait_for("* JPC 0 8")
        terminal.send(RIGHT + LEFT + LEFT)
        terminal.wait_for("? JPC 0 0")
        terminal.send("q")
        terminal.wait_for_prompt("pl0>")
