"""Draws the report of `plrepl compare`."""

from collections.abc import Sequence
from itertools import zip_longest

from rich.text import Text

from plrepl.common.text import escape_controls
from plrepl.compare.diagnosis import abbreviate
from plrepl.compare.divergence import Divergence
from plrepl.compare.report import ComparisonReport
from plrepl.compare.tracer import OPERAND_KINDS, Segment, StepKind, TracedStep
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.views.carets import (
    diagnostic_pieces,
    display_width,
    escape,
    excerpt_pieces,
    source_line,
)
from plrepl.views.screen import Viewport, join_lines, text_from_pieces

_STEPS_BEFORE, _STEPS_AFTER = 6, 4  # shown around the first two steps that differ
_MAX_COLUMN_WIDTH = 44
_MIN_LABEL_WIDTH = _MIN_VALUE_WIDTH = 8


def comparison_view(report: ComparisonReport, viewport: Viewport) -> Text:
    """Draw the report. After a difference, the caller prints the debugger's command, unwrapped."""
    passed = report.agrees and not report.is_weak_agreement
    style = "error" if report.differs else "passed" if passed else "warning"
    lines = [Text(escape_controls(report.headline), style)]
    if report.behaviour.match_count:
        lines.append(Text(f"  both        {report.common_behaviour}, and then"))
    actual = Text(escape_controls(report.actual), "error" if report.differs else "value")
    lines.append(Text.assemble("  the source  ", (escape_controls(report.expected), "value")))
    lines.append(Text.assemble("  your code   ", actual))
    if not report.differs:
        return join_lines(lines)
    lines += [Text(), _source_excerpt(report, viewport)]
    if report.divergence:
        lines += [Text(), *_step_table(report, report.divergence, viewport)]
    difference = diagnostic_pieces(report.difference, report.code.name, None)
    lines += [Text(), text_from_pieces(difference)]
    return join_lines([*lines, Text(), Text("To open the debugger at that step:")])


def _source_excerpt(report: ComparisonReport, viewport: Viewport) -> Text:
    span = report.source_span
    excerpt = excerpt_pieces(span, source_line(report.source, span.line), "error", viewport.width)
    opening = "They first differ" if report.divergence else "It shows"
    heading = f"{opening} at line {report.reference.program.line_name(span.line)}:\n"
    return text_from_pieces([(heading, "title"), *excerpt])


def _step_table(report: ComparisonReport, divergence: Divergence, viewport: Viewport) -> list[Text]:
    """Draw both runs side by side, with the first two steps that differ in the same row."""
    pair, faulty = divergence.pair, divergence.diagnosis.faulty_step
    left_before, left_after = _steps_around(divergence.reference, pair.reference)
    right_before, right_after = _steps_around(divergence.student, pair.student)
    rows: list[tuple[TracedStep | None, TracedStep | None]] = [
        *reversed(list(zip_longest(left_before[::-1], right_before[::-1]))),
        *zip_longest(left_after, right_after),
    ]
    fault_is_earlier = faulty.number < (right_before or right_after)[0].number
    if fault_is_earlier:
        rows.insert(0, (divergence.diagnosis.reference_step, faulty))
    max_width = min(viewport.width // 2 - 1, _MAX_COLUMN_WIDTH)
    left = _step_column(report.reference, [a for a, _ in rows], divergence, max_width)
    right = _step_column(report.student, [b for _, b in rows], divergence, max_width)
    width = max(len("  expected"), *(cell.cell_len for cell in left)) + 2
    lines = [Text(f"{'  expected':{width}}  yours", "faint")]
    lines += [a + Text(" " * (width - a.cell_len)) + b for a, b in zip(left, right, strict=True)]
    if fault_is_earlier:
        lines.insert(2, Text(f"{'  ...':{width}}  ...", "fold"))
    return lines


def _steps_around(segment: Segment, step: TracedStep) -> tuple[Segment, Segment]:
    index = segment.index(step)
    after = [s for s in segment[index : index + 1 + _STEPS_AFTER] if s.text or s is step]
    return segment[max(index - _STEPS_BEFORE, 0) : index], after


def _step_column(
    inspector: Inspector, steps: Sequence[TracedStep | None], divergence: Divergence, max_width: int
) -> list[Text]:
    """Draw each step's address, instruction, label and outcome. Labels are cut to make it fit."""
    name = inspector.machine.address_name
    fields = [
        (name(s.address), escape(s.text), escape(inspector.label(s.address)), _outcome(s))
        if s
        else ("", "", "", "")
        for s in steps
    ]
    widths = (max(map(display_width, column)) for column in zip(*fields, strict=True))
    address_width, text_width, label_width, value_width = widths
    used = len(">     ") + address_width + text_width + min(value_width, _MIN_VALUE_WIDTH)
    spare = max_width - used
    label_width = min(label_width, spare) if spare >= min(label_width, _MIN_LABEL_WIDTH) else 0
    cells = []
    for step, (address, text, label, outcome) in zip(steps, fields, strict=True):
        is_faulty = step is divergence.diagnosis.faulty_step
        cell = Text.assemble(
            ("> " if is_faulty else "  ", "error"),
            (f"{address:>{address_width}} ", "gutter"),
            _pad_or_cut(text, text_width, "title" if is_faulty else "code"),
            _pad_or_cut(label, label_width, "faint"),
            (f" {outcome}", "error" if step is divergence.pair.student else "value"),
        )
        cells.append(join_lines([cell], max_width))
    return cells


def _pad_or_cut(text: str, width: int, style: str) -> Text:
    cut = join_lines([Text(text, style)], width)
    return cut + Text(" " * (width + 1 - cut.cell_len)) if width else Text()


def _outcome(step: TracedStep) -> str:
    if step.kind in (*OPERAND_KINDS, StepKind.STORE, StepKind.OUTPUT):
        return escape(abbreviate(step.value)).replace("\n", "\\n")
    if step.kind is StepKind.BRANCH:
        return "goes on" if step.pc_change == 1 else "jumps"
    return "faults" if step.kind is StepKind.FAULT else ""
