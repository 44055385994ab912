"""Words typed in the full-screen view without `:`. A pause is a call here, so nothing is timed."""

import pytest

from plrepl.languages.registry import LANGUAGES
from plrepl.shell.registry import COMMANDS
from tests.terminal.tui.driver import SAMPLES, ViewDriver, in_view

ESC = "\x1b"
READER = "var a, b;\nbegin\n  ? a;\n  ? b;\n  ! a + b\nend."


def lasting_state(view: ViewDriver):
    shell, session = view.shell, view.shell.session
    return (
        session.program,
        session.furthest_step,
        session.inspector.machine.snapshot(),
        session.all_input,
        session.output,
        session.waiting,
        [(p.number, p.where, p.hits, p.ignore) for p in session.list_breakpoints()],
        [entry.text for entry in shell.journal.entries],
        shell.error_count,
        shell.full_screen,
    )


@pytest.mark.parametrize("lang", LANGUAGES)
def test_every_command_reaches_the_prompt_and_its_letters_leave_no_trace(lang):
    @in_view(SAMPLES[lang], lang)
    def _(view):
        view.press("s:tbreak 3\r" + ESC)
        before, screen = lasting_state(view), view.capture(80, 24)
        for entry in [*(f"{word} 2" for word in COMMANDS), "run", "finish", "b fact", "Stack"]:
            view.type(entry)
            assert lasting_state(view) == before, entry
            if lang == "pl0":
                assert f"{view.shell.prompt}{entry} " in view.capture()
            view.press("\x03\x03")
        assert view.capture() == screen


def test_nothing_looks_like_a_prompt_until_the_colon():
    @in_view(SAMPLES["pl0"])
    def _(view):
        assert "main:5>" not in view.capture(60, 20) and ": type" in view.lines[-1]
        view.press(":")
        assert "pl0 main:5>" in view.capture()


def test_the_typed_command_is_carried_out_once():
    @in_view(SAMPLES["pl0"])
    def _(view):
        view.type("break p\r")
        assert [(p.number, p.where) for p in view.shell.session.list_breakpoints()] == [(1, "p")]
        assert view.shell.prompt == "pl0 main:5> "


@pytest.mark.parametrize("entry", ["n := 5", "call p", "braek 3", "write(n)", "zebra"])
def test_statements_and_misspelt_commands_are_typing_too(entry):
    @in_view(SAMPLES["pl0"])
    def _(view):
        before = lasting_state(view)
        view.type(entry)
        assert lasting_state(view) == before and f"main:5> {entry} " in view.capture()


def test_enter_after_a_short_command_puts_it_at_the_prompt():
    @in_view(SAMPLES["pl0"])
    def _(view):
        before = lasting_state(view)
        view.type("si\r")
        assert lasting_state(view) == before and "main:5> si " in view.capture()


@pytest.mark.parametrize("keys", ["sss", "nn", "sisi", "ini", "sSs", "jbcr", "fiN", "rsi"])
def test_quick_keys_each_act_at_once_as_they_would_alone(keys):
    states = []
    for press in (ViewDriver.type, ViewDriver.press):

        @in_view(SAMPLES["pl0"])
        def _(view, press=press):
            for key in keys:
                press(view, key)
                states.append(lasting_state(view)[1:7])
            assert "single keys" not in view.capture()

    assert states[: len(keys)] == states[len(keys) :] and states[0] != states[1]


def test_only_the_letters_of_the_word_are_taken_back():
    @in_view(SAMPLES["pl0"])
    def _(view):
        view.type("ssstack")
        assert "pl0 p:3> stack " in view.capture()


def test_after_a_pause_a_key_is_not_undone():
    @in_view(SAMPLES["pl0"])
    def _(view):
        view.press("s")
        view.press("t")
        assert view.shell.prompt == "pl0 main:6> " and "Press ':' to type" in view.capture()


def test_a_word_goes_on_past_a_read_and_an_answer_is_still_an_answer():
    @in_view(READER)
    def _(view):
        before = lasting_state(view)
        view.type("stack")
        assert lasting_state(view) == before and "main:3> stack " in view.capture()
        view.press("\x03\x03")
        view.type("s3 4\r")
        view.type("continue")
        assert view.shell.session.output == ""
        view.type("\r")
        assert view.shell.session.output == "7\n"


def test_going_back_and_then_typing_keeps_the_known_future():
    @in_view(SAMPLES["pl0"])
    def _(view):
        view.press("ss:watch n\r" + ESC)
        view.press("S")
        before = lasting_state(view)
        view.type("continue")
        assert lasting_state(view) == before
        view.type("\r")
        assert "42" in view.capture() and "Watch 1" in view.capture()


def test_q_leaves_after_a_pause_but_quit_is_typed():
    @in_view(SAMPLES["pl0"])
    def _(view):
        view.type("quit")
        view.pause()
        assert view.shell.full_screen and "main:5> quit " in view.capture()
        view.press("\x03\x03")
        view.type("q")
        assert view.shell.full_screen
        view.pause()
        assert not view.shell.full_screen
