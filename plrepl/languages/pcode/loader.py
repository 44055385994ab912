"""Turns a listing or an object file into a unit that the debugger can run."""

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plrepl.common.diagnostics import MAX_ERRORS, Diagnostic, error, in_source_order, warning
from plrepl.common.errors import UserError
from plrepl.common.reading import is_file
from plrepl.common.source import Source, Span, whole_line
from plrepl.common.text import nearest
from plrepl.languages.compiling.listing import FORMAT
from plrepl.languages.pcode import objectfile
from plrepl.languages.pcode.addresses import Misplaced, arrange
from plrepl.languages.pcode.detection import Reading, detect, read_as, unknown_operations
from plrepl.languages.pcode.dialects import dialect_named
from plrepl.languages.pcode.flow import Code, Flow
from plrepl.languages.pcode.listing import SHAPE, Row, read_rows
from plrepl.languages.pcode.naming import Names
from plrepl.languages.pcode.remarks import Misnomer
from plrepl.languages.pcode.signature import Signature, find_signature
from plrepl.languages.program import Unit
from plrepl.machines.pcode.dialect import WITH_LEVEL, WITH_OPERAND, Dialect
from plrepl.machines.pcode.dialect_file import BUILT_IN, DEFAULT, built_in
from plrepl.machines.pcode.instructions import OUTPUTS, Layout, Op


class Loaded(NamedTuple):
    """The `extra` of a unit of p-code."""

    dialect: Dialect
    layout: Layout
    flow: Flow | None = None  # of a whole program
    aside: bool = False  # an entry that was typed during a pause
    misnomers: tuple[Misnomer, ...] = ()


def known_mnemonics(dialect: Dialect | None) -> set[str]:
    every = [*map(built_in, BUILT_IN), *filter(None, [dialect])]
    return {mnemonic for one in every for mnemonic in one.mnemonics}


def load(source: Source, named: Dialect | None, seeks_faults: bool = False) -> Unit:
    """`named` is the dialect that the user asked for, if any."""
    top = whole_line(source.first_line, source.lines[0])
    try:
        if source.binary:
            triples, signature = objectfile.unpack(source.binary)
            source = source._replace(text="".join(f"{f} {lv} {a}\n" for f, lv, a in triples))
        else:
            signature = find_signature(source.text)
        dialect = _signed_dialect(signature, source.name, named) if signature else named
    except UserError as refusal:
        return Unit(source, (error(top, "format", refusal.message, refusal.hint),))
    rows, found = read_rows(source, known_mnemonics(dialect))
    if any(diagnostic.is_error for diagnostic in found):
        return Unit(source, in_source_order(found))
    try:
        possible = [dialect] if dialect else map(built_in, BUILT_IN)
        placed = arrange(rows, {one.layout.address_scale for one in possible})
    except Misplaced as problem:
        return Unit(source, (problem.diagnostic,))
    if dialect:
        reading = read_as(placed, dialect)
        if named and named.name != dialect.name:
            message = f"the file says that it is in {dialect.name}, and is read as that"
            found.append(warning(top, "dialect", message))
    else:
        reading, doubts = _guess(placed, source, len(placed) > len(rows), seeks_faults)
        found += doubts
    found += list(strangers(placed, reading.code, reading.dialect, lenient=bool(dialect)))
    if source.binary:
        source, placed = _disassemble(source, placed, reading)
    return _unit(source, placed, reading, signature, in_source_order(found)[:MAX_ERRORS])


def _signed_dialect(signature: Signature, path: str, named: Dialect | None) -> Dialect:
    if signature.format != FORMAT:
        message = f"this file is in format {signature.format}, and this plrepl reads {FORMAT}"
        raise UserError(message, "upgrade plrepl, or compile the source again")
    name = signature.dialect or (named.name if named else DEFAULT)
    if name in BUILT_IN:
        return built_in(name)
    if named and named.name not in BUILT_IN:
        return named
    beside = os.path.join(os.path.dirname(path), os.path.basename(name))
    if beside.lower().endswith(".toml") and is_file(beside):
        return dialect_named(beside)
    message = f"this file is in the dialect {name}, which is not built in"
    raise UserError(message, "put that file beside it, or give its path with --dialect")


