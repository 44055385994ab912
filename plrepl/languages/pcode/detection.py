"""Works out the dialect of code that names none."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, warning
from plrepl.languages.pcode.flow import ENDINGS, Code, Flow
from plrepl.languages.pcode.listing import Row
from plrepl.machines.pcode.dialect import ACCESSES, Dialect
from plrepl.machines.pcode.instructions import (
    ARITHMETIC,
    COMPARISONS,
    EFFECTS,
    SIGNS,
    Instruction,
    Op,
)

_SELECTORS = 32  # no built-in dialect has an operation with a higher number
# PM/0 is renumbered from term to term, so code that verifies as one of these may be another's.
_RENUMBERED = ("pm0", "pm0-2024")


class Reading(NamedTuple):
    """What the rows mean in one dialect."""

    dialect: Dialect
    code: dict[int, Instruction]
    flow: Flow


def decode(rows: Sequence[Row], dialect: Dialect, origin: int = 0) -> dict[int, Instruction]:
    distinct = {(row.name, row.operands): row for row in rows}
    meanings = {key: dialect.decode(row.name, row.level, row.a) for key, row in distinct.items()}
    return {n: meanings[row.name, row.operands] for n, row in enumerate(rows, origin)}


def read_as(rows: Sequence[Row], dialect: Dialect) -> Reading:
    code = decode(rows, dialect)
    return Reading(dialect, code, Flow(code, dialect.layout.header))


def unknown_operations(rows: Sequence[Row], code: Code) -> list[int]:
    return [n for n, i in code.items() if i.op is Op.INVALID and not rows[n].is_blank]


def detect(rows: Sequence[Row], dialects: Sequence[Dialect]) -> tuple[Reading, list[Diagnostic]]:
    """The first of the dialects that fit best, and a warning if that leaves a doubt."""
    kinds = list({_kind(row): row for row in rows}.values())
    lacks = {dialect: _lacks(kinds, dialect) for dialect in dialects}
    readings: dict[object, Reading] = {}
    misfits: dict[Dialect, tuple[int, ...]] = {}
    for dialect in (d for d in dialects if lacks[d] == min(lacks.values())):
        # Dialects that differ only in their arithmetic have the same flow.
        layout, meanings = dialect.layout, decode(kinds, dialect).values()
        shape = layout.header, layout.address_scale, *(_shape(i.op) for i in meanings)
        if shape not in readings:
            readings[shape] = read_as(rows, dialect)
            misfits[dialect] = _misfit(readings[shape])
        misfits[dialect] = misfits[readings[shape].dialect]
    best = min(readings.values(), key=lambda r: (_echoes(r), misfits[r.dialect], _is_mute(r)))
    rivals = [dialect for dialect, misfit in misfits.items() if misfit <= misfits[best.dialect]]
    return best, _disagreement(rows, best, rivals) or _other_variant(rows, best)


def _kind(row: Row) -> object:
    """Rows of one kind are the same operation, whatever the dialect."""
    return row.name, max(-1, min(row.a, _SELECTORS)), row.is_blank


def _lacks(rows: Sequence[Row], dialect: Dialect) -> tuple[int, int]:
    """How many of the rows' mnemonics, and of their operations, the dialect does not have."""
    unknown = unknown_operations(rows, decode(rows, dialect))
    return len({rows[n].name for n in unknown if not dialect.mnemonic(rows[n].name)}), len(unknown)


def _shape(op: Op) -> object:
    return op if op is Op.JPC or op in ACCESSES else EFFECTS.get(op, op)


def _misfit(reading: Reading) -> tuple[int, ...]:
    """All 0 for code that verifies. For faulty code, the fewer faults the likelier the dialect."""
    flow, links = reading.flow, reading.dialect.layout.links
    reached = (reading.code[address] for address in flow.owners)
    return len(flow.problems), any(i.op in ACCESSES and i.a in links for i in reached)


