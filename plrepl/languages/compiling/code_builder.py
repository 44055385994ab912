"""The code builder that every compiler emits through."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic

from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Cursor
from plrepl.languages.compiling.recorder import EventKind
from plrepl.languages.program import DebugInfo
from plrepl.languages.symbols import Scope, Symbol
from plrepl.machines.protocol import InstructionT


class _Statement:
    """A statement being compiled. Its span is known only once it has been read."""

    def __init__(self, span: Span) -> None:
        self.span = span
        self.closed = False
        self.started = False
        self.addresses: list[int] = []  # of its own instructions, not those of inner statements


class CodeBuilder(Generic[InstructionT]):
    """Collects instructions from `origin` on, each with a note of where it came from."""

    def __init__(
        self, cursor: Cursor, origin: int = 0, show: Callable[[InstructionT], str] = str
    ) -> None:
        self.cursor = cursor
        self.here = origin
        self.code: dict[int, InstructionT] = {}
        self.scope: Scope | None = None  # the compiler keeps this at the block that it is in
        self._show = show
        self._notes: dict[int, DebugInfo] = {}
        self._statement: _Statement | None = None

    def emit(
        self,
        instruction: InstructionT,
        span: Span | None = None,
        label: str = "",
        *,
        reads: str = "",
        act: EventKind = EventKind.EMIT,
    ) -> int:
        """Append an instruction made from `span`, or from the last token. Return its address."""
        address, statement = self.here, self._statement
        span = span or self.cursor.previous.span
        starts = statement is not None and not statement.started
        if statement:
            statement.started = True
            statement.addresses.append(address)
        self.code[address] = instruction
        self._notes[address] = DebugInfo(span, span, starts, label, self.scope, reads)
        self.here += 1
        if self.cursor.recorder:
            self.cursor.recorder.record(act, self._show(instruction), span, address)
        return address

    def emit_unpatched(
        self, instruction: InstructionT, span: Span | None = None, label: str = ""
    ) -> int:
        """Emit an instruction whose operand is not known yet, to `patch` later."""
        return self.emit(instruction, span, label, act=EventKind.OPEN)

    def patch(self, address: int, instruction: InstructionT, span: Span | None = None) -> None:
        self.code[address] = instruction
        if self.cursor.recorder:
            span = span or self.cursor.previous.span
            self.cursor.recorder.record(EventKind.PATCH, self._show(instruction), span, address)

    def declare(self, scope: Scope, symbol: Symbol) -> None:
        scope.declare(symbol)
        if self.cursor.recorder:
            self.cursor.recorder.record(EventKind.SYMBOL, str(symbol), symbol.span)

    @contextmanager
    def statement(self, span: Span | None = None) -> Iterator[None]:
        """Wrap a statement, so that `step` stops at the first instruction of its own.

        Without `span`, it runs from the current token to the last one accepted.
        """
        first, outer = self.cursor.token, self._statement
        self._statement = statement = _Statement(span or first.span)
        statement.closed = span is not None
        try:
            yield
        finally:
            if not statement.closed:
                statement.span = self.cursor.span_from(first)
            for address in statement.addresses:
                note = self._notes[address]
                self._notes[address] = DebugInfo(note.span, statement.span, *note[2:])
            self._statement = outer

    def end_head(self) -> None:
        """End the statement's span here: stopped at `if c then s`, only `if c` is about to run."""
        if self._statement and not self._statement.closed:
            self._statement.span = self._statement.span.to(self.cursor.previous.span)
            self._statement.closed = True

    def debug_info(self) -> dict[int, DebugInfo]:
        return self._notes
