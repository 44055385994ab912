"""Grades as JSON, CSV and JUnit XML. Scripts rely on these forms."""

from collections import Counter
from collections.abc import Sequence

from plrepl.common.csv_output import csv_line
from plrepl.common.text import printable
from plrepl.grading.cases import Grade, Mark, Verdict
from plrepl.running.json_output import Json

BEGINNINGS = (b"file,language,", b"<?xml ")  # of a CSV report and a JUnit one
_JUNIT_TAGS = {Mark.FAILED: "failure", Mark.ERROR: "error", Mark.UNTESTED: "error"}


def tally(grades: Sequence[Grade]) -> dict[Mark, int]:
    counts = Counter(grade.mark for grade in grades)
    return {mark: counts[mark] for mark in Mark}


def json_report(grades: Sequence[Grade], skipped: Sequence[str] = ()) -> Json:
    counts = tally(grades)
    return {
        "status": "passed" if counts[Mark.PASSED] == len(grades) else "failed",
        "summary": {mark.value: count for mark, count in counts.items()},
        "files": [
            {
                "file": grade.path,
                "language": grade.language,
                "status": grade.mark.value,
                "cases": [_verdict_record(verdict) for verdict in grade.verdicts],
            }
            for grade in grades
        ],
        "skipped": list(skipped),
    }


def _verdict_record(verdict: Verdict) -> Json:
    return {
        "name": verdict.case,
        "status": verdict.mark.value,
        "reason": verdict.reason,
        "ending": verdict.ending or None,
        "steps": verdict.steps,
    }


def csv_report(grades: Sequence[Grade]) -> str:
    """A row for each file, as in a mark book, and a column of 1 or 0 for each named case."""
    names = [verdict.case for verdict in grades[0].verdicts if verdict.case] if grades else []
    lines = [csv_line(["file", "language", "status", "passed", "cases", "reason", *names])]
    for grade in grades:
        reason = next((verdict.reason for verdict in grade.verdicts if verdict.reason), "")
        totals = [grade.mark.value, grade.passed, len(grade.verdicts), reason]
        marks = [int(verdict.mark is Mark.PASSED) for verdict in grade.verdicts if verdict.case]
        lines.append(csv_line([grade.path, grade.language or "", *totals, *marks]))
    return "".join(line + "\n" for line in lines)


def junit_report(grades: Sequence[Grade]) -> str:
    """A suite for each file. It is ASCII, so no reader can mistake its encoding."""
    from xml.etree.ElementTree import Element, SubElement, indent, tostring

    everything = [verdict for grade in grades for verdict in grade.verdicts]
    root = Element("testsuites", _junit_totals("plrepl test", everything))
    for grade in grades:
        path = _xml_text(grade.path)
        suite = SubElement(root, "testsuite", _junit_totals(path, grade.verdicts))
        for verdict in grade.verdicts:
            name, seconds = _xml_text(verdict.case) or path, f"{verdict.seconds:.3f}"
            case = SubElement(suite, "testcase", classname=path, name=name, time=seconds)
            if tag := _JUNIT_TAGS.get(verdict.mark):
                reason = _xml_text(verdict.reason)
                SubElement(case, tag, type=verdict.mark.value, message=reason).text = reason
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "us-ascii").decode()}\n'


def _junit_totals(name: str, verdicts: Sequence[Verdict]) -> dict[str, str]:
    tags = Counter(_JUNIT_TAGS.get(verdict.mark) for verdict in verdicts)
    return {
        "name": name,
        "tests": str(len(verdicts)),
        "failures": str(tags["failure"]),
        "errors": str(tags["error"]),
        "time": f"{sum(verdict.seconds for verdict in verdicts):.3f}",
    }


def _xml_text(text: str) -> str:
    """XML has no way at all to hold most controls, a lone surrogate, U+FFFE or U+FFFF."""
    whole = printable(text).encode("utf-8", "backslashreplace").decode()
    return whole.replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")
