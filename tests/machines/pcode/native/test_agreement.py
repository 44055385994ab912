"""Native code and the stepper agree on every cell, register, step count, outcome and fault."""

import random

import pytest

from plrepl.common.source import Source
from plrepl.languages.language import Options
from plrepl.machines.protocol import MAX_CELLS, Outcome
from plrepl.running.loader import compile_source
from tests.generators.pl0 import core_program, typed_program
from tests.machines.lockstep import EAGER, MachinePair
from tests.machines.pcode.assembly import boot
from tests.machines.pcode.random_code import LATE_VARIABLES, LAYOUTS, random_code


def cells_to_watch(m):
    return [*range(min(m.top, 200) + 12), m.top, "acc", *range(m.memory.limit, m.memory.limit + 5)]


def compare_on_random_code(seed):
    rng = random.Random(seed)
    layout, late = rng.choice(LAYOUTS), rng.random() < 0.2
    code = random_code(rng, layout, late)
    tape = " ".join(str(rng.randint(-5, 50)) for _ in range(300))

    def make():
        machine = boot(code, layout, tape)
        if late:
            machine.set_stack_limit(MAX_CELLS + 1 - LATE_VARIABLES)
        return machine

    pair = MachinePair(make, EAGER._replace(max_region=rng.choice([25, 2000, 2000])))
    pair.run_randomly(rng, 40, cells_to_watch)
    return pair


@pytest.mark.parametrize("first", range(0, 50, 10))
def test_random_code(first):
    pairs = [compare_on_random_code(seed) for seed in range(first, first + 10)]
    assert sum(pair.accelerated_steps for pair in pairs) > 10_000


def compare_on_compiled_code(generate, seed):
    rng = random.Random(seed)
    code = compile_source(Source(generate(rng)), "pl0", Options()).unit.code
    pair = MachinePair(lambda: boot(code))
    pair.run_randomly(rng, 25, cells_to_watch)
    assert pair.run(10**7) is Outcome.HALTED
    return pair


@pytest.mark.parametrize("generate", [core_program, typed_program])
def test_compiled_programs(generate):
    pairs = [compare_on_compiled_code(generate, seed) for seed in range(7)]
    assert sum(pair.accelerated_steps for pair in pairs) > 10_000
