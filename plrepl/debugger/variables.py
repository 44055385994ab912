"""Lists the variables that a frame can see, and finds those that a move has changed."""

from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from plrepl.debugger.stop_event import VariableChange
from plrepl.languages.datatypes import Scalar, build_value, scalar_at
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.machines.protocol import Cell, Differences, Fault, Frame, Value

OldValues = Mapping[Cell, Value]  # of the cells that a move has changed
Element = tuple[int, ...]  # a cell that is inside a value

_NAMED = (SymbolKind.VARIABLE, SymbolKind.PARAMETER, SymbolKind.RESULT)
_FEW_CELLS = 64  # up to here it is quicker to ask whose each cell is than to try each variable
_FEW_ELEMENTS = 4  # an array with more changes than this is reported whole


class Variable(NamedTuple):
    symbol: Symbol
    scope: Scope
    value: Value
    changed: bool
    hidden: bool  # by an inner one of the same name


def _visible(inspector: Inspector, frame: Frame) -> Iterator[tuple[Symbol, Scope]]:
    inner = [scope for scope in inspector.scope_of(frame).scope_chain() if scope.parent]
    for scope in (*inner, inspector.program.globals):
        results = [symbol for symbol in scope.cells if symbol.kind is SymbolKind.RESULT]
        for symbol in (*scope.names.values(), *results):
            if symbol.kind in _NAMED:
                yield symbol, scope


def _cells(inspector: Inspector, symbol: Symbol, frame: Frame) -> Sequence[Cell]:
    try:
        return inspector.place(symbol, frame).cells
    except Fault:
        return []


def _differing(changed: OldValues, cells: Sequence[Cell]) -> Iterator[Cell]:
    if isinstance(changed, Differences) and isinstance(cells, range):
        return changed.in_range(cells)
    if isinstance(cells, range) and len(changed) < len(cells):
        return iter(sorted(c for c in changed if isinstance(c, int) and c in cells))
    return filter(changed.__contains__, cells)


def _changed_elements(changed: OldValues) -> list[Element]:
    if isinstance(changed, Differences):
        return changed.elements()
    return [cell for cell in changed if isinstance(cell, tuple)]


def visible_variables(
    inspector: Inspector,
    frame: Frame,
    changed: OldValues,
    known: Mapping[Symbol, Value] | None = None,
) -> list[Variable]:
    """List the visible variables, innermost first. Unchanged ones in `known` are not read again."""
    containers = {cell[0] for cell in _changed_elements(changed)}
    variables, seen = [], set()
    for symbol, scope in _visible(inspector, frame):
        cells = _cells(inspector, symbol, frame)
        has_changed_cell = any(True for _ in _differing(changed, cells))
        is_changed = has_changed_cell or any(cell in cells for cell in containers)
        if known and symbol in known and not is_changed:
            value = known[symbol]
        else:
            value = inspector.variable_value(symbol, frame)
        is_changed = is_changed and value is not None  # being made is no change
        variables.append(Variable(symbol, scope, value, is_changed, symbol.name in seen))
        seen.add(symbol.name)
    return variables


def changed_variables(
    inspector: Inspector, before: OldValues, depth: int, top: int, declared: Container[str]
) -> tuple[VariableChange, ...]:
    """List the variables that own the changed cells.

    Frames past `depth`, cells past `top` and the outermost names in `declared` are new.
    """
    if len(few := list(islice(before, _FEW_CELLS + 1))) <= _FEW_CELLS:
        owners = filter(None, map(inspector.owner, few))
        symbols = {(o.symbol, o.frame): None for o in owners if o.symbol.kind in _NAMED}
    else:
        frame = next(inspector.frames())
        symbols = {(symbol, frame): None for symbol, _ in _visible(inspector, frame)}
    changes, elements = [], _changed_elements(before)
    for symbol, frame in sorted(symbols, key=lambda pair: pair[0].span):
        existed = symbol.level == 0 or frame.base <= depth
        # Of calls made on the way, only the last is news, and its arguments are shown with it.
        if not existed and (frame.base != inspector.depth() or symbol.kind is SymbolKind.PARAMETER):
            continue
        first = next(iter(_cells(inspector, symbol, frame)), None)
        existed &= not (isinstance(first, int) and top < first <= inspector.top)
        existed &= symbol.level > 0 or symbol.name not in declared
        if first is None or not inspector.is_allocated(symbol, frame):
            continue
        is_in_caller = symbol.level > 0 and frame.base != inspector.depth()
        title = f"{inspector.frame_name(frame)} at base {frame.base}" if is_in_caller else ""
        for change in _changes_of(inspector, symbol, frame, before, elements):
            if change.new is not None:
                changes.append(change._replace(existed=change.existed and existed, frame=title))
    return tuple(changes)


def _changes_of(
    inspector: Inspector, symbol: Symbol, frame: Frame, before: OldValues, elements: list[Element]
) -> Iterator[VariableChange]:
    machine, cells = inspector.machine, _cells(inspector, symbol, frame)
    assigned = (cell for cell in _differing(before, cells) if machine.read(cell) is not None)
    offsets = [cells.index(cell) for cell in islice(assigned, _FEW_ELEMENTS + 1)]
    elements = [element for element in elements if len(cells) == 1 and element[0] == cells[0]]
    packed = isinstance(symbol.type, Scalar) and len(cells) > 1  # as a string may be
    if len(offsets) + len(elements) > (0 if packed else _FEW_ELEMENTS):
        yield VariableChange(symbol.name, inspector.variable_value(symbol, frame), existed=False)
        return
    for offset in offsets:
        path, type_ = scalar_at(symbol.type, offset)
        new = build_value(type_, [machine.read(cells[offset])])
        old = build_value(type_, [before[cells[offset]]])
        yield VariableChange(symbol.name + path, new, old)
    for element in () if offsets else elements:
        yield VariableChange(inspector.cell_name(element), machine.read(element), before[element])
