"""Turns a listing or an object file into a unit that the debugger can run."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plrepl.common.diagnostics import MAX_ERRORS, Diagnostic, error, in_source_order, warning
from plrepl.common.errors import UserError
from plrepl.common.source import Source, line_span
from plrepl.common.text import closest_match, did_you_mean
from plrepl.languages.pcode.addresses import AddressError, place_rows
from plrepl.languages.pcode.dialects import Decoding, decode_program, detect_dialect, signed_dialect
from plrepl.languages.pcode.file_formats import Signature, find_signature, unpack_object_file
from plrepl.languages.pcode.flow import Code, PCodeFlow
from plrepl.languages.pcode.listing import SYNTAX_HINT, Row, read_rows
from plrepl.languages.pcode.naming import NameMismatch, ScopeBuilder
from plrepl.languages.program import Unit
from plrepl.machines.pcode.dialect import Dialect
from plrepl.machines.pcode.dialect_file import BUILT_IN, load_built_in
from plrepl.machines.pcode.instructions import OUTPUTS, WITH_LEVEL, WITH_OPERAND, FrameLayout


class PCodeDetails(NamedTuple):
    """The `details` of a unit of p-code."""

    dialect: Dialect
    layout: FrameLayout
    flow: PCodeFlow | None = None  # of a complete program; an entry has none
    typed_in_pause: bool = False
    mismatches: tuple[NameMismatch, ...] = ()


def known_mnemonics(dialect: Dialect | None) -> set[str]:
    mnemonics = {mnemonic for name in BUILT_IN for mnemonic in load_built_in(name).mnemonics}
    return mnemonics | dialect.mnemonics if dialect else mnemonics


def load(source: Source, requested: Dialect | None, allows_faulty_code: bool = False) -> Unit:
    """Load a file. `requested` is the dialect that the user asked for, if any."""
    span = line_span(source.first_line, source.lines[0])
    try:
        if source.binary:
            triples, signature = unpack_object_file(source.binary)
            source = source._replace(text="".join(f"{f} {lv} {a}\n" for f, lv, a in triples))
        else:
            signature = find_signature(source.text)
        dialect = signed_dialect(signature, source.name, requested) if signature else requested
    except UserError as failure:
        return Unit(source, (error(span, "format", failure.message, failure.hint),))
    rows, diagnostics = read_rows(source, known_mnemonics(dialect))
    if any(diagnostic.is_error for diagnostic in diagnostics):
        return Unit(source, in_source_order(diagnostics))
    try:
        candidates = [dialect] if dialect else map(load_built_in, BUILT_IN)
        placed = place_rows(rows, {candidate.layout.address_scale for candidate in candidates})
    except AddressError as failure:
        return Unit(source, (failure.diagnostic,))
    if dialect:
        decoding = decode_program(placed, dialect)
        if requested and requested.name != dialect.name:
            message = f"the file says that it is in {dialect.name}, and is read as that"
            diagnostics.append(warning(span, "dialect", message))
    else:
        has_gaps = len(placed) > len(rows)
        decoding, warnings = detect_dialect(placed, source, has_gaps, allows_faulty_code)
        diagnostics += warnings
    diagnostics += check_instructions(placed, decoding.code, decoding.dialect, bool(dialect))
    if source.binary:
        source, placed = _disassemble(source, placed, decoding)
    unit = Unit(source, in_source_order(diagnostics)[:MAX_ERRORS])
    return unit if unit.failed else _add_code(unit, placed, decoding, signature)


def check_instructions(
    rows: Sequence[Row], code: Code, dialect: Dialect, lenient: bool
) -> Iterator[Diagnostic]:
    """Report each mnemonic or opcode that the dialect lacks, and each missing operand."""
    seen: set[str | int] = set()
    for row, instruction in zip(rows, code.values(), strict=True):
        op, name = instruction.op, row.name
        if not dialect.mnemonic(name):
            if name not in seen and not row.is_blank and len(seen) < MAX_ERRORS:
                seen.add(name)
                yield _unknown_instruction(row, dialect, lenient)
        elif len(row.operands) < 2:
            has_selector = dialect.decode(name, 0, 0).op is not dialect.decode(name, 0, -1).op
            if op in WITH_LEVEL or (not row.operands and (op in WITH_OPERAND or has_selector)):
                yield error(row.span, "syntax", f"{name} needs a level and an operand", SYNTAX_HINT)


def _unknown_instruction(row: Row, dialect: Dialect, lenient: bool) -> Diagnostic:
    span, name = row.span, row.name
    item = f"opcode {name}" if isinstance(name, int) else f"instruction {name[:30]}"
    advice = "a TOML file can describe another course's p-code"
    hint = did_you_mean(closest_match(str(name), dialect.mnemonics)) or advice
    if other := next((other for other in BUILT_IN if load_built_in(other).mnemonic(name)), None):
        owner = "plrepl's extensions have" if other == dialect.name else f"{other} has"
        hint = f"{owner} one of that name; if it means the same, use --dialect {other}"
    report = warning if lenient else error
    return report(span, "unknown-instruction", f"the dialect {dialect.name} has no {item}", hint)


def _disassemble(source: Source, rows: list[Row], decoding: Decoding) -> tuple[Source, list[Row]]:
    """Replace the numbers of an object file with a listing, line for line."""
    scale = decoding.dialect.layout.address_scale
    lines = [f"{address * scale} {instruction}" for address, instruction in decoding.code.items()]
    pairs = zip(rows, lines, strict=True)
    rows = [row._replace(span=line_span(row.span.line, line)) for row, line in pairs]
    return source._replace(text="\n".join(lines) + "\n"), rows


def _add_code(unit: Unit, rows: list[Row], decoding: Decoding, signature: Signature | None) -> Unit:
    dialect, code, flow = decoding
    # Other people's code sees whatever a cell last contained, as it would on their machine.
    # If it depends on that, it must do so even after we have written it out with a signature.
    marks_unset = signature is not None and flow.find_store_above_top(dialect.layout) is None
    layout = dialect.layout._replace(marks_unset=marks_unset)
    builder = ScopeBuilder(flow, dict(enumerate(rows)), layout, is_signed=signature is not None)
    has_output = any(instruction.op in OUTPUTS for instruction in code.values())
    mismatches = tuple(builder.comment_names.mismatches())
    return unit._replace(
        code=code,
        debug_info=builder.debug_info(),
        start=0,
        end=len(code) + 1,  # code that runs off its end must not run into an entry
        symbols=tuple(builder.globals.names.values()),
        scopes=tuple(scope for scope in builder.scopes.values() if scope.parent),
        data_end=flow.main.size,
        writes_output=has_output or (signature is not None and signature.hides_stores),
        is_main=True,
        details=PCodeDetails(dialect, layout, flow, mismatches=mismatches),
    )
