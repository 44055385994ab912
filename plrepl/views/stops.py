"""The report of a move (why it stopped, what changed, and where), and the list of breakpoints."""

from collections.abc import Iterable, Iterator

from rich.text import Text

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.text import pluralize
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import BreakpointInfo, BreakpointKind, Hit, StopEvent, StopReason
from plrepl.languages.inspecting.pictures import Table
from plrepl.views.code import explanations_view
from plrepl.views.frames import call_text
from plrepl.views.screen import Viewport, concat, join_lines, styled
from plrepl.views.source import position_view, program_diagnostic_view
from plrepl.views.state import brief_value, named_value, registers_text

_MAX_CHANGES = 8
_MAX_INSTRUCTIONS = 12
_MAX_UNDONE_LINES = 3  # of output


def stop_view(
    session: Session,
    stop: StopEvent,
    viewport: Viewport,
    *,
    entry: bool = False,
    instructions: int | None = None,
    new_frame: bool = False,
) -> Text:
    """Report a stop. An `entry` that ends normally shows only what it changed.

    A move by `instructions` shows the ones that ran, or the next one if it went back.
    """
    rows = [styled(note, "hint") for note in stop.notes]
    entry_ended = entry and stop.reason in (StopReason.HALTED, StopReason.RESUMED)
    if instructions and not stop.backwards:
        rows += _instruction_rows(session, instructions, viewport, entry_ended)
    rows += [program_diagnostic_view(session, warning, viewport) for warning in stop.warnings]
    if stop.taken_back:
        rows.append(_undone_output(stop.taken_back, viewport))
    rows += _change_rows(stop)
    if stop.diagnostic:
        rows += _error_rows(session, stop.diagnostic, viewport)
    elif not entry_ended and stop.reason is not StopReason.CHANGED:
        rows += _reason_rows(session, stop, new_frame)
        if session.paused and not viewport.shows_source:
            if instructions is None or session.at_statement or stop.backwards:
                rows.append(position_view(session, viewport))
            if instructions is not None and stop.backwards:
                rows.append(explanations_view([session.explain_next()], viewport, ">"))
    return join_lines(rows)


def _instruction_rows(
    session: Session, count: int, viewport: Viewport, entry_ended: bool
) -> Iterator[Text]:
    executed = session.explain_last(min(count, _MAX_INSTRUCTIONS))
    if count > len(executed):
        yield styled(f"  ... {count - len(executed):,} before", "fold")
    # An entry ends with a halt that the compiler added, which is not shown.
    if listed := executed[:-1] if entry_ended else executed:
        yield explanations_view(listed, viewport)


def _change_rows(stop: StopEvent) -> Iterator[Text]:
    watched = {hit.point.where for hit in stop.hits if hit.point.kind is BreakpointKind.WATCH}
    changes = [change for change in stop.changes if change.name not in watched]
    for change in changes[:_MAX_CHANGES]:
        row = named_value(change.name, brief_value(change.new), "changed")
        if change.existed and change.old is not None:
            row.append_text(styled(f"  (was {brief_value(change.old)})", "faint"))
        yield row.append_text(styled(f"  in {change.frame}" if change.frame else "", "faint"))
    if len(changes) > _MAX_CHANGES:
        yield styled(f"... and {len(changes) - _MAX_CHANGES:,} more; 'vars' shows them", "fold")


def _undone_output(output: str, viewport: Viewport) -> Text:
    lines = output.splitlines()
    if len(lines) > _MAX_UNDONE_LINES:
        lines = ["...", *lines[-_MAX_UNDONE_LINES:]]
    return join_lines([styled(f"Output taken back: {' | '.join(lines)}", "faint")], viewport.width)


def _error_rows(session: Session, diagnostic: Diagnostic, viewport: Viewport) -> Iterator[Text]:
    yield program_diagnostic_view(session, diagnostic, viewport)
    address, instruction, *_ = session.explain_next()
    yield styled(f"Paused at {address}  {instruction}   {registers_text(session)}")
    units = session.program.units
    advice = "'kill' ends the run" if units and units[-1].is_main else "'undo' removes the entry"
    yield styled(f"The state is kept: 'back' goes back; {advice}.", "faint")


