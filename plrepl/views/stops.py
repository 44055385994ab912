"""What is said when a move stops: why, what changed, and where. And the list of stops."""

from collections.abc import Iterable, Iterator, Sequence

from rich.text import Text

from plrepl.common.text import counted
from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import (
    BreakpointInfo,
    BreakpointKind,
    Change,
    Hit,
    StopEvent,
    StopReason,
)
from plrepl.languages.inspecting.pictures import Table
from plrepl.views.code import explained_view
from plrepl.views.frames import call_text
from plrepl.views.screen import Viewport, stacked, styled
from plrepl.views.source import position_view, program_diagnostic_view
from plrepl.views.state import brief, named_value, registers_text

_MOST_CHANGES = 8
_MOST_INSTRUCTIONS = 12
_TAKEN_BACK = 3  # lines


def stop_view(
    session: Session,
    stop: StopEvent,
    viewport: Viewport,
    *,
    entry: bool = False,
    instructions: int | None = None,
    new_frame: bool = False,
) -> Text:
    """An `entry` that ends well says only what it changed.

    A move by `instructions` shows that many that ran, or the next one if it went back.
    """
    rows = [styled(note, "hint") for note in stop.notes]
    ended_well = entry and stop.reason in (StopReason.HALTED, StopReason.RESUMED)
    if instructions and not stop.backwards:
        rows += _instruction_rows(session, instructions, viewport, but_last=ended_well)
    rows += [program_diagnostic_view(session, warning, viewport) for warning in stop.warnings]
    if stop.taken_back:
        rows.append(_taken_back(stop.taken_back, viewport))
    watched = {hit.point.where for hit in stop.hits if hit.point.kind is BreakpointKind.WATCH}
    rows += _change_rows([change for change in stop.changes if change.name not in watched])
    if stop.diagnostic:
        return stacked([*rows, *_trouble(session, stop, viewport)])
    quiet = ended_well or stop.reason is StopReason.CHANGED
    if not quiet:
        rows += _headlines(session, stop, new_frame)
    if not quiet and session.paused and not viewport.source_in_sight:
        if instructions is None or session.at_statement or stop.backwards:
            rows.append(position_view(session, viewport))
        if instructions is not None and stop.backwards:
            rows.append(explained_view([session.explain_next()], viewport, ">"))
    return stacked(rows)


def _instruction_rows(
    session: Session, count: int, viewport: Viewport, but_last: bool
) -> list[Text]:
    """The last instruction of an entry is the halt that the compiler added."""
    done = session.explain_last(min(count, _MOST_INSTRUCTIONS))
    rows = [styled(f"  ... {count - len(done):,} before", "fold")] if count > len(done) else []
    done = done[:-1] if but_last else done
    return [*rows, explained_view(done, viewport)] if done else rows


def _change_rows(changes: Sequence[Change]) -> list[Text]:
    rows = []
    for change in changes[:_MOST_CHANGES]:
        row = named_value(change.name, brief(change.new), "changed")
        if change.existed and change.old is not None:
            row.append_text(styled(f"  (was {brief(change.old)})", "faint"))
        rows.append(row.append_text(styled(change.frame and f"  in {change.frame}", "faint")))
    if rest := len(changes[_MOST_CHANGES:]):
        rows.append(styled(f"... and {rest:,} more; vars shows them", "fold"))
    return rows


def _taken_back(output: str, viewport: Viewport) -> Text:
    lines = output.splitlines()
    last = " | ".join(["..."] * (len(lines) > _TAKEN_BACK) + lines[-_TAKEN_BACK:])
    return stacked([styled(f"Output taken back: {last}", "faint")], viewport.width)


def _trouble(session: Session, stop: StopEvent, viewport: Viewport) -> Iterator[Text]:
    if stop.diagnostic:
        yield program_diagnostic_view(session, stop.diagnostic, viewport)
    next_one = session.explain_next()
    at = f"{next_one.address}  {next_one.instruction}"
    yield styled(f"Paused at {at}   {registers_text(session)}")
    units = session.program.units
    way_out = "kill ends the run" if units and units[-1].main else "undo takes the entry back"
    yield styled(f"The state is kept: back goes back, and {way_out}.", "faint")


