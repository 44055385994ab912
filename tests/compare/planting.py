"""Plants the usual compiler bugs in correct p-code, and sees what `compare` makes of them.

Run `python -m tests.compare.planting PROGRAMS [DIALECT] [moved]` for the rates.
"""

import random
import sys
from collections import Counter
from typing import NamedTuple

from plrepl.common.source import Source
from plrepl.compare.behaviour import Agreement
from plrepl.compare.comparison import compare
from plrepl.compare.sides import SharedInput, Sides
from plrepl.languages.language import Options
from plrepl.languages.pcode.writer import spell
from plrepl.machines.pcode.dialect import TRANSFERS
from plrepl.machines.pcode.instructions import Instruction, Op
from plrepl.running.limits import Limits
from plrepl.running.loader import open_source
from plrepl.running.runner import lines_of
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


# Each bug: the operations that can have it, and what it makes of one.
USUAL = {
    "level of LOD": ([Op.LOD], wrong_level),
    "level of STO": ([Op.STO], wrong_level),
    "level of CAL": ([Op.CAL], wrong_level),
    "jump never patched": ([Op.JMP, Op.JPC], lambda i, rng: i._replace(a=0)),
    "INT too small": ([Op.INT], lambda i, rng: i._replace(a=i.a - rng.randint(1, 3))),
    "operations swapped": (ARITHMETIC + COMPARISONS, other_operation),
}
OTHERS = {
    "offset off by one": ([Op.LOD, Op.STO], off_by_one),
    "target off by one": (TRANSFERS, off_by_one),
    "constant off by one": ([Op.LIT], off_by_one),
}


class Trial(NamedTuple):
    bug: str
    changed: bool  # by plain runs of the two, which know nothing of `compare`
    reported: bool
    named: bool
    case: tuple


def compared(source, code, lang="pl0", text="", steps=STEPS, **options):
    ours = open_source(Source(source, "source"), lang, Options(**options))
    theirs = open_source(Source(code, "code"), ours.language.machine_code, Options(**options))
    assert not ours.unit.failed, ours.unit.diagnostics
    assert not theirs.unit.failed, theirs.unit.diagnostics
    return compare(Sides(ours, theirs, SharedInput(lines_of(text)), Limits(steps)))


def moved(code):
    """The same program, laid out otherwise: no JMP to the next address, and `x + 0` for `x`."""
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
        index: i._replace(a=places[i.a]) if i.op in TRANSFERS else i
        for index, (_, i) in enumerate(pieces)
    }


def listing(unit, code, dialect):
    """Bare instructions, as a student's compiler writes them."""
    return "\n".join(spell(unit._replace(code=code), Options(dialect=dialect))) + "\n"


def _behaviour(opened):
    result = run_unit(opened.language, opened.unit, max_steps=STEPS)
    return result.status, result.values if opened.unit.writes_output else result.stores


def trials(seeds, bugs, dialect="wirth", relaid=False):
    """One of each bug in each generated program, at an instruction picked at random."""
    options = Options(dialect=dialect)
    for seed in seeds:
        rng = random.Random(seed)
        source = core_program(rng)
        ours = open_source(Source(source), "pl0", options)
        expected = _behaviour(ours)
        text = listing(ours.unit, moved(ours.unit.code) if relaid else ours.unit.code, dialect)
        correct = open_source(Source(text), "pcode", options).unit
        spellings, scale = correct.details.dialect.spellings(), correct.details.layout.address_scale
        for bug, (operations, plant) in bugs.items():
            sites = [address for address, i in correct.code.items() if i.op in operations]
            if not sites:
                continue
            site, lines = rng.choice(sites), text.splitlines()
            op, level, a, _ = plant(correct.code[site], rng)
            mnemonic, number = spellings[op]
            a = a * scale if op in TRANSFERS else a
            lines[site] = f"{mnemonic} {level} {a if number is None else number}"
            theirs = open_source(Source("\n".join(lines)), "pcode", options)
            changed = _behaviour(theirs) != expected
            found = compare(Sides(ours, theirs, SharedInput(lines_of("")), Limits(STEPS)))
            reported = found.behaviour.agreement is Agreement.DIFFERENT
            named = bool(found.parting) and found.parting.blame.culprit.address == site
            yield Trial(bug, changed, reported, named, (seed, site, lines[site], found))


def main(programs, dialect="wirth", relaid=False):
    counts = Counter()
    for trial in trials(range(int(programs)), USUAL | OTHERS, dialect, bool(relaid)):
        counts[trial.bug, "planted"] += 1
        counts[trial.bug, "false alarms"] += trial.reported and not trial.changed
        for column in ("changed", "reported", "named"):
            counts[trial.bug, column] += trial.changed and getattr(trial, column)
    columns = ("planted", "changed", "reported", "named", "false alarms")
    print(" " * 20, *(f"{column:>12}" for column in columns))
    for bug in USUAL | OTHERS:
        print(f"{bug:20}", *(f"{counts[bug, column]:12}" for column in columns))


if __name__ == "__main__":
    main(*sys.argv[1:])
