"""Writes p-code as a listing, as numbers or as an object file, in any dialect."""

from collections.abc import Iterator

from plrepl.common.errors import UserError
from plrepl.common.reading import MAX_FILE_BYTES
from plrepl.common.source import Source
from plrepl.common.text import printable
from plrepl.languages.language import Options
from plrepl.languages.pcode import objectfile
from plrepl.languages.pcode.dialects import dialect_named
from plrepl.languages.pcode.flow import Flow, Procedure
from plrepl.languages.pcode.loader import Loaded, load
from plrepl.languages.pcode.nesting import by_calls
from plrepl.languages.pcode.signature import Signature
from plrepl.languages.pcode.translation import Spelt, translate
from plrepl.languages.program import Unit
from plrepl.machines.pcode.dialect import TRANSFERS, Dialect
from plrepl.machines.pcode.dialect_file import built_in
from plrepl.machines.pcode.instructions import OUTPUTS, SIGNS, Layout, Op

FORMS = ("listing", "numeric", "binary")
# The reader knows an object file by its first byte, which is below that of any text.
_LARGEST_FIRST_OPCODE = 8


def spell(unit: Unit, options: Options) -> list[str]:
    """A string for each instruction, in the chosen dialect. Raises Refusal."""
    return [str(spelt) for spelt in translate(unit, _layout(unit), _dialect(unit, options))]


def write_code(unit: Unit, form: str, options: Options) -> str | bytes:
    """A file that `plrepl run` loads. Raises Refusal."""
    if form not in FORMS:
        raise UserError(f"p-code has no {form} form", "the forms are " + ", ".join(FORMS))
    dialect = _dialect(unit, options)
    if form == "binary" and options.dialect is None and _fits_the_handout(unit):
        dialect = built_in(objectfile.DIALECT)
    written = listing(unit, dialect) if form == "listing" else _numbers(unit, form, dialect)
    if len(written if isinstance(written, bytes) else written.encode()) > MAX_FILE_BYTES:
        message = f"in {form} form the code passes the limit of 5 MB, so it could not be loaded"
        hint = "run the source itself" if form == "numeric" else "--format numeric is the smallest"
        raise UserError(message, hint)
    return written


def _numbers(unit: Unit, form: str, dialect: Dialect) -> str | bytes:
    code = translate(unit, _layout(unit), dialect, numeric=True)
    triples = [(dialect.opcodes[spelt.mnemonic], spelt.level, spelt.a) for spelt in code]
    # Students' own interpreters read these two forms, so they are signed only if they must be.
    signature = _signature(unit, code, dialect)
    if form == "numeric":
        text = "".join(f"{opcode} {level} {a}\n" for opcode, level, a in triples)
        alone = _stands_alone(Source(text), code, unit, dialect)
        return text if alone else f"{text}; {signature}\n"
    if triples[0][0] > _LARGEST_FIRST_OPCODE:
        message = f"an object file cannot start with an opcode above {_LARGEST_FIRST_OPCODE}"
        raise UserError(message, "use --format numeric")
    data = objectfile.pack(triples, None)
    alone = _stands_alone(Source("", binary=data), code, unit, dialect)
    return data if alone else objectfile.pack(triples, signature)


def listing(unit: Unit, dialect: Dialect) -> str:
    code = translate(unit, _layout(unit), dialect)
    lines = [f"; {_signature(unit, code, dialect)}", *_listed(unit, code, dialect)]
    return "".join(printable(line).rstrip() + "\n" for line in lines)


def _listed(unit: Unit, code: list[Spelt], dialect: Dialect) -> Iterator[str]:
    """Each line of source comes before the first instruction made from it or a later one."""
    lines = [] if isinstance(unit.details, Loaded) else unit.source.lines
    first, shown = unit.source.first_line, 0
    comments = [f"; {number:>3} | {line}" for number, line in enumerate(lines, first)]
    for index, spelt in enumerate(code):
        note = unit.debug_info.get(spelt.origin)
        if note and note.span.line - first >= shown:
            yield from comments[shown : note.span.line - first + 1]
            shown = note.span.line - first + 1
        label = SIGNS.get(spelt.op) or (note.label if note else "")
        text = f"{index * dialect.layout.address_scale:>5}  {spelt!s:<12}"
        yield f"{text} ; {' '.join(label.split())}" if label else text
    yield from comments[shown:]


def _dialect(unit: Unit, options: Options) -> Dialect:
    if options.dialect is None and isinstance(unit.details, Loaded):
        return unit.details.dialect
    return dialect_named(options.dialect)


def _layout(unit: Unit) -> Layout:
    return unit.details.layout if isinstance(unit.details, Loaded) else Layout()


def _signature(unit: Unit, code: list[Spelt], dialect: Dialect) -> Signature:
    return Signature(dialect.name, unit.writes_output and all(s.op not in OUTPUTS for s in code))


def _fits_the_handout(unit: Unit) -> bool:
    has = built_in(objectfile.DIALECT).spellings()
    return all(instruction.op in has for instruction in unit.code.values())


def _stands_alone(source: Source, code: list[Spelt], unit: Unit, dialect: Dialect) -> bool:
    """Whether code with no signature loads with no doubt, and then does what the unit does."""
    bare = load(source, None)
    if bare.diagnostics or bare.writes_output != unit.writes_output:
        return False
    # Where the stack starts makes no difference to a program.
    found = bare.details.layout._replace(marks_unset=True, base=0, top=0, top_is_free=False)
    if found != dialect.layout._replace(base=0, top=0, top_is_free=False):
        return False
    if [instruction.op for instruction in bare.code.values()] != [spelt.op for spelt in code]:
        return False
    return not (_layout(unit).marks_unset and _may_read_stale_cell(bare.details.flow))


def _may_read_stale_cell(flow: Flow) -> bool:
    """False if each procedure assigns the locals that are read before it first jumps or calls."""
    assigned: dict[tuple[Procedure, int], int] = {}
    chains = by_calls(flow)
    for address, procedure in flow.procedures.items():
        while address in flow.code and flow.code[address].op not in (*TRANSFERS, Op.RETURN):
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
