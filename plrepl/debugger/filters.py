"""Gives conditions and ignore counts to the machine, so that it need not stop for each of them.

A filter only saves time. `breakpoints.py` defines the result, and still tests every stop.
"""

import re

from plrepl.common.errors import CompileError
from plrepl.debugger.points import Breakpoint, Watch
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.language import Language
from plrepl.languages.symbols import Scope
from plrepl.machines.protocol import StopFilter


class _PointFilter(StopFilter):
    def __init__(self, point: Breakpoint | Watch, inspector: Inspector, forwards: bool) -> None:
        self.point = point
        self.inspector = inspector
        self.forwards = forwards

    def hits_to_ignore(self) -> int:
        return self.point.ignore if self.forwards else 0

    def passed(self, hits: int) -> None:
        self.point.hits += hits
        self.point.ignore -= hits
        if isinstance(self.point, Watch):
            self.point.value = self.point.read(self.inspector)


def make_filter(
    point: Breakpoint | Watch, language: Language, inspector: Inspector, forwards: bool
) -> StopFilter | None:
    """Return a filter for a breakpoint or a watch, or None if only the debugger can test it."""
    result = _PointFilter(point, inspector, forwards)
    if isinstance(point, Watch):
        scope = _set_up_watch(result, point, inspector)
    else:
        scope = _set_up_breakpoint(result, point, inspector)
    if scope is None:
        return None
    if point.condition:
        try:
            code = point.condition_in(scope, language, inspector).condition_code()
        except CompileError:
            return None
        if code is None:
            return None
        result.condition = code
    return result


def _set_up_breakpoint(result: StopFilter, point: Breakpoint, inspector: Inspector) -> Scope | None:
    """Set the filter's addresses. Return the scope of its condition, if there is only one."""
    if point.location is None or point.location.after:
        return None
    result.addresses = point.location.addresses
    scopes = set(map(inspector.program.scope_at, result.addresses))
    return scopes.pop() if len(scopes) == 1 else None


def _set_up_watch(result: StopFilter, watch: Watch, inspector: Inspector) -> Scope | None:
    """Set the filter's cells and frame. Return the scope of its condition."""
    cells, frame = watch.place.cells, watch.declaring_frame(inspector)
    if not isinstance(cells, range):
        return None
    result.cells, scope = cells, inspector.scope_of(watch.frame)
    is_global = not watch.activation and not _names_a_local(watch.condition, scope)
    if is_global or not watch.condition or watch.frame.base == frame.base:
        result.base = frame.base
        return inspector.scope_of(frame)
    # The condition needs the call in which the watch was made, and that may have returned.
    program = inspector.program
    result.base = watch.frame.base
    result.valid_at = frozenset(a for a in program.code if program.scope_at(a) is scope)
    return scope


def _names_a_local(text: str, scope: Scope) -> bool:
    procedures = [outer for outer in scope.scope_chain() if outer.parent]
    return any(
        p.find_ignoring_case(word) for word in re.findall(r"[\w$]+", text) for p in procedures
    )