def _guess(
    rows: list[Row], source: Source, rebuilt: bool, seeks_faults: bool
) -> tuple[Reading, list[Diagnostic]]:
    if source.binary:
        reading = read_as(rows, built_in(objectfile.DIALECT))
        if all(instruction.op is not Op.INVALID for instruction in reading.code.values()):
            return reading, []
    order = sorted(BUILT_IN, key=lambda name: not (rebuilt and name == "tsinghua"))
    reading, doubts = detect(rows, [built_in(name).plain() for name in order])
    if any(not reading.dialect.mnemonic(row.name) and not row.is_blank for row in rows):
        return reading, []  # each is named later, and that is the likelier cause of any doubt
    # Mnemonics show that code is p-code, however faulty. Numbers could be any machine's.
    numeric = isinstance(rows[0].name, int)
    wrong = [problem.address for problem in reading.flow.problems if numeric]
    # An unknown operation that no path reaches is a sign that we have misread where paths end.
    wrong += [n for n in unknown_operations(rows, reading.code) if n not in reading.flow.owners]
    if not wrong:
        return reading, doubts
    span, name = rows[min(wrong)].span, reading.dialect.name
    message = "this is not sound p-code in any built-in dialect"
    other = "name its --dialect; a TOML file can describe another course's"
    if seeks_faults and reading.flow.problems:
        message += f"; reading it as {name}, the nearest"
        return reading, [warning(span, "dialect", message, f"if it is not {name}, {other}")]
    # Run in the wrong dialect, it could give a wrong answer that passes for a right one.
    hint = f"the nearest is {name}, in which this instruction is wrong. "
    hint += "`plrepl check` explains why. " * bool(reading.flow.problems)
    return reading, [error(span, "dialect", message, f"{hint}To run faulty code, {other}")]


def strangers(
    rows: Sequence[Row], code: Code, dialect: Dialect, *, lenient: bool
) -> Iterator[Diagnostic]:
    """Each mnemonic or opcode that the dialect lacks, and each instruction short of operands."""
    seen: set[str | int] = set()
    for row, instruction in zip(rows, code.values(), strict=True):
        op, name = instruction.op, row.name
        if not dialect.mnemonic(name):
            if name not in seen and not row.is_blank and len(seen) < MAX_ERRORS:
                seen.add(name)
                yield _stranger(row.span, name, dialect, lenient)
        elif len(row.operands) < 2:
            selects = dialect.decode(name, 0, 0).op is not dialect.decode(name, 0, -1).op
            if op in WITH_LEVEL or (not row.operands and (op in WITH_OPERAND or selects)):
                yield error(row.span, "syntax", f"{name} needs a level and an operand", SHAPE)


def _stranger(span: Span, name: str | int, dialect: Dialect, lenient: bool) -> Diagnostic:
    what = f"opcode {name}" if isinstance(name, int) else f"instruction {name[:30]}"
    near = nearest(str(name), dialect.mnemonics)
    hint = f"did you mean {near}?" if near else "a TOML file can describe another course's p-code"
    if home := next((other for other in BUILT_IN if built_in(other).mnemonic(name)), None):
        owner = "plrepl's extensions have" if home == dialect.name else f"{home} has"
        hint = f"{owner} one of that name; if it means the same, use --dialect {home}"
    report = warning if lenient else error
    return report(span, "unknown-instruction", f"the dialect {dialect.name} has no {what}", hint)


def _disassemble(source: Source, rows: list[Row], reading: Reading) -> tuple[Source, list[Row]]:
    """An object file is shown as a listing, with the lines that its numbers had."""
    scale = reading.dialect.layout.address_scale
    lines = [f"{address * scale} {instruction}" for address, instruction in reading.code.items()]
    rows = [
        row._replace(span=whole_line(row.span.line, line))
        for row, line in zip(rows, lines, strict=True)
    ]
    return source._replace(text="\n".join(lines) + "\n"), rows


def _unit(
    source: Source,
    rows: list[Row],
    reading: Reading,
    signature: Signature | None,
    diagnostics: tuple[Diagnostic, ...],
) -> Unit:
    if any(diagnostic.is_error for diagnostic in diagnostics):
        return Unit(source, diagnostics)
    dialect, code, flow = reading
    # Other people's code sees whatever a cell last held, as it would on their machine.
    # If it depends on that, it must do so even after we have written it out with a signature.
    marks_unset = signature is not None and flow.hand_over(dialect.layout) is None
    layout = dialect.layout._replace(marks_unset=marks_unset)
    names = Names(flow, dict(enumerate(rows)), layout, trusted=signature is not None)
    quiet = signature is not None and signature.quiet
    return Unit(
        source,
        diagnostics,
        code,
        names.notes(),
        start=0,
        end=len(code) + 1,  # code that runs off its end must not run into an entry
        symbols=tuple(names.globals.names.values()),
        scopes=tuple(scope for scope in names.scopes.values() if scope.parent),
        data_end=flow.main.size,
        writes_output=quiet or any(instruction.op in OUTPUTS for instruction in code.values()),
        main=True,
        details=Loaded(dialect, layout, flow, misnomers=tuple(names.remarks.misnomers())),
    )
