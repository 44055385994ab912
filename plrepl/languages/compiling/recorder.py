"""Records what a compiler does, step by step, for the `passes` and `tree` commands."""

import sys
from collections.abc import Callable
from enum import Enum
from types import CodeType, FrameType
from typing import NamedTuple, TypeVar

from plrepl.common.source import Span

RuleT = TypeVar("RuleT", bound=Callable[..., object])
_RULE_NAMES: dict[CodeType, str] = {}


def rule(method: RuleT) -> RuleT:
    """Mark a method as a grammar rule, shown by its name. It is not wrapped, so calls stay fast."""
    _RULE_NAMES[method.__code__] = method.__name__.strip("_").replace("_", " ")
    return method


class RuleCall:
    """One call of a rule's method. Two calls of the same rule are different objects."""

    def __init__(self, name: str, parent: "RuleCall | None") -> None:
        self.name = name
        self.parent = parent  # the rule that called it


class EventKind(Enum):
    PASS = "pass"  # a pass begins; `text` is its title
    TOKEN = "read"  # the parser accepts a token
    SYMBOL = "enter"  # a name is entered in the symbol table
    EMIT = "emit"  # a complete instruction is emitted
    EMIT_UNPATCHED = "open"  # an instruction is emitted with its operand still to be filled in
    PATCH = "patch"  # the instruction at `address` becomes `text`
    TABLE = "work"  # the working table named `table`, such as the postfix so far, becomes `text`


class CompilerEvent(NamedTuple):
    kind: EventKind
    text: str
    span: Span | None
    rule: RuleCall | None  # the innermost grammar rule in progress
    address: int | None = None
    table: str = ""

    @property
    def rules(self) -> tuple[str, ...]:
        """The names of all the rules in progress, outermost first."""
        names, call = [], self.rule
        while call:
            names.append(call.name)
            call = call.parent
        return tuple(reversed(names))


class Recorder:
    """Collects a compiler's events. Compilers get None instead when nothing is being recorded."""

    def __init__(self, *, syntax_only: bool = False) -> None:
        self.events: list[CompilerEvent] = []
        self.syntax_only = syntax_only  # only the parse of the given text is wanted
        self._active_calls: dict[FrameType, RuleCall] = {}  # at the last event, outermost first

    def record(
        self,
        kind: EventKind,
        text: str,
        span: Span | None = None,
        address: int | None = None,
        table: str = "",
    ) -> None:
        self.events.append(CompilerEvent(kind, text, span, self._innermost_rule(), address, table))

    def record_token(self, text: str, span: Span) -> None:
        self.record(EventKind.TOKEN, text, span)

    def claim_last_token(self) -> None:
        """Move the last token into the current rule, whose caller read it to choose that rule."""
        index = len(self.events) - 1
        while self.events[index].kind is not EventKind.TOKEN:
            index -= 1
        self.events[index] = self.events[index]._replace(rule=self._innermost_rule())

    def _innermost_rule(self) -> RuleCall | None:
        """Find the current rule on Python's call stack, where each rule in progress has a frame."""
        new_frames = []  # the calls of rules that began after the last event
        frame: FrameType | None = sys._getframe()
        while frame and frame not in self._active_calls:
            if frame.f_code in _RULE_NAMES:
                new_frames.append(frame)
            frame = frame.f_back
        while self._active_calls and next(reversed(self._active_calls)) is not frame:
            self._active_calls.popitem()  # that call has returned
        call = self._active_calls[frame] if frame else None
        for rule_frame in reversed(new_frames):
            call = self._active_calls[rule_frame] = RuleCall(_RULE_NAMES[rule_frame.f_code], call)
        return call
