"""Measures error recovery: `python -m tests.languages.pl0.mutation [MUTANTS [SEED]]`."""

import random
import sys
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import scan
from plrepl.lexers.pl0 import PL0Lexer
from tests.generators.pl0 import core_program, typed_program
from tests.languages.pl0.bench import errors

SAMPLES = Path(__file__).parents[2] / "programs" / "pl0"
KINDS = ("delete", "double", "swap")


class Mutant(NamedTuple):
    text: str
    kind: str
    lines: tuple[int, int]  # of the token, and of the next

    def is_placed(self, reported):
        return len(reported) == 1 and reported[0].span.line in self.lines


def mutate(rng, text, lines=None):
    """Delete or double a token, or swap it with the next. No line changes its number."""
    tokens = scan(PL0Lexer(), Source(text))
    pairs = pairwise(tokens)
    token, after = rng.choice([p for p in pairs if lines is None or p[0].span.line in lines])
    kind = rng.choice(KINDS if after.text else KINDS[:2])
    if kind == "swap":
        text = _replace_span(_replace_span(text, after.span, token.text), token.span, after.text)
    else:
        new = f"{token.text} {token.text}" if kind == "double" else ""
        text = _replace_span(text, token.span, new)
    return Mutant(text, kind, (token.span.line, after.span.line))


def _replace_span(text, span, new):
    """Replace a token. Spaces keep the new one from joining its neighbours."""
    lines = text.split("\n")
    line = lines[span.line - 1]
    before, after = line[: span.column - 1], line[span.end_column - 1 :]
    pieces = [before.rstrip() + " " if before.strip() else before, new + " " * bool(new)]
    lines[span.line - 1] = "".join(pieces) + after.lstrip()
    return "\n".join(lines)


def valid_samples():
    texts = [path.read_text(encoding="utf-8") for path in sorted(SAMPLES.rglob("*.pl0"))]
    return [text for text in texts if "expect error" not in text and "options:" not in text]


def invalid_mutants(rng, program, count):
    """Yield invalid mutants with their errors. `program` makes or picks a valid program."""
    while count:
        mutant = mutate(rng, program(rng))
        if reported := errors(mutant.text):
            count -= 1
            yield mutant, reported


def three_mistakes(rng):
    """Generate a program with a mistake, invalid by itself, in each of three procedures."""
    while len(bodies := _bodies(text := rng.choice([core_program, typed_program])(rng))) < 3:
        pass
    lines, mutants = text.split("\n"), []
    for body in rng.sample(bodies, 3):
        while not errors((mutant := mutate(rng, text, body)).text):
            pass
        mutants.append(mutant)
        for line in mutant.lines:
            lines[line - 1] = mutant.text.split("\n")[line - 1]
    return "\n".join(lines), mutants


def _bodies(text):
    """Return, for each procedure, the line numbers between its `begin` and its `end`."""
    lines, bodies = text.split("\n"), []
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith(("procedure", "function")):
            indent = line[: -len(line.lstrip())] + "  "
            begin = lines.index(f"{indent}begin", number)
            bodies.append(range(begin + 2, lines.index(f"{indent}end;", begin) + 1))
    return bodies


def main(count=1000, seed=0):
    samples = valid_samples()
    makers = {"samples": lambda rng: rng.choice(samples), "core": core_program}
    for name, program in {**makers, "typed": typed_program}.items():
        counts = Counter()
        for mutant, reported in invalid_mutants(random.Random(seed), program, count):
            counts.update(one=len(reported) == 1, placed=mutant.is_placed(reported))
        one, placed = counts["one"] / count, counts["placed"] / count
        print(f"{name}: one error {one:.1%}, placed {placed:.1%}")
    rng, trials = random.Random(seed), count // 5
    three = sum(len(errors(three_mistakes(rng)[0])) == 3 for _ in range(trials))
    print(f"three mistakes: three errors {three / trials:.1%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
