"""Tests when the native tier translates, stays native, or leaves the work to the stepper."""

import subprocess
import sys
from itertools import count

import pytest
import wasmtime

from plrepl.machines.integers import MAX_INT, MIN_INT
from plrepl.machines.pcode.native import runtime, tier
from plrepl.machines.pcode.native.tier import CostModel
from plrepl.machines.protocol import Outcome, StopConditions
from tests.machines.lockstep import EAGER, MachinePair, make_eager
from tests.machines.pcode.assembly import assemble, boot

# Cell 4 counts for ever, and cell 5 is written once in 1000 rounds, at address 15.
COUNTING = """
    INT 6; LIT 0; STO 0 3
    again: LOD 0 3; LIT 1; ADD; STO 0 3; LOD 0 3; LIT 1000; REMAINDER; JPC rare; JMP body
    rare: LIT 0; NOT; NOT; STO 0 4
    body: {}; JMP again
"""
QUIET = COUNTING.format("INT 0")


def native_share(pair):
    return pair.accelerated_steps / pair.native.steps


def test_changing_the_stops_translates_nothing():
    pair = MachinePair(lambda: boot(QUIET))
    pair.run(100)
    translations = pair.native.accelerator.translations
    for _ in range(3):
        assert pair.run(10**9, StopConditions(addresses=frozenset({14}))) is Outcome.PAUSED
        assert pair.run(10**9, StopConditions(cells=frozenset({5, 500}))) is Outcome.WATCHPOINT
    assert pair.native.accelerator.translations == translations
    assert native_share(pair) > 0.99


@pytest.mark.parametrize("muted", [False, True])
@pytest.mark.parametrize("body", ["LOD 0 3; WRITE; LIT 33; WRS 1; NEWLINE", "LOD 0 5; STO 0 4"])
def test_output_and_unset_cells_stay_native(body, muted):
    pair = MachinePair(lambda: boot(COUNTING.format(body)))
    pair.set(muted=muted)
    pair.run(60_000)
    assert native_share(pair) > 0.99


def test_an_unset_read_that_was_muted_is_still_reported():
    pair = MachinePair(lambda: boot(COUNTING.format("LOD 0 5; STO 0 4")))
    for muted in (True, False):
        pair.set(muted=muted)
        pair.run(500)
    assert pair.native.reported_unset == {16}


def test_a_runaway_recursion_overflows_at_the_same_step():
    pair = MachinePair(lambda: boot("again: INT 40; CAL 0 again"))
    assert pair.run(10**9)[0] == "stack-overflow"
    assert native_share(pair) > 0.99


@pytest.mark.parametrize(
    ("operation", "fault"),
    [
        (f"LIT {MAX_INT - 50}; LOD 0 3; ADD", "overflow"),
        (f"LIT {MIN_INT + 50}; LOD 0 3; SUBTRACT; NEGATE", "overflow"),
        (f"LIT {MIN_INT}; LOD 0 3; LIT 50; SUBTRACT; DIVIDE", "overflow"),
        (f"LIT {MIN_INT}; LOD 0 3; LIT 50; SUBTRACT; REMAINDER", "division-by-zero"),
        ("LOD 0 3; CHK -5 50", "index"),
        ("LIT 50; LOD 0 3; SUBTRACT; LDI", "bad-address"),
    ],
)
def test_faults_in_a_hot_loop(operation, fault):
    pair = MachinePair(lambda: boot(COUNTING.format(f"{operation}; STO 0 5")))
    assert pair.run(10_000)[0] == fault
    assert pair.accelerated_steps


def test_a_translation_outlives_entries_and_expressions():
    pair = MachinePair(lambda: boot(QUIET))
    pair.run(100)
    translations, code = pair.native.accelerator.translations, assemble(QUIET)
    entry = assemble("LOD 0 3; HALT", len(code))
    pair.both(lambda machine: machine.evaluate(entry, None))
    for change in (entry, dict.fromkeys([*code, *entry]), code):
        pair.both(lambda machine, change=change: machine.load(change))
    pair.run(5000)
    assert pair.native.accelerator.translations == translations
    assert native_share(pair) > 0.95


def test_code_that_is_overwritten_is_translated_again():
    pair = MachinePair(lambda: boot(QUIET))
    pair.run(100)
    pair.both(lambda machine: machine.load(assemble("LIT 7", 4)))
    pair.run(50_000)
    assert native_share(pair) > 0.9


