"""The machine's promises, on operators and on random code."""

from itertools import product
from random import Random

import pytest

from plrepl.machines.clike.instructions import BINARY, UNARY, Instruction, Op
from plrepl.machines.clike.machine import CLikeMachine
from plrepl.machines.clike.operators import apply
from plrepl.machines.clike.values import import_value
from plrepl.machines.protocol import Fault, Namer, Outcome, StopConditions

VALUES = [0, 1, -7, 3, 300, 2**255, -(2**300), 0.0, 2.5, -1e-300, True, False, "", "%d"]
OPERATORS = sorted(UNARY | BINARY, key=lambda op: op.name)


def boot(code):
    machine = CLikeMachine()
    machine.load(dict(enumerate(code)))
    machine.enter(0)
    return machine


def outcome_of(action, *arguments):
    try:
        return repr(action(*arguments))
    except Fault as fault:
        return fault.message


@pytest.mark.parametrize("op", OPERATORS, ids=lambda op: op.name)
def test_the_shortcuts_agree_with_the_full_operators(op):
    def execute(operands):
        pushes = [Instruction(Op.LIT, 0, value) for value in operands]
        machine = boot([Instruction(Op.INT, 0, 3), *pushes, Instruction(op, len(operands))])
        machine.run(len(machine.code))
        return machine.read(3)

    values = [*(v for v in VALUES if op is not Op.POW or v != 300), import_value([1])]
    for operands in product(values, repeat=2 if op in BINARY else 1):
        assert outcome_of(execute, operands) == outcome_of(apply, op, list(operands)), operands


def random_code(random):
    code = [Instruction(Op.INT, 0, 5), Instruction(Op.LIT, 0, 3), Instruction(Op.ARRAY, 1)]
    code += [Instruction(Op.STO, 0, 4), Instruction(Op.INT, 0, random.choice([2, 20, 505]))]
    small = random.randrange
    for _ in range(30):
        op = random.choice([*Op, *[Op.LIT, Op.LOD, Op.STO, Op.MOV, Op.CAL, Op.INT] * 3])
        if op in (Op.GET, Op.PUT) and small(4):
            code += [Instruction(Op.LDA, 0, 4), Instruction(Op.LIT, 0, small(3))]
            code += [Instruction(Op.LIT, 0, small(9))] if op is Op.PUT else []
            code.append(Instruction(op, 3 if op is Op.PUT else 2))
        elif op is Op.LIT:
            code.append(Instruction(op, 0, random.choice(VALUES)))
        elif op in (Op.JMP, Op.JPC, Op.CAL, Op.DEF):
            code.append(Instruction(op, 0, small(30)))
        elif op.is_opr:
            count = {Op.GET: 2, Op.PUT: 3, Op.RET: 0, Op.POP: 0, Op.PUSH: 0, Op.HALT: 0}.get(op, 1)
            code.append(Instruction(op, 2 if op in BINARY else count))
        else:
            x = small(8) if op is Op.MOV else int(op is not Op.INT and not small(6))
            code.append(Instruction(op, x, small(6)))
    return code


def check_a_step(machine):
    """Return whether the run can go on."""
    before, effect = machine.snapshot(), machine.effect()
    explanation = machine.explain(Namer())
    assert list(machine.frames())
    assert machine.snapshot() == before
    try:
        outcome = machine.run(1, StopConditions(cells=frozenset(effect.writes[:1])))
    except Fault:
        assert explanation.startswith("this will fault")
        assert machine.snapshot() == before
        return False
    assert not explanation.startswith("this will fault")
    assert (outcome is Outcome.WATCHPOINT) == bool(effect.writes)
    changed = {
        cell[0] if isinstance(cell, tuple) else cell for cell in machine.differences(before.state)
    }
    assert changed <= {cell[0] if isinstance(cell, tuple) else cell for cell in effect.writes}
    return not machine.halted


def check_random_code(seed):
    machine = boot(random_code(Random(seed)))
    states = [machine.snapshot()]
    while len(states) < 40 and check_a_step(machine):
        states.append(machine.snapshot())
    for start in Random(seed).choices(states[:-1], k=3):
        machine.restore(start)
        machine.run(states[-1].step - start.step)
        assert machine.snapshot() == states[-1]


def test_steps_keep_to_their_effects_and_replay_alike():
    for seed in range(150):
        check_random_code(seed)


def test_a_call_writes_its_return_address():
    machine = boot([Instruction(Op.INT, 0, 3), Instruction(Op.CAL, 0, 0)])
    assert machine.run(9, StopConditions(cells=frozenset([5]))) is Outcome.WATCHPOINT
    assert (machine.steps, machine.read(5)) == (2, 2)


def test_work_on_long_numbers_ends_a_slice_early():
    push = Instruction(Op.LIT, 0, 10**40_000)
    square = [push, push, Instruction(Op.MUL, 2), Instruction(Op.BACK, 1)]
    machine = boot([Instruction(Op.INT, 0, 3), *square, Instruction(Op.JMP, 0, 1)])
    machine.is_time_sliced = True
    assert machine.run(1000) is Outcome.PAUSED
    assert machine.steps < 20


def test_the_seed_fixes_the_random_numbers():
    def random_numbers(seed):
        draw = [Instruction(Op.LIT, 0, 10**9), Instruction(Op.RAND, 1)]
        machine = boot([Instruction(Op.INT, 0, 3), *draw, *draw])
        machine.seed = seed
        machine.run(5)
        return machine.read(3), machine.read(4)

    assert random_numbers(1) == random_numbers(1)
    assert len({*random_numbers(1), *random_numbers(2)}) == 4
