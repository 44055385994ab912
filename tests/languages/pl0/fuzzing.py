"""Corrupted programs and entries: `python -m tests.languages.pl0.fuzzing SECONDS [SEED]`."""

import faulthandler
import random
import re
import sys
import time
from contextlib import suppress

from plrepl.common.errors import CompileError, UserError
from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.languages.compiling.recorder import Recorder
from plrepl.languages.language import Options
from plrepl.lexers.pl0 import KEYWORDS
from plrepl.machines.protocol import Fault
from tests.languages.pl0.mutation import SAMPLES

TEXTS = [path.read_text(encoding="utf-8") for path in sorted(SAMPLES.rglob("*.pl0"))]
SIGNS = ":= = <> # < + - * / % += ++ ! ? ( ) [ ] . .. , ; : (* { ' ^ ； \x00 \n"
NUMBERS = "0 1 2147483647 2147483648 1000000 1.5 ٣ ²"
WORDS = [*KEYWORDS, *SIGNS.split(" "), *NUMBERS.split(), "x", "a", "case", "'s'"]
# The faults that a program can cause. Any other fault is a bug in the compiler.
PROGRAM_FAULTS = re.compile("zero|overflow|index|input|stack is full|limit|never ends|endless")
PRELUDE = """\
const n = 3; type t = record x: integer; p: boolean end;
var x, i; a: array [1..n] of t; r: t;
procedure q(y; s: t); var k; begin k := y; s.x := k; y := k + 1 end;
function f(y): integer; if y > 0 then f := y + f(y - 1) else f := 0;
"""
ENTRIES = [
    *("x := f(n) + a[1].x", "for i := 1 to x mod 3 do call q(a[i].x, r)", "a[f(1)]", "r := a[2]"),
    *("var z: t;", "procedure q(y; s: t); x := y;", "function g: t; g := r;", "g", "k + y", "s.p"),
    *("repeat x -= 1; break until x < 0", "write('x', r.p or not odd x)", "var w; begin exit end."),
]


def corrupt(rng, text):
    pieces = re.findall(r"\w+|:=|\.\.|\(\*.*?\*\)|\s+|.", text)
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        at = rng.randrange(len(pieces) + 1)
        other = rng.randrange(len(pieces) + 1)
        new = [[], [f" {rng.choice(WORDS)} "], pieces[other : other + rng.choice([1, 1, 9])]]
        pieces[at : at + rng.choice([0, 1, 1, 4])] = rng.choice(new)
    return "".join(pieces)


def try_a_file(rng):
    """Compile and run a corrupted sample. Return whether it compiled."""
    text = corrupt(rng, rng.choice(TEXTS))
    options = Options(strict=rng.random() < 0.1, short_circuit=rng.random() < 0.8, native=False)
    session = Session("pl0", options, max_steps=2000)
    unit = session.language.compile(Source(text), Recorder() if rng.random() < 0.05 else None)
    for diagnostic in unit.diagnostics:
        assert 1 <= diagnostic.span.line <= text.count("\n") + 1, text
    if not unit.failed:
        _check(session.load(unit, run=True), text)
    return not unit.failed


def try_a_session(rng):
    """Type corrupted entries, and then save them. Return how many compiled."""
    session = Session("pl0", Options(native=False), max_steps=20_000)
    session.enter(session.compile_entry(PRELUDE))
    if rng.random() < 0.5:
        session._breakpoints.add_breakpoint("q", "")
    log, entered = [], 0
    for _ in range(12):
        text = rng.choice(ENTRIES)
        log.append(text := corrupt(rng, text) if rng.random() < 0.5 else text)
        session.language.is_statement(text, session.context)
        with suppress(CompileError, UserError, Fault):
            session.value(text)
        if not (unit := session.compile_entry(text)).failed:
            _check(session.enter(unit), log)
            entered += 1
    saved = session.language.to_source(session.program.units)
    assert not session.language.compile(Source(saved)).failed, (log, saved)
    return entered


def _check(stop, text):
    if stop.diagnostic:
        assert PROGRAM_FAULTS.search(f"{stop.diagnostic.code} {stop.diagnostic.message}"), text


def main(seconds, seed=0):
    deadline, rounds = time.monotonic() + seconds, 0
    while time.monotonic() < deadline:
        faulthandler.dump_traceback_later(20, exit=True)
        rng = random.Random(f"{seed} {rounds}")
        (try_a_file if rounds % 5 else try_a_session)(rng)
        rounds += 1
    print(f"{rounds} rounds")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
