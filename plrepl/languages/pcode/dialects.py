"""Finds a p-code dialect by its name, or detects it from the code, and decodes rows in it."""

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, error, warning
from plrepl.common.errors import UserError
from plrepl.common.reading import is_file
from plrepl.common.source import Source
from plrepl.common.text import closest_match, did_you_mean
from plrepl.languages.compiling.listing import FORMAT
from plrepl.languages.pcode.file_formats import OBJECT_FILE_DIALECT, Signature
from plrepl.languages.pcode.flow import ENDINGS, Code, PCodeFlow
from plrepl.languages.pcode.listing import Row
from plrepl.machines.pcode.dialect import Dialect
from plrepl.machines.pcode.dialect_file import BUILT_IN, DEFAULT, dialect_from_table, load_built_in
from plrepl.machines.pcode.instructions import (
    ARITHMETIC,
    CELL_ACCESSES,
    COMPARISONS,
    OP_SYMBOLS,
    STACK_EFFECTS,
    Instruction,
    Op,
)

_MAX_SELECTOR = 32  # no built-in dialect has an operation with a higher number
# PM/0 is renumbered from term to term, so code that verifies as one of these may be another's.
_RENUMBERED = ("pm0", "pm0-2024")


class Decoding(NamedTuple):
    """A listing's rows, decoded in one dialect."""

    dialect: Dialect
    code: dict[int, Instruction]
    flow: PCodeFlow


def dialect_named(name: str | None) -> Dialect:
    """Return a built-in dialect, or read the one in a TOML file. Raises UserError."""
    if name is None or name.lower() in BUILT_IN:
        return load_built_in((name or DEFAULT).lower())
    if not name.lower().endswith(".toml") and not os.path.isfile(name):
        choices = f"the dialects are {', '.join(BUILT_IN)}; or name a .toml file"
        hint = did_you_mean(closest_match(name, BUILT_IN)) or choices
        raise UserError(f"there is no dialect called '{name}'", hint)
    from plrepl.common.toml import read_toml

    title, table = os.path.basename(name), read_toml(name, 'OPR.2 = "add"')
    try:
        return dialect_from_table(f"./{title}" if title in BUILT_IN else title, table)
    except UserError as failure:
        raise UserError(f"{name}: {failure.message}", failure.hint) from None


def signed_dialect(signature: Signature, path: str, requested: Dialect | None) -> Dialect:
    """Return the dialect that a file's signature names. Raises UserError."""
    if signature.format != FORMAT:
        message = f"this file is in format {signature.format}, and this plrepl reads {FORMAT}"
        raise UserError(message, "upgrade plrepl, or compile the source again")
    name = signature.dialect or (requested.name if requested else DEFAULT)
    if name in BUILT_IN:
        return load_built_in(name)
    if requested and requested.name not in BUILT_IN:
        return requested
    sibling = os.path.join(os.path.dirname(path), os.path.basename(name))
    if sibling.lower().endswith(".toml") and is_file(sibling):
        return dialect_named(sibling)
    message = f"this file is in the dialect {name}, which is not built in"
    raise UserError(message, "put that file beside it, or give its path with --dialect")


def decode(rows: Sequence[Row], dialect: Dialect, origin: int = 0) -> dict[int, Instruction]:
    distinct = {(row.name, row.operands): row for row in rows}
    meanings = {key: dialect.decode(row.name, row.level, row.a) for key, row in distinct.items()}
    return {n: meanings[row.name, row.operands] for n, row in enumerate(rows, origin)}


def decode_program(rows: Sequence[Row], dialect: Dialect) -> Decoding:
    code = decode(rows, dialect)
    return Decoding(dialect, code, PCodeFlow(code, dialect.layout.header))


def _unknown_operations(rows: Sequence[Row], code: Code) -> list[int]:
    return [n for n, i in code.items() if i.op is Op.INVALID and not rows[n].is_blank]


