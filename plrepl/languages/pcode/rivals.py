"""The other dialects that code may be in, to judge by our compilation of its source."""

from collections import Counter

from plrepl.languages.pcode.loader import load
from plrepl.languages.program import Unit
from plrepl.machines.pcode.dialect_file import BUILT_IN, built_in
from plrepl.machines.pcode.instructions import Op

# Dialects read, write and halt with different instructions.
_COUNTED_AS = {Op.READ_INTO: Op.READ, Op.WRITE_LINE: Op.WRITE, Op.HALT: Op.RETURN}


def rivals(unit: Unit, model: Unit) -> list[str]:
    """Each other meaning of the code that has no fewer of the model's operations."""
    wanted = _operations(model)
    least = (_operations(unit) & wanted).total()
    readings, names = [unit], []
    for name in BUILT_IN:
        other = load(unit.source, built_in(name))
        # A file that names its dialect draws a warning in any other.
        if other.diagnostics or any(_means_the_same(other, known) for known in readings):
            continue
        readings.append(other)
        if (_operations(other) & wanted).total() >= least:
            names.append(name)
    return names


def _operations(unit: Unit) -> Counter[Op]:
    ops = (instruction.op for instruction in unit.code.values())
    return Counter(_COUNTED_AS.get(op, op) for op in ops if op is not Op.NEWLINE)


def _means_the_same(one: Unit, other: Unit) -> bool:
    meanings = [[instruction[:3] for instruction in unit.code.values()] for unit in (one, other)]
    return meanings[0] == meanings[1] and one.details.layout == other.details.layout
