"""Describes the calls in progress, and follows their static links."""

from typing import TYPE_CHECKING, NamedTuple

from plrepl.common.errors import UserError
from plrepl.common.source import Span
from plrepl.common.text import closest_match, did_you_mean
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.symbols import STORED_KINDS, Symbol, SymbolKind
from plrepl.machines.protocol import Cell, Frame, Value

if TYPE_CHECKING:
    from plrepl.languages.inspecting.call_stack import CallStack

# No program nests this deep, but a compiler that copies the dynamic link makes such a chain.
_MAX_STATIC_CHAIN = 500


class FrameInfo(NamedTuple):
    """A call in progress, in the terms of the source program."""

    name: str
    arguments: dict[str, Value]
    statement: Span  # the one that it is at
    position: str  # such as "line 7"


class NameLookup(NamedTuple):
    """How a name is found from a frame."""

    symbol: Symbol
    level: int  # of the frame that it is used in
    chain: list[Frame]  # from that frame to the name's own; shorter if a link is broken
    cell: Cell | None = None  # this and the rest are only for a variable that was reached
    value: Value = None
    target: Value = None  # the address in the cell, for a parameter passed by reference


def describe_frame(inspector: Inspector, frame: Frame) -> FrameInfo:
    symbols = inspector.scope_of(frame).names.values()
    parameters = (symbol for symbol in symbols if symbol.kind is SymbolKind.PARAMETER)
    arguments = {symbol.name: inspector.variable_value(symbol, frame) for symbol in parameters}
    statement, position = inspector.statement_at(frame.pc), inspector.position(frame.pc)
    return FrameInfo(inspector.frame_name(frame), arguments, statement, position)


def paused_frames(inspector: Inspector) -> list["CallStack"]:
    """Return the frames of each suspended run, the latest first."""
    machine, chains = inspector.machine, []
    current = machine.save_registers()
    for context in reversed(machine.paused_runs):
        machine.load_registers(context)
        chains.append(inspector.call_stack())
    machine.load_registers(current)
    return chains


def static_chain(inspector: Inspector, frame: Frame) -> list[Frame]:
    """Return the frame, and those that its static links lead to."""
    chain, outermost = [frame], inspector.outermost_frame()
    frames = inspector.call_stack()
    while (link := chain[-1].static_link) is not None and link < chain[-1].base:
        if len(chain) == _MAX_STATIC_CHAIN:
            break
        if link == outermost.base:
            chain.append(outermost)
        elif (index := frames.index_of(link)) is not None:
            chain.append(frames[index])
        else:
            break
    return chain


def look_up(inspector: Inspector, frame: Frame, name: str) -> NameLookup:
    """Find a name as the machine would from `frame`. Raises UserError."""
    scope = inspector.scope_of(frame)
    scopes = [*scope.scope_chain(), inspector.program.globals]
    candidates = (outer.names.get(name) or outer.find_ignoring_case(name) for outer in scopes)
    symbol = next(filter(None, candidates), None)
    if symbol is None:
        names = [declared for outer in scopes for declared in outer.names]
        hint = did_you_mean(closest_match(name, names)) or "'vars' shows the visible names"
        raise UserError(f"no frame on the static chain declares '{name}'", hint)
    hops = scope.level - symbol.level
    chain = static_chain(inspector, frame)[: hops + 1]
    if len(chain) <= hops or symbol.kind not in STORED_KINDS:
        return NameLookup(symbol, scope.level, chain)
    cell = inspector.first_cell(symbol, frame)
    target = inspector.machine.read(cell) if symbol.by_reference else None
    value = inspector.variable_value(symbol, frame)
    return NameLookup(symbol, scope.level, chain, cell, value, target)
