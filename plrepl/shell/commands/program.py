"""Commands that show the program."""

from itertools import takewhile
from math import inf

from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.debugger.locations import is_address, source_line
from plrepl.debugger.session import Session
from plrepl.languages.compiling.cursor import TokenKind, iter_tokens
from plrepl.languages.inspecting.pictures import Table
from plrepl.shell.arguments import parse_number, split_range
from plrepl.shell.core import Shell
from plrepl.shell.registry import ArgumentKind, CommandGroup, View, command
from plrepl.views.code import code_view
from plrepl.views.screen import join_lines, styled
from plrepl.views.source import range_around, source_rows
from plrepl.views.state import table_view

PROGRAM = CommandGroup.PROGRAM
_MAX_TOKENS = 2000


@command(
    "list [LINE|NAME|FROM..TO|all]",
    PROGRAM,
    "list 10..30",
    aliases="l",
    takes=ArgumentKind.LOCATION,
)
def list_(shell: Shell, which: str) -> View:
    """Show the source, around the current line or another."""
    session = _with_program(shell)
    program, active = session.program, session.active_span()
    first, last = min(program.lines), max(program.lines)
    if which == "all":
        lines = range(first, last + 1)
    elif ends := split_range(which):
        start, end = (parse_number(text, "a line number") for text in ends)
        named = [n for n in program.lines if start <= program.line_name(n) <= end]
        if not named:
            raise UserError(
                f"there are no lines from {start} to {end}", "'list all' shows every line"
            )
        lines = range(named[0], named[-1] + 1)
    else:
        centre = _line(session, which) if which else active.line if active else last
        lines = range_around(centre, min(shell.viewport.height - 4, 20), first, last)
    rows = source_rows(session, lines, shell.viewport, active)
    if session.inspector.is_machine_code:
        rows.insert(0, styled("address (line)", "faint"))
    if len(lines) <= last - first and not split_range(which):
        rows.append(
            styled(f"({len(lines)} of {last - first + 1:,} lines; 'list all' shows them)", "faint")
        )
    return join_lines(rows)


def _line(session: Session, where: str) -> int:
    if where.isdecimal() and not is_address(session.inspector, where):
        return source_line(session.program, parse_number(where, "a line number"))
    return session.locate(where).line


@command(
    "code [LINE|NAME|*ADDRESS|FROM..TO|all]",
    PROGRAM,
    "code twice",
    aliases="disassemble disas",
    takes=ArgumentKind.LOCATION,
)
def code(shell: Shell, which: str) -> View:
    """Show the instructions, under the lines that made them.

    FROM and TO are addresses. With no argument it shows those around the next instruction.
    """
    session = _with_program(shell)
    program, end = session.program, session.code_end
    room = min(max(shell.viewport.height * 2 // 3, 10), 40)
    addresses: range | list[int]
    if which == "all":
        addresses = range(end)
    elif ends := split_range(which):
        start, last = (parse_number(e.removeprefix("*"), "an address") for e in ends)
        addresses = session.addresses_between(start, last)
    elif which.startswith("*"):
        addresses = range_around(min(session.locate(which).addresses), room, 0, end - 1)
    elif which.isdecimal():
        line = session.locate(which).line
        addresses = sorted(
            a for a, info in program.debug_info.items() if info.statement.line == line
        )
    elif which:
        scope = program.scope_at(max(session.locate(which).addresses))
        addresses = sorted(a for a in program.debug_info if program.scope_at(a) is scope)
    else:
        addresses = range_around(session.frame.pc if session.paused else end, room, 0, end - 1)
    view = code_view(session, addresses, shell.viewport)
    if not view:
        raise UserError("there are no instructions there", "'code all' shows all of them")
    if not which and len(addresses) < end:
        view.append("\n('code all' shows the rest)", "faint")
    return view


@command("symbols", PROGRAM)
def symbols(shell: Shell) -> View:
    """Show the compiler's symbol table."""
    table = shell.session.inspector.symbol_table()
    return table_view(table, shell.viewport) if table.rows else styled("The symbol table is empty.")


@command("tokens [LINE|TEXT]", PROGRAM, "tokens x := 2 * y", takes=ArgumentKind.STATEMENT)
def tokens(shell: Shell, which: str) -> View:
    """Show what the scanner makes of a line, or of any text.

    With no argument it takes the current line, or else the last entry.
    """
    session, line = shell.session, None
    if which and not which.isdecimal():
        source = Source(which)
    else:
        program, active = _with_program(shell).program, session.active_span()
        line = _line(session, which) if which else active.line if active else None
        earlier = [u.source for u in program.units if line is None or u.source.first_line <= line]
        source = (earlier or [program.units[0].source])[-1]
    stream = iter_tokens(session.language.lexer(), source)
    so_far = takewhile(
        lambda t: t.kind is not TokenKind.END and t.span.line <= (line or inf), stream
    )
    found = [token for token in so_far if line in (None, token.span.line)]
    if not found:
        return styled("There are no tokens there: only space and comments.")
    name = (lambda line: line) if source.text == which else session.program.line_name
    rows = [
        (f"{name(t.span.line)}:{t.span.column}", t.kind.value, t.text) for t in found[:_MAX_TOKENS]
    ]
    if len(found) > len(rows):
        rows.append(("...", "", f"{len(found) - len(rows):,} more"))
    return table_view(Table(("at", "kind", "text"), tuple(rows)), shell.viewport)


@command("profile", PROGRAM)
def profile(shell: Shell) -> View:
    """Show how often each line has run, and which never did."""
    from plrepl.views.profile import profile_view

    session = _with_program(shell)
    return profile_view(session, session.profile(), shell.viewport)


def _with_program(shell: Shell) -> Session:
    if not shell.session.program.lines:
        raise UserError("there is no program yet", "use 'load FILE', or type a statement")
    return shell.session
