"""What the tests of the PL/M and Dragon Book steppers both check."""

import pytest

from plrepl.machines.protocol import Fault, Outcome, StopConditions


def assert_a_foretold_fault_that_changes_nothing(machine, kind):
    with pytest.raises(Fault) as raised:
        machine.run(100_000)
    before = machine.snapshot()
    with pytest.raises(Fault):
        machine.run(1)
    assert (raised.value.code, machine.snapshot()) == (kind, before), raised.value.code
    told = machine.explain(str)
    assert told == f"this will fault: {raised.value.message}", told


def assert_each_step_writes_what_its_effect_says(machine):
    while not machine.halted:
        before, writes = machine.save_state(), machine.effect().writes
        outcome = machine.run(1, StopConditions(cells=frozenset(writes)))
        assert (outcome is Outcome.WROTE) == bool(writes), (machine.steps, outcome, writes)
        written = {c for c in machine.differences(before) if machine.read(c) is not None}
        assert written <= {*writes}, (machine.steps, written, writes)


def explanations(machine, name):
    """Of each step to the end."""
    told = []
    while not machine.halted:
        told.append(machine.explain(name))
        machine.run(1)
    return told
