"""Errors and warnings that point into source text, from the compilers and from run-time faults."""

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
    at_end: bool = False  # the text ended too early, so more lines could fix the error

    @property
    def is_error(self) -> bool:
        return self.severity is Severity.ERROR


def error(span: Span, code: str, message: str, hint: str = "") -> Diagnostic:
    return Diagnostic(Severity.ERROR, span, code, message, hint)


def warning(span: Span, code: str, message: str, hint: str = "") -> Diagnostic:
    return Diagnostic(Severity.WARNING, span, code, message, hint)


def in_source_order(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(sorted(diagnostics, key=lambda d: (d.span.line, d.span.column)))


def limit_diagnostics(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Keep the first errors and warnings, and add a last error if there were too many errors."""
    ordered = in_source_order(diagnostics)
    errors = [diagnostic for diagnostic in ordered if diagnostic.is_error]
    warnings = [diagnostic for diagnostic in ordered if not diagnostic.is_error]
    if len(errors) > MAX_ERRORS + 1:  # a compiler that stopped early has added its own notice
        notice = error(errors[MAX_ERRORS].span, "limit", f"stopping after {MAX_ERRORS} errors")
        errors[MAX_ERRORS:] = [notice]
    kept = {*errors, *warnings[:MAX_WARNINGS]}
    return in_source_order(dict.fromkeys(d for d in (*ordered, *errors) if d in kept))
