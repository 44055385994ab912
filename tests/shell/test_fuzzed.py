"""Random commands and entries never reach a bug, and never spoil the history."""

import random

import pytest

from plrepl.shell.registry import COMMANDS
from plrepl.views.screen import Viewport
from tests.every_language import SAMPLES
from tests.shell.driver import Driver
from tests.shell.samples import ADDER, FACTORIAL, NESTED

PROGRAMS = [(sample.lang, sample.text) for sample in SAMPLES]
PROGRAMS += [("pl0", text) for text in (ADDER, FACTORIAL, NESTED)]
PROGRAMS += [
    (
        "pl0",
        "var i; a: array [1..3] of record x: integer; b: boolean end;\n"
        "procedure f(var n: integer); n := n / i;\nbegin i := 1; a[i].x := 2; call f(a[1].x) end.",
    ),
    (
        "clike",
        "var a[3], s;\nfunc f(n) begin a[n] := 'x';\nreturn n ? f(n - 1) : 0.5 end;\ns := f(2).",
    ),
    (
        "simple",
        "10 dim a(3)\n20 for i = 0 to 3\n30 gosub 60\n40 next\n50 end\n60 input a(i)\n70 return",
    ),
]
WORDS = [
    *("", "", "", "0", "1", "2", "3", "5", "20", "99", "-1", "1e9", "9" * 30, "2..7", "7..2"),
    *("*0", "*1", "*4", "*6", "*7", "*12", "*99", "*999999", "*x", "acc", "reg", "pc", "step"),
    *("s", "i", "n", "a", "a[1]", "a[i].x", "a(1)", "a[9]", "f", "fact", "B", "f(1)", "fact(2)"),
    *("if", "=", "= 0", "= -7", "= 'x'", "= 0.5", ">", "/ 0", "+", "(", ":=", "all"),
    *("总", "\x1b", "²", "\0"),
]
# These take over the terminal.
NAMES = sorted(name for name, one in COMMANDS.items() if one.name not in ("edit", "tui"))
MOVES = ["step", "stepi 3", "next", "back", "backi", "continue", "finish", "undo", "up", "rc"]


def random_entry(rng, text):
    words = " ".join(rng.choices(WORDS, k=rng.choice([0, 1, 1, 1, 2, 3])))
    line = rng.choice(text.split("\n"))
    return rng.choice(
        [
            f"{rng.choice(NAMES)} {words}",
            f"{rng.choice(NAMES)} {words}",
            f"{rng.choice(['watch', 'why', 'values', 'break', 'p'])} {rng.choice(WORDS)}",
            f"set {rng.choice(WORDS)} = {rng.choice(WORDS)}",
            rng.choice(MOVES),
            rng.choice(MOVES),
            rng.choice([line, f"debug {line}", line[: rng.randrange(len(line) + 1)], text, words]),
        ]
    )


def fuzz(seed):
    rng = random.Random(seed)
    lang, text = rng.choice(PROGRAMS)
    viewport = Viewport(rng.choice([20, 60, 120]), rng.choice([10, 40]), rng.random() < 0.5)
    shell = Driver(text if rng.random() < 0.8 else None, lang, viewport=viewport, max_steps=3000)
    for _ in range(60):
        entry = random_entry(rng, text)
        shell.shell.progress(entry)
        assert "\x1b" not in shell(entry) + shell.shell.prompt
    timeline = shell.session._timeline
    timeline.seek(timeline.step)
    state = timeline.machine.snapshot()
    timeline.seek(0)
    timeline.seek(state.step)
    assert timeline.machine.snapshot() == state


@pytest.mark.parametrize("seed", range(60))
def test_random_entries(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fuzz(seed)
