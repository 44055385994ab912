"""Plants the usual compiler bugs in correct p-code, and counts how many of them `compare` finds.

Run `python -m tests.compare.planting PROGRAMS [DIALECT] [rearranged]` for the rates.
"""

import random
import sys
from collections import Counter
from typing import NamedTuple

from plrepl.common.source import Source
from plrepl.compare.behaviour import Agreement
from plrepl.compare.comparison import compare
from plrepl.compare.programs import ProgramPair, SharedInput
from plrepl.languages.language import Options
from plrepl.languages.pcode.writer import instruction_strings
from plrepl.machines.pcode.instructions import JUMPS_AND_CALLS, Instruction, Op
from plrepl.running.loader import compile_source
from plrepl.running.runner import Limits, text_reader
from tests.generators.pl0 import core_program
from tests.run_text import run_unit

ARITHMETIC = [Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.DIVIDE]
COMPARISONS = [Op.EQUAL, Op.NOT_EQUAL, Op.LESS, Op.LESS_EQUAL, Op.GREATER, Op.GREATER_EQUAL]
STEPS = 50_000


def wrong_level(i, rng):
    return i._replace(level=rng.choice([n for n in (i.level - 1, i.level + 1) if n >= 0]))


def other_operation(i, rng):
    family = ARITHMETIC if i.op in ARITHMETIC else COMPARISONS
    return Instruction(rng.choice([op for op in family if op is not i.op]))


def off_by_one(i, rng):
    return i._replace(a=i.a + rng.choice([-1, 1]))


# Each bug: the operations that can have it, and a function that plants it in one.
USUAL_BUGS = {
    "level of LOD": ([Op.LOD], wrong_level),
    "level of STO": ([Op.STO], wrong_level),
    "level of CAL": ([Op.CAL], wrong_level),
    "jump never patched": ([Op.JMP, Op.JPC], lambda i, rng: i._replace(a=0)),
    "INT too small": ([Op.INT], lambda i, rng: i._replace(a=i.a - rng.randint(1, 3))),
    "operations swapped": (ARITHMETIC + COMPARISONS, other_operation),
}
OTHER_BUGS = {
    "offset off by one": ([Op.LOD, Op.STO], off_by_one),
    "target off by one": (JUMPS_AND_CALLS, off_by_one),
    "constant off by one": ([Op.LIT], off_by_one),
}


class Trial(NamedTuple):
    bug: str
    changed: bool  # by plain runs of the two, which know nothing of `compare`
    reported: bool
    named: bool
    case: tuple  # the seed, the address and the wrong instruction


def compare_texts(source, code, lang="pl0", text="", steps=STEPS, **options):
    reference = compile_source(Source(source, "source"), lang, Options(**options))
    student = compile_source(
        Source(code, "code"), reference.language.target_language, Options(**options)
    )
    assert not reference.unit.failed, reference.unit.diagnostics
    assert not student.unit.failed, student.unit.diagnostics
    return compare(ProgramPair(reference, student, SharedInput(text_reader(text)), Limits(steps)))


def rearrange(code):
    """Lay out the same program differently: no JMP to the next address, and `x + 0` for `x`."""
    pieces = []
    for address, instruction in code.items():
        if instruction.op is not Op.JMP or instruction.a != address + 1:
            pieces.append((address, instruction))
        if instruction.op is Op.LOD and address % 3 == 0:
            pieces += [(address, Instruction(Op.LIT, 0, 0)), (address, Instruction(Op.ADD))]
    places = {address: index for index, (address, _) in reversed(list(enumerate(pieces)))}
    for address in reversed(code):
        places.setdefault(address, places.get(address + 1))
    return {
        index: i._replace(a=places[i.a]) if i.op in JUMPS_AND_CALLS else i
        for index, (_, i) in enumerate(pieces)
    }


def listing(unit, code, dialect):
    """Return bare instructions, as a student's compiler writes them."""
    return "\n".join(instruction_strings(unit._replace(code=code), Options(dialect=dialect))) + "\n"


def _behaviour(file):
    result = run_unit(file.language, file.unit, max_steps=STEPS)
    return result.status, result.values if file.unit.writes_output else result.stores


def trials(seeds, bugs, dialect="wirth", rearranged=False):
    """Plant one of each bug in each generated program, at an instruction picked at random."""
    options = Options(dialect=dialect)
    for seed in seeds:
        rng = random.Random(seed)
        source = core_program(rng)
        reference = compile_source(Source(source), "pl0", options)
        expected = _behaviour(reference)
        code = rearrange(reference.unit.code) if rearranged else reference.unit.code
        text = listing(reference.unit, code, dialect)
        correct = compile_source(Source(text), "pcode", options).unit
        spellings, scale = correct.details.dialect.spellings(), correct.details.layout.address_scale
        for bug, (operations, plant) in bugs.items():
            sites = [address for address, i in correct.code.items() if i.op in operations]
            if not sites:
                continue
            site, lines = rng.choice(sites), text.splitlines()
            op, level, a, _ = plant(correct.code[site], rng)
            mnemonic, number = spellings[op]
            a = a * scale if op in JUMPS_AND_CALLS else a
            lines[site] = f"{mnemonic} {level} {a if number is None else number}"
            student = compile_source(Source("\n".join(lines)), "pcode", options)
            changed = _behaviour(student) != expected
            programs = ProgramPair(reference, student, SharedInput(text_reader("")), Limits(STEPS))
            _, behaviour, divergence, *_ = compare(programs)
            reported = behaviour.agreement is Agreement.DIFFERENT
            named = bool(divergence) and divergence.diagnosis.faulty_step.address == site
            yield Trial(bug, changed, reported, named, (seed, site, lines[site]))


def main(programs, dialect="wirth", rearranged=False):
    counts = Counter()
    for trial in trials(range(int(programs)), USUAL_BUGS | OTHER_BUGS, dialect, bool(rearranged)):
        counts[trial.bug, "planted"] += 1
        counts[trial.bug, "false alarms"] += trial.reported and not trial.changed
        for column in ("changed", "reported", "named"):
            counts[trial.bug, column] += trial.changed and getattr(trial, column)
    columns = ("planted", "changed", "reported", "named", "false alarms")
    print(" " * 20, *(f"{column:>12}" for column in columns))
    for bug in USUAL_BUGS | OTHER_BUGS:
        print(f"{bug:20}", *(f"{counts[bug, column]:12}" for column in columns))


if __name__ == "__main__":
    main(*sys.argv[1:])