def detect_dialect(
    rows: list[Row], source: Source, has_gaps: bool, allows_faulty_code: bool
) -> tuple[Decoding, list[Diagnostic]]:
    """Decode rows whose dialect is not given. Numbers that fit no dialect are an error."""
    if source.binary:
        decoding = decode_program(rows, load_built_in(OBJECT_FILE_DIALECT))
        if all(instruction.op is not Op.INVALID for instruction in decoding.code.values()):
            return decoding, []
    order = sorted(BUILT_IN, key=lambda name: not (has_gaps and name == "tsinghua"))
    decoding, warnings = _best_fit(rows, [load_built_in(name).plain() for name in order])
    if any(not decoding.dialect.mnemonic(row.name) and not row.is_blank for row in rows):
        return decoding, []  # the unknown mnemonics are reported later, as the likelier cause
    # Mnemonics show that code is p-code, however faulty. Numbers could be any machine's.
    is_numeric = isinstance(rows[0].name, int)
    wrong = [problem.address for problem in decoding.flow.problems if is_numeric]
    # An unknown operation that no path reaches is a sign that we have misread where paths end.
    wrong += [n for n in _unknown_operations(rows, decoding.code) if n not in decoding.flow.owners]
    if not wrong:
        return decoding, warnings
    span, name = rows[min(wrong)].span, decoding.dialect.name
    message = "this is not sound p-code in any built-in dialect"
    advice = "name its --dialect; a TOML file can describe another course's"
    if allows_faulty_code and decoding.flow.problems:
        message += f"; reading it as {name}, the nearest"
        return decoding, [warning(span, "dialect", message, f"if it is not {name}, {advice}")]
    # Run in the wrong dialect, it could give a wrong answer that looks right.
    hint = f"the nearest is {name}, in which this instruction is wrong. "
    if decoding.flow.problems:
        hint += "`plrepl check` explains why. "
    return decoding, [error(span, "dialect", message, f"{hint}To run faulty code, {advice}")]


def _best_fit(rows: list[Row], dialects: list[Dialect]) -> tuple[Decoding, list[Diagnostic]]:
    """Decode the rows in the first dialect that fits best, and warn if the choice is unsure."""
    samples = list({_operation_key(row): row for row in rows}.values())
    missing = {dialect: _count_missing(samples, dialect) for dialect in dialects}
    decodings: dict[object, Decoding] = {}
    scores: dict[Dialect, tuple[int, ...]] = {}
    for dialect in (d for d in dialects if missing[d] == min(missing.values())):
        # Dialects that differ only in their arithmetic have the same flow.
        layout, meanings = dialect.layout, decode(samples, dialect).values()
        flow_key = layout.header, layout.address_scale, *(_flow_key(i.op) for i in meanings)
        if flow_key not in decodings:
            decodings[flow_key] = decode_program(rows, dialect)
            scores[dialect] = _fault_score(decodings[flow_key])
        scores[dialect] = scores[decodings[flow_key].dialect]
    best = min(decodings.values(), key=lambda d: (_has_echo(d), scores[d.dialect], _is_silent(d)))
    tied = [dialect for dialect, score in scores.items() if score <= scores[best.dialect]]
    return best, _warn_if_ambiguous(rows, best, tied) or _warn_if_renumbered(rows, best)


def _operation_key(row: Row) -> object:
    """Return a key that is equal for rows that are the same operation in every dialect."""
    return row.name, max(-1, min(row.a, _MAX_SELECTOR)), row.is_blank


def _count_missing(rows: Sequence[Row], dialect: Dialect) -> tuple[int, int]:
    """Count the rows' mnemonics, and their operations, that the dialect does not have."""
    unknown = _unknown_operations(rows, decode(rows, dialect))
    return len({rows[n].name for n in unknown if not dialect.mnemonic(rows[n].name)}), len(unknown)


def _flow_key(op: Op) -> object:
    return op if op is Op.JPC or op in CELL_ACCESSES else STACK_EFFECTS.get(op, op)


def _fault_score(decoding: Decoding) -> tuple[int, ...]:
    """Return zeros for code that verifies. The lower the score, the likelier the dialect."""
    flow, links = decoding.flow, decoding.dialect.layout.links
    reached = (decoding.code[address] for address in flow.owners)
    return len(flow.problems), any(i.op in CELL_ACCESSES and i.a in links for i in reached)


