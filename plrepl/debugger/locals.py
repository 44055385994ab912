"""A local variable in all the calls of its procedure, as `PROC.NAME` names it."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.debugger.timeline import Timeline
from plrepl.languages.inspecting.inspector import Inspector, Place
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.machines.protocol import Fault, Frame, Outcome, StopConditions, Value

_PATH = re.compile(r"(\w+(?:\.\w+)*)(\[.*)?")


class Local(NamedTuple):
    symbol: Symbol
    scope: Scope

    @property
    def path(self) -> list[str]:
        """Its procedures, outermost first, and then its name."""
        procedures = [scope.name for scope in self.scope.outward() if scope.parent]
        return [*reversed(procedures), self.symbol.name]

    def __str__(self) -> str:
        return ".".join(self.path[-2:])


def find_local(inspector: Inspector, text: str, visible: Scope) -> Local | None:
    """The local that `PROC.NAME` means, or a bare name that is not in scope. Raises Refusal."""
    if not (match := _PATH.fullmatch(text)):
        return None
    words, selector = match[1].split("."), match[2]
    scopes = (*visible.outward(), inspector.program.globals)
    first = next(filter(None, (scope.ignoring_case(words[0]) for scope in scopes)), None)
    if first and not (first.body and words[1:]):
        return None
    every = [
        Local(symbol, scope)
        for scope in filter(inspector.is_current, inspector.program.scopes)
        for symbol in scope.names.values()
        if symbol.kind in (SymbolKind.VARIABLE, SymbolKind.PARAMETER)
    ]
    found = [local for local in every if local.path[-len(words) :] == words]
    if len(found) > 1:
        names = " or ".join(".".join(local.path) for local in found[:4])
        raise UserError(f"several procedures have a variable {words[-1]}", f"name one: {names}")
    if found and selector:
        hint = f"name all of it, or stop in {found[0].scope.name} to name a part"
        raise UserError(f"{found[0]} means the whole variable, in every call", hint)
    own = [local for local in every if local.path[-len(words) : -1] == words[:-1]]
    if not found and words[1:] and own:
        names = ", ".join(local.symbol.name for local in own[:10])
        raise UserError(f"{words[-2]} has no variable {words[-1]}", f"it has {names}")
    return found[0] if found else None


@dataclass
class Call:
    """A call in progress, with what its variable held when that was last looked at."""

    frame: Frame
    place: Place
    value: Value
    entered: int  # the step before its first instruction; -2 if that is long past


class Assignment(NamedTuple):
    call: Call
    old: Value
    new: Value


class Calls:
    """Follows the calls of one procedure through a run. Its `stops` change as they come and go."""

    def __init__(self, timeline: Timeline, local: Local) -> None:
        self.local = local
        self.live: list[Call] = []  # outermost first
        self.timeline = timeline

    def stops(self) -> StopConditions:
        cells = frozenset(cell for call in self.live for cell in call.place.cells)
        innermost = self.live[-1].frame.base if self.live else -1
        return StopConditions(frozenset([self.local.scope.entry]), cells, innermost)

    def begin(self) -> None:
        """Find the calls that are in progress now."""
        inspector = self.timeline.inspector
        frames = () if inspector.machine.halted else inspector.frames()
        self.live = list(filter(None, map(self._call_in, frames)))[::-1]

    def look(self, outcome: Outcome, crossed: bool) -> list[Assignment]:
        """The values that are new since the last look. An event was `crossed` on the way."""
        inspector, machine = self.timeline.inspector, self.timeline.machine
        if crossed or outcome is Outcome.RESUMED:
            known = {call.frame.base: call.value for call in self.live}
            self.begin()
            for call in self.live:
                call.value = known.get(call.frame.base, call.value)
        while self.live and (machine.halted or self.live[-1].frame.base > inspector.depth()):
            self.live.pop()
        found = self._changes() if crossed or outcome is Outcome.WROTE else []
        is_new = not self.live or self.live[-1].frame.base < inspector.depth()
        is_entering = machine.pc == self.local.scope.entry and is_new and not machine.halted
        if is_entering and (new := self._call_in(next(inspector.frames()))):
            self.live.append(new)
            if new.value is not None:  # an argument, which the caller has put in place
                found.append(Assignment(new, None, new.value))
        return found

    def is_making_frame(self, call: Call) -> bool:
        """A call's first instruction clears its variables, and that is no assignment."""
        return self.timeline.step == call.entered + 1

    def _changes(self) -> list[Assignment]:
        found = []
        for call in self.live:
            old, call.value = call.value, self.timeline.inspector.value(call.place)
            if differ(old, call.value) and not (is_unset(call.value) or self.is_making_frame(call)):
                found.append(Assignment(call, old, call.value))
        return found

    def _call_in(self, frame: Frame) -> Call | None:
        inspector, (symbol, scope) = self.timeline.inspector, self.local
        if inspector.scope_of(frame) is not scope:
            return None
        try:
            place = inspector.place(symbol, frame)
        except Fault:
            return None
        entered = self.timeline.step if frame.pc == scope.entry else -2
        return Call(frame, place, inspector.variable(symbol, frame), entered)


def differ(old: Value, new: Value) -> bool:
    """1, 1.0 and true are equal in Python, but not on the screen."""
    return bool(old != new) or type(old) is not type(new)


def is_unset(value: Value) -> bool:
    """Making a frame marks its variables as unset. That is no assignment."""
    if isinstance(value, dict):
        value = list(value.values())
    return bool(value) and all(map(is_unset, value)) if isinstance(value, list) else value is None