def _echoes(reading: Reading) -> bool:
    """Whether it writes what it has just read, and leaves a value beneath, as no compiler would.

    That is what wirth's write and newline are in wirth84, and the values left would hide a fault.
    """
    code, flow = reading.code, reading.flow
    return any(
        code[address - 1].op is Op.READ and flow.depths[address] > owner.size + 1
        for address, owner in flow.owners.items()
        if address and code[address].op is Op.WRITE_LINE
    )


def _is_mute(reading: Reading) -> bool:
    """Whether it ends lines and writes nothing on them, while the values stay on the stack.

    That is what wirth84's write is in wirth.
    """
    code, flow = reading.code, reading.flow
    ends = [address for address in flow.owners if code[address].op is Op.NEWLINE]
    left = all(flow.depths[address] > flow.owners[address].size for address in ends)
    return bool(ends) and left and all(code[address].op is not Op.WRITE for address in flow.owners)


def _disagreement(rows: Sequence[Row], best: Reading, rivals: list[Dialect]) -> list[Diagnostic]:
    reached = sorted(best.flow.owners, reverse=True)
    for address in sorted({_kind(rows[n]): n for n in reached}.values()):
        row, ours = rows[address], best.code[address]
        theirs = {rival.name: rival.decode(row.name, row.level, row.a) for rival in rivals}
        if others := [name for name, meaning in theirs.items() if meaning[:3] != ours[:3]]:
            name = best.dialect.name
            message = (
                f"{ours} is {_meaning(ours)} in {name}, but {_meaning(theirs[others[0]])} in "
                f"{others[0]}; reading the code as {name}"
            )
            hint = f"confirm with --dialect {name}, or choose --dialect {' or '.join(others)}"
            return [warning(row.span, "dialect", message, hint)]
    return []


def _other_variant(rows: Sequence[Row], reading: Reading) -> list[Diagnostic]:
    name = reading.dialect.name
    if name not in _RENUMBERED or not (oddity := min(_oddities(reading), default=None)):
        return []
    address, what = oddity
    message = f"in {name}, {reading.code[address]} {what}; is this another variant of PM/0?"
    hint = f"confirm with --dialect {name}; a TOML file can describe another course's p-code"
    return [warning(rows[address].span, "dialect", message, hint)]


def _oddities(reading: Reading) -> Iterator[tuple[int, str]]:
    """What a misread numbering or frame header leads to, and a PL/0 compiler would not emit."""
    code, flow, links = reading.code, reading.flow, reading.dialect.layout.links
    yield from ((problem.address, "is not sound") for problem in flow.problems)
    # A return drops what a procedure has left, and a caller need not drop its arguments. So only
    # the main block is held to an empty stack, and a block whose write may be misread as a read.
    has_arguments = any(i.op in ACCESSES and i.a < 0 for i in code.values())
    readers = (owner for address, owner in flow.owners.items() if code[address].op is Op.READ)
    tidy = set() if has_arguments else {flow.main, *readers}
    for address, owner in flow.owners.items():
        op, _, a, _ = instruction = code[address]
        following = code[address + 1].op if address + 1 in code else None
        if op in ACCESSES and a in links:
            yield address, f"reaches a frame's {links[a]}, not a variable"
        elif op is Op.HALT and following is Op.STO and address + 1 not in flow.owners:
            yield address, "halts in the middle of a statement"
        elif op in ENDINGS and owner in tidy and 0 < owner.extent < flow.depths[address]:
            yield address, "ends a block with values left on the stack"
        elif op in ARITHMETIC and following is Op.JPC:
            yield address, f"is {_meaning(instruction)}, where a comparison is usual"
        elif op in COMPARISONS and following not in (Op.JPC, Op.WRITE_LINE):
            yield address, f"is {_meaning(instruction)}, where arithmetic is usual"


def _meaning(instruction: Instruction) -> str:
    op, level, a, _ = instruction
    if op is Op.INVALID:
        return "no instruction"
    return f"'{SIGNS.get(op) or Instruction(op, level, a)}'"
