"""Damaged files and random use of a session, for PL/Micro and the Dragon Book's machine."""

import random
import re
from contextlib import suppress

import pytest

from plrepl.common.errors import CompileError, UserError
from plrepl.debugger.session import Session
from plrepl.languages.language import Options
from plrepl.machines.protocol import Fault
from tests.languages.stack_machines import PROGRAMS, compile_text, enter, run

ODD_CHARACTERS = "(){}!;:=.-#\n\0²٣甲；\u200b"
ODD_PIECES = [*ODD_CHARACTERS, "(*", "/*", "9" * 30, "1e999", "0", "end", "if", "lit"]
ENTRIES = {
    "dragon": ["x := x + 1", "y := 6 / x", "print z", "while x do x := x - 1", "w := 1 / 0", "x"],
    "dragon-asm": [
        *("push 2", "push 0", "lvalue x", "rvalue y", ":=", "+", "div", "copy", "pop", "print"),
        *("halt", "label a", "goto a", "gotrue a", "gofalse b\nlvalue z\nlabel b"),
    ],
    "micro": ["x = x + 1", "y = 6 / x;", "if x then z = 2", "w = 1 / 0", "x * 2", "x = 1; !"],
}


def damage(rng, text):
    pieces = re.findall(r"\w+|\s+|.", re.sub(r"(#|//) [^p].*", "", text))
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(pieces) + 1)
        new = rng.choice([[], [rng.choice(ODD_PIECES)], rng.sample(pieces, min(len(pieces), 1))])
        pieces[at : at + rng.choice([0, 1, 1, 2, 20])] = new
    return "".join(pieces)


@pytest.mark.parametrize("lang", ENTRIES)
def test_a_damaged_file_is_refused_at_a_place_or_else_survives_a_listing(lang):
    rng = random.Random(0)
    paths = sorted((PROGRAMS / lang).iterdir())
    samples = [path.read_text() for path in paths if path.stem != "tower"]
    for _ in range(300):
        text = damage(rng, rng.choice(samples))
        _, language, unit = compile_text(lang, text)
        assert all(1 <= d.span.line <= text.count("\n") + 1 for d in unit.diagnostics), text
        if not unit.failed:
            language.verify(unit)
            listing = language.write_code(unit, "listing")
            direct, reloaded = run(lang, text, 200), run(language.target_language, listing, 200)
            assert direct[:3] == reloaded[:3], text


@pytest.mark.parametrize("lang", ENTRIES)
@pytest.mark.parametrize("seed", range(15))
def test_after_any_use_a_replay_comes_to_the_same_state(lang, seed):
    rng = random.Random(seed)
    session = Session(lang, Options(), max_steps=500)
    actions = [
        *[lambda: enter(session, rng.choice(ENTRIES[lang]))] * 5,
        lambda: session.enter(session.compile_entry(rng.choice(ENTRIES[lang])), run=False),
        lambda: session.assign("x", str(rng.randint(0, 3))),
        lambda: session.step_instructions(rng.randint(1, 3)),
        lambda: session.back_instructions(rng.randint(1, 6)),
        lambda: session.restart(run=False),
        *(session.resume, session.step, session.back, session.undo, session.kill),
    ]
    for _ in range(40):
        with suppress(UserError, CompileError, Fault):
            rng.choice(actions)()
        assert session.inspector.machine.explain(session.inspector.namer())
        now = session.inspector.machine.snapshot(), session.inspector.picture(9)
        with session._timeline.preserve_position():
            session._timeline.seek(0)
        assert (session.inspector.machine.snapshot(), session.inspector.picture(9)) == now
