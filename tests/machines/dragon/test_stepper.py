import random

import pytest

from plrepl.machines.protocol import Outcome
from tests.generators.dragon import program
from tests.languages.stack_machines import load
from tests.machines.assertions import (
    assert_each_step_writes_what_its_effect_says,
    assert_fault_is_predicted_and_changes_nothing,
    explain_every_step,
)


def machine_for(instructions):
    return load("dragon-asm", instructions.replace(", ", "\n")).inspector.machine


@pytest.mark.parametrize(
    ("instructions", "kind"),
    [
        *((word, "stack-underflow") for word in ("pop", "copy", "print", "label a, gotrue a")),
        *((f"push 1, {sign}", "stack-underflow") for sign in (":=", "+", "mod")),
        *((f"push 1, push 0, {sign}", "division-by-zero") for sign in ("/", "div", "mod")),
        ("push 0, push 1, :=", "bad-address"),
        ("push 1e308, copy, *", "overflow"),
        ("push 1, label a, copy, goto a", "stack-overflow"),
    ],
)
def test_a_fault_changes_nothing_and_explain_predicts_it(instructions, kind):
    machine = machine_for(instructions)
    assert_fault_is_predicted_and_changes_nothing(machine, kind)


def test_explanations_have_the_real_values():
    machine = machine_for("lvalue x, push 7, push 2, /, :=, rvalue x, gofalse a, label a, halt")
    sentences = explain_every_step(machine, lambda cell: "x")
    assert sentences[3:7] == [
        "pop 2 and 7; push 7 / 2 = 3.5",
        "pop 3.5 and the address below it; store it in x (cell 9), which was 0",
        "push the value of x, 3.5, from cell 9",
        "pop 3.5, which is true: do not jump to a",
    ]


@pytest.mark.parametrize("seed", range(5))
def test_each_step_writes_what_its_effect_says(seed):
    machine = load("dragon", program(random.Random(seed))).inspector.machine
    assert_each_step_writes_what_its_effect_says(machine)


def test_work_on_long_numbers_pauses_early():
    machine = machine_for(f"push 1{'0' * 20_000}, label a, copy, copy, *, pop, goto a")
    machine.is_time_sliced = True
    assert machine.run(1_000_000) is Outcome.PAUSED
    assert machine.steps < 100
