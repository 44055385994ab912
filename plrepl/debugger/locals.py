"""Finds the local variable that `PROC.NAME` means, and follows it through all calls."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.debugger.timeline import Timeline
from plrepl.languages.inspecting.inspector import Inspector, Place
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.machines.protocol import Fault, Frame, Outcome, StopConditions, Value

_PATH = r"(\w+(?:\.\w+)*)(\[.*)?"


class Local(NamedTuple):
    symbol: Symbol
    scope: Scope

    @property
    def path(self) -> list[str]:
        """Its procedures, outermost first, and then its name."""
        procedures = [scope.name for scope in self.scope.scope_chain() if scope.parent]
        return [*reversed(procedures), self.symbol.name]

    def __str__(self) -> str:
        return ".".join(self.path[-2:])


def find_local(inspector: Inspector, text: str, visible: Scope) -> Local | None:
    """Find the local that `PROC.NAME`, or a name out of scope, means. Raises UserError."""
    if not (match := re.fullmatch(_PATH, text)):
        return None
    words, selector = match[1].split("."), match[2]
    scopes = (*visible.scope_chain(), inspector.program.globals)
    first = next(filter(None, (scope.find_ignoring_case(words[0]) for scope in scopes)), None)
    if first and not (first.body and words[1:]):
        return None
    candidates = [
        Local(symbol, scope)
        for scope in filter(inspector.is_current, inspector.program.scopes)
        for symbol in scope.names.values()
        if symbol.kind in (SymbolKind.VARIABLE, SymbolKind.PARAMETER)
    ]
    matches = [local for local in candidates if local.path[-len(words) :] == words]
    if len(matches) > 1:
        names = " or ".join(".".join(local.path) for local in matches[:4])
        raise UserError(f"several procedures have a variable {words[-1]}", f"name one: {names}")
    if matches and selector:
        hint = f"name all of it, or stop in {matches[0].scope.name} to name a part"
        raise UserError(f"{matches[0]} means the whole variable, in every call", hint)
    siblings = [local for local in candidates if local.path[-len(words) : -1] == words[:-1]]
    if not matches and words[1:] and siblings:
        names = ", ".join(local.symbol.name for local in siblings[:10])
        raise UserError(f"{words[-2]} has no variable {words[-1]}", f"it has {names}")
    return matches[0] if matches else None


@dataclass
class ActiveCall:
    """A call in progress, with the value that its variable had at the last check."""

    frame: Frame
    place: Place
    value: Value
    entered: int  # the step before its first instruction; -2 if that is long past


class Assignment(NamedTuple):
    call: ActiveCall
    old: Value
    new: Value


class CallTracker:
    """Follows the calls of one procedure through a run. Each changes its stop conditions."""

    def __init__(self, timeline: Timeline, local: Local) -> None:
        self.local = local
        self.active: list[ActiveCall] = []  # outermost first
        self.timeline = timeline

    def stop_conditions(self) -> StopConditions:
        cells = frozenset(cell for call in self.active for cell in call.place.cells)
        innermost = self.active[-1].frame.base if self.active else -1
        return StopConditions(frozenset([self.local.scope.entry]), cells, innermost)

    def begin(self) -> None:
        """Find the calls that are in progress now."""
        inspector = self.timeline.inspector
        frames = () if inspector.machine.halted else inspector.frames()
        self.active = list(filter(None, map(self._call_in, frames)))[::-1]

    def update(self, outcome: Outcome, crossed_event: bool) -> list[Assignment]:
        """Return the values that are new since the last check, and keep up with the calls."""
        inspector, machine = self.timeline.inspector, self.timeline.machine
        if crossed_event or outcome is Outcome.RESUMED:
            known = {call.frame.base: call.value for call in self.active}
            self.begin()
            for call in self.active:
                call.value = known.get(call.frame.base, call.value)
        while self.active and (machine.halted or self.active[-1].frame.base > inspector.depth()):
            self.active.pop()
        changes = self._update_values() if crossed_event or outcome is Outcome.WATCHPOINT else []
        is_new = not self.active or self.active[-1].frame.base < inspector.depth()
        is_entering = machine.pc == self.local.scope.entry and is_new and not machine.halted
        if is_entering and (new := self._call_in(next(inspector.frames()))):
            self.active.append(new)
            if new.value is not None:  # an argument, which the caller has put in place
                changes.append(Assignment(new, None, new.value))
        return changes

    def is_making_frame(self, call: ActiveCall) -> bool:
        """Return whether the last step was the one that clears the variables of a new call."""
        return self.timeline.step == call.entered + 1

    def _update_values(self) -> list[Assignment]:
        changes = []
        for call in self.active:
            old, call.value = call.value, self.timeline.inspector.value(call.place)
            if differ(old, call.value) and not (is_unset(call.value) or self.is_making_frame(call)):
                changes.append(Assignment(call, old, call.value))
        return changes

    def _call_in(self, frame: Frame) -> ActiveCall | None:
        inspector, (symbol, scope) = self.timeline.inspector, self.local
        if inspector.scope_of(frame) is not scope:
            return None
        try:
            place = inspector.place(symbol, frame)
        except Fault:
            return None
        entered = self.timeline.step if frame.pc == scope.entry else -2
        return ActiveCall(frame, place, inspector.variable_value(symbol, frame), entered)


def differ(old: Value, new: Value) -> bool:
    """Compare two values as they are shown: 1, 1.0 and true are equal only in Python."""
    return bool(old != new) or type(old) is not type(new)


def is_unset(value: Value) -> bool:
    """Return whether no part of a value is assigned, as in a frame that has just been made."""
    if isinstance(value, dict):
        value = list(value.values())
    return bool(value) and all(map(is_unset, value)) if isinstance(value, list) else value is None
