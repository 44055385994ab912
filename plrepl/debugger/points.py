"""The three kinds of breakpoint and watch, as the debugger keeps them."""

from dataclasses import dataclass, field

from plrepl.debugger.activation import Activation
from plrepl.debugger.expressions import compile_expression
from plrepl.debugger.locals import CallTracker
from plrepl.debugger.locations import Location
from plrepl.debugger.stop_event import BreakpointInfo, BreakpointKind
from plrepl.languages.inspecting.inspector import Expression, Inspector, Place
from plrepl.languages.language import Language
from plrepl.languages.symbols import Scope
from plrepl.machines.protocol import Fault, Frame, Value


@dataclass(eq=False, repr=False, kw_only=True)
class BreakpointBase:
    number: int = 0
    where: str  # as it was typed, to be looked up again when the program changes
    condition: str = ""
    enabled: bool = True
    temporary: bool = False
    ignore: int = 0
    hits: int = 0
    compiled: dict[Scope, Expression] = field(default_factory=dict)

    def condition_in(self, scope: Scope, language: Language, inspector: Inspector) -> Expression:
        """Compile the condition, once for each scope. Raises CompileError."""
        if scope not in self.compiled:
            self.compiled[scope] = compile_expression(language, inspector, self.condition, scope)
        return self.compiled[scope]

    def describe(self) -> BreakpointInfo:
        return BreakpointInfo(
            self.number,
            self.where,
            self.condition,
            self.enabled,
            self.temporary,
            self.ignore,
            self.hits,
        )


@dataclass(eq=False, repr=False, kw_only=True)
class Breakpoint(BreakpointBase):
    location: Location | None  # None while the program has no such place
    armed_at: int = -1  # the step that follows the last visit to `location.after`

    def describe(self) -> BreakpointInfo:
        return super().describe()._replace(location=self.location, is_missing=not self.location)


@dataclass(eq=False, repr=False, kw_only=True)
class Watch(BreakpointBase):
    place: Place
    frame: Frame  # in which the condition is evaluated
    activation: Activation | None  # that of a local variable
    value: Value = None
    ended: bool = False  # its activation is not in progress; time travel may bring that back

    def declaring_frame(self, inspector: Inspector) -> Frame:
        return self.activation.frame if self.activation else inspector.outermost_frame()

    def read(self, inspector: Inspector) -> Value:
        try:
            return inspector.value(self.place)
        except Fault:
            return None

    def describe(self) -> BreakpointInfo:
        info = super().describe()._replace(kind=BreakpointKind.WATCH, ended=self.ended)
        procedure = self.activation.name if self.activation else ""
        return info._replace(cells=self.place.cells, value=self.value, procedure=procedure)


@dataclass(eq=False, repr=False, kw_only=True)
class CallsWatch(BreakpointBase):
    """A watch on a local variable in every call of its procedure."""

    calls: CallTracker | None  # None while the program has no such variable

    def describe(self) -> BreakpointInfo:
        info = super().describe()
        return info._replace(kind=BreakpointKind.CALLS_WATCH, is_missing=not self.calls)
