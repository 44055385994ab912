"""Errors and warnings, for all the compilers and for run-time faults."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from plrepl.common.source import Span

MAX_ERRORS = 100
MAX_WARNINGS = 100


class Severity(Enum):
    ERROR = "error"
    WARNING = "warning"


class Diagnostic(NamedTuple):
    severity: Severity
    span: Span
    code: str  # the handout's number where it has one, and otherwise a name such as "type"
    message: str  # the cause, in plain words
    hint: str = ""  # what to try
    at_end: bool = False  # the text ran out, so more lines could mend it

    @property
    def is_error(self) -> bool:
        return self.severity is Severity.ERROR


def error(span: Span, code: str, message: str, hint: str = "") -> Diagnostic:
    return Diagnostic(Severity.ERROR, span, code, message, hint)


def warning(span: Span, code: str, message: str, hint: str = "") -> Diagnostic:
    return Diagnostic(Severity.WARNING, span, code, message, hint)


def in_source_order(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(sorted(diagnostics, key=lambda d: (d.span.line, d.span.column)))


def within_limits(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """The first errors and warnings, and an error that says so if there were too many errors."""
    ordered = in_source_order(diagnostics)
    errors = [found for found in ordered if found.is_error]
    warnings = [found for found in ordered if not found.is_error]
    if len(errors) > MAX_ERRORS + 1:  # a compiler that has stopped has said so in one more
        stop = error(errors[MAX_ERRORS].span, "limit", f"stopping after {MAX_ERRORS} errors")
        errors[MAX_ERRORS:] = [stop]
    kept = {*errors, *warnings[:MAX_WARNINGS]}
    return in_source_order(dict.fromkeys(d for d in (*ordered, *errors) if d in kept))
