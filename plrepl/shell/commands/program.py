"""Commands that show the program, and the compiler at work on it."""

from plrepl.common.errors import CompileError, UserError
from plrepl.common.source import Source
from plrepl.debugger.locations import is_address, source_line
from plrepl.debugger.session import Session
from plrepl.languages.compiling.cursor import TokenKind, iter_tokens
from plrepl.languages.compiling.recorder import EventKind
from plrepl.languages.inspecting.pictures import Table
from plrepl.shell.arguments import parse_number, split_range
from plrepl.shell.core import Shell
from plrepl.shell.front_end import Slides
from plrepl.shell.registry import ArgumentKind, CommandGroup, View, command
from plrepl.views.code import code_view
from plrepl.views.screen import join_lines, styled
from plrepl.views.source import range_around, source_rows
from plrepl.views.state import table_view

PROGRAM = CommandGroup.PROGRAM
LOCATION, STATEMENT = ArgumentKind.LOCATION, ArgumentKind.STATEMENT
_CODE_RANGE = "[LINE|NAME|*ADDRESS|FROM..TO|all]"
_MAX_TOKENS = 2000


@command("passes [all] [TEXT]", PROGRAM, "passes if x > 0 then x := 1", takes=STATEMENT)
def passes(shell: Shell, argument: str) -> View:
    """Watch the compiler at work, forwards and back.

    It shows each token read, the grammar rules open, the symbols entered, the instructions emitted,
    and each jump left open and then patched. With no text it takes the program or the last entry.
    Nothing is run. With 'all', or with no terminal, it prints the whole sequence.
    """
    from plrepl.views.passes import event_list_view, slide_rows

    session, viewport = shell.session, shell.viewport
    everything = argument.split()[:1] == ["all"]
    text = argument.removeprefix("all").strip() if everything else argument
    compilation = session.record_compilation(text)
    unit, events = compilation
    if not events and not unit.failed:
        if session.language.is_machine_code:
            hint = "'code' lists it"
            raise UserError("this is machine code, so no compiler has worked on it", hint)
        hint = "'run' shows what the stored program lacks"
        raise UserError("the compiler has nothing to translate yet", hint)
    name, lexer = session.address_name, session.language.lexer
    if events and shell.terminal and viewport.styled and not everything:
        minor = (EventKind.TOKEN, EventKind.TABLE)
        slides = Slides(
            len(events),
            lambda index, room: slide_rows(compilation, index, lexer, name, room),
            [index for index, event in enumerate(events) if event.kind not in minor],
        )
        shell.terminal.show_slides(slides, viewport, shell.settings.theme)
    elif events:
        shell.show(event_list_view(compilation, name, viewport))
    if unit.failed:
        raise CompileError(unit.source, unit.diagnostics)
    return None


@command("tree [TEXT]", PROGRAM, "tree if x > 0 then x := 1", takes=STATEMENT, yields_to_names=True)
def tree(shell: Shell, text: str) -> View:
    """Draw the parse tree that the compiler follows.

    Each token is under the grammar rule that read it, and a rule that read none is left out.
    With no text it takes the program or the last entry. Nothing is run. If your program declares
    the name tree, write :tree.
    """
    from plrepl.debugger.compilation import parse_tree
    from plrepl.views.tree import tree_view

    session = shell.session
    hint = "'code' lists it; 'tree' works on a source language, as after 'lang pl0'"
    no_grammar = UserError("this is machine code, which has no grammar and so no parse tree", hint)
    if session.language.is_machine_code:
        raise no_grammar
    unit, events = session.record_compilation(text, syntax_only=True)
    if unit.failed:
        raise CompileError(unit.source, unit.diagnostics)
    root = parse_tree(events)
    if root is None:
        raise UserError("there is no statement to draw", "type one after 'tree'")
    if not any(event.rule for event in events):  # a language's own listing was loaded
        raise no_grammar
    # Where lines carry numbers of their own, a second number would only mislead.
    numbered = "\n" in unit.source.text.strip() and not unit.line_names
    return tree_view(root, shell.viewport, numbered=numbered)


@command("list [LINE|NAME|FROM..TO|all]", PROGRAM, "list 10..30", aliases="l", takes=LOCATION)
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
            hint = "'list all' shows every line"
            raise UserError(f"there are no lines from {start} to {end}", hint)
        lines = range(named[0], named[-1] + 1)
    else:
        centre = _line(session, which) if which else active.line if active else last
        lines = range_around(centre, min(shell.viewport.height - 4, 20), first, last)
    rows = source_rows(session, lines, shell.viewport, active)
    if session.inspector.is_machine_code:
        rows.insert(0, styled("address (line)", "faint"))
    if len(lines) <= last - first and not split_range(which):
        remark = f"({len(lines)} of {last - first + 1:,} lines; 'list all' shows them)"
        rows.append(styled(remark, "faint"))
    return join_lines(rows)


def _line(session: Session, where: str) -> int:
    if where.isdecimal() and not is_address(session.inspector, where):
        return source_line(session.program, parse_number(where, "a line number"))
    return session.locate(where).line


@command(f"code {_CODE_RANGE}", PROGRAM, "code twice", aliases="disassemble disas", takes=LOCATION)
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
        line, debug_info = session.locate(which).line, program.debug_info
        addresses = sorted(a for a in debug_info if debug_info[a].statement.line == line)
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


@command("tokens [LINE|TEXT]", PROGRAM, "tokens x := 2 * y", takes=STATEMENT)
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
    scanned = []
    for token in iter_tokens(session.language.lexer(), source):
        if token.kind is TokenKind.END or (line and token.span.line > line):
            break
        if line in (None, token.span.line):
            scanned.append(token)
    if not scanned:
        return styled("There are no tokens there: only space and comments.")
    name = (lambda line: line) if source.text == which else session.program.line_name
    shown = scanned[:_MAX_TOKENS]
    rows = [(f"{name(t.span.line)}:{t.span.column}", t.kind.value, t.text) for t in shown]
    if len(scanned) > len(shown):
        rows.append(("...", "", f"{len(scanned) - len(shown):,} more"))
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
