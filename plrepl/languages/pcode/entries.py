"""Instructions typed at the prompt. They join the end of the code, and run at once."""

from plrepl.common.diagnostics import Diagnostic, error, in_source_order
from plrepl.common.source import Source
from plrepl.languages.language import Context
from plrepl.languages.pcode.detection import decode
from plrepl.languages.pcode.flow import ENDINGS, Code, Flow
from plrepl.languages.pcode.listing import Row, read_rows
from plrepl.languages.pcode.loader import Loaded, known_mnemonics, load, strangers
from plrepl.languages.pcode.naming import NAMED_CELLS, Names, note_for, variable
from plrepl.languages.pcode.signature import find_signature
from plrepl.languages.program import DebugInfo, Program, Unit
from plrepl.languages.symbols import Scope
from plrepl.machines.pcode.dialect import TRANSFERS, Dialect
from plrepl.machines.pcode.instructions import Instruction, Op

_END = Instruction(Op.HALT, text="(end)")


def compile_entry(context: Context, source: Source, live: Loaded, named: Dialect | None) -> Unit:
    """The next entry takes the place of this one's halt, so that typed code has no gaps."""
    program = context.program
    if pasted := _pasted_program(source, named, live if program.units else None):
        return pasted
    rows, found = read_rows(source, known_mnemonics(live.dialect), framed=False)
    # A paused entry still needs its halt.
    origin = program.end + (context.paused and program.end in program.code)
    code = decode(rows, live.dialect, origin)
    found = found or list(strangers(rows, code, live.dialect, lenient=False))
    # Even after a mistake, a jump forward shows that more lines belong to this entry.
    mistakes = _mistakes(rows, code, live)
    found = [*found, *(one for one in mistakes if one.at_end)] if found else mistakes
    extra = live._replace(flow=None, aside=context.paused)
    unit = Unit(source, end=program.end, data_end=program.data_end, details=extra)
    if found or not rows:
        return unit._replace(diagnostics=in_source_order(found))
    end = origin + len(rows)
    notes = {
        address: note_for(code[address], row.span, context.scope, _callee(program, code[address]))
        for address, row in enumerate(rows, origin)
    }
    notes[end] = DebugInfo(rows[-1].span, rows[-1].span, scope=context.scope)
    unit = unit._replace(code={**code, end: _END}, debug_info=notes, start=origin, end=end)
    if not context.paused:
        unit = _with_variables(unit, context, live)
    if any(i.op is Op.CAL and not _callee(program, i) for i in code.values()):
        unit = _with_procedures(unit, context, live)
    return unit


def _callee(program: Program, instruction: Instruction) -> Scope | None:
    """The procedure that a call goes to, if it has a name already."""
    scope = program.scope_at(instruction.a)
    return scope if instruction.op is Op.CAL and scope.parent else None


def _pasted_program(source: Source, named: Dialect | None, live: Loaded | None) -> Unit | None:
    """A whole listing starts as a block does, has the targets of its jumps, and has a return."""
    if len(source.lines) < 2:
        return None
    unit = load(source, named)
    if unit.failed and find_signature(source.text):
        return unit
    code, ops = unit.code, {instruction.op for instruction in unit.code.values()}
    if len(code) < 2 or code[0].op not in (Op.JMP, Op.INT) or ops.isdisjoint(ENDINGS):
        return None
    if any(i.op in TRANSFERS and i.a >= len(code) for i in code.values()):
        return None
    if live and unit.details.dialect.name != live.dialect.name:
        message = f"this listing is in {unit.details.dialect.name}, not {live.dialect.name}"
        problem = error(unit.debug_info[0].span, "dialect", message, "reset, and paste it again")
        return Unit(source, (problem,))
    return unit._replace(replaces=True)


def _mistakes(rows: list[Row], code: Code, live: Loaded) -> list[Diagnostic]:
    found = []
    scale, end = live.layout.address_scale, max(code, default=0) + 1
    for row, (address, instruction) in zip(rows, code.items(), strict=True):
        op = instruction.op
        if row.address not in (None, address, address * scale):
            message = f"this instruction goes at address {address * scale}, not {row.address}"
            return [error(row.span, "address", message, "leave the address out")]
        if op is Op.INVALID:
            message = f"the dialect {live.dialect.name} has no {instruction}"
            found.append(error(row.span, "unknown-instruction", message, "see help pcode"))
        elif op in TRANSFERS and instruction.a < 0:
            found.append(error(row.span, "bad-target", f"no instruction can be at {row.a}"))
        elif op in TRANSFERS and instruction.a > end:
            message = f"there is no instruction at {row.a} yet"
            hint = "type the instructions up to it in the same entry"
            found.append(error(row.span, "bad-target", message, hint)._replace(at_end=True))
    return found


def _with_variables(unit: Unit, context: Context, live: Loaded) -> Unit:
    """An INT that is typed on its own or first makes the outermost frame larger."""
    first, span = unit.code[min(unit.code)], unit.debug_info[min(unit.code)].span
    if first.op is not Op.INT or first.a <= 0:
        return unit
    size = context.program.data_end + first.a
    offsets = range(max(context.program.data_end, live.layout.header), min(size, NAMED_CELLS))
    symbols = tuple(variable(context.program.globals, offset, span) for offset in offsets)
    return unit._replace(symbols=symbols, data_end=size)


def _with_procedures(unit: Unit, context: Context, live: Loaded) -> Unit:
    """Name what the entry calls. Procedures that have scopes already keep them."""
    program, origin = context.program, min(unit.code)
    code, notes = {**program.code, **unit.code}, {**program.debug_info, **unit.debug_info}
    flow = Flow(code, live.layout.header, origin, max(program.data_end, live.layout.header))
    rows = {address: Row(note.span, address, "", ()) for address, note in notes.items()}
    names = Names(flow, rows, live.layout, trusted=False)
    old = {scope.entry: scope for scope in program.scopes}
    new = [s for s in names.scopes.values() if s.parent and s.entry not in old]
    changed = {n: note for n, note in names.notes().items() if note.scope in new}
    for address, callee in flow.callees.items():
        if address >= origin and address not in changed:
            scope = old.get(callee.entry, names.scopes[callee])
            changed[address] = notes[address]._replace(label=scope.name)
    symbols = [s for s in names.globals.names.values() if s.body in new]
    for scope in new:
        if scope.parent is names.globals:
            scope.parent = program.globals
    return unit._replace(
        debug_info={**unit.debug_info, **changed},
        scopes=tuple(new),
        symbols=(*unit.symbols, *symbols),
    )
