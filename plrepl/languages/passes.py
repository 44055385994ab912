"""A record of a compiler at work, for the `passes` command."""

import sys
from collections.abc import Callable
from enum import Enum
from types import CodeType, FrameType
from typing import NamedTuple, TypeVar

from plrepl.languages.source import Span

RuleT = TypeVar("RuleT", bound=Callable[..., object])
_RULES: dict[CodeType, str] = {}


def rule(method: RuleT) -> RuleT:
    """Mark a parser method as a grammar rule. It is not wrapped, so it costs nothing to call."""
    _RULES[method.__code__] = method.__name__.strip("_").replace("_", " ")
    return method


class Act(Enum):
    PASS = "pass"  # a pass begins; `text` is its title
    TOKEN = "read"
    SYMBOL = "enter"
    EMIT = "emit"
    OPEN = "open"  # an instruction is emitted with its operand still to be filled in
    PATCH = "patch"  # the instruction at `address` becomes `text`
    WORK = "work"  # the working table called `table`, such as the postfix so far, becomes `text`


class Event(NamedTuple):
    act: Act
    text: str
    span: Span | None
    rules: tuple[str, ...]  # the grammar rules open, outermost first
    address: int | None = None
    table: str = ""


class Recorder:
    """Compilers hold None in its place unless someone is watching."""

    def __init__(self) -> None:
        self.events: list[Event] = []

    def record(
        self,
        act: Act,
        text: str,
        span: Span | None = None,
        address: int | None = None,
        table: str = "",
    ) -> None:
        self.events.append(Event(act, text, span, _open_rules(), address, table))

    def token(self, text: str, span: Span) -> None:
        self.record(Act.TOKEN, text, span)


def _open_rules() -> tuple[str, ...]:
    """A recursive-descent parser's open rules are its calls in progress."""
    names = []
    frame: FrameType | None = sys._getframe()
    while frame:
        if frame.f_code in _RULES:
            names.append(_RULES[frame.f_code])
        frame = frame.f_back
    return tuple(reversed(names))
