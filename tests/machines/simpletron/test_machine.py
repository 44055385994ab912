import random

import pytest

from plrepl.machines.protocol import Fault, Namer, Outcome, StopConditions
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.instructions import TEXTBOOK_DIALECT, Op
from plrepl.machines.simpletron.machine import Simpletron


def loaded(*words, tape=(), dialect=TEXTBOOK_DIALECT):
    machine = Simpletron(dialect)
    for address, word in enumerate(words):
        machine.write(address, word)
    machine.tape += tape
    machine.enter(0)
    return machine


@pytest.mark.parametrize(
    ("code", "left", "right", "result"),
    [
        *((30, 9998, 1, 9999), (31, 2, 5, -3), (33, -4, 5, -20)),
        *((32, -7, 2, -3), (32, 7.0, 2, 3.5), (34, -7, 2, -1), (34, 7.5, 2, 1.5)),
        *((35, -2, 3, -8), (35, 2, -1, 0), (35, -1, 9999, -1)),
    ],
)
def test_arithmetic(code, left, right, result):
    machine = loaded(2003, code * 100 + 4, 4300, left, right)
    assert (machine.run(9), machine.steps) == (Outcome.HALTED, 3)
    assert repr(machine.accumulator) == repr(result)


@pytest.mark.parametrize(
    ("words", "tape", "code"),
    [
        ((3299,), (), "division-by-zero"),
        ((2002, 3002, 5000), (), "overflow"),
        ((2002, 3502, 9999), (), "overflow"),
        ((2004, 3105, 4203, 2106, 1, -9999), (), "overflow"),
        ((2004, 3105, 4203, 3104, 1, -9999), (), "overflow"),
        ((2002, 3503, -8, 0.5), (), "bad-power"),
        ((1009,), ("10000",), "bad-input"),
        ((1009,), ("ten",), "bad-input"),
        ((1399,), ("long",), "bad-string"),
        ((-2000,), (), "bad-opcode"),
        ((2000.0,), (), "bad-opcode"),
        ((2000,) * 100, (), "off-the-end"),
    ],
)
def test_a_fault_changes_nothing(words, tape, code):
    machine = loaded(*words, tape=tape)
    with pytest.raises(Fault) as raised:
        for _ in range(200):
            before = machine.snapshot()
            machine.run(1)
    assert (raised.value.code, machine.snapshot()) == (code, before)
    predicted = "read " if tape else f"this will fault: {raised.value.message}"
    assert machine.explain(Namer()).startswith(predicted)
    machine.effect()
    assert machine.snapshot() == before


def test_only_a_strict_machine_faults_on_a_wide_comparison():
    words = (2004, 3105, 4203, 4300, 1, -9999)
    assert loaded(*words).run(9) is Outcome.HALTED
    with pytest.raises(Fault, match="overflow"):
        loaded(*words, dialect=TEXTBOOK_DIALECT._replace(strict=True)).run(9)


def test_stops_and_input():
    machine = loaded(1009, 2009, 2108, 1108, 4300)
    assert (machine.run(9), machine.steps) == (Outcome.NEEDS_INPUT, 0)
    machine.tape.append("5")
    watch = StopConditions(cells=frozenset(["acc"]))
    assert (machine.run(9, watch), machine.pc) == (Outcome.WATCHPOINT, 2)
    assert (machine.run(9, StopConditions(frozenset([4]))), machine.pc) == (Outcome.PAUSED, 4)
    assert [(event.step, event.value) for event in machine.output] == [(4, 5)]


def test_strings_hold_all_printable_ascii():
    text = "".join(map(chr, range(32, 127)))
    assert (strings.pack("HI"), strings.unpack(strings.pack(text))) == ([272, 7300], text)


def test_random_words_change_only_the_cells_that_their_effect_names():
    rng, steps = random.Random(0), 0
    for _ in range(200):
        words = [rng.choice(list(Op)).value * 100 + rng.randrange(30) for _ in range(20)]
        machine = loaded(*words, *(rng.randint(-9, 9) for _ in range(10)), tape=["4", "-2", "17"])
        for _ in range(30):
            effect, before = machine.effect(), machine.save_state()
            try:
                if machine.run(1) is not Outcome.PAUSED:
                    break
            except Fault:
                break
            assert machine.differences(before).keys() <= set(effect.writes)
            steps += 1
    assert steps > 1000
