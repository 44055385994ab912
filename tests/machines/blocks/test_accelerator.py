"""Tests when blocks are translated and used, and what their source may hold."""

from itertools import product

import pytest

from plrepl.common.source import Source
from plrepl.languages.language import Options
from plrepl.machines.blocks import block
from plrepl.machines.blocks.accelerator import MEASURED_COSTS
from plrepl.machines.clike.instructions import BINARY, Instruction, Op
from plrepl.machines.protocol import Outcome, StopConditions
from plrepl.running.loader import compile_source, load_unit
from tests.machines.clike.test_stepper import OPERATORS, VALUES, boot
from tests.machines.lockstep import EAGER_BLOCKS, MachinePair
from tests.machines.simpletron.test_machine import loaded

LOOPS = {
    "simple": "10 let i = i + 1\n20 if i < 9000 goto 10\n30 let i = 0\n40 goto 10\n50 end\n",
    "dragon": "begin while 1 do begin i := i + 1; j := i mod 7 end end",
    "clike": "var i; func f(n) return n % 7; while 1 do i := i + f(i) + 1.",
}


def machine_for(lang, text, native=True):
    _, language, unit = compile_source(Source(text), lang, Options(native=native))
    assert not unit.failed, unit.diagnostics
    return load_unit(language, unit).machine


@pytest.mark.parametrize("lang", LOOPS)
def test_a_long_run_is_translated_and_a_short_one_is_not(lang):
    machine = machine_for(lang, LOOPS[lang])
    machine.run(MEASURED_COSTS.first_translation)
    assert machine.accelerator.translations == 0
    machine.run(300_000, StopConditions(frozenset({900}), frozenset({900})))
    assert machine.accelerator.accelerated_steps > 0.9 * machine.steps
    assert machine.accelerator.translations < 10


@pytest.mark.parametrize("lang", LOOPS)
def test_no_native_uses_only_the_stepper(lang):
    machine = machine_for(lang, LOOPS[lang], native=False)
    machine.run(10_000)
    assert machine.accelerator is None


def test_a_program_may_change_the_code_of_its_own_block():
    # Each round adds 1 to the operand of the ADD at 01, which so adds up words 20 to 79.
    words = [2012, 3020, 2112, 2001, 3013, 2101, 3114, 4209, 4000, 1112, 4300, 0, 0, 1, 3080]
    pair = MachinePair(lambda: loaded(*words, *[0] * 5, *range(60)))
    assert pair.run(10_000) is Outcome.HALTED
    assert pair.native.read(12) == sum(range(60))
    assert pair.accelerated_steps > 300


@pytest.mark.parametrize(
    ("lang", "text", "fault"),
    [
        ("dragon-asm", "push 1\nlabel a\ncopy\ncopy\npop\ngoto a", "stack-overflow"),
        ("sml", "2008\n2008\n2007\n3108\n4100\n2109\n4000\n9999\n-9999", "overflow"),
        ("clike", "func f(n) return f(n + 1); f(0).", "stack-overflow"),
    ],
)
def test_a_fault_comes_at_the_same_step(lang, text, fault):
    pair = MachinePair(lambda: machine_for(lang, text))
    for machine in (pair.native, pair.stepper) if lang == "clike" else ():
        machine.set_stack_limit(2000)
    assert pair.run(10**6)[0] == fault
    assert pair.accelerated_steps


def test_an_outer_variable_may_overlap_the_values_that_a_block_holds():
    words = [(Op.INT, 0, 3), (Op.CAL, 0, 2), (Op.INT, 0, 3), (Op.LIT, 0, 7), (Op.LOD, 1, 6)]
    pair = MachinePair(lambda: boot([Instruction(*word) for word in [*words, (Op.HALT,)]]))
    assert pair.run(100) is Outcome.HALTED
    assert pair.native.top_values(2) == [7, 7]


def test_calls_follow_a_function_that_is_declared_again():
    words = [(Op.INT, 0, 3), (Op.JMP, 0, 2), (Op.CAL, 0, 5), (Op.DEF, 5, 7), (Op.JMP, 0, 1)]
    words += [(Op.INT, 0, 3), (Op.RET,), (Op.HALT,)]
    pair = MachinePair(lambda: boot([Instruction(*word) for word in words]))
    assert pair.run(1000) is Outcome.HALTED


def test_a_snapshot_sees_frames_that_were_left_and_made_again():
    text = "var i; func f(n) return n % 500 ? f(n + 1) : 0; for (i := 1; 1; i := i + 500) f(i)."
    pair = MachinePair(lambda: machine_for("clike", text))
    for _ in range(12):
        assert pair.run(7000) is Outcome.PAUSED


def test_a_float_that_equals_an_instruction_is_not_one():
    pair = MachinePair(lambda: loaded(2005, 3005, 4000))
    pair.run(500)
    pair.both(lambda machine: machine.write(1, 3005.0))
    assert pair.run(500)[0] == "bad-opcode"


@pytest.mark.parametrize("op", OPERATORS, ids=lambda op: op.name)
def test_each_operator_agrees_on_each_kind_of_value(op):
    count = 2 if op in BINARY else 1
    loads = [Instruction(Op.LOD, 0, 3 + n) for n in range(count)]
    code = [Instruction(Op.INT, 0, 5), Instruction(Op.JMP, 0, 2), *loads, Instruction(op, count)]
    pair = MachinePair(
        lambda: boot([*code, Instruction(Op.HALT)]), EAGER_BLOCKS._replace(max_length=5)
    )
    pair.run(1)
    start = pair.stepper.snapshot()
    for operands in product([v for v in VALUES if op is not Op.POW or v != 300], repeat=count):
        for machine in (pair.native, pair.stepper):
            machine.restore(start)
            for cell, value in enumerate(operands, 3):
                machine.write(cell, value)
        pair.run(20)


def test_blocks_that_keep_returning_at_once_are_seldom_called():
    machine = machine_for("dragon-asm", "label a\npush 1\nprint\ngoto a")
    machine.run(50_000)
    assert machine.accelerator.accelerated_steps < 1000


def test_no_text_of_the_program_enters_the_source(monkeypatch):
    sources = []

    def record(source, *names):
        sources.append(source)
        exec(source, *names)

    monkeypatch.setattr(block, "exec", record, raising=False)
    text = "var marker, i; for (i := 0; i < 2000; i := i + 1) marker := \"'); marker('\"."
    machine = machine_for("clike", text)
    assert machine.run(10**6) is Outcome.HALTED
    assert machine.read(3) == "'); marker('"
    assert sources
    assert not any("marker" in source for source in sources)
