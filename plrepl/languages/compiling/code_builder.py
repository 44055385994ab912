"""Collects the instructions that a compiler emits, with their debug information."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic

from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Cursor
from plrepl.languages.compiling.recorder import EventKind
from plrepl.languages.program import DebugInfo
from plrepl.languages.symbols import Scope, Symbol
from plrepl.machines.protocol import InstructionT


class _OpenStatement:
    """A statement being compiled. Its span is known only once it has been read."""

    def __init__(self, span: Span, is_span_final: bool) -> None:
        self.span = span
        self.is_span_final = is_span_final
        self.started = False  # once true, no further instruction is a stop for `step`
        self.addresses: list[int] = []  # of its own instructions, not those of inner statements


class CodeBuilder(Generic[InstructionT]):
    """Appends instructions from the address `origin` on, and patches jumps afterwards."""

    def __init__(
        self, cursor: Cursor, origin: int = 0, show: Callable[[InstructionT], str] = str
    ) -> None:
        self.cursor = cursor
        self.here = origin  # the address of the next instruction
        self.code: dict[int, InstructionT] = {}
        self.scope: Scope | None = None  # the compiler sets this to the block that it is in
        self._show = show
        self._debug_info: dict[int, DebugInfo] = {}
        self._statement: _OpenStatement | None = None

    def emit(
        self,
        instruction: InstructionT,
        span: Span | None = None,
        label: str = "",
        *,
        reads: str = "",
        event: EventKind = EventKind.EMIT,
    ) -> int:
        """Append an instruction and return its address. The default span is the last token."""
        address, statement = self.here, self._statement
        span = span or self.cursor.previous.span
        starts = statement is not None and not statement.started
        if statement:
            statement.started = True
            statement.addresses.append(address)
        self.code[address] = instruction
        self._debug_info[address] = DebugInfo(span, span, starts, label, self.scope, reads)
        self.here += 1
        if self.cursor.recorder:
            self.cursor.recorder.record(event, self._show(instruction), span, address)
        return address

    def emit_unpatched(
        self, instruction: InstructionT, span: Span | None = None, label: str = ""
    ) -> int:
        """Emit an instruction whose operand is not known yet, to `patch` later."""
        return self.emit(instruction, span, label, event=EventKind.EMIT_UNPATCHED)

    def patch(self, address: int, instruction: InstructionT, span: Span | None = None) -> None:
        """Replace an instruction that was emitted before its operand was known."""
        self.code[address] = instruction
        if self.cursor.recorder:
            span = span or self.cursor.previous.span
            self.cursor.recorder.record(EventKind.PATCH, self._show(instruction), span, address)

    def declare(self, scope: Scope, symbol: Symbol) -> None:
        """Add a symbol to a scope, and record that for the `passes` command."""
        scope.declare(symbol)
        if self.cursor.recorder:
            self.cursor.recorder.record(EventKind.SYMBOL, str(symbol), symbol.span)

    @contextmanager
    def mark_statement(self, span: Span | None = None) -> Iterator[None]:
        """Mark the code emitted inside as one statement. `step` stops at its first instruction.

        The default span runs from the current token to the last one accepted inside.
        """
        first, outer = self.cursor.token, self._statement
        self._statement = statement = _OpenStatement(span or first.span, span is not None)
        try:
            yield
        finally:
            if not statement.is_span_final:
                statement.span = self.cursor.span_from(first)
            for address in statement.addresses:
                info = self._debug_info[address]
                self._debug_info[address] = DebugInfo(info.span, statement.span, *info[2:])
            self._statement = outer

    def end_statement_head(self) -> None:
        """End the statement's span here, so a stop at `if c then s` highlights only `if c`."""
        if self._statement and not self._statement.is_span_final:
            self._statement.span = self._statement.span.extend_to(self.cursor.previous.span)
            self._statement.is_span_final = True

    def remove_stop(self, address: int) -> None:
        """Keep `step` from stopping at an instruction that is the first of its statement."""
        self._debug_info[address] = self._debug_info[address]._replace(starts_statement=False)

    def debug_info(self) -> dict[int, DebugInfo]:
        return self._debug_info
