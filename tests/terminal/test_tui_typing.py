"""Words typed in the full-screen view without `:`. A pause is a call here, so nothing is timed."""

import pytest

from plrepl.languages.registry import LANGUAGES
from plrepl.shell.registry import COMMANDS
from tests.terminal.test_tui import SAMPLES, viewing  # noqa: F401  (a fixture)

ESC = "\x1b"
READER = "var a, b;\nbegin\n  ? a;\n  ? b;\n  ! a + b\nend."


@pytest.fixture
def view_of(viewing):  # noqa: F811
    return viewing


def all_that_lasts(view):
    shell, session = view.shell, view.shell.session
    return (
        session.timeline,
        session.timeline.furthest,
        session.machine.snapshot(),
        list(session.machine.tape),
        session.output,
        session.waiting,
        [(p.number, p.where, p.hits, p.ignore) for p in session.breakpoints],
        [told.text for told in shell.journal.told],
        shell.errors,
        shell.full_screen,
    )


@pytest.mark.parametrize("lang", LANGUAGES)
def test_every_command_reaches_the_prompt_and_its_letters_leave_no_trace(view_of, lang):
    @view_of(SAMPLES[lang], lang)
    def _(view):
        view.press("s:tbreak 3\r" + ESC)
        before, screen = all_that_lasts(view), view.look(80, 24)
        for entry in [*(f"{word} 2" for word in COMMANDS), "run", "finish", "b fact", "Stack"]:
            view.burst(entry)
            assert all_that_lasts(view) == before, entry
            if lang == "pl0":
                assert f"{view.shell.prompt}{entry} " in view.look()
            view.press("\x03\x03")
        assert view.look() == screen


def test_nothing_looks_like_a_prompt_until_the_colon(view_of):
    @view_of(SAMPLES["pl0"])
    def _(view):
        assert "main:5>" not in view.look(60, 20) and ": type" in view.lines[-1]
        view.press(":")
        assert "pl0 main:5>" in view.look()


def test_the_typed_command_is_carried_out_once(view_of):
    @view_of(SAMPLES["pl0"])
    def _(view):
        view.burst("break p\r")
        assert [(p.number, p.where) for p in view.shell.session.breakpoints] == [(1, "p")]
        assert view.shell.prompt == "pl0 main:5> "


@pytest.mark.parametrize("entry", ["n := 5", "call p", "braek 3", "write(n)", "zebra"])
def test_statements_and_misspelt_commands_are_typing_too(view_of, entry):
    @view_of(SAMPLES["pl0"])
    def _(view):
        before = all_that_lasts(view)
        view.burst(entry)
        assert all_that_lasts(view) == before and f"main:5> {entry} " in view.look()


def test_enter_after_a_short_command_puts_it_at_the_prompt(view_of):
    @view_of(SAMPLES["pl0"])
    def _(view):
        before = all_that_lasts(view)
        view.burst("si\r")
        assert all_that_lasts(view) == before and "main:5> si " in view.look()


@pytest.mark.parametrize("keys", ["sss", "nn", "sisi", "ini", "sSs", "jbcr", "fiN", "rsi"])
def test_quick_keys_each_act_at_once_as_they_would_alone(view_of, keys):
    seen = []
    for press in ("burst", "press"):

        @view_of(SAMPLES["pl0"])
        def _(view, press=press):
            for key in keys:
                getattr(view, press)(key)
                seen.append(all_that_lasts(view)[1:7])
            assert "single keys" not in view.look()

    assert seen[: len(keys)] == seen[len(keys) :] and seen[0] != seen[1]


def test_only_the_letters_of_the_word_are_taken_back(view_of):
    @view_of(SAMPLES["pl0"])
    def _(view):
        view.burst("ssstack")
        assert "pl0 p:3> stack " in view.look()


def test_after_a_pause_a_key_stands(view_of):
    @view_of(SAMPLES["pl0"])
    def _(view):
        view.press("s")
        view.press("t")
        assert view.shell.prompt == "pl0 main:6> " and "Press : to type" in view.look()


def test_a_word_goes_on_past_a_read_and_an_answer_is_still_an_answer(view_of):
    @view_of(READER)
    def _(view):
        before = all_that_lasts(view)
        view.burst("stack")
        assert all_that_lasts(view) == before and "main:3> stack " in view.look()
        view.press("\x03\x03")
        view.burst("s3 4\r")
        view.burst("continue")
        assert view.shell.session.output == ""
        view.burst("\r")
        assert view.shell.session.output == "7\n"


def test_going_back_and_then_typing_keeps_the_known_future(view_of):
    @view_of(SAMPLES["pl0"])
    def _(view):
        view.press("ss:watch n\r" + ESC)
        view.press("S")
        before = all_that_lasts(view)
        view.burst("continue")
        assert all_that_lasts(view) == before
        view.burst("\r")
        assert "42" in view.look() and "Watch 1" in view.look()


def test_q_leaves_after_a_pause_but_quit_is_typed(view_of):
    @view_of(SAMPLES["pl0"])
    def _(view):
        view.burst("quit")
        view.pause()
        assert view.shell.full_screen and "main:5> quit " in view.look()
        view.press("\x03\x03")
        view.burst("q")
        assert view.shell.full_screen
        view.pause()
        assert not view.shell.full_screen