def _headlines(session: Session, stop: StopEvent, new_frame: bool) -> Iterator[Text]:
    steps = session.steps
    call = call_text(session.describe_frame(session.frame))
    if stop.returned:
        result = "" if stop.result is None else f" {brief(stop.result)}"
        yield Text.assemble(styled(f"{stop.returned} returned{result}", "stop"), ", to ", call)
    for hit in stop.hits:
        yield from _hit_rows(session, hit, stop.backwards)
    if stop.reason is StopReason.HALTED or (
        stop.reason is StopReason.ARRIVED and not session.paused
    ):
        ended = f"The run has ended, after {counted(steps, 'step')}."
        yield styled(ended if steps >= session.furthest_step else f"At step {steps:,}.", "stop")
    elif stop.reason is StopReason.STARTED:
        yield styled("Paused before the first statement.", "stop")
    elif stop.reason is StopReason.BEGINNING:
        yield styled("This is where the run begins.", "stop")
    elif stop.reason is StopReason.RESUMED:
        yield Text.assemble(("Back at the earlier pause", "stop"), ", in ", call)
    elif stop.reason is StopReason.INTERRUPTED:
        yield Text.assemble((f"Interrupted at step {steps:,}", "stop"), ", in ", call)
    elif new_frame and not stop.hits and not stop.returned:
        yield Text.assemble("In ", call)


def _hit_rows(session: Session, hit: Hit, backwards: bool) -> Iterator[Text]:
    point = hit.point
    if point.kind is BreakpointKind.BREAKPOINT:
        call = call_text(session.describe_frame(session.frame))
        yield Text.assemble((f"Breakpoint {point.number}", "stop"), ", in ", call)
    elif backwards:
        change = f"{point.where} is about to change from {brief(hit.old)} to {brief(hit.new)}"
        yield Text.assemble((f"Watch {point.number}", "stop"), styled(f": {change}"))
        if typed := session.assignment_typed_at(session.steps + 1, point.cells):
            yield styled(f"  by '{typed}', which you typed after the next instruction", "faint")
    else:
        yield Text.assemble(
            (f"Watch {point.number}", "stop"),
            ": ",
            named_value(point.where, brief(hit.new), "changed"),
            styled(f"  (was {brief(hit.old)})", "faint"),
        )
        if typed := session.assignment_typed_at(session.steps, point.cells):
            yield styled(f"  you typed '{typed}'", "faint")
        for done in () if typed else session.explain_last(1):
            line = f"line {session.program.line_name(done.line)}"
            place = f"address {done.address} ({line})" if session.inspector.by_address else line
            yield styled(f"  written by {place}: {done.statement[:200]}", "faint")
    if hit.problem:
        yield styled(
            f"Its condition, {point.condition}, cannot be tested: {hit.problem}", "warning"
        )


def point_title(point: BreakpointInfo) -> str:
    """Such as `Breakpoint 1 at twice, line 4`."""
    condition = f" if {point.condition}" if point.condition else ""
    if point.kind is BreakpointKind.BREAKPOINT:
        kind = "Temporary breakpoint" if point.temporary else "Breakpoint"
        return f"{kind} {point.number} at {_place(point)}{condition}"
    return f"Watch {point.number} on {_place(point)}{condition}"


def points_table(points: Iterable[BreakpointInfo]) -> Table:
    rows = []
    for point in points:
        kind = (
            ("tbreak" if point.temporary else "break")
            if point.kind is BreakpointKind.BREAKPOINT
            else "watch"
        )
        remarks = [
            *["disabled"] * (not point.enabled),
            *["ended"] * (point.ended),
            *[f"if {point.condition}"] * bool(point.condition),
            *[f"ignore {point.ignore:,}"] * bool(point.ignore),
        ]
        rows.append((str(point.number), kind, _place(point), f"{point.hits:,}", ", ".join(remarks)))
    return Table(("#", "kind", "where", "hits", ""), tuple(rows))


def _place(point: BreakpointInfo) -> str:
    if point.is_missing:
        return f"{point.where} (not in the program now)"
    if point.location:
        return point.location.title
    if point.kind is BreakpointKind.CALLS_WATCH:
        return f"{point.where}, in all calls"
    return f"{point.where}, in this call of {point.procedure}" if point.procedure else point.where
