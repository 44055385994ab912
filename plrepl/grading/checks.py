"""Runs one case on one compiled file. Each check returns why it fails, or "" if it passes."""

from collections.abc import Sequence
from itertools import zip_longest
from time import perf_counter

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.text import normalize_characters, shorten
from plrepl.grading.cases import Case, ExpectedDiagnostic, GradeStatus, Verdict
from plrepl.languages.datatypes import show_value
from plrepl.machines.protocol import Value
from plrepl.running.loader import CompiledFile
from plrepl.running.runner import Limits, Run, RunResult, RunStatus, error_result, text_reader

_MAX_QUOTE_LENGTH = 60


def run_case(file: CompiledFile, case: Case, limits: Limits, stores: bool | None) -> Verdict:
    _, language, unit = file
    start_time = perf_counter()
    # In machine code the errors are the verifier's, and faulty code can still be run.
    verified = language.verify(unit) if not unit.failed and (case.errors or case.warnings) else ()
    diagnostics = tuple(dict.fromkeys((*unit.diagnostics, *(verified if case.errors else ()))))
    reason = _check_errors(case.errors, [d for d in diagnostics if d.is_error])
    result = error_result(diagnostics)
    if not reason and (case.needs_run or not case.errors):
        if unit.failed:
            reason = "it does not compile, so it cannot give the output or the fault expected"
        else:
            result = _run_to_end(file, case.input, limits, stores)
            values = result.values if unit.writes_output else result.stores
            reason = _check_ending(case.fault, result) or _check_output(case, result.output, values)
    reason = reason or _check_warnings(case, (*result.diagnostics, *verified))
    ending = result.status.value if result.steps or result.diagnostics else ""
    status = GradeStatus.FAILED if reason else GradeStatus.PASSED
    return Verdict(case.name, status, reason, ending, result.steps, perf_counter() - start_time)


def _run_to_end(file: CompiledFile, text: str, limits: Limits, stores: bool | None) -> RunResult:
    """Run with `text` as the input. Ctrl-C gives no result: it raises KeyboardInterrupt."""
    run = Run(file.language, file.unit, text_reader(text), max_steps=limits.steps, stores=stores)
    run.limit_time(limits.seconds, perf_counter)
    result = run.finish()
    if run.interrupted:
        raise KeyboardInterrupt
    return result


def _check_errors(expectations: Sequence[ExpectedDiagnostic], errors: list[Diagnostic]) -> str:
    """Check that the errors and the expectations match one to one."""
    # The most exact go first, so that a vague one cannot take the only error that matches them.
    for expected in sorted(expectations, key=lambda e: (e.line is None, -len(e.words))):
        match = next(filter(expected.matches, errors), None)
        if match is None:
            closest = [d for d in errors if d.span.line == expected.line] or errors
            instead = f"got {_describe(closest[0])}" if closest else "there is none"
            return f"expected an error{expected}, but {instead}"
        errors.remove(match)
    if errors:
        more = f" (and {len(errors) - 1} more)" if len(errors) > 1 else ""
        return f"{'unexpected ' if expectations else ''}{_describe(errors[0])}{more}"
    return ""


def _check_ending(expected: ExpectedDiagnostic | None, result: RunResult) -> str:
    if result.status is RunStatus.HALTED:
        return f"expected a fault{expected}, but the run halted" if expected else ""
    cause = next(diagnostic for diagnostic in result.diagnostics if diagnostic.is_error)
    actual = _describe(cause, result.status.value)
    if expected is None:
        return actual
    return "" if expected.matches(cause) else f"expected a fault{expected}, but got {actual}"


def _check_output(case: Case, output: str, values: list[Value]) -> str:
    if case.lines is not None:
        lines = zip_longest(_trim(case.lines), _trim(output.split("\n")))
        for number, (expected, actual) in enumerate(lines, 1):
            is_missing = expected is None or actual is None
            if is_missing or normalize_characters(expected) != normalize_characters(actual):
                return _describe_mismatch(f"output line {number}", expected, actual)
    if case.values is not None:
        for number, (expected, actual) in enumerate(zip_longest(case.values, values), 1):
            if expected != actual:
                return _describe_mismatch(f"value {number}", expected, actual)
    return ""


def _check_warnings(case: Case, actual: Sequence[Diagnostic]) -> str:
    warnings = [diagnostic for diagnostic in actual if not diagnostic.is_error]
    for expected in case.warnings:
        if not any(map(expected.matches, warnings)):
            instead = f"got: {warnings[0].message}" if warnings else "there is none"
            return f"expected a warning{expected}, but {instead}"
    return ""


def _trim(lines: Sequence[str]) -> list[str]:
    """Remove the spaces around lines and any final blank lines, which a comment cannot show."""
    trimmed = [line.strip() for line in lines]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return trimmed


def _describe_mismatch(place: str, expected: object, actual: object) -> str:
    return f"{place}: expected {_quote(expected)}, but got {_quote(actual)}"


def _quote(value: object) -> str:
    return "nothing more" if value is None else shorten(show_value(value), _MAX_QUOTE_LENGTH)


def _describe(diagnostic: Diagnostic, kind: str = "error") -> str:
    title = f"{kind} {diagnostic.code}" if diagnostic.code.isdecimal() else kind
    return f"{title} on line {diagnostic.span.line}: {diagnostic.message}"
