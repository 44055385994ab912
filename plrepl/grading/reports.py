"""Writes grades as JSON, CSV or JUnit XML. Scripts rely on these formats."""

from collections import Counter
from collections.abc import Sequence

from plrepl.common.csv_output import csv_line
from plrepl.common.text import escape_controls
from plrepl.grading.cases import Grade, GradeStatus, Verdict
from plrepl.running.json_output import Json

REPORT_PREFIXES = (b"file,language,", b"<?xml ")  # of a CSV report and a JUnit one
_JUNIT_TAGS = {
    GradeStatus.FAILED: "failure",
    GradeStatus.ERROR: "error",
    GradeStatus.UNTESTED: "error",
}


def count_by_status(grades: Sequence[Grade]) -> dict[GradeStatus, int]:
    counts = Counter(grade.status for grade in grades)
    return {status: counts[status] for status in GradeStatus}


def json_report(grades: Sequence[Grade], skipped: Sequence[str]) -> Json:
    counts = count_by_status(grades)
    return {
        "status": "passed" if counts[GradeStatus.PASSED] == len(grades) else "failed",
        "summary": {status.value: count for status, count in counts.items()},
        "files": [
            {
                "file": grade.path,
                "language": grade.language,
                "status": grade.status.value,
                "cases": [_verdict_record(verdict) for verdict in grade.verdicts],
            }
            for grade in grades
        ],
        "skipped": list(skipped),
    }


def _verdict_record(verdict: Verdict) -> Json:
    return {
        "name": verdict.case_name,
        "status": verdict.status.value,
        "reason": verdict.reason,
        "ending": verdict.ending or None,
        "steps": verdict.steps,
    }


def csv_report(grades: Sequence[Grade]) -> str:
    """Return CSV with a row for each file, and a column of 1 or 0 for each named case."""
    names = [v.case_name for v in grades[0].verdicts if v.case_name] if grades else []
    lines = [csv_line(["file", "language", "status", "passed", "cases", "reason", *names])]
    for grade in grades:
        reason = next((verdict.reason for verdict in grade.verdicts if verdict.reason), "")
        totals = [grade.status.value, grade.pass_count, len(grade.verdicts), reason]
        scores = [int(v.status is GradeStatus.PASSED) for v in grade.verdicts if v.case_name]
        lines.append(csv_line([grade.path, grade.language or "", *totals, *scores]))
    return "".join(line + "\n" for line in lines)


def junit_report(grades: Sequence[Grade]) -> str:
    """Return XML with a suite for each file, in ASCII so that its encoding cannot be mistaken."""
    from xml.etree.ElementTree import Element, SubElement, indent, tostring

    verdicts = [verdict for grade in grades for verdict in grade.verdicts]
    root = Element("testsuites", _junit_totals("plrepl test", verdicts))
    for grade in grades:
        path = _escape_for_xml(grade.path)
        suite = SubElement(root, "testsuite", _junit_totals(path, grade.verdicts))
        for verdict in grade.verdicts:
            name, seconds = _escape_for_xml(verdict.case_name) or path, f"{verdict.seconds:.3f}"
            case = SubElement(suite, "testcase", classname=path, name=name, time=seconds)
            if tag := _JUNIT_TAGS.get(verdict.status):
                reason = _escape_for_xml(verdict.reason)
                SubElement(case, tag, type=verdict.status.value, message=reason).text = reason
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "us-ascii").decode()}\n'


def _junit_totals(name: str, verdicts: Sequence[Verdict]) -> dict[str, str]:
    tags = Counter(_JUNIT_TAGS.get(verdict.status) for verdict in verdicts)
    return {
        "name": name,
        "tests": str(len(verdicts)),
        "failures": str(tags["failure"]),
        "errors": str(tags["error"]),
        "time": f"{sum(verdict.seconds for verdict in verdicts):.3f}",
    }


def _escape_for_xml(text: str) -> str:
    """Escape what XML cannot hold: most control characters, lone surrogates, U+FFFE and U+FFFF."""
    encodable = escape_controls(text).encode("utf-8", "backslashreplace").decode()
    return encodable.replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")
