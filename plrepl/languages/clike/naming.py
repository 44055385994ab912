"""Finds the functions and variables of a loaded listing, from its calls and its labels."""

from plrepl.languages.clike.flow import Flow
from plrepl.languages.clike.names import MAX_LEVEL, Signature
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.program import Unit
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.machines.clike.instructions import HEADER, Op


def named(unit: Unit) -> Unit:
    """Add the scopes and symbols that the code and its labels imply."""
    flow, notes, outermost = Flow(unit.code), dict(unit.debug_info), Scope()
    scopes = {0: outermost}
    for entry, parent in flow.parents.items():
        if parent is not None and flow.levels[entry] <= MAX_LEVEL:
            caller = notes[flow.visits[entry].source]
            name = caller.label if caller.label.isidentifier() else f"func{entry}"
            scope = scopes[entry] = _function(name, scopes[parent], entry, unit)
            symbol = Symbol(
                name, SymbolKind.FUNCTION, notes[entry].span, scope.level - 1, body=scope
            )
            scopes[parent].declare(symbol._replace(type=DYNAMIC))
    for address, visit in sorted(flow.visits.items()):
        (op, x, y), note = unit.code[address], notes[address]
        reads = ""
        if op in (Op.LOD, Op.STO, Op.LDA) and y >= HEADER and note.label.isidentifier():
            reads = "" if op is Op.STO else note.label
            owner = flow.outward(visit.entry, x) if visit.entry in scopes else None
            if owner is not None and not scopes[owner].symbol_at(y):
                level = scopes[owner].level
                scopes[owner].declare(
                    Symbol(note.label, SymbolKind.VARIABLE, note.span, level, y, DYNAMIC)
                )
        notes[address] = note._replace(scope=scopes.get(visit.entry), reads=reads)
    return unit._replace(
        debug_info=notes,
        symbols=tuple(outermost.names.values()),
        scopes=tuple(scope for scope in scopes.values() if scope.level),
        data_end=max(flow.sizes.get(0, 0), HEADER),
    )


def _function(name: str, parent: Scope, entry: int, unit: Unit) -> Scope:
    """Each MOV after its INT brings in one argument."""
    scope, function = Scope(name, parent), Signature()
    scope.entry, scope.signature = entry, function
    function.early_calls, function.gives_value = None, True
    while (after := unit.code.get(entry + 1 + len(function.parameters))) and after.op is Op.MOV:
        function.parameters.append(f"p{len(function.parameters) + 1}")
    return scope