def _has_echo(decoding: Decoding) -> bool:
    """Return whether the code writes what it has just read, and leaves a value below.

    wirth's write and newline look like this in wirth84, where the values left would hide a fault.
    """
    code, flow = decoding.code, decoding.flow
    return any(
        code[address - 1].op is Op.READ and flow.depths[address] > owner.size + 1
        for address, owner in flow.owners.items()
        if address and code[address].op is Op.WRITE_LINE
    )


def _is_silent(decoding: Decoding) -> bool:
    """Return whether the code ends lines but writes nothing, and leaves values on the stack.

    wirth84's write looks like this in wirth.
    """
    code, flow = decoding.code, decoding.flow
    newlines = [address for address in flow.owners if code[address].op is Op.NEWLINE]
    has_leftovers = all(flow.depths[address] > flow.owners[address].size for address in newlines)
    has_write = any(code[address].op is Op.WRITE for address in flow.owners)
    return bool(newlines) and has_leftovers and not has_write


def _warn_if_ambiguous(rows: list[Row], best: Decoding, tied: list[Dialect]) -> list[Diagnostic]:
    reached = sorted(best.flow.owners, reverse=True)
    for address in sorted({_operation_key(rows[n]): n for n in reached}.values()):
        row, chosen = rows[address], best.code[address]
        meanings = {other.name: other.decode(row.name, row.level, row.a) for other in tied}
        if others := [name for name, meaning in meanings.items() if meaning[:3] != chosen[:3]]:
            name = best.dialect.name
            contrast = f"{_describe(meanings[others[0]])} in {others[0]}"
            message = f"{chosen} is {_describe(chosen)} in {name}, but {contrast}; "
            message += f"reading the code as {name}"
            hint = f"confirm with --dialect {name}, or choose --dialect {' or '.join(others)}"
            return [warning(row.span, "dialect", message, hint)]
    return []


def _warn_if_renumbered(rows: Sequence[Row], decoding: Decoding) -> list[Diagnostic]:
    name = decoding.dialect.name
    if name not in _RENUMBERED or not (unusual := list(_unusual_instructions(decoding))):
        return []
    address, description = min(unusual)
    message = f"in {name}, {decoding.code[address]} {description}; is this another variant of PM/0?"
    hint = f"confirm with --dialect {name}; a TOML file can describe another course's p-code"
    return [warning(rows[address].span, "dialect", message, hint)]


def _unusual_instructions(decoding: Decoding) -> Iterator[tuple[int, str]]:
    """Yield what a PL/0 compiler would not emit, but a misread opcode or header would give."""
    code, flow, links = decoding.code, decoding.flow, decoding.dialect.layout.links
    yield from ((problem.address, "is not sound") for problem in flow.problems)
    # A return drops what a procedure has left, and a caller need not drop its arguments. So only
    # the main block must end empty, and any block whose write may be misread as a read.
    has_arguments = any(i.op in CELL_ACCESSES and i.a < 0 for i in code.values())
    readers = (owner for address, owner in flow.owners.items() if code[address].op is Op.READ)
    checked = set() if has_arguments else {flow.main, *readers}
    for address, owner in flow.owners.items():
        op, _, a, _ = instruction = code[address]
        following = code[address + 1].op if address + 1 in code else None
        if op in CELL_ACCESSES and a in links:
            yield address, f"reaches a frame's {links[a]}, not a variable"
        elif op is Op.HALT and following is Op.STO and address + 1 not in flow.owners:
            yield address, "halts in the middle of a statement"
        elif op in ENDINGS and owner in checked and 0 < owner.max_size < flow.depths[address]:
            yield address, "ends a block with values left on the stack"
        elif op in ARITHMETIC and following is Op.JPC:
            yield address, f"is {_describe(instruction)}, where a comparison is usual"
        elif op in COMPARISONS and following not in (Op.JPC, Op.WRITE_LINE):
            yield address, f"is {_describe(instruction)}, where arithmetic is usual"


def _describe(instruction: Instruction) -> str:
    op, level, a, _ = instruction
    if op is Op.INVALID:
        return "no instruction"
    return f"'{OP_SYMBOLS.get(op) or Instruction(op, level, a)}'"
