"""Damaged files get diagnostics, never exceptions. Run this file to fuzz for longer."""

import random
import sys
from pathlib import Path

import pytest

from plrepl.running.loader import load_unit
from tests.languages.simple.running import open_text
from tests.run_text import run_unit

PROGRAMS = Path(__file__).parents[2] / "programs"
PIECES = [
    *"()[],$\"'+-*/%^=<>.:;#\n 019ax²é٣\u200b（“",
    *("rem", " goto 10", "gosub 20", "next", "return", "for i=1to", "dim a(", "a$", "step", "end"),
    *("9" * 400, "-99999", "43000", "MEMORY:\n", "REGISTERS", "load ", "halt", "1.5e-9", "\n99 "),
    *("+1300", "+1499", "+3500", "+2100", "+4000", "0.0"),
]


def mutate(rng, text):
    for _ in range(rng.choice([1, 1, 2, 4])):
        position, lines = rng.randrange(len(text) + 1), text.split("\n")
        if rng.random() < 0.2:
            lines.insert(rng.randrange(len(lines)), lines.pop(rng.randrange(len(lines))))
            text = "\n".join(lines)
        else:
            piece, length = rng.choice(["", *PIECES]), rng.choice([0, 0, 1, 3])
            text = text[:position] + piece + text[position + length :]
    return text


def check_mutant(rng, lang, samples):
    text = mutate(rng, rng.choice(samples))
    options = {flag: rng.random() < 0.2 for flag in ("strict", "optimise", "interpret")}
    _, language, unit = open_text(text, lang, memory=rng.choice([None, 1000]), **options)
    for diagnostic in unit.diagnostics:
        assert 1 <= diagnostic.span.line <= text.count("\n") + 1, text
    if not unit.failed:
        language.verify(unit)
        result = run_unit(language, unit, "3 1.5 -2\n7", max_steps=2500)
        assert result.status.value == "halted" or any(d.is_error for d in result.diagnostics), text
        inspector = load_unit(language, unit)
        inspector.picture(20), inspector.symbol_table(), inspector.machine.effect()
        assert inspector.machine.explain(inspector.namer()), text
    return not unit.failed


def read_samples(lang):
    return [path.read_text(encoding="utf-8") for path in sorted(PROGRAMS.glob(f"{lang}/*.{lang}"))]


@pytest.mark.parametrize("lang", ["simple", "sml"])
def test_damaged_programs_are_rejected_or_run(lang):
    rng, samples = random.Random(0), read_samples(lang)
    assert {check_mutant(rng, lang, samples) for _ in range(300)} == {True, False}


if __name__ == "__main__":
    chosen, texts = sys.argv[1], read_samples(sys.argv[1])
    for seed in range(int(sys.argv[2])):
        print(seed, end="\r")
        check_mutant(random.Random(seed), chosen, texts)
