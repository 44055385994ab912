"""The plain data that a move returns: why it stopped, what it hit, and what it changed."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic
from plrepl.debugger.locations import Location
from plrepl.machines.protocol import Cell, Value


class StopReason(Enum):
    ARRIVED = auto()  # where the move was going
    STARTED = auto()
    CHANGED = auto()  # by `set`, or by an entry with nothing to run
    HIT = auto()  # a breakpoint or a watch
    WATCH_ENDED = auto()
    RETURNED = auto()
    INPUT = auto()  # the move is waiting; it goes on with `Session.answer`
    RUNNING = auto()  # the move has used up its budget; it goes on with `Session.proceed`
    HALTED = auto()
    RESUMED = auto()  # an entry made during a pause has ended
    FAULT = auto()
    ENDLESS = auto()
    LIMIT = auto()
    INTERRUPTED = auto()
    BEGINNING = auto()  # there is nothing earlier


class BreakpointKind(Enum):
    BREAKPOINT = auto()
    WATCH = auto()
    CALLS_WATCH = auto()  # on a local variable, in every call of its procedure


class BreakpointInfo(NamedTuple):
    """A breakpoint or a watch, as it was when this was made."""

    number: int
    where: str  # as it was typed
    condition: str
    enabled: bool
    temporary: bool
    ignore: int  # how many more hits are passed
    hits: int
    kind: BreakpointKind = BreakpointKind.BREAKPOINT
    is_missing: bool = False  # the program has no such place or variable now
    location: Location | None = None  # of a breakpoint; the rest are of a watch
    cells: Sequence[Cell] = ()
    value: Value = None
    procedure: str = ""  # if the watch follows one call of it
    ended: bool = False  # that call is not in progress


class Hit(NamedTuple):
    point: BreakpointInfo
    old: Value = None
    new: Value = None
    problem: str = ""  # why the condition could not be evaluated


class VariableChange(NamedTuple):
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
    changes: tuple[VariableChange, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    notes: tuple[str, ...] = ()
    backwards: bool = False
    taken_back: str = ""  # the end of the output that a move backwards undid
