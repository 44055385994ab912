"""How often each line has run, beside the source."""

from collections.abc import Mapping
from heapq import nlargest

from rich.text import Text

from plrepl.common.text import counted
from plrepl.debugger.session import Session
from plrepl.views.screen import Viewport, stacked, styled
from plrepl.views.source import source_rows

_BAR = 6  # columns
_MOST_LINES = 2000  # of a longer program, the busiest are shown
_MOST_NEVER = 20  # lines named in the summary


def profile_view(session: Session, counts: Mapping[int, int], viewport: Viewport) -> Text:
    """A line's runs are those of its busiest statement. Its steps are all its instructions'."""
    program = session.program
    runs: dict[int, int] = {}
    steps: dict[int, int] = {}
    for address, note in program.debug_info.items():
        line, count = note.statement.line, counts.get(address, 0)
        steps[line] = steps.get(line, 0) + count
        if note.starts:
            runs[line] = max(runs.get(line, 0), count)
    most = max(steps.values(), default=0) or 1
    width = max(len(f"{most:,}"), len("never"))
    room = viewport._replace(width=viewport.width - 2 * width - _BAR - 3)
    rows = [styled(f"{'runs':>{width}} {'steps':>{width}}", "title")]
    lines = sorted(nlargest(_MOST_LINES, program.lines, key=lambda line: steps.get(line, 0)))
    for line, source in zip(lines, source_rows(session, lines, room, None), strict=True):
        ran = f"{runs[line]:,}" if runs.get(line) else "never" if line in runs else ""
        spent = steps.get(line, 0)
        rows.append(
            Text.assemble(
                (ran.rjust(width), "warning" if ran == "never" else "value"),
                (f" {f'{spent:,}' if spent else '':>{width}} ", "faint"),
                (viewport.draw("█" * round(_BAR * spent / most)).ljust(_BAR), "faint"),
                source,
            )
        )
    if len(lines) < len(program.lines):
        rows.append(
            styled(f"(the busiest {len(lines):,} of {len(program.lines):,} lines)", "faint")
        )
    never = [str(program.line_name(line)) for line in sorted(runs) if not runs[line]]
    listed = ", ".join(never[:_MOST_NEVER] + ["..."] * (len(never) > _MOST_NEVER))
    if never:
        verdict = f"Never run: line{'s' * (len(never) > 1)} {listed}."
    else:
        verdict = "Every line has run." if runs else "There is no compiled statement to run."
    return stacked([*rows, styled(f"{counted(sum(counts.values()), 'step')}. {verdict}")])
