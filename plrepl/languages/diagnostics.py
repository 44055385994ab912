"""Errors and warnings, for all the compilers and for run-time faults."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from plrepl.languages.source import Span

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


def nearest(word: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `word` is most likely a misspelling of."""
    from difflib import get_close_matches

    by_fold = {candidate.casefold(): candidate for candidate in candidates}
    matches = get_close_matches(word.casefold(), by_fold, n=1, cutoff=0.7)
    return by_fold[matches[0]] if matches else None


def is_one_slip_from(word: str, meant: str) -> bool:
    """Whether at most one letter is added, left out, changed, or swapped with the next."""
    same = 0
    while word[same : same + 1] == meant[same : same + 1] != "":
        same += 1
    rest, wanted = word[same:], meant[same:]
    swapped = rest[:2][::-1] + rest[2:]
    return wanted in (rest[1:], swapped) or wanted[1:] in (rest, rest[1:])


class Refusal(Exception):
    """A request that cannot be met. Nothing has changed; `hint` says what would work."""

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint

    @property
    def diagnostic(self) -> Diagnostic:
        """The refusal of a whole file, for reports that list only diagnostics."""
        return error(Span(1, 1, 1, 2), "refused", self.message, self.hint)
