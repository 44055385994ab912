"""A record of a compiler at work, for the `passes` and `tree` commands."""

from __future__ import annotations

import sys
from collections.abc import Callable
from enum import Enum
from types import CodeType, FrameType
from typing import NamedTuple, TypeVar

from plrepl.common.source import Span

RuleT = TypeVar("RuleT", bound=Callable[..., object])
_RULES: dict[CodeType, str] = {}


def rule(method: RuleT) -> RuleT:
    """Mark a parser method as a grammar rule. It is not wrapped, so it costs nothing to call."""
    _RULES[method.__code__] = method.__name__.strip("_").replace("_", " ")
    return method


class RuleUse:
    """One call of a rule's method. Two calls of the same rule are different objects."""

    def __init__(self, name: str, parent: RuleUse | None) -> None:
        self.name = name
        self.parent = parent  # the rule that called it


class EventKind(Enum):
    PASS = "pass"  # a pass begins; `text` is its title
    TOKEN = "read"
    SYMBOL = "enter"
    EMIT = "emit"
    OPEN = "open"  # an instruction is emitted with its operand still to be filled in
    PATCH = "patch"  # the instruction at `address` becomes `text`
    WORK = "work"  # the working table called `table`, such as the postfix so far, becomes `text`


class CompilerEvent(NamedTuple):
    kind: EventKind
    text: str
    span: Span | None
    rule: RuleUse | None  # the innermost grammar rule that is open
    address: int | None = None
    table: str = ""

    @property
    def rules(self) -> tuple[str, ...]:
        """The names of all the open rules, outermost first."""
        names, use = [], self.rule
        while use:
            names.append(use.name)
            use = use.parent
        return tuple(reversed(names))


class Recorder:
    """Compilers hold None in its place unless someone is watching."""

    def __init__(self, *, syntax_only: bool = False) -> None:
        self.events: list[CompilerEvent] = []
        self.syntax_only = syntax_only  # only the parse of the given text is wanted
        self._open: dict[FrameType, RuleUse] = {}  # at the last event, outermost first

    def record(
        self,
        act: EventKind,
        text: str,
        span: Span | None = None,
        address: int | None = None,
        table: str = "",
    ) -> None:
        self.events.append(CompilerEvent(act, text, span, self._innermost_rule(), address, table))

    def token(self, text: str, span: Span) -> None:
        self.record(EventKind.TOKEN, text, span)

    def claim_last_token(self) -> None:
        """Move the last token into the current rule, whose caller read it to choose that rule."""
        index = len(self.events) - 1
        while self.events[index].kind is not EventKind.TOKEN:
            index -= 1
        self.events[index] = self.events[index]._replace(rule=self._innermost_rule())

    def _innermost_rule(self) -> RuleUse | None:
        """A recursive-descent parser's open rules are its calls in progress."""
        entered = []  # the calls of rules that began after the last event
        frame: FrameType | None = sys._getframe()
        while frame and frame not in self._open:
            if frame.f_code in _RULES:
                entered.append(frame)
            frame = frame.f_back
        while self._open and next(reversed(self._open)) is not frame:
            self._open.popitem()  # that call has returned
        use = self._open[frame] if frame else None
        for call in reversed(entered):
            use = self._open[call] = RuleUse(_RULES[call.f_code], use)
        return use
