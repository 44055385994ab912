"""Blocks and the stepper agree on every cell, register, step count, output, stop and fault."""

import random

import pytest

from plrepl.common.source import Source
from plrepl.languages.language import Options
from plrepl.machines.clike import instructions as clike
from plrepl.machines.clike.machine import CLikeMachine
from plrepl.machines.dragon import instructions as dragon
from plrepl.machines.simpletron.instructions import TEXTBOOK_DIALECT
from plrepl.machines.simpletron.machine import Simpletron
from plrepl.running.loader import compile_source, load_unit
from tests.generators import clike as clike_programs
from tests.generators import dragon as dragon_programs
from tests.generators import simple as simple_programs
from tests.machines.clike.test_stepper import VALUES, random_code
from tests.machines.lockstep import EAGER_BLOCKS, MachinePair

NUMBERS = [0, 1, 2, -1, -7, 0.5, -2.5, 2**31, 2**255, -(2**300), 1e300]
CALLS_AND_ARRAYS = """\
var a[4], grid[3][3], total, i;
func outer(n, k) var local;
  func inner(x) begin local := local + x; a[x % 4] := local * k; return x << 1 end;
begin
  local := n;
  if n > 0 then total := total + inner(n) + outer(n - 1, -k);
  return odd n ? local / 2 : ~local & 7 | 8
end;
for (i := 0; i < 30; i := i + 1) begin
  grid[i % 3][i /% 11] := outer(i % 5, i);
  if !(i >= 20) && a[1] != 3 then print(total, grid[0][1] >> 0)
end.
"""
# Its frames fill several pages of memory, and `step` is declared again.
DEEP_CALLS = """\
var total;
func step(n) return n + 1;
func deep(n) var a, b, c, d, e, f, g, h, i, j, k, l, m, o, p, q, r, s, t, u, v, w, x, y, z;
begin
  total := step(total);
  if n then a := deep(n - 1);
  z := a + total;
  return z % 100
end;
print(deep(50)).
func step(n) return n - 2;
print(deep(50)).
"""


def random_simpletron(rng):
    """Code in words 0-19 and data in words 20-29. Some instructions change the code."""
    code, data = range(20), range(20, 30)
    choices = [(op, data) for op in (20, 20, 20, 21, 21, 30, 30, 31, 31, 32, 33, 34, 35, 11, 10)]
    choices += [(op, code) for op in (40, 41, 41, 42, 42, 20, 21)]
    words = [op * 100 + rng.choice(operands) for op, operands in rng.choices(choices, k=19)]
    words += [4000, *rng.choices([0, 1, 1, 2, 3, -1, -2, 0.0, 0.5, 2021, 9999, -9999], k=10)]
    dialect = TEXTBOOK_DIALECT._replace(strict=float not in map(type, words))

    def make():
        machine = Simpletron(dialect, never_set=[25])
        machine.load(dict(enumerate(words)))
        machine.memory[: len(words)], machine.tape = words, ["3"] * 500
        machine.enter(0)
        return machine

    return make


def random_clike(rng):
    code = dict(enumerate(random_code(rng)))

    def make():
        machine = CLikeMachine()
        machine.load(code)
        machine.enter(0)
        return machine

    return make


def compiled(lang, generate, mutate=None):
    def choose(rng):
        _, language, unit = compile_source(Source(generate(rng)), lang, Options(memory=1000))
        code = dict(unit.code)
        for address in rng.sample(sorted(code), k=rng.choice([0, 1, 2])) if mutate else ():
            code[address] = mutate(rng, code[address], list(code.values()))

        def make():
            machine = load_unit(language, unit._replace(code=code)).machine
            machine.tape = ["3"] * 500
            return machine

        return make

    return choose


def mutate_dragon(rng, instruction, code):
    push = dragon.Instruction(dragon.Op.PUSH, number=rng.choice(NUMBERS))
    plain = dragon.Instruction(rng.choice([dragon.Op.COPY, dragon.Op.POP, *dragon.ARITHMETIC]))
    return rng.choice([push, push, plain, rng.choice(code)])


def mutate_clike(rng, instruction, code):
    op, x, y = instruction
    if op in clike.OPERATORS:
        operators = clike.UNARY if op in clike.UNARY else clike.BINARY - {clike.Op.POW}
        return instruction._replace(op=rng.choice(sorted(operators, key=str)))
    if op is clike.Op.LIT:
        return instruction._replace(y=rng.choice(VALUES))
    if op in (clike.Op.LOD, clike.Op.STO, clike.Op.LDA, clike.Op.MOV, clike.Op.INT):
        return clike.Instruction(op, x and rng.randrange(x + 2), rng.randrange(y + 9))
    return rng.choice(code)


def cells_to_watch(m):
    near_top = range(m.top - 3, m.top + 5)
    variables = sorted(getattr(m, "variables", range(30)))
    return [*variables, *near_top, *near_top, *m.register_cells, (3, 1), 990, 995]


SOURCES = {
    "random SML": (random_simpletron, 60),
    "Simple": (compiled("simple", simple_programs.program), 15),
    "dragon": (compiled("dragon", dragon_programs.program, mutate_dragon), 30),
    "random C-like": (random_clike, 60),
    "C-like": (compiled("clike", clike_programs.program, mutate_clike), 15),
    "deep calls": (compiled("clike", lambda rng: DEEP_CALLS), 6),
    "calls and arrays": (compiled("clike", lambda rng: CALLS_AND_ARRAYS, mutate_clike), 20),
}


def compare(choose, seed):
    rng = random.Random(seed)
    costs = EAGER_BLOCKS._replace(
        max_length=rng.choice([3, 12, 40]), max_backoff=rng.choice([0, 9])
    )
    pair = MachinePair(choose(rng), costs._replace(instruction=rng.choice([0, 1]), switch=1))
    pair.run_randomly(rng, 20, cells_to_watch)
    return pair.accelerated_steps


@pytest.mark.parametrize("name", SOURCES)
def test_blocks_agree_with_the_stepper(name):
    choose, count = SOURCES[name]
    assert sum(compare(choose, seed) for seed in range(count)) > 500