def test_a_huge_program_is_translated_a_region_at_a_time():
    body = "; ".join(["LOD 0 3; STO 0 5"] * 300)
    costs = EAGER._replace(instruction=0, max_region=100)
    pair = MachinePair(lambda: boot(COUNTING.format(body)), costs)
    pair.run(100_000)
    assert pair.native.accelerator.translations > 5
    assert native_share(pair) > 0.3


def test_a_loop_that_outgrows_its_region_gets_a_larger_one():
    body = "; ".join(["LOD 0 3; STO 0 5"] * 100)
    costs = CostModel(import_runtime=0, module=0, instruction=1, call=10, min_region=50)
    pair = MachinePair(lambda: boot(COUNTING.format(body)), costs)
    pair.run(200_000)
    assert pair.native.accelerator.translations == 2
    assert native_share(pair) > 0.95


def test_frequent_stops_translate_nothing():
    machine = boot(QUIET, native=True)
    while machine.steps < 400_000:
        machine.run(10**9, StopConditions(frozenset({3})))
    assert machine.accelerator is None


def test_stops_that_are_less_than_a_batch_apart_still_go_native():
    costs = CostModel(import_runtime=1000, stepper_batch=20_000)
    machine = make_eager(boot(QUIET), costs)
    for _ in range(10):
        assert machine.run(10**9, StopConditions(frozenset({14}))) is Outcome.PAUSED
    assert machine.accelerator.accelerated_steps > machine.steps / 2


def test_code_that_keeps_coming_back_is_seldom_called(monkeypatch):
    calls, run = [], runtime.Runtime.run
    monkeypatch.setattr(runtime.Runtime, "run", lambda *args: calls.append(run(*args)))
    machine = boot(COUNTING.format("READ_INTO 0 5"), tape="1 " * 10_000)
    make_eager(machine, EAGER._replace(call=400, max_backoff=40_000)).run(100_000)
    assert 0 < len(calls) < 15


PRINTING = "LOD 0 3; WRITE"
COPYING = "INT 200000; LDA 0 6; LDA 0 100006; LDM 100000; STI 100000; INT -200000"


@pytest.mark.parametrize(
    ("body", "max_steps"), [(PRINTING, 1_500_000), (COPYING, 4000), ("READ_INTO 0 5", 1000)]
)
def test_a_slice_ends_early_when_steps_turn_slow(body, max_steps, monkeypatch):
    machine = make_eager(boot(COUNTING.format(body), tape="1 " * 1000))
    machine.run(100)
    machine.accelerator.costs = EAGER._replace(stepper_batch=100, instruction=10**6)
    machine.is_time_sliced, accelerated_steps = True, machine.accelerator.accelerated_steps
    monkeypatch.setattr(tier, "perf_counter", count(step=0.002).__next__)
    before = machine.steps
    assert machine.run(10**12) is Outcome.PAUSED
    assert accelerated_steps < machine.accelerator.accelerated_steps
    assert machine.steps - before < max_steps


def test_copying_many_cells_comes_back_often_and_agrees():
    pair = MachinePair(lambda: boot(COUNTING.format(f"LOD 0 3; STO 0 100010; {COPYING}")))
    assert pair.run(2000, StopConditions(cells=frozenset({900_000}))) is Outcome.PAUSED
    assert 0.5 < native_share(pair) < 1


@pytest.mark.parametrize(
    "code", ["INT 400000; INT -400000", "INT 9; LIT 1; LDM 400000; INT -400009"]
)
def test_the_stepper_ends_a_slice_after_writing_many_cells(code):
    machine = boot(f"again: {code}; JMP again")
    machine.is_time_sliced = True
    assert machine.run(1000) is Outcome.PAUSED
    assert machine.top >= 400_000
    assert machine.steps < 40


def test_the_stepper_carries_on_when_wasmtime_refuses(monkeypatch):
    def fail(*args):
        raise wasmtime.WasmtimeError("mmap failed")

    monkeypatch.setattr(wasmtime, "Memory", fail)
    pair = MachinePair(lambda: boot(QUIET))
    assert (pair.run(5000), pair.accelerated_steps, pair.native.native) == (
        Outcome.PAUSED,
        0,
        False,
    )


def test_wasmtime_is_imported_late_and_may_be_missing():
    script = f"""
import sys
from tests.machines.pcode.assembly import boot
machine = boot({QUIET!r}, native=True)
machine.run(100_000)
assert "wasmtime" not in sys.modules
sys.modules["wasmtime"] = None
machine.run(300_000)
print(machine.steps, machine.native)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("400000 False\n", "")
