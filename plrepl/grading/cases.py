"""What is expected of a file, and what came of trying it."""

from enum import Enum
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.text import normalize_characters


class Expected(NamedTuple):
    """An error, a warning or a fault, known by its code or by words of its message."""

    words: str
    line: int | None = None  # None is any line

    def matches(self, found: Diagnostic) -> bool:
        if self.line not in (None, found.span.line):
            return False
        words = _folded(self.words)
        if words == found.code:
            return True
        # A number is a code: error 1 must not match "1 argument too many".
        return not words.isdecimal() and words in _folded(found.message)

    def __str__(self) -> str:
        what = f' "{self.words}"' if self.words else ""
        return what + (f" on line {self.line}" if self.line else "")


def _folded(text: str) -> str:
    return " ".join(normalize_characters(text).casefold().split())


class Case(NamedTuple):
    """One run. What is None or empty is not checked, but a run must halt unless `fault` is set."""

    name: str = ""
    input: str = ""
    lines: tuple[str, ...] | None = None  # all of the output
    values: tuple[int | float, ...] | None = None  # the numbers in the output, however laid out
    errors: tuple[Expected, ...] = ()
    warnings: tuple[Expected, ...] = ()
    fault: Expected | None = None  # a limit or an endless loop counts as one
    max_steps: int | None = None

    @property
    def needs_a_run(self) -> bool:
        return self.lines is not None or self.values is not None or self.fault is not None

    @property
    def expects_anything(self) -> bool:
        return self.needs_a_run or bool(self.errors or self.warnings)


class Mark(Enum):
    PASSED = "passed"
    FAILED = "failed"
    ERROR = "error"  # the file could not be tried at all
    UNTESTED = "untested"  # it expects nothing


class Verdict(NamedTuple):
    case: str
    mark: Mark
    reason: str = ""
    ending: str = ""  # how the run ended, as `plrepl run --json` says it; empty if none began
    steps: int = 0
    seconds: float = 0.0


class Grade(NamedTuple):
    """A file's verdicts: one for each case, and never none."""

    path: str
    language: str | None
    verdicts: tuple[Verdict, ...]

    @property
    def passed(self) -> int:
        return sum(verdict.mark is Mark.PASSED for verdict in self.verdicts)

    @property
    def mark(self) -> Mark:
        marks = {verdict.mark for verdict in self.verdicts}
        return next(m for m in (Mark.ERROR, Mark.FAILED, Mark.UNTESTED, Mark.PASSED) if m in marks)
