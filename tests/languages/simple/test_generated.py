"""The interpreter is the oracle for the compiler, the optimiser, the writers and the verifier."""

import random

import pytest

from plrepl.running.loader import load_unit
from tests.generators.simple import RELATIONS, program, wild_program
from tests.languages.simple.running import open_text, run

INPUT = "3\n-2\n1\n0\n2\n7\n-1\n4"


def outcome(result):
    faults = [diagnostic.code for diagnostic in result.diagnostics if diagnostic.is_error]
    return result.status.value, result.output, faults


@pytest.mark.parametrize("seed", range(4))
def test_the_interpreter_the_compiler_and_the_optimiser_agree(seed):
    rng = random.Random(seed)
    sources = [wild_program(rng) for _ in range(30)]
    for source in sources:
        oracle = run(source, INPUT, memory=1000, interpret=True)
        assert oracle.status.value != "error", source
        for optimise in (False, True):
            compiled = run(source, INPUT, memory=1000, optimise=optimise)
            assert outcome(compiled) == outcome(oracle), source
            assert oracle.status.value == "fault" or compiled.variables == oracle.variables, source
    for feature in (*(f" {r} " for r in RELATIONS), "v(", "gosub", "step -", "s$"):
        assert feature in "".join(sources)


@pytest.mark.parametrize(("make", "memory"), [(program, 100), (wild_program, 1000)])
def test_written_code_loads_runs_alike_and_passes_the_verifier(make, memory):
    rng = random.Random(1)
    for count in range(24):
        source = make(rng)
        _, language, unit = open_text(source, memory=memory, optimise=count % 2)
        expected = run(source, INPUT, memory=memory, interpret=True)
        assert make is wild_program or expected.status.value == "halted", source
        text = language.write_code(unit, "numeric" if count % 3 == 0 else "listing")
        assert outcome(run(text, INPUT, "sml"))[:2] == outcome(expected)[:2], source
        _, sml, loaded = open_text(text, "sml")
        assert sml.verify(loaded) == (), source


def backtraces(source, **options):
    """Return the lines of the gosubs in progress, each time that a statement starts."""
    _, language, unit = open_text(source, memory=1000, **options)
    inspector, traces = load_unit(language, unit), []
    machine, debug_info = inspector.machine, unit.debug_info
    machine.tape += INPUT.split()
    while not machine.halted:
        if debug_info[machine.pc].starts_statement:
            frames = inspector.frames()
            traces.append([(debug_info[f.pc].span.line, inspector.frame_name(f)) for f in frames])
        machine.run(1)
    return traces


def test_the_frames_found_in_memory_are_the_interpreters():
    rng, deepest = random.Random(2), 0
    for source in (wild_program(rng) for _ in range(150)):
        if source.count("gosub") > 2 and run(source, INPUT, memory=1000).status.value == "halted":
            compiled = backtraces(source)
            assert compiled == backtraces(source, interpret=True), source
            deepest = max(deepest, *map(len, compiled))
    assert deepest >= 3
