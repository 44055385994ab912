"""Assertions that the tests of the PL/M and Dragon Book steppers share."""

import pytest

from plrepl.machines.protocol import Fault, Namer, Outcome, StopConditions


def assert_fault_is_predicted_and_changes_nothing(machine, kind):
    with pytest.raises(Fault) as raised:
        machine.run(100_000)
    before = machine.snapshot()
    with pytest.raises(Fault):
        machine.run(1)
    assert (raised.value.code, machine.snapshot()) == (kind, before), raised.value.code
    sentence = machine.explain(Namer(str))
    assert sentence == f"this will fault: {raised.value.message}", sentence


def assert_each_step_writes_what_its_effect_says(machine):
    while not machine.halted:
        before, writes = machine.save_state(), machine.effect().writes
        outcome = machine.run(1, StopConditions(cells=frozenset(writes)))
        assert (outcome is Outcome.WATCHPOINT) == bool(writes), (machine.steps, outcome, writes)
        written = {c for c in machine.differences(before) if machine.read(c) is not None}
        assert written <= {*writes}, (machine.steps, written, writes)


def explain_every_step(machine, name):
    sentences = []
    while not machine.halted:
        sentences.append(machine.explain(Namer(name)))
        machine.run(1)
    return sentences
