import pytest

from plrepl.machines.protocol import Fault, Outcome, Stops
from tests.languages.stack_machines import PROGRAMS, loaded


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
def test_a_fault_changes_nothing_and_explain_foretells_it(instructions, kind):
    machine = loaded("micro", instructions.replace(", ", "\n")).machine
    with pytest.raises(Fault) as raised:
        machine.run(100_000)
    before = machine.snapshot()
    with pytest.raises(Fault):
        machine.run(1)
    assert (raised.value.code, machine.snapshot()) == (kind, before)
    assert machine.explain(str) == f"this will fault: {raised.value.message}"


def test_each_step_writes_what_its_effect_says():
    machine = loaded("micro", (PROGRAMS / "micro" / "proposals.plm").read_text()).machine
    while not machine.halted:
        before, writes = machine.save(), machine.effect().writes
        outcome = machine.run(1, Stops(cells=frozenset(writes)))
        assert (outcome is Outcome.WROTE) == bool(writes)
        assert {c for c in machine.differences(before) if machine.read(c) is not None} <= {*writes}


def test_explanations_have_the_real_values():
    machine = loaded("micro", "b = 7 - a; !").machine
    told = []
    while not machine.halted:
        told.append(machine.explain(str))
        machine.run(1)
    assert told == [
        "push the number 7 into s[1]",
        "push a = 0 from m[1] into s[2]",
        "pop 0 and 7; push 7 - 0, which is 7, into s[1]",
        "pop 7 into b (m[2]), which was 0, and print it",
        "stop",
    ]
