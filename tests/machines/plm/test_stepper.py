import pytest

from tests.languages.stack_machines import PROGRAMS, load
from tests.machines.assertions import (
    assert_each_step_writes_what_its_effect_says,
    assert_fault_is_predicted_and_changes_nothing,
    explain_every_step,
)


@pytest.mark.parametrize(
    ("instructions", "kind"),
    [
        ("lit 1, add", "stack-underflow"),
        ("lit 1, sto a, sto b", "stack-underflow"),
        ("lit 1, lit 0, div", "division-by-zero"),
        ("lit -2147483648, lit -1, div", "overflow"),
        ("lit 1, lit 0, jpc 1", "stack-overflow"),
    ],
)
def test_a_fault_changes_nothing_and_explain_predicts_it(instructions, kind):
    machine = load("micro", instructions.replace(", ", "\n")).inspector.machine
    assert_fault_is_predicted_and_changes_nothing(machine, kind)


def test_each_step_writes_what_its_effect_says():
    machine = load("micro", (PROGRAMS / "micro" / "proposals.plm").read_text()).inspector.machine
    assert_each_step_writes_what_its_effect_says(machine)


def test_explanations_have_the_real_values():
    machine = load("micro", "b = 7 - a; !").inspector.machine
    assert explain_every_step(machine, str) == [
        "push the number 7 into s[1]",
        "push a = 0 from m[1] into s[2]",
        "pop 0 and 7; push 7 - 0, which is 7, into s[1]",
        "pop 7 into b (m[2]), which was 0, and print it",
        "stop",
    ]
