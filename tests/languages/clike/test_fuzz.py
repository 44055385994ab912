"""Seeded fuzzing: of the compiler against Python, and of damaged files and entries."""

import re
from contextlib import suppress
from random import Random

from plrepl.languages.diagnostics import Refusal
from plrepl.languages.language import Invalid
from plrepl.machines.protocol import Fault
from tests.languages.clike.bench import LANGUAGE, SAMPLES, Live, compiled, output
from tests.running import run_unit

TEXTS = [re.sub("//.*", "", path.read_text()) for path in SAMPLES]
LISTINGS = [LANGUAGE.write_code(compiled(text), "listing") for text in TEXTS]
_PIECE = re.compile(r"\w+|:=|\s+|.")
WORDS = [
    *sorted({piece for text in TEXTS for piece in _PIECE.findall(text)}),
    *("/*", "\0", "“", "٣", "²", "1e999", "999999999", "\u200b", "int ", "{", "LDA", "DEF", "HALT"),
]


class Twins:
    """Writes a random program twice, in the language and in Python."""

    def __init__(self, random):
        self.random = random
        self.count = 0

    def expression(self, names, calls, depth=2):
        kind = self.random.randrange(7) if depth else 0
        if kind < 2:
            return (self.random.choice([*names, str(self.random.randrange(9))]),) * 2
        (a, pa), (b, pb), (c, pc) = (self.expression(names, calls, depth - 1) for _ in range(3))
        if kind == 2 and calls:
            name = self.random.choice(calls)
            return f"{name}({a}, {b})", f"{name}({pa}, {pb})"
        return self.random.choice(
            [
                (f"({a} - {b} * {c})", f"({pa} - {pb} * {pc})"),
                (f"({a} /% 3 + {b} % 4)", f"({pa} // 3 + {pb} % 4)"),
                (f"({a} | {b} & {c})", f"(({pa} | {pb}) & {pc})"),
                (f"({a} < {b} ? {c} : ~{a})", f"({pc} if {pa} < {pb} else ~{pa})"),
                (f"+({a} || !{b} && {c})", f"int(bool({pa} or not {pb} and {pc}))"),
            ]
        )

    def statement(self, names, calls, depth, in_loop=False):
        """The Python is a list of lines."""
        kind, (e, pe) = self.random.randrange(8 if depth else 4), self.expression(names, calls)
        if kind == 0 and in_loop:
            word = self.random.choice(["break", "continue"])
            return f"begin if odd {e} then {word} end", [f"if {pe} % 2: {word}"]
        if kind < 3:
            name = self.random.choice(names)
            return f"{name} := {e} % 100", [f"{name} = {pe} % 100"]
        if kind == 3:
            return f"print({e})", [f"out.append({pe})"]
        (s, ps), (t, pt) = (
            self.statement(names, calls, depth - 1, in_loop or kind == 7) for _ in range(2)
        )
        if kind == 4:
            return f"begin {s}; {t} end", ps + pt
        if kind == 5:
            return f"if {e} then {s} else {t}", [f"if {pe}:", *inset(ps), "else:", *inset(pt)]
        if kind == 6:
            python = [f"if (k := {pe} % 4) in (0, 1):", *inset(ps), "elif k == 2:", *inset(pt)]
            return f"begin switch {e} % 4 case 0, 1: {s} case 2: {t} end", python
        i = f"i{depth}"
        loop = f"for ({i} := 0; {i} < 2; {i} := {i} + 1) begin {s}; {t} end"
        return loop, ["for _ in range(2):", *inset(ps + pt)]

    def function(self, outer, calls, depth):
        self.count += 1
        name, (p, q, v) = f"f{self.count}", self.random.sample("abcde", 3)
        names, calls = sorted({*outer, p, q, v}), list(calls)
        text = f"func {name}({p}, {q}) var {v}, i1, i2; "
        python = [f"nonlocal {n}" for n in outer if n not in (p, q, v)] + [f"{v} = 0"]
        for _ in range(depth):
            inner, more, lines = self.function(names, calls[-1:], depth - 1)
            calls, text, python = [*calls, inner], text + more, python + lines
        (s, ps), (e, pe) = self.statement(names, calls, 2), self.expression(names, calls)
        text += f"begin {s}; return {e} % 50 end;\n"
        return name, text, [f"def {name}({p}, {q}):", *inset([*python, *ps, f"return {pe} % 50"])]


def inset(lines):
    return [" " + line for line in lines]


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
    for found in (*result.diagnostics, *LANGUAGE.verify(unit)):
        assert 1 <= found.span.line <= text.count("\n") + 1, text


ENTRIES = [
    *("var x = 3, a[3]", "var a[2][2], z", "func f(n) return n ? f(n - 1) + x : a;", "x := f(0)"),
    *("func f(n) var b[2]; return b[n];", "func g() x := f(1);", "g()", "a[1] := x := random()"),
    *("switch x case 3: g()", "for (x := 0; x < 3; x := x + 1) print(a[x])", "x / 0", "return 4"),
    *("x := 1; func f(n) return 7; g()", "const x = 2", "begin print(x) end.", "a[x]", "x", "reg"),
]


def check_a_damaged_session(seed):
    """Whatever is typed, the past replays to the same state. Return whether that could be told."""
    random = Random(seed)
    live = Live(random.choice(["", "", random.choice(TEXTS + LISTINGS)]), max_steps=1500)
    for text in ENTRIES[0], ENTRIES[2], *random.choices(ENTRIES, k=14):
        text = damaged(random, text) if random.random() < 0.2 else text
        with suppress(Invalid, Refusal, Fault):
            live.enter(live.compile_entry(text), run=random.random() < 0.7)
        with suppress(Invalid, Refusal, Fault):
            random.choice(
                [
                    lambda text: live.step_instructions(random.randrange(1, 9)),
                    lambda text: live.back_instructions(random.randrange(1, 9)),
                    lambda text: live.select(1),
                    lambda text: live.assign(random.choice(["x", "a[1]", "reg"]), text),
                    lambda text: live.abandon(),
                    lambda text: live.undo(),
                    live.value,
                ]
            )(random.choice(ENTRIES))
        assert live.explain()
        assert live.inspector.picture(20).groups
    now = live.machine.snapshot()
    with live.timeline.excursion():
        live.timeline.seek(0)
        while live.machine.steps < now.step:
            live.timeline.replay(now.step)
            live.timeline.settle()
        all_applied = live.timeline.applied == len(live.timeline.events)
        if comparable := all_applied and now.step == live.timeline.furthest:
            assert live.machine.snapshot() == now
    return comparable


def test_random_programs_do_what_python_does():
    for seed in range(12):
        check_against_python(seed)


def test_damaged_files_get_diagnostics_within_the_file():
    for seed in range(200):
        check_a_damaged_file(seed)


def test_damaged_sessions_replay_alike():
    assert sum(map(check_a_damaged_session, range(40))) >= 20
