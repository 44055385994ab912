"""What a move reports: why it stopped, and what changed."""

from enum import Enum, auto
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic
from plrepl.debugger.breakpoints import Hit
from plrepl.machines.protocol import Value


class StopReason(Enum):
    ARRIVED = auto()  # where the move was going
    STARTED = auto()
    CHANGED = auto()  # by `set`, or by an entry with nothing to run
    HIT = auto()  # a breakpoint or a watch
    WATCH_ENDED = auto()
    RETURNED = auto()
    INPUT = auto()  # the move is waiting; it goes on with `Session.answer`
    HALTED = auto()
    RESUMED = auto()  # an entry made during a pause has ended
    FAULT = auto()
    ENDLESS = auto()
    LIMIT = auto()
    INTERRUPTED = auto()
    BEGINNING = auto()  # there is nothing earlier


class Change(NamedTuple):
    name: str
    new: Value
    old: Value = None
    existed: bool = True  # if not, `old` means nothing
    frame: str = ""  # that of a local variable, unless it is the innermost


class StopEvent(NamedTuple):
    reason: StopReason
    hits: tuple[Hit, ...] = ()
    diagnostic: Diagnostic | None = None  # of a fault, an endless loop or the step limit
    returned: str = ""  # the procedure that `finish` left
    result: Value = None  # and what it returned
    changes: tuple[Change, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    notes: tuple[str, ...] = ()
    backwards: bool = False
    taken_back: str = ""  # the end of the output that a move backwards undid
