"""Playing forwards and back, leaving a lecture, and the limits on a stranger's script."""

import os

import pytest

from plrepl.common.errors import UserError
from plrepl.lecture.player import Player
from plrepl.lecture.views import is_correct_guess
from plrepl.lessons.catalogue import find_lesson
from plrepl.shell.registry import COMMANDS, ArgumentKind
from tests.cli.invoke import plrepl
from tests.lecture.playing import TextDisplay, make_fence, make_player, play_text, state

PROGRAM = "var secret; begin secret := 77; write(secret) end.\n"
ENDLESS = make_fence("x := 0\nwhile 1 do x := x + 1", "dragon")


@pytest.fixture
def script(tmp_path):
    """A script's path, with a program beside it and another outside its folder."""
    (tmp_path / "talk" / "code").mkdir(parents=True)
    for path in ("outside.pl0", "talk/code/inside.pl0", "talk-notes.pl0"):
        (tmp_path / path).write_text(PROGRAM)
    (tmp_path / "outside.toml").write_text('base = "wirth"\n')
    return tmp_path / "talk" / "talk.md"


@pytest.mark.parametrize("name", ["frames", "backwards"])
def test_going_back_restores_every_state_and_goes_on_the_same(name):
    page = TextDisplay()
    player = Player(find_lesson(name).read(), page)
    states, shown = [state(player.shell)], []
    for _ in player.play_through():
        states.append(state(player.shell))
        shown.append(page.take())
    for count in reversed(range(len(shown))):
        player.rewind(count)
        assert (page.take(), state(player.shell)) == ("", states[count])
        player.forward()
        assert page.take() == shown[count]


def test_going_back_reads_a_file_as_it_was(script):
    player, page = make_player(make_fence("load code/inside.pl0\ncontinue"), script)
    list(player.play_through())
    before = page.take()
    (script.parent / "code/inside.pl0").write_text("begin end.")
    player.rewind(2, 0)
    assert page.take() == before


def test_an_unrestricted_shell_does_not_affect_the_lecture(script, tmp_path):
    player, page = make_player(make_fence("var x;\nx := 1\np x\nload ../outside.pl0"), script)
    player.forward(), player.forward(), page.take()
    shell = player.fork_shell()
    for entry in ("x := x + 1", f"save {tmp_path}/mine.pl0", f"load {tmp_path}/outside.pl0", "c"):
        shell.handle(entry)
    assert (shell.error_count, shell.session.output) == (0, "77\n")
    assert "x := x + 1" in (tmp_path / "mine.pl0").read_text()
    shell.handle("resume")
    assert shell.finished
    page.take(), player.forward()
    assert page.take() == "pl0> p x\nx = 1\n"
    assert player.forward().failed


def test_a_question_hides_its_answer_and_checks_the_guess():
    player, page = make_player(make_fence("var x;") + make_fence("x := 6 * 7\np x", "predict"))
    player.forward(), player.forward()
    assert player.is_asking
    assert "42" not in page.take()
    assert not player.forward("41").is_correct
    assert page.take().endswith("Not 41: x = 42\n")
    player.rewind(2)
    assert player.forward("42").is_correct


@pytest.mark.parametrize(
    ("guess", "answer", "right"),
    [
        ("+0042", "42", True),
        ("４２", "42", True),
        ("3.50", "3.5", True),
        ("TRUE", "true", True),
        ("hi", '"hi"', True),
        ("[1,2]", "[1, 2]", True),
        ("x = 1", "1", True),
        ("-42", "42", False),
        ("snan", "1", False),
        ("", "", False),
    ],
)
def test_guesses(guess, answer, right):
    assert is_correct_guess(guess, answer) == right


def test_naming_the_same_language_keeps_the_session_and_another_replaces_it():
    text = make_fence("var x;\nx := 4", "pl0") + make_fence("p x", "pl0") + make_fence("", "micro")
    assert play_text(text + make_fence("p x")).endswith("pl0> p x\nx = 4\n\nmicro> p x\nx = 0\n")


@pytest.mark.parametrize(("info", "status"), [("", 1), ("fails", 0)])
def test_an_error_does_not_end_it_but_sets_the_status(script, info, status):
    script.write_text(make_fence("y := 1", info) + "The end.")
    result = plrepl("lecture", script)
    assert result.status == status
    assert result.out.endswith("The end.\n")


