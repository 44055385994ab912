"""The view for `profile`: how often each line has run, beside the source."""

from collections.abc import Mapping
from heapq import nlargest

from rich.text import Text

from plrepl.common.text import pluralize
from plrepl.debugger.session import Session
from plrepl.views.screen import Viewport, concat, join_lines, styled
from plrepl.views.source import source_rows

_BAR_WIDTH = 6
_MAX_LINES = 2000  # of a longer program, the busiest are shown
_MAX_NEVER_RUN = 20  # lines named in the summary


def profile_view(session: Session, counts: Mapping[int, int], viewport: Viewport) -> Text:
    """Show each line's runs and steps. `counts` has how often each address has run."""
    program = session.program
    runs: dict[int, int] = {}  # of the line's busiest statement
    steps: dict[int, int] = {}  # of all the line's instructions
    for address, info in program.debug_info.items():
        line, count = info.statement.line, counts.get(address, 0)
        steps[line] = steps.get(line, 0) + count
        if info.starts_statement:
            runs[line] = max(runs.get(line, 0), count)
    max_steps = max(steps.values(), default=0) or 1
    width = max(len(f"{max_steps:,}"), len("never"))
    source_area = viewport._replace(width=viewport.width - 2 * width - _BAR_WIDTH - 3)
    rows = [styled(f"{'runs':>{width}} {'steps':>{width}}", "title")]
    lines = sorted(nlargest(_MAX_LINES, program.lines, key=lambda line: steps.get(line, 0)))
    for line, source in zip(lines, source_rows(session, lines, source_area, None), strict=True):
        run_count = f"{runs[line]:,}" if runs.get(line) else "never" if line in runs else ""
        step_count = f"{steps[line]:,}" if steps.get(line) else ""
        bar = viewport.glyphs("█" * round(_BAR_WIDTH * steps.get(line, 0) / max_steps))
        first = run_count.rjust(width), "warning" if runs.get(line) == 0 else "value"
        rows.append(concat(first, (f" {step_count:>{width}} {bar:{_BAR_WIDTH}}", "faint"), source))
    if len(lines) < len(program.lines):
        note = f"(the busiest {len(lines):,} of {len(program.lines):,} lines)"
        rows.append(styled(note, "faint"))
    summary = f"{pluralize(sum(counts.values()), 'step')}. {_coverage(session, runs)}"
    return join_lines([*rows, styled(summary)])


def _coverage(session: Session, runs: Mapping[int, int]) -> str:
    names = [str(session.program.line_name(line)) for line in sorted(runs) if not runs[line]]
    if not names:
        return "Every line has run." if runs else "There is no compiled statement to run."
    if len(names) > _MAX_NEVER_RUN:
        names[_MAX_NEVER_RUN:] = ["..."]
    return f"Never run: {'lines' if len(names) > 1 else 'line'} {', '.join(names)}."
