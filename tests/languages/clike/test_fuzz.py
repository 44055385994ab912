"""Seeded fuzzing: of the compiler against Python, and of damaged files and entries."""

import re
from contextlib import suppress
from random import Random

from plrepl.common.errors import CompileError, UserError
from plrepl.machines.protocol import Fault
from tests.generators.clike import Twins, inset
from tests.languages.clike.helpers import LANGUAGE, SAMPLES, Live, compiled, output
from tests.run_text import run_unit

TEXTS = [re.sub("//.*", "", path.read_text()) for path in SAMPLES]
LISTINGS = [LANGUAGE.write_code(compiled(text), "listing") for text in TEXTS]
_PIECE = re.compile(r"\w+|:=|\s+|.")
WORDS = [
    *sorted({piece for text in TEXTS for piece in _PIECE.findall(text)}),
    *("/*", "\0", "“", "٣", "²", "1e999", "999999999", "\u200b", "int ", "{", "LDA", "DEF", "HALT"),
]


def check_against_python(seed):
    name, text, python = Twins(Random(seed)).function(["a"], [], 2)
    out = []
    lines = ["a = 5", *python, f"out.append({name}(3, 4))", "out.append(a)"]
    exec("\n".join(["def main():", *inset(lines), "main()"]), {"out": out})
    text = f"var a = 5; {text} begin print({name}(3, 4)); print(a) end."
    assert output(text).split() == list(map(str, out)), text
    assert not LANGUAGE.verify(compiled(LANGUAGE.write_code(compiled(text), "listing")))


def damaged(random, text):
    pieces = _PIECE.findall(text)
    for _ in range(random.choice([1, 1, 2, 6])):
        at = random.randrange(len(pieces) + 1)
        if at < len(pieces) and pieces[at].isdecimal():
            pieces[at] = str(random.randrange(12))
        else:
            pieces[at : at + random.choice([0, 1, 1, 5])] = random.choices(
                WORDS, k=random.randrange(2)
            )
    return "".join(pieces)


def check_a_damaged_file(seed):
    random = Random(seed)
    text = damaged(random, random.choice(random.choice([TEXTS, LISTINGS])))
    unit = compiled(text)
    result = run_unit(LANGUAGE, unit, max_steps=1000)
    for diagnostic in (*result.diagnostics, *LANGUAGE.verify(unit)):
        assert 1 <= diagnostic.span.line <= text.count("\n") + 1, text


ENTRIES = [
    *("var x = 3, a[3]", "var a[2][2], z", "func f(n) return n ? f(n - 1) + x : a;", "x := f(0)"),
    *("func f(n) var b[2]; return b[n];", "func g() x := f(1);", "g()", "a[1] := x := random()"),
    *("switch x case 3: g()", "for (x := 0; x < 3; x := x + 1) print(a[x])", "x / 0", "return 4"),
    *("x := 1; func f(n) return 7; g()", "const x = 2", "begin print(x) end.", "a[x]", "x", "reg"),
]


def check_a_damaged_session(seed):
    """Whatever is typed, the past replays to the same state. Return whether it was compared."""
    random = Random(seed)
    live = Live(random.choice(["", "", random.choice(TEXTS + LISTINGS)]), max_steps=1500)
    for text in ENTRIES[0], ENTRIES[2], *random.choices(ENTRIES, k=14):
        text = damaged(random, text) if random.random() < 0.2 else text
        with suppress(CompileError, UserError, Fault):
            live.enter(live.compile_entry(text), run=random.random() < 0.7)
        with suppress(CompileError, UserError, Fault):
            random.choice(
                [
                    lambda text: live.step_instructions(random.randrange(1, 9)),
                    lambda text: live.back_instructions(random.randrange(1, 9)),
                    lambda text: live.select(1),
                    lambda text: live.assign(random.choice(["x", "a[1]", "reg"]), text),
                    lambda text: live.kill(),
                    lambda text: live.undo(),
                    live.value,
                ]
            )(random.choice(ENTRIES))
        assert live.explain()
        assert live.inspector.picture(20).groups
    now = live.inspector.machine.snapshot()
    with live._timeline.preserve_position():
        live._timeline.seek(0)
        while live.steps < now.step:
            live._timeline.replay(now.step)
            live._timeline.apply_events()
        all_applied = live._timeline.applied == len(live._timeline.events)
        if comparable := all_applied and now.step == live.furthest_step:
            assert live.inspector.machine.snapshot() == now
    return comparable


def test_random_programs_do_what_python_does():
    for seed in range(12):
        check_against_python(seed)


def test_damaged_files_get_diagnostics_within_the_file():
    for seed in range(200):
        check_a_damaged_file(seed)


def test_damaged_sessions_replay_alike():
    assert sum(map(check_a_damaged_session, range(40))) >= 20
