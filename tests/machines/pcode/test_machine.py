import random

import pytest

from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.protocol import MAX_CELLS, Fault, Frame, Machine, Outcome
from tests.machines.pcode.assembly import assemble, boot, printed
from tests.machines.pcode.test_stepper import NESTED


def paused_in_inner():
    machine = boot(NESTED)
    machine.run(10)
    return machine


def test_frames_follow_the_dynamic_chain():
    assert list(paused_in_inner().frames()) == [
        Frame(9, 2, 11, 5),
        Frame(5, 10, 16, 1),
        Frame(1, 15),
    ]


def test_code_entered_during_a_pause_runs_in_its_frame():
    machine = paused_in_inner()
    paused = machine.registers()
    machine.load(assemble("LIT 5; STO 0 3; HALT", 17))
    machine.enter(17, Frame(5, 10))
    assert (machine.run(9), machine.registers()) == (Outcome.RESUMED, paused)
    assert (machine.run(99), printed(machine)) == (Outcome.HALTED, "45")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("LOD 0 3; LOD 1 3; MULTIPLY; HALT", 80),
        ("LIT 0; JPC no; LIT 1; JMP end; no: LOD 0 3; end: HALT", 2),
        ("CAL 0 1; LIT 9; STO 1 3; LOD 1 3; HALT", 9),
    ],
)
def test_evaluating_leaves_no_trace(text, value):
    machine = paused_in_inner()
    before, code = machine.snapshot(), list(machine.code)
    assert machine.evaluate(assemble(text, 17), Frame(5, 10)) == [value]
    assert (machine.snapshot(), machine.code, machine.output) == (before, code, [])


def test_an_expression_that_faults_leaves_no_trace():
    machine = paused_in_inner()
    before = machine.snapshot()
    with pytest.raises(Fault, match="division by zero"):
        machine.evaluate(assemble("LIT 1; LIT 0; DIVIDE; HALT", 17), None)
    assert machine.snapshot() == before


def test_run_counting_agrees_with_the_base_class():
    ours, plain = {}, {}
    assert boot(NESTED).run_counting(99, ours) is Machine.run_counting(boot(NESTED), 99, plain)
    assert ours == plain == dict.fromkeys(range(17), 1)


def test_snapshots_bring_back_every_cell():
    rng, machine = random.Random(1), PCodeMachine()
    cells, history = {}, []
    for _ in range(150):
        if history and rng.random() < 0.3:
            state, old = rng.choice(history)
            changed = {c for c in {*cells, *old} if cells.get(c, 0) != old.get(c, 0)}
            assert machine.differences(state) == {c: old.get(c, 0) for c in changed}
            machine.load_state(state)
            assert all(machine.read(c) == old.get(c, 0) for c in {*cells, *old})
            assert machine.save_state() == state
            cells = dict(old)
        if rng.random() < 0.2:
            machine.set_stack_limit(machine.memory.limit - rng.randint(1, 300))
        cell = rng.choice([rng.randint(1, 600), rng.randint(1, MAX_CELLS), MAX_CELLS])
        cells[cell] = rng.choice([None, 0, rng.randint(-9, 9)])
        machine.write(cell, cells[cell])
        history.append((machine.save_state(), dict(cells)))


def test_snapshots_of_a_deep_stack_share_what_has_not_changed():
    machine = boot("INT 500000; again: LIT 1; LOD 0 3; ADD; STO 0 3; JMP again")
    states = []
    for _ in range(20):
        machine.run(5)
        states.append(machine.save_state())
    assert machine.state_size(states) < 1.25 * machine.state_size(states[:1])


def test_differences_answer_for_any_cell_or_range():
    rng, machine = random.Random(2), PCodeMachine()
    machine.set_stack_limit(MAX_CELLS - 99)
    cells = [*rng.sample(range(1, 20_000), 300), MAX_CELLS - 99, MAX_CELLS]
    old = {cell: rng.choice([None, 0, 7]) for cell in cells}
    for cell, value in old.items():
        machine.write(cell, value)
    state = machine.save_state()
    for cell in cells:
        machine.write(cell, 7)
    changed = machine.differences(state)
    machine.write(30_000, 1)  # a later write does not change them
    expected = {cell: value for cell, value in sorted(old.items()) if value != 7}
    assert (dict(changed), len(changed)) == (expected, len(expected))
    assert [cell for cell in (*cells, -1, 30_000, 10**9, "acc") if cell in changed] == [
        cell for cell in cells if cell in expected
    ]
    assert list(changed.in_range(range(100, 9000))) == [c for c in expected if 100 <= c < 9000]
    assert machine.read_many(range(1, 9000)) == [machine.read(cell) for cell in range(1, 9000)]
    with pytest.raises(Fault, match="no cell"):
        machine.read_many(range(MAX_CELLS, MAX_CELLS + 2))