def test_a_script_with_no_entries_says_so(script):
    script.write_text("```pl0\nvar x;\n```")
    assert "Nothing was run" in plrepl("lecture", script).out


# ---- A stranger's script


@pytest.mark.parametrize(
    "entry", ["save a.pl0", ":save -f a.pl0", "record a.md", "edit", "tui", "debug save a.pl0"]
)
def test_it_writes_and_starts_nothing(script, monkeypatch, entry):
    monkeypatch.chdir(script.parent)
    player, _ = make_player(make_fence(f"var x;\n{entry}") + make_fence("a", "file b.txt"), script)
    assert [step.failed for step in player.play_through()] == [False, True, False]
    assert os.listdir() == ["code"]


def test_every_command_that_takes_a_file_is_either_load_or_forbidden():
    names = {c.name for c in COMMANDS.values() if c.takes is ArgumentKind.FILE and not c.outside}
    assert names == {"load"}


def test_it_loads_from_its_own_folder_wherever_it_is_played(script):
    assert "77" in play_text(make_fence("load code/../code/inside.pl0\nreload\ncontinue"), script)


@pytest.mark.parametrize(
    "name",
    ["../outside.pl0", "../talk-notes.pl0", "'{0}/outside.pl0'", "~/outside.pl0", "../missing"],
)
def test_it_loads_nothing_from_outside(script, tmp_path, monkeypatch, name):
    monkeypatch.setenv("HOME", str(tmp_path))
    text = play_text(make_fence(f"load {name.format(tmp_path)}\nreload\nlist"), script)
    assert "outside its folder" in text
    assert "secret" not in text


@pytest.mark.skipif(os.name == "nt", reason="it needs links and a named pipe")
def test_it_loads_nothing_from_outside_through_a_link_a_dialect_or_a_pipe(script, tmp_path):
    folder = script.parent
    (folder / "link.pl0").symlink_to(tmp_path / "outside.pl0")
    (folder / "up").symlink_to(tmp_path)
    (folder / "link.toml").symlink_to(tmp_path / "outside.toml")
    (folder / "signed.pcode").write_text(
        "; plrepl pcode code, format 1, dialect link.toml\n0 INT 0 3\n1 OPR 0 0\n"
    )
    for name in ("link.pl0", "up/outside.pl0", "up/talk/../outside.pl0", "signed.pcode"):
        assert "outside its folder" in play_text(make_fence(f"load {name}", "pcode"), script)
    for name in ("link.toml", "../outside.toml", tmp_path / "outside.toml"):
        assert "outside its folder" in play_text(make_fence("help", f"--dialect {name}"), script)
    os.mkfifo(folder / "pipe")
    assert "not an ordinary file" in play_text(make_fence("load pipe"), script)


def test_an_endless_entry_is_paused_and_going_back_finds_the_same_step():
    player, page = make_player(ENDLESS + "After.", timeout=0.2)
    *_, cut, last = player.play_through()
    assert (cut.failed, last.text) == (True, "After.")
    assert "may run for only 0.2 s" in page.take()
    assert player.shell.session.paused
    assert cut.paused_at == player.shell.session.steps
    before = state(player.shell)
    player.rewind(3)
    assert state(player.shell) == before


def test_a_flood_of_output_is_cut():
    text = play_text(
        make_fence("x := 1000000000\nwhile 1 do begin x := x + 1; print x end", "dragon")
    )
    assert "may print only 100,000 characters" in text
    assert len(text) < 101_000


def test_many_slow_entries_end_the_play():
    with pytest.raises(UserError, match="its limit"):
        play_text(ENDLESS + make_fence("continue\n" * 8), timeout=0.1)


def test_work_that_will_not_pause_ends_the_play(monkeypatch):
    monkeypatch.setattr("plrepl.lecture.watchdog._GRACE_SECONDS", 0.2)
    slow = "var n, i;\nn := 0\nfunction f: integer; begin i := 0; while i < n do; f := 1 end;\n"
    player, _ = make_player(make_fence(slow + "display f\n" * 30 + "n := 1"), timeout=0.5)
    with pytest.raises(UserError, match="may run for only"):
        while True:
            player.forward()
    assert len(player.steps) == 33
