"""Any mix of moves to step N gives the state of a straight run to N."""

import random
from contextlib import suppress

import pytest

from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopReason
from plrepl.languages.language import Options
from plrepl.machines.output import Channel
from plrepl.machines.protocol import Fault
from plrepl.running.loader import load_unit
from tests.generators import dragon, pl0, simple

GENERATORS = [
    ("pl0", pl0.core_program),
    ("pl0", pl0.typed_program),
    ("simple", simple.program),
    ("dragon", dragon.program),
]


def move_at_random(session, rng):
    count = rng.choice([1, 1, 2, 5, 40])
    moves = [
        lambda: session.step(count),
        lambda: session.next(count),
        lambda: session.step_instructions(count),
        lambda: session.back(count),
        lambda: session.back_instructions(count),
        lambda: session.reverse_next(count),
        lambda: session.seek(rng.randrange(session.furthest_step + 50)),
        session.finish,
        session.resume,
        session.reverse_resume,
    ]
    with suppress(UserError):
        rng.choice(moves)()


def straight_run(language, unit, steps):
    machine = load_unit(language, unit).machine
    with suppress(Fault):
        while machine.steps < steps:
            machine.run(steps - machine.steps)
    output = "".join(item.text for item in machine.output if item.channel is Channel.OUTPUT)
    return machine.snapshot(), output


def set_stops_that_are_hit(session, rng):
    """A breakpoint on a statement that runs, and a watch on a variable that is assigned."""
    first, before, addresses = session.steps, session.inspector.global_variables(), set()
    while session.step().reason is StopReason.ARRIVED and session.paused:
        addresses.add(session.inspector.machine.pc)
    changed = [n for n, value in session.inspector.global_variables().items() if value != before[n]]
    session.seek(first)
    points = [session._breakpoints.add_breakpoint(f"*{rng.choice(sorted(addresses))}", "")]
    if changed:
        points.append(
            session._breakpoints.add_watch(rng.choice(sorted(changed)), "", session.frame)
        )
    for point in points:
        point.ignore = 10**9
    session.resume()
    assert all(point.hits for point in points)
    for point in points:
        point.ignore = 0
    assert session.reverse_resume().reason is StopReason.HIT
    session.seek(first)
    assert session.resume().reason is StopReason.HIT


@pytest.mark.parametrize("seed", range(40))
def test_moves_agree_with_a_straight_run(seed):
    rng = random.Random(seed)
    lang, generate = GENERATORS[seed % len(GENERATORS)]
    session = Session(lang, Options())
    unit = session.language.compile(Source(generate(rng)))
    session.load(unit)
    set_stops_that_are_hit(session, rng)
    visited = set()
    for _ in range(30):
        move_at_random(session, rng)
        steps = session.steps
        visited.add(steps)
        state = session.inspector.machine.snapshot(), session.output
        assert state == straight_run(session.language, unit, steps)
    assert len(visited) > 1


@pytest.mark.parametrize("seed", range(10))
def test_entries_input_and_set_are_replayed(seed):
    rng, session, states = random.Random(seed), Session("pl0", Options()), {}
    session.enter(session.compile_entry("var x; begin x := 0 end"))
    for number in range(25):
        session.queue_input(str(rng.randrange(9)))
        text = rng.choice(
            [
                "read(x)",
                "begin x := x + 1; write(x) end",
                f"var v{number}; v{number} := x",
                f"procedure p; x := x + {number}; call p",
            ]
        )
        session.enter(session.compile_entry(text), run=rng.random() < 0.8)
        if rng.random() < 0.3:
            session.assign("x", str(number))
        # The state at a step includes all that was typed at that step, so take it one step on.
        session.enter(session.compile_entry("begin write(x); write(x) end"), run=False)
        session.step_instructions()
        states[session.steps] = state_of(session)
        session.resume()
    for step in rng.sample(sorted(states), len(states)):
        session.seek(step)
        assert state_of(session) == states[step]


def state_of(session):
    return session.inspector.machine.snapshot(), session.output, dict(session.program.code)
