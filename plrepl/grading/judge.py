"""Tries one case on one compiled file, and says in a line why it fails."""

from collections.abc import Sequence
from itertools import zip_longest
from time import perf_counter

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.text import normalize_characters, shortened
from plrepl.grading.cases import Case, Expected, Mark, Verdict
from plrepl.languages.datatypes import show_value
from plrepl.running.limits import Limits, run_within
from plrepl.running.loader import CompiledFile
from plrepl.running.runner import Result, Status, refused

_LONGEST_QUOTE = 60


def judge(opened: CompiledFile, case: Case, limits: Limits, stores: bool | None = None) -> Verdict:
    _, language, unit = opened
    started = perf_counter()
    # In machine code the errors are the verifier's, and faulty code can still be run.
    asked = not unit.failed and (case.errors or case.warnings)
    verified = language.verify(unit) if asked else ()
    found = tuple(dict.fromkeys((*unit.diagnostics, *(verified if case.errors else ()))))
    reason = _wrong_errors(case.errors, [d for d in found if d.is_error])
    result = refused(found)
    if not reason and (case.needs_a_run or not case.errors):
        if unit.failed:
            reason = "it does not compile, so it cannot give the output or the fault expected"
        else:
            result = run_within(language, unit, case.input, limits, stores)
            reason = _wrong_ending(case.fault, result) or _wrong_output(case, result, opened)
    reason = reason or _missing_warning(case.warnings, (*result.diagnostics, *verified))
    ending = result.status.value if result.steps or result.diagnostics else ""
    mark = Mark.FAILED if reason else Mark.PASSED
    return Verdict(case.name, mark, reason, ending, result.steps, perf_counter() - started)


def _wrong_errors(expected: Sequence[Expected], errors: list[Diagnostic]) -> str:
    """Each error must be expected, and each expectation met by an error of its own."""
    # The most exact go first, so that a loose one cannot take the only error that suits them.
    for each in sorted(expected, key=lambda e: (e.line is None, -len(e.words))):
        match = next((found for found in errors if each.matches(found)), None)
        if match is None:
            near = next((d for d in errors if d.span.line == each.line), next(iter(errors), None))
            instead = f"got {_described(near)}" if near else "there is none"
            return f"expected an error{each}, but {instead}"
        errors.remove(match)
    if errors:
        more = f" (and {len(errors) - 1} more)" if errors[1:] else ""
        return f"{'unexpected ' if expected else ''}{_described(errors[0])}{more}"
    return ""


def _wrong_ending(expected: Expected | None, result: Result) -> str:
    if result.status is Status.HALTED:
        return f"expected a fault{expected}, but the run halted" if expected else ""
    ending = next(found for found in result.diagnostics if found.is_error)
    described = _described(ending, result.status.value)
    if expected is None:
        return described
    return "" if expected.matches(ending) else f"expected a fault{expected}, but got {described}"


def _wrong_output(case: Case, result: Result, opened: CompiledFile) -> str:
    if case.lines is not None:
        expected, actual = _trimmed(case.lines), _trimmed(result.output.split("\n"))
        for number, (want, got) in enumerate(zip_longest(expected, actual), 1):
            if (
                want is None
                or got is None
                or normalize_characters(want) != normalize_characters(got)
            ):
                return _mismatch(f"output line {number}", want, got)
    if case.values is not None:
        values = result.values if opened.unit.writes_output else result.stores
        for number, (want, got) in enumerate(zip_longest(case.values, values), 1):
            if want != got:
                return _mismatch(f"value {number}", want, got)
    return ""


def _missing_warning(expected: Sequence[Expected], found: Sequence[Diagnostic]) -> str:
    warnings = [each for each in found if not each.is_error]
    for each in expected:
        if not any(map(each.matches, warnings)):
            instead = f"got: {warnings[0].message}" if warnings else "there is none"
            return f"expected a warning{each}, but {instead}"
    return ""


def _trimmed(lines: Sequence[str]) -> list[str]:
    """A comment cannot show space at the ends of a line, or blank lines at the end."""
    trimmed = [line.strip() for line in lines]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return trimmed


def _mismatch(where: str, expected: object, actual: object) -> str:
    return f"{where}: expected {_quoted(expected)}, but got {_quoted(actual)}"


def _quoted(value: object) -> str:
    text = "nothing more" if value is None else show_value(value)
    return shortened(text, _LONGEST_QUOTE)


def _described(found: Diagnostic, kind: str = "error") -> str:
    title = f"{kind} {found.code}" if found.code.isdecimal() else kind
    return f"{title} on line {found.span.line}: {found.message}"
