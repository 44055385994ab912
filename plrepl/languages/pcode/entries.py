"""Compiles instructions typed at the prompt, and joins them into one program for `save`."""

from plrepl.common.diagnostics import Diagnostic, error, in_source_order
from plrepl.common.source import Source
from plrepl.languages.language import Context
from plrepl.languages.pcode.dialects import decode
from plrepl.languages.pcode.file_formats import find_signature
from plrepl.languages.pcode.flow import ENDINGS, Code, PCodeFlow
from plrepl.languages.pcode.listing import Row, read_rows
from plrepl.languages.pcode.loader import PCodeDetails, check_instructions, known_mnemonics, load
from plrepl.languages.pcode.naming import ScopeBuilder, debug_info_for, name_cells
from plrepl.languages.program import DebugInfo, Program, Unit
from plrepl.languages.symbols import Scope
from plrepl.machines.pcode.dialect import Dialect
from plrepl.machines.pcode.instructions import JUMPS_AND_CALLS, Instruction, Op

_END = Instruction(Op.HALT, text="(end)")


def compile_entry(
    context: Context, source: Source, current: PCodeDetails, requested: Dialect | None
) -> Unit:
    """Append typed instructions. Each entry overwrites the last one's halt, to leave no gap."""
    program = context.program
    if pasted := _pasted_program(source, requested, current if program.units else None):
        return pasted
    rows, errors = read_rows(source, known_mnemonics(current.dialect), is_file=False)
    origin = program.end
    if context.is_paused and origin in program.code:
        origin += 1  # the paused entry still needs its halt
    code = decode(rows, current.dialect, origin)
    errors = errors or list(check_instructions(rows, code, current.dialect, lenient=False))
    # Even after a mistake, a jump forward shows that more lines belong to this entry.
    errors += [d for d in _check_entry(rows, code, current) if d.at_end or not errors]
    details = current._replace(flow=None, typed_in_pause=context.is_paused)
    unit = Unit(source, end=program.end, data_end=program.data_end, details=details)
    if errors or not rows:
        return unit._replace(diagnostics=in_source_order(errors))
    end = origin + len(rows)
    debug_info = {}
    for address, row in enumerate(rows, origin):
        callee = _callee(program, code[address])
        debug_info[address] = debug_info_for(code[address], row.span, context.scope, callee)
    debug_info[end] = DebugInfo(rows[-1].span, rows[-1].span, scope=context.scope)
    unit = unit._replace(code={**code, end: _END}, debug_info=debug_info, start=origin, end=end)
    if not context.is_paused:
        unit = _with_variables(unit, context, current)
    if any(i.op is Op.CAL and not _callee(program, i) for i in code.values()):
        unit = _with_procedures(unit, context, current)
    return unit


def _callee(program: Program, instruction: Instruction) -> Scope | None:
    """Return the procedure that a call goes to, if it already has a name."""
    scope = program.scope_at(instruction.a)
    return scope if instruction.op is Op.CAL and scope.parent else None


def _pasted_program(
    source: Source, requested: Dialect | None, current: PCodeDetails | None
) -> Unit | None:
    """Load a complete listing: it starts like a block, has all its targets, and has a return."""
    if len(source.lines) < 2:
        return None
    unit = load(source, requested)
    if unit.failed and find_signature(source.text):
        return unit
    code, ops = unit.code, {instruction.op for instruction in unit.code.values()}
    if len(code) < 2 or code[0].op not in (Op.JMP, Op.INT) or ops.isdisjoint(ENDINGS):
        return None
    if any(i.op in JUMPS_AND_CALLS and i.a >= len(code) for i in code.values()):
        return None
    name = unit.details_as(PCodeDetails).dialect.name
    if current and name != current.dialect.name:
        message = f"this listing is in {name}, not {current.dialect.name}"
        hint = "type 'reset', and paste it again"
        return Unit(source, (error(unit.debug_info[0].span, "dialect", message, hint),))
    return unit._replace(is_replacement=True)


