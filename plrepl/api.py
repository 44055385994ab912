"""The Python API. Import it from `plrepl`: all that is public here is kept in every release."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from plrepl.common.errors import CompileError, PlreplError
from plrepl.common.reading import decode, read_source
from plrepl.common.source import Source
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopEvent, StopReason
from plrepl.languages.language import Options
from plrepl.running.loader import compile_source

_ENDINGS = {StopReason.FAULT: "fault", StopReason.ENDLESS: "limit", StopReason.LIMIT: "limit"}


class Error(PlreplError):
    """A file that cannot be read or compiled, or a request that cannot be met."""

    def __init__(self, *args: object) -> None:
        super().__init__(str(args[0]) if args else "")
        self.args = args  # scripts may raise it with any arguments, like a built-in exception


class Debugger:
    """A program, paused before its first statement.

    `Debugger(text)` takes its text, and `Debugger.open(path)` its file. Each move returns the new
    `status`. A fault is a status, and not an exception.
    """

    def __init__(
        self,
        text: str,
        *,
        lang: str | None = None,
        input: str = "",
        dialect: str | None = None,
        max_steps: int | None = None,
    ) -> None:
        with _as_errors():
            source = Source(decode(text.encode(errors="replace"), "utf-8"))
            self._start(source, lang, input, Options(dialect=dialect), max_steps)

    @classmethod
    def open(
        cls,
        path: str | os.PathLike[str],
        *,
        lang: str | None = None,
        input: str = "",
        dialect: str | None = None,
        max_steps: int | None = None,
    ) -> Debugger:
        debugger = cls.__new__(cls)
        with _as_errors():
            debugger._start(read_source(path), lang, input, Options(dialect=dialect), max_steps)
        return debugger

    def _start(
        self, source: Source, lang: str | None, input: str, options: Options, max_steps: int | None
    ) -> None:
        file = compile_source(source, lang, options)
        self._session = Session(file.language_name, options, max_steps=max_steps)
        self._session.queue_input(input)
        self._move(lambda: self._session.load(file.unit))

    # ---- Moving

    def run(self) -> str:
        """Go on to a breakpoint or the end."""
        return self._move(self._session.resume) if self._session.paused else self.status

    def step(self, count: int = 1) -> str:
        """Run `count` statements."""
        return self._move(lambda: self._session.step(_positive(count)))

    def stepi(self, count: int = 1) -> str:
        """Run `count` instructions."""
        return self._move(lambda: self._session.step_instructions(_positive(count)))

    def back(self, count: int = 1) -> str:
        """Go back `count` statements."""
        return self._move(lambda: self._session.back(_positive(count)))

    def seek(self, step: int) -> str:
        """Go to the state after `step` instructions, earlier or later."""
        if step < 0:
            raise Error(f"there is no step {step}")
        return self._move(lambda: self._session.seek(step))

    def break_at(self, where: int | str, condition: str = "") -> None:
        """Stop at a line, a procedure or `*ADDRESS`, as the shell's `break` does."""
        with _as_errors():
            self._session.add_breakpoint(str(where), condition)

    def _move(self, move: Callable[[], StopEvent]) -> str:
        with _as_errors(), self._session.guarded():
            if move().reason is StopReason.INPUT:
                self._session.answer(None)
        return self.status

    # ---- Reading

    def value(self, expression: str) -> Any:
        """Evaluate an expression. Arrays are lists, records are dicts, and unassigned is None."""
        with _as_errors():
            return self._session.value(expression)

    @property
    def status(self) -> str:
        """One of "paused", "halted", "fault" and "limit"."""
        usual = "paused" if self._session.paused else "halted"
        return _ENDINGS.get(self._session.last_stop.reason, usual)

    @property
    def message(self) -> str:
        """What went wrong, if the status is "fault" or "limit"; otherwise empty."""
        diagnostic = self._session.last_stop.diagnostic
        return diagnostic.message if diagnostic else ""

    @property
    def steps(self) -> int:
        """How many instructions have run."""
        return self._session.steps

    @property
    def line(self) -> int | None:
        """The line that is about to run, as `break_at` takes it; None at the end."""
        span = self._session.active_span()
        return self._session.program.line_name(span.line) if span else None

    @property
    def output(self) -> str:
        """What the program has written up to this step."""
        return self._session.output

    @property
    def variables(self) -> dict[str, Any]:
        """The outermost variables."""
        return self._session.inspector.global_variables()

    @property
    def registers(self) -> dict[str, Any]:
        return self._session.registers()


def _positive(count: int) -> int:
    if count < 1:
        raise Error(f"a count must be 1 or more, and not {count}")
    return count


@contextmanager
def _as_errors() -> Iterator[None]:
    try:
        yield
    except CompileError as failure:
        errors = (d for d in failure.diagnostics if d.is_error)
        raise Error("\n".join(f"line {d.span.line}: {d.message}" for d in errors)) from None
    except PlreplError as problem:
        raise Error(problem.message) from None
