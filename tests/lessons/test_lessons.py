"""Every lesson plays to its end, and what it says is true."""

import re
import tomllib
from functools import cache
from pathlib import Path

import pytest

from plrepl.lecture.player import LectureStepKind, Player
from plrepl.lessons.catalogue import find_lesson, list_lessons
from plrepl.lessons.examples import TUTORIALS_FOLDER
from plrepl.views.screen import Viewport
from tests.cli.invoke import plrepl
from tests.lecture.playing import TextDisplay

FOLDER = Path(TUTORIALS_FOLDER)
ANSWERS = {
    "first-steps": ["x = 10", "x = 80"],
    "expressions": ["*102 = 12", "b = 20"],
    "l-values": ["x = 51", "y = 50", "y = 2"],
    "jumps": ["pc = 9", "pc = 14"],
    "frames": ["k = 2", "k = 3"],
    "links": ["x = 1", "x = 2"],
    "parameters": ["*6 = 9", "a + b = 3"],
    "simpletron": ["acc = -5", "pc = 7", "*9 = 3"],
    "two-passes": ["*2 = 4205", "step = 8", "step = 4"],
    "backwards": ["sum = 60", "average = 20"],
    "your-compiler": ["c = 5", "*8 = 3"],
}

# Words of the prose, and what the machine must show to confirm them. Every figure needs a row.
CLAIMS = {
    "expressions": {"that cell `*102`": "which is 12, into s[2]\nAnswer: *102 = 12"},
    "l-values": {
        "`x := x + 1`": "debug x := x + 1",
        "`x + 1 := y` means nothing": "lvalue x   push the address of x",
        "`y` now points at `x`": "2  50  x",
    },
    "jumps": {"the address that the compiler patched in": "8  JPC 0 14"},
    "frames": {"the factorial of 3": "n = 3", "the second call": "#2  fact(k = 2)"},
    "links": {"The outer one": "cell 4: x = 1", "first operand of `LOD`": "LOD 1 3"},
    "parameters": {
        "are 1 now": "In bump(own = 1, shared = 1)",
        "the *address* of `b`": "&shared -> b",
    },
    "simpletron": {
        "`+3110`: subtract word 10": "+3110   subtract word 10",
        "in word 07, is about to write word 10": "07  +1110  WRITE 10",
        "It wrote the smaller number": "continue\n3\n",
    },
    "two-passes": {
        "Pass 1 emits `+4200`": "open    02: +4200",
        "Pass 2 reads no source": "the forward jumps\n10 if x == 0 goto 30\n  patch",
        "The branch is in word 02": "patch   02:",
    },
    "backwards": {
        "the average of 10, 20 and 30": "sum = 60",
        "It printed 15": "continue\n15\n",
        "should have printed 20": "continue\n20\n",
        "`count` is 4": "count = 4",
    },
    "your-compiler": {
        "in cell 6": "*6 = 7",
        "computes `a - (b - 1)`": "push 4 - 1 = 3",
    },
}
NAMES = [lesson.name for lesson in list_lessons()]


@cache
def play_lesson(name):
    """Return the steps, the prose, and everything else that was shown."""
    page, prose, shown = TextDisplay(), "", ""
    player = Player(find_lesson(name).read(), page)
    for step in player.play_through():
        text = page.take()
        if step.kind is LectureStepKind.PROSE:
            prose += " " + " ".join(step.text.split())
        else:
            shown += text
    return player.steps, prose, shown


def test_every_lesson_is_checked():
    assert list(ANSWERS) == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_it_plays_cleanly_with_these_answers(name):
    steps, _, shown = play_lesson(name)
    assert [step for step in steps if step.failed] == []
    assert "warning" not in shown
    assert [f"{s.text} = {s.answer}" for s in steps if s.kind is LectureStepKind.ANSWER] == ANSWERS[
        name
    ]


@pytest.mark.parametrize("name", NAMES)
def test_its_prose_is_confirmed(name):
    _, prose, shown = play_lesson(name)
    for words, evidence in CLAIMS.get(name, {}).items():
        assert words in prose
        assert evidence in shown
        prose = prose.replace(words, "")
    assert re.findall(r".{0,20}(?<!PL/)\d+", prose) == []


@pytest.mark.parametrize("name", NAMES)
def test_a_tall_picture_is_introduced_before_it_fills_a_projector(name):
    page = TextDisplay(Viewport(60, 20))
    player = Player(find_lesson(name).read(), page)
    for step in player.play_through():
        if page.take().count("\n") > 13:
            assert player.steps[-2].kind is LectureStepKind.PROSE, step


def test_the_programs_do_what_their_comments_say():
    programs = list(FOLDER.glob("examples/*"))
    assert plrepl("test", *programs).status == 0


def test_the_wheel_would_hold_all_that_they_load():
    settings = tomllib.loads((FOLDER.parent / "pyproject.toml").read_text("utf-8"))
    patterns = settings["tool"]["setuptools"]["package-data"]
    shipped = {
        p for key in ("*", "plrepl.tutorials") for g in patterns[key] for p in FOLDER.glob(g)
    }
    assert {*FOLDER.glob("examples/*"), *(lesson.path for lesson in list_lessons())} <= shipped


def test_the_list_and_the_ways_to_name_one():
    listed = plrepl("tutorial").out
    assert [name for name in NAMES if name not in listed] == []
    assert {find_lesson(word).name for word in ("5", "05", "Frames", "fr")} == {"frames"}
    result = plrepl("tutorial", "first-steps")
    assert result.status == 0
    assert result.out.endswith("Next: plrepl tutorial expressions\n")


@pytest.mark.parametrize(
    ("word", "hint"),
    [("framse", "mean frames?"), ("l", "l-values or links"), ("a.md", "plrepl lecture a.md")],
)
def test_no_such_lesson(word, hint):
    result = plrepl("tutorial", word)
    assert result.status == 2
    assert hint in result.err
