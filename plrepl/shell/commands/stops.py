"""Commands that manage breakpoints and watches."""

from plrepl.common.errors import UserError
from plrepl.common.text import pluralize
from plrepl.debugger.locations import is_address
from plrepl.debugger.stop_event import BreakpointInfo
from plrepl.shell.arguments import parse_number, split_condition
from plrepl.shell.core import Shell
from plrepl.shell.registry import ArgumentKind, CommandGroup, View, command
from plrepl.views.screen import join_lines, styled
from plrepl.views.state import brief_value, table_view
from plrepl.views.stops import breakpoint_title, breakpoints_table

STOPS = CommandGroup.STOPS
_WHERE = "LINE|NAME|*ADDRESS [if EXPR]"
_WATCHED = "NAME|PROC.NAME|ELEMENT|*ADDRESS|acc [if EXPR]"


@command(f"break {_WHERE}", STOPS, "break fact if n = 1", aliases="b", takes=ArgumentKind.LOCATION)
def break_(shell: Shell, argument: str) -> View:
    """Stop at a line, a procedure or an instruction."""
    return _announce(shell, shell.session.add_breakpoint(*split_condition(argument)))


@command(f"tbreak {_WHERE}", STOPS, "tbreak 7", takes=ArgumentKind.LOCATION)
def tbreak(shell: Shell, argument: str) -> View:
    """Like 'break', but stop only once."""
    point = shell.session.add_breakpoint(*split_condition(argument), temporary=True)
    return _announce(shell, point)


def _announce(shell: Shell, point: BreakpointInfo) -> View:
    """Announce a breakpoint. In machine code, a line's number is easily taken for an address."""
    inspector, rows = shell.session.inspector, [styled(breakpoint_title(point))]
    is_line = point.where.isdecimal() and not is_address(inspector, point.where)
    if is_line and inspector.is_machine_code:
        remark = f"{point.where} is a line of the file. For an address: break *{point.where}"
        rows.append(styled(remark, "hint"))
    if point.location:
        scope = inspector.program.scope_at(max(point.location.addresses))
        rows += shell.register_remarks(point.condition, scope)
    return join_lines(rows)


@command(f"watch {_WATCHED}", STOPS, "watch sum if sum > 99", takes=ArgumentKind.EXPRESSION)
def watch(shell: Shell, argument: str) -> View:
    """Stop when a value changes.

    A watch on a local variable follows that one call, and ends when the call returns. PROC.NAME
    follows it in all calls. In machine code, a number is an address.
    """
    session, (where, condition) = shell.session, split_condition(argument)
    point = session.add_watch(where, condition)
    if local := session.local(where):
        remarks = shell.register_remarks(condition, local.scope)
        return join_lines([styled(breakpoint_title(point)), *remarks])
    title = styled(f"{breakpoint_title(point)}, now {brief_value(point.value)}")
    return join_lines([title, *shell.register_remarks(f"{where} {condition}")])


@command("ignore N COUNT", STOPS, "ignore 1 10", takes=ArgumentKind.STOP)
def ignore(shell: Shell, argument: str) -> View:
    """Ignore the next COUNT hits of breakpoint or watch N."""
    if len(words := argument.split()) != 2:
        hint = "'ignore 1 10' ignores breakpoint 1 ten times"
        raise UserError("'ignore' takes two numbers", hint)
    point = shell.session.find_breakpoint(parse_number(words[0], "one stop's number"))
    times = parse_number(words[1], "a count")
    shell.session.ignore_breakpoint(point.number, times)
    return styled(f"{breakpoint_title(point)} is ignored the next {pluralize(times, 'time')}.")


@command(
    "delete [N...]", STOPS, "delete 2", aliases="d", takes=ArgumentKind.STOP, irreversible=True
)
def delete(shell: Shell, numbers: str) -> View:
    """Delete these breakpoints and watches, or all."""
    points = _chosen(shell, numbers)
    for point in points:
        shell.session.delete_breakpoint(point.number)
    return _report_each("Deleted", points)


@command("clear LINE|NAME|*ADDRESS", STOPS, "clear 7", takes=ArgumentKind.LOCATION)
def clear(shell: Shell, where: str) -> View:
    """Delete the breakpoints at a place."""
    addresses = shell.session.locate(where).addresses
    points = shell.session.list_breakpoints()
    numbers = [str(p.number) for p in points if p.location and p.location.addresses & addresses]
    if not numbers:
        raise UserError(f"there is no breakpoint at {where}", "'breaks' lists them")
    return delete(shell, " ".join(numbers))


@command("disable [N...]", STOPS, "disable 1", takes=ArgumentKind.STOP)
def disable(shell: Shell, numbers: str) -> View:
    """Disable these breakpoints and watches, or all."""
    points = _chosen(shell, numbers)
    for point in points:
        shell.session.enable_breakpoint(point.number, False)
    return _report_each("Disabled", points)


@command("enable [N...]", STOPS, "enable 1", takes=ArgumentKind.STOP)
def enable(shell: Shell, numbers: str) -> View:
    """Enable these breakpoints and watches, or all."""
    points = _chosen(shell, numbers)
    for point in points:
        shell.session.enable_breakpoint(point.number, True)
    return _report_each("Enabled", points)


@command("breaks", STOPS)
def breaks(shell: Shell) -> View:
    """List the breakpoints and watches."""
    if not (points := shell.session.list_breakpoints()):
        return styled("There are no breakpoints or watches. 'break' and 'watch' make them.")
    return table_view(breakpoints_table(points), shell.viewport)


def _chosen(shell: Shell, numbers: str) -> list[BreakpointInfo]:
    if not (points := shell.session.list_breakpoints()):
        raise UserError("there are no breakpoints or watches", "'break' and 'watch' make them")
    wanted = [parse_number(word, "a stop's number") for word in numbers.replace(",", " ").split()]
    if numbers and not wanted:
        raise UserError(f"'{numbers[:40]}' is not a stop's number", "'breaks' lists them")
    return [shell.session.find_breakpoint(n) for n in dict.fromkeys(wanted)] or points


def _report_each(verb: str, points: list[BreakpointInfo]) -> View:
    return join_lines([styled(f"{verb}: {breakpoint_title(point)}") for point in points])
