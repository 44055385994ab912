"""Draws the summary table and the progress bar of `plrepl test`."""

from collections.abc import Sequence
from textwrap import wrap

from rich.text import Text

from plrepl.common.text import pluralize
from plrepl.grading.cases import Grade, GradeStatus
from plrepl.grading.reports import count_by_status
from plrepl.views.carets import display_width, escape
from plrepl.views.screen import Viewport, join_lines

_STYLES = {
    GradeStatus.PASSED: "passed",
    GradeStatus.FAILED: "error",
    GradeStatus.ERROR: "error",
    GradeStatus.UNTESTED: "warning",
}
_TOTAL_LABELS = {
    GradeStatus.PASSED: "passed",
    GradeStatus.FAILED: "failed",
    GradeStatus.ERROR: "could not be tested",
    GradeStatus.UNTESTED: "with no expectations",
}
_BAR_WIDTH = 24


def summary_view(
    grades: Sequence[Grade], viewport: Viewport, *, quiet: bool = False, skipped: Sequence[str] = ()
) -> Text:
    """Draw a row for each file, and the totals. With `quiet`, omit the files that passed."""
    rows = [grade for grade in grades if not (quiet and grade.status is GradeStatus.PASSED)]
    # The file comes last, so that a long path is never cut and shifts no column.
    lines = [Text(f"{'result':8} {'cases':>7} {'steps':>11}  file", "faint")] if rows else []
    for grade in rows:
        status = grade.status
        word = status.value if status is GradeStatus.PASSED else status.value.upper()
        score = f"{grade.pass_count}/{len(grade.verdicts)}"
        cases = "-" if status is GradeStatus.UNTESTED else score
        steps = sum(verdict.steps for verdict in grade.verdicts)
        details = f" {cases:>7} {steps:>11,}  {_one_line(grade.path)}"
        lines.append(Text.assemble((f"{word:8}", _STYLES[status]), details))
        lines += _reason_lines(grade, viewport)
    lines += [Text.assemble((f"{'skipped':30}", "warning"), _one_line(path)) for path in skipped]
    totals = _totals_line(grades)
    if skipped:
        totals.append(f"; {len(skipped):,} more skipped (name a file to test it)", "warning")
    return join_lines([*lines, *([Text()] if lines else []), totals])


def _reason_lines(grade: Grade, viewport: Viewport) -> list[Text]:
    """List each reason once, after the names of the cases that it applies to."""
    cases: dict[str, list[str]] = {}
    for verdict in grade.verdicts:
        if verdict.reason:
            cases.setdefault(verdict.reason, []).append(verdict.case_name)
    lines = []
    for reason, names in cases.items():
        label = "" if len(names) == len(grade.verdicts) else ", ".join(names) + ": "
        text = _one_line(label + reason)
        width = max(viewport.width * len(text) // max(display_width(text), 1), 20)
        lines += wrap(text, width, initial_indent="  ", subsequent_indent="    ")
    return [Text(line) for line in lines]


def _totals_line(grades: Sequence[Grade]) -> Text:
    counts = count_by_status(grades).items()
    parts = [Text(f"{n:,} {_TOTAL_LABELS[status]}", _STYLES[status]) for status, n in counts if n]
    return Text(pluralize(len(grades), "file") + (": " if parts else "")) + Text(", ").join(parts)


def _one_line(text: str) -> str:
    return escape(text).replace("\n", "\\n")


def progress_bar(done: int, total: int, failed: int, viewport: Viewport) -> str:
    """Return one plain line, narrower than the terminal, to be drawn over the previous one."""
    count = f" {done:,}/{total:,}" + (f", {failed:,} not passed" if failed else "")
    width = max(min(_BAR_WIDTH, viewport.width - 1 - len(count)), 0)
    filled = width * done // total
    return (viewport.glyphs("█" * filled + "░" * (width - filled)) + count)[: viewport.width - 1]