def _reason_rows(session: Session, stop: StopEvent, new_frame: bool) -> Iterator[Text]:
    steps, reason = session.steps, stop.reason
    call = call_text(session.describe_frame(session.frame))
    if stop.returned:
        result = "" if stop.result is None else f" {brief_value(stop.result)}"
        yield concat(styled(f"{stop.returned} returned{result}", "stop"), ", to ", call)
    for hit in stop.hits:
        if hit.point.kind is BreakpointKind.BREAKPOINT:
            yield concat((f"Breakpoint {hit.point.number}", "stop"), ", in ", call)
        else:
            yield from _watch_rows(session, hit, stop.backwards)
        if hit.problem:
            warning = f"Its condition, {hit.point.condition}, cannot be tested: {hit.problem}"
            yield styled(warning, "warning")
    if reason is StopReason.HALTED or (reason is StopReason.ARRIVED and not session.paused):
        ended = f"The run has ended, after {pluralize(steps, 'step')}."
        yield styled(ended if steps >= session.furthest_step else f"At step {steps:,}.", "stop")
    elif reason is StopReason.STARTED:
        yield styled("Paused before the first statement.", "stop")
    elif reason is StopReason.BEGINNING:
        yield styled("This is where the run begins.", "stop")
    elif reason is StopReason.RESUMED:
        yield concat(("Back at the earlier pause", "stop"), ", in ", call)
    elif reason is StopReason.INTERRUPTED:
        yield concat((f"Interrupted at step {steps:,}", "stop"), ", in ", call)
    elif new_frame and not stop.hits and not stop.returned:
        yield concat("In ", call)


def _watch_rows(session: Session, hit: Hit, backwards: bool) -> Iterator[Text]:
    watch, old, new = hit.point, brief_value(hit.old), brief_value(hit.new)
    title = f"Watch {watch.number}", "stop"
    if backwards:
        yield concat(title, styled(f": {watch.where} is about to change from {old} to {new}"))
        if typed := session.assignment_typed_at(session.steps + 1, watch.cells):
            yield styled(f"  by '{typed}', which you typed after the next instruction", "faint")
        return
    change = named_value(watch.where, new, "changed")
    yield concat(title, ": ", change, styled(f"  (was {old})", "faint"))
    if typed := session.assignment_typed_at(session.steps, watch.cells):
        yield styled(f"  you typed '{typed}'", "faint")
        return
    for writer in session.explain_last(1):
        line = f"line {session.program.line_name(writer.line)}"
        place = f"address {writer.address} ({line})" if session.inspector.is_machine_code else line
        yield styled(f"  written by {place}: {writer.statement[:200]}", "faint")


def breakpoint_title(point: BreakpointInfo) -> str:
    """Describe a breakpoint or a watch, as in `Breakpoint 1 at twice, line 4`."""
    condition = f" if {point.condition}" if point.condition else ""
    if point.kind is BreakpointKind.BREAKPOINT:
        kind = "Temporary breakpoint" if point.temporary else "Breakpoint"
        return f"{kind} {point.number} at {_target(point)}{condition}"
    return f"Watch {point.number} on {_target(point)}{condition}"


def breakpoints_table(points: Iterable[BreakpointInfo]) -> Table:
    rows = []
    for point in points:
        kind = "watch"
        if point.kind is BreakpointKind.BREAKPOINT:
            kind = "tbreak" if point.temporary else "break"
        labels = (
            "" if point.enabled else "disabled",
            "ended" if point.ended else "",
            f"if {point.condition}" if point.condition else "",
            f"ignore {point.ignore:,}" if point.ignore else "",
        )
        details = ", ".join(filter(None, labels))
        rows.append((str(point.number), kind, _target(point), f"{point.hits:,}", details))
    return Table(("#", "kind", "where", "hits", ""), tuple(rows))


def _target(point: BreakpointInfo) -> str:
    if point.is_missing:
        return f"{point.where} (not in the program now)"
    if point.location:
        return point.location.title
    if point.kind is BreakpointKind.CALLS_WATCH:
        return f"{point.where}, in all calls"
    return f"{point.where}, in this call of {point.procedure}" if point.procedure else point.where