def _check_entry(rows: list[Row], code: Code, current: PCodeDetails) -> list[Diagnostic]:
    errors = []
    scale, end = current.layout.address_scale, max(code, default=0) + 1
    for row, (address, instruction) in zip(rows, code.items(), strict=True):
        op = instruction.op
        if row.address not in (None, address, address * scale):
            message = f"this instruction goes at address {address * scale}, not {row.address}"
            return [error(row.span, "address", message, "leave the address out")]
        if op is Op.INVALID:
            message = f"the dialect {current.dialect.name} has no {instruction}"
            errors.append(error(row.span, "unknown-instruction", message, "see 'help pcode'"))
        elif op in JUMPS_AND_CALLS and instruction.a < 0:
            errors.append(error(row.span, "bad-target", f"no instruction can be at {row.a}"))
        elif op in JUMPS_AND_CALLS and instruction.a > end:
            message = f"there is no instruction at {row.a} yet"
            hint = "type the instructions up to it in the same entry"
            errors.append(error(row.span, "bad-target", message, hint)._replace(at_end=True))
    return errors


def _with_variables(unit: Unit, context: Context, current: PCodeDetails) -> Unit:
    """Name the new cells, if the entry starts with an INT that enlarges the outermost frame."""
    first, span = unit.code[min(unit.code)], unit.debug_info[min(unit.code)].span
    if first.op is not Op.INT or first.a <= 0:
        return unit
    program = context.program
    start, size = max(program.data_end, current.layout.header), program.data_end + first.a
    symbols = tuple(name_cells(program.globals, start, size, span))
    return unit._replace(symbols=symbols, data_end=size)


def _with_procedures(unit: Unit, context: Context, current: PCodeDetails) -> Unit:
    """Name the procedures that the entry calls. Those that already have scopes keep them."""
    program, origin, header = context.program, min(unit.code), current.layout.header
    code = {**program.code, **unit.code}
    debug_info = {**program.debug_info, **unit.debug_info}
    flow = PCodeFlow(code, header, origin, max(program.data_end, header))
    rows = {address: Row(info.span, address, "", ()) for address, info in debug_info.items()}
    builder = ScopeBuilder(flow, rows, current.layout, is_signed=False)
    old = {scope.entry: scope for scope in program.scopes}
    new = [s for s in builder.scopes.values() if s.parent and s.entry not in old]
    changed = {n: info for n, info in builder.debug_info().items() if info.scope in new}
    for address, callee in flow.callees.items():
        if address >= origin and address not in changed:
            scope = old.get(callee.entry, builder.scopes[callee])
            changed[address] = debug_info[address]._replace(label=scope.name)
    symbols = (*unit.symbols, *(s for s in builder.globals.names.values() if s.body in new))
    for scope in new:
        if scope.parent is builder.globals:
            scope.parent = program.globals
    debug_info = {**unit.debug_info, **changed}
    return unit._replace(debug_info=debug_info, scopes=tuple(new), symbols=symbols)


def join_units(units: list[Unit], current: PCodeDetails) -> Unit:
    """Make each file or entry end by jumping to the next. Those typed in a pause do not run."""
    code: dict[int, Instruction] = {}
    debug_info: dict[int, DebugInfo] = {}
    exits: list[int] = []
    for unit in units:
        if unit.start is not None and not unit.details_as(PCodeDetails).typed_in_pause:
            code.update(dict.fromkeys(exits, Instruction(Op.JMP, 0, unit.start)))
            exits = _exit_addresses(unit.code, unit.start, current.layout.header)
        code.update(unit.code)
        debug_info.update(unit.debug_info)
    code = code or {0: Instruction(Op.HALT)}
    return Unit(Source(""), (), code, debug_info, writes_output=False, details=current)


def _exit_addresses(code: Code, start: int, header: int) -> list[int]:
    """Return the addresses of the returns and halts that end the run of one unit."""
    flow = PCodeFlow(code, header, start)
    outermost = {address for address, owner in flow.owners.items() if owner is flow.main}
    # A typed entry's own halt is last, and a path through earlier entries may lead to it.
    last = {max(code)} if code[max(code)].op is Op.HALT else set()
    return [address for address in outermost | last if code[address].op in ENDINGS]
