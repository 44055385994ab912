import random

from plrepl.machines.pcode.differences import PageDifferences
from plrepl.machines.pcode.instructions import Op, stack_growth
from plrepl.machines.protocol import DataFlow, Effect, Fault, Namer, Outcome
from tests.machines.pcode.assembly import boot
from tests.machines.pcode.random_code import LAYOUTS, random_code


def check_steps(machine, seen):
    for _ in range(200):
        before, top = machine.snapshot(), machine.top
        effect, explanation = machine.effect(), machine.explain(Namer())
        assert machine.snapshot() == before
        sources = [machine.read(cell) or 0 for cell in effect.reads]
        instruction = machine.code[machine.pc] if machine.pc < len(machine.code) else None
        try:
            outcome = machine.run(1)
        except Fault as fault:
            assert (effect, explanation) == (Effect(), f"this will fault: {fault.message}")
            return
        seen.add(instruction.op)
        assert "fault" not in explanation
        written = PageDifferences(before.state.image, machine.save_state().image, range(0))
        assert set(written) <= set(effect.writes)
        if effect.flow is DataFlow.COPY:
            assert [machine.read(cell) or 0 for cell in effect.writes] == sources
        if outcome is not Outcome.PAUSED:
            return
        if instruction.op is not Op.RETURN:
            assert machine.top - top == stack_growth(instruction.op, instruction.a)


def test_effects_and_explanations_predict_the_stepper():
    seen = set()
    for seed in range(150):
        rng = random.Random(seed)
        layout = rng.choice(LAYOUTS)
        check_steps(boot(random_code(rng, layout), layout, "1 2 3"), seen)
    assert set(Op) - seen <= {Op.INVALID, Op.HALT}


def test_an_operation_depends_on_both_operands():
    machine = boot("LIT 1; LIT 2; ADD")
    assert machine.effect() == Effect(DataFlow.CONSTANT, (), (1,))
    machine.run(2)
    assert machine.effect() == Effect(DataFlow.COMPUTE, (1, 2), (1,))
