"""The summary table and the progress bar of `plrepl test`."""

from collections.abc import Sequence
from textwrap import wrap

from rich.text import Text

from plrepl.common.text import counted
from plrepl.grading.cases import Grade, Mark
from plrepl.grading.reports import tally
from plrepl.views.carets import columns, escape
from plrepl.views.screen import Viewport, stacked

_MARKS = {
    Mark.PASSED: ("passed", "passed"),
    Mark.FAILED: ("FAILED", "error"),
    Mark.ERROR: ("ERROR", "error"),
    Mark.UNTESTED: ("UNTESTED", "warning"),
}
_TOTALS = {
    Mark.PASSED: "passed",
    Mark.FAILED: "failed",
    Mark.ERROR: "could not be tried",
    Mark.UNTESTED: "with no expectations",
}
_BAR = 24


def summary_view(
    grades: Sequence[Grade], viewport: Viewport, *, quiet: bool = False, skipped: Sequence[str] = ()
) -> Text:
    """A row for each file, or with `quiet` for each that did not pass; and then the totals."""
    rows = [grade for grade in grades if not (quiet and grade.mark is Mark.PASSED)]
    # The file comes last, so that a long path is never cut and bends no column.
    lines = [Text(f"{'result':8} {'cases':>7} {'steps':>11}  file", "faint")] if rows else []
    for grade in rows:
        word, style = _MARKS[grade.mark]
        cases = "-" if grade.mark is Mark.UNTESTED else f"{grade.passed}/{len(grade.verdicts)}"
        steps = sum(verdict.steps for verdict in grade.verdicts)
        numbers = f" {cases:>7} {steps:>11,}  "
        lines.append(Text.assemble((f"{word:8}", style), numbers, _one_line(grade.path)))
        lines += _reasons(grade, viewport)
    lines += [Text.assemble((f"{'skipped':30}", "warning"), _one_line(path)) for path in skipped]
    totals = _totals(grades)
    if skipped:
        totals.append(f"; {len(skipped):,} more skipped (name a file to test it)", "warning")
    return stacked([*lines, *([Text()] if lines else []), totals])


def _reasons(grade: Grade, viewport: Viewport) -> list[Text]:
    """Each reason once, after the cases that it holds for."""
    cases: dict[str, list[str]] = {}
    for verdict in grade.verdicts:
        if verdict.reason:
            cases.setdefault(verdict.reason, []).append(verdict.case)
    lines = []
    for reason, names in cases.items():
        label = "" if len(names) == len(grade.verdicts) else ", ".join(names) + ": "
        text = _one_line(label + reason)
        width = max(viewport.width * len(text) // max(columns(text), 1), 20)
        lines += wrap(text, width, initial_indent="  ", subsequent_indent="    ")
    return [Text(line) for line in lines]


def _totals(grades: Sequence[Grade]) -> Text:
    counts = [(mark, count) for mark, count in tally(grades).items() if count]
    parts = [Text(f"{count:,} {_TOTALS[mark]}", _MARKS[mark][1]) for mark, count in counts]
    return Text(counted(len(grades), "file") + (": " if parts else "")) + Text(", ").join(parts)


def _one_line(text: str) -> str:
    return escape(text).replace("\n", "\\n")


def progress_bar(done: int, total: int, failed: int, viewport: Viewport) -> str:
    """One plain line, narrower than the terminal, to be drawn over the last."""
    count = f" {done:,}/{total:,}" + (f", {failed:,} not passed" if failed else "")
    room = max(min(_BAR, viewport.width - 1 - len(count)), 0)
    filled = room * done // total
    return (viewport.draw("█" * filled + "░" * (room - filled)) + count)[: viewport.width - 1]
