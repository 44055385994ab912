"""Native code and the stepper agree on every cell, register, step count, outcome and fault."""

import random

import pytest

from plrepl.common.source import Source
from plrepl.languages.language import Options
from plrepl.machines.protocol import MAX_CELLS, Outcome
from plrepl.running.loader import open_source
from tests.generators.pl0 import core_program, typed_program
from tests.machines.pcode.assembly import boot
from tests.machines.pcode.native.lockstep import EAGER, Pair
from tests.machines.pcode.random_code import LATE, LAYOUTS, random_code


def wander_in_random_code(seed):
    rng = random.Random(seed)
    layout, late = rng.choice(LAYOUTS), rng.random() < 0.2
    code = random_code(rng, layout, late)
    tape = " ".join(str(rng.randint(-5, 50)) for _ in range(300))

    def make():
        machine = boot(code, layout, tape)
        if late:
            machine.set_stack_limit(MAX_CELLS + 1 - LATE)
        return machine

    pair = Pair(make, EAGER._replace(largest_region=rng.choice([25, 2000, 2000])))
    pair.wander(rng, 40)
    return pair


@pytest.mark.parametrize("first", range(0, 50, 10))
def test_random_code(first):
    pairs = [wander_in_random_code(seed) for seed in range(first, first + 10)]
    assert sum(pair.native_steps for pair in pairs) > 10_000


def wander_in_compiled_code(generate, seed):
    rng = random.Random(seed)
    code = open_source(Source(generate(rng)), "pl0", Options()).unit.code
    pair = Pair(lambda: boot(code))
    pair.wander(rng, 25)
    assert pair.run(10**7) is Outcome.HALTED
    return pair


@pytest.mark.parametrize("generate", [core_program, typed_program])
def test_compiled_programs(generate):
    pairs = [wander_in_compiled_code(generate, seed) for seed in range(7)]
    assert sum(pair.native_steps for pair in pairs) > 10_000
