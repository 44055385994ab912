"""Writes p-code as a listing, as numbers or as an object file, in any dialect."""

from collections.abc import Iterator

from plrepl.common.errors import UserError
from plrepl.common.reading import MAX_FILE_BYTES
from plrepl.common.source import Source
from plrepl.common.text import escape_controls
from plrepl.languages.language import Options
from plrepl.languages.pcode.dialects import dialect_named
from plrepl.languages.pcode.file_formats import OBJECT_FILE_DIALECT, Signature, pack_object_file
from plrepl.languages.pcode.flow import PCodeFlow, Procedure
from plrepl.languages.pcode.loader import PCodeDetails, load
from plrepl.languages.pcode.translation import TargetCode, layout_of, translate
from plrepl.languages.program import Unit
from plrepl.machines.pcode.dialect import Dialect
from plrepl.machines.pcode.dialect_file import load_built_in
from plrepl.machines.pcode.instructions import JUMPS_AND_CALLS, OP_SYMBOLS, OUTPUTS, Op

_FORMS = ("listing", "numeric", "binary")
# The reader detects an object file by its first byte, which is below that of any text.
_MAX_FIRST_OPCODE = 8


def instruction_strings(unit: Unit, options: Options) -> list[str]:
    """Return a string for each instruction, in the chosen dialect. Raises UserError."""
    return list(map(str, translate(unit, _dialect(unit, options))))


def write_code(unit: Unit, form: str, options: Options) -> str | bytes:
    """Return the contents of a file that `plrepl run` can load. Raises UserError."""
    if form not in _FORMS:
        raise UserError(f"p-code has no {form} form", "the forms are " + ", ".join(_FORMS))
    dialect = _dialect(unit, options)
    if form == "binary" and options.dialect is None and _fits_object_file_dialect(unit):
        dialect = load_built_in(OBJECT_FILE_DIALECT)
    is_listing = form == "listing"
    contents = write_listing(unit, dialect) if is_listing else _write_numbers(unit, form, dialect)
    if len(contents if isinstance(contents, bytes) else contents.encode()) > MAX_FILE_BYTES:
        message = f"in {form} form the code passes the limit of 5 MB, so it could not be loaded"
        hint = "run the source itself" if form == "numeric" else "--format numeric is the smallest"
        raise UserError(message, hint)
    return contents


def _write_numbers(unit: Unit, form: str, dialect: Dialect) -> str | bytes:
    code = translate(unit, dialect, numeric=True)
    triples = [(dialect.opcodes[i.mnemonic], i.level, i.a) for i in code]
    # Students' own interpreters read these two forms, so they are signed only if they must be.
    signature = _signature(unit, code, dialect)
    if form == "numeric":
        text = "".join(f"{opcode} {level} {a}\n" for opcode, level, a in triples)
        needs_signature = not _works_unsigned(Source(text), code, unit, dialect)
        return f"{text}; {signature}\n" if needs_signature else text
    if triples[0][0] > _MAX_FIRST_OPCODE:
        message = f"an object file cannot start with an opcode above {_MAX_FIRST_OPCODE}"
        raise UserError(message, "use --format numeric")
    data = pack_object_file(triples, None)
    needs_signature = not _works_unsigned(Source("", binary=data), code, unit, dialect)
    return pack_object_file(triples, signature) if needs_signature else data


def write_listing(unit: Unit, dialect: Dialect) -> str:
    code = translate(unit, dialect)
    lines = [f"; {_signature(unit, code, dialect)}", *_listing_lines(unit, code, dialect)]
    return "".join(escape_controls(line).rstrip() + "\n" for line in lines)


def _listing_lines(unit: Unit, code: TargetCode, dialect: Dialect) -> Iterator[str]:
    """Yield the instructions, with each source line before the first code from it or later."""
    lines = [] if isinstance(unit.details, PCodeDetails) else unit.source.lines
    first, quoted = unit.source.first_line, 0
    comments = [f"; {number:>3} | {line}" for number, line in enumerate(lines, first)]
    for index, instruction in enumerate(code):
        info = unit.debug_info.get(instruction.origin)
        if info and info.span.line - first >= quoted:
            yield from comments[quoted : info.span.line - first + 1]
            quoted = info.span.line - first + 1
        label = OP_SYMBOLS.get(instruction.op) or (info.label if info else "")
        text = f"{index * dialect.layout.address_scale:>5}  {instruction!s:<12}"
        yield f"{text} ; {' '.join(label.split())}" if label else text
    yield from comments[quoted:]


def _dialect(unit: Unit, options: Options) -> Dialect:
    if options.dialect is None and isinstance(unit.details, PCodeDetails):
        return unit.details.dialect
    return dialect_named(options.dialect)


def _signature(unit: Unit, code: TargetCode, dialect: Dialect) -> Signature:
    has_output = any(instruction.op in OUTPUTS for instruction in code)
    return Signature(dialect.name, hides_stores=unit.writes_output and not has_output)


def _fits_object_file_dialect(unit: Unit) -> bool:
    spellings = load_built_in(OBJECT_FILE_DIALECT).spellings()
    return all(instruction.op in spellings for instruction in unit.code.values())


def _works_unsigned(source: Source, code: TargetCode, unit: Unit, dialect: Dialect) -> bool:
    """Return whether the code loads without a signature or a warning, and behaves the same."""
    reloaded = load(source, None)
    if reloaded.diagnostics or reloaded.writes_output != unit.writes_output:
        return False
    # Where the stack starts makes no difference to a program.
    details = reloaded.details_as(PCodeDetails)
    layout = details.layout._replace(marks_unset=True, base=0, top=0, top_is_free=False)
    if layout != dialect.layout._replace(base=0, top=0, top_is_free=False):
        return False
    if [i.op for i in reloaded.code.values()] != [i.op for i in code]:
        return False
    return not (layout_of(unit).marks_unset and details.flow and _may_read_stale_cell(details.flow))


def _may_read_stale_cell(flow: PCodeFlow) -> bool:
    """Return False if every local that is read is set before the first jump or call."""
    assigned: dict[tuple[Procedure, int], int] = {}
    chains = flow.chains_from_calls()
    for address, procedure in flow.procedures.items():
        while address in flow.code and flow.code[address].op not in (*JUMPS_AND_CALLS, Op.RETURN):
            op, level, offset, _ = flow.code[address]
            if op in (Op.STO, Op.READ_INTO) and level == 0:
                assigned.setdefault((procedure, offset), address)
            address += 1
    for address, procedure in flow.owners.items():
        op, level, offset, _ = flow.code[address]
        if op is Op.INT and flow.depths[address] and offset > 0:
            return True
        if op is Op.LOD and offset >= 0 and level < len(chains.get(procedure, ())) - 1:
            store = assigned.get((chains[procedure][level], offset))
            if store is None or (level == 0 and address < store):
                return True
    return False
