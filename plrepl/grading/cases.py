"""Test cases and their results."""

from enum import Enum
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.text import normalize_characters


class ExpectedDiagnostic(NamedTuple):
    """An error, a warning or a fault, identified by its code or by words of its message."""

    words: str
    line: int | None = None  # None matches any line

    def matches(self, diagnostic: Diagnostic) -> bool:
        if self.line not in (None, diagnostic.span.line):
            return False
        words = _normalize(self.words)
        if words == diagnostic.code:
            return True
        # A number is a code: error 1 must not match "1 argument too many".
        return not words.isdecimal() and words in _normalize(diagnostic.message)

    def __str__(self) -> str:
        words = f' "{self.words}"' if self.words else ""
        return words + (f" on line {self.line}" if self.line else "")


def _normalize(text: str) -> str:
    return " ".join(normalize_characters(text).casefold().split())


class Case(NamedTuple):
    """The input and expectations for one run. It must halt, unless `fault` is set."""

    name: str = ""
    input: str = ""
    lines: tuple[str, ...] | None = None  # all of the output; None if it is not checked
    values: tuple[int | float, ...] | None = None  # the numbers in the output, however laid out
    errors: tuple[ExpectedDiagnostic, ...] = ()
    warnings: tuple[ExpectedDiagnostic, ...] = ()
    fault: ExpectedDiagnostic | None = None  # a limit or an endless loop counts as one
    max_steps: int | None = None

    @property
    def needs_run(self) -> bool:
        return self.lines is not None or self.values is not None or self.fault is not None

    @property
    def has_expectations(self) -> bool:
        return self.needs_run or bool(self.errors or self.warnings)


class GradeStatus(Enum):
    PASSED = "passed"
    FAILED = "failed"
    ERROR = "error"  # the file could not be tested at all
    UNTESTED = "untested"  # the file has no expectations


_WORST_FIRST = (GradeStatus.ERROR, GradeStatus.FAILED, GradeStatus.UNTESTED, GradeStatus.PASSED)


class Verdict(NamedTuple):
    """The result of one case."""

    case_name: str
    status: GradeStatus
    reason: str = ""
    ending: str = ""  # how the run ended, as in `plrepl run --json`; empty if none began
    steps: int = 0
    seconds: float = 0.0


class Grade(NamedTuple):
    """The result of one file: a verdict for each case, of which there is at least one."""

    path: str
    language: str | None
    verdicts: tuple[Verdict, ...]

    @property
    def pass_count(self) -> int:
        return sum(verdict.status is GradeStatus.PASSED for verdict in self.verdicts)

    @property
    def status(self) -> GradeStatus:
        return min((verdict.status for verdict in self.verdicts), key=_WORST_FIRST.index)
