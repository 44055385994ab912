"""Commands that show the machine's state."""

from plrepl.common.errors import UserError
from plrepl.languages.datatypes import show_value
from plrepl.machines.protocol import MAX_CELLS
from plrepl.shell.arguments import parse_count, parse_number, split_range
from plrepl.shell.core import Shell
from plrepl.shell.registry import COMMANDS, ArgumentKind, CommandGroup, View, command
from plrepl.views.frames import backtrace_view, call_text, chains_view, lookup_view
from plrepl.views.screen import join_lines, styled
from plrepl.views.source import position_view
from plrepl.views.state import (
    cells_view,
    displays_view,
    named_value,
    registers_text,
    variables_view,
)

STATE = CommandGroup.STATE
_ELEMENTS_PRINTED = 200
_MAX_RANGE_CELLS = 2000  # in one range
_MAX_ROWS = 5000  # of a stack
_INFO = {
    **dict.fromkeys(("locals", "args"), "vars"),
    **dict.fromkeys(("breakpoints", "watchpoints"), "breaks"),
    "registers": "registers",
    "frame": "frame",
    "stack": "backtrace",
    "display": "display",
}


@command("p EXPR", STATE, "p a[i] + 1", aliases="print", takes=ArgumentKind.EXPRESSION)
def p(shell: Shell, expression: str) -> View:
    """Show a value, in the selected frame.

    It changes nothing, even if it calls a function. Registers and *ADDRESS can be named too.
    """
    value = show_value(shell.session.value(expression), _ELEMENTS_PRINTED)
    return join_lines([named_value(expression, value), *shell.register_remarks(expression)])


@command("display [EXPR]", STATE, "display sum", takes=ArgumentKind.EXPRESSION)
def display(shell: Shell, expression: str) -> View:
    """Show a value at every stop."""
    if not expression:
        return displays_view(shell.session, shell.displays) or styled("Nothing is displayed here.")
    shell.session.expression(expression)
    index = max(shell.displays, default=0) + 1
    shell.displays[index] = expression
    shown = displays_view(shell.session, {index: expression})
    return join_lines([shown, *shell.register_remarks(expression)])


@command("undisplay [N]", STATE, "undisplay 1")
def undisplay(shell: Shell, which: str) -> View:
    """Stop showing display N, or all of them."""
    if not which:
        shell.displays.clear()
    elif not shell.displays.pop(parse_number(which, "a display's number"), ""):
        raise UserError(f"there is no display {which}", "'display' lists them")
    return None


@command("vars", STATE, aliases="locals")
def vars_(shell: Shell) -> View:
    """Show the visible variables, and which of them the last move changed."""
    return variables_view(shell.session, shell.viewport)


@command("registers", STATE, aliases="regs")
def registers(shell: Shell) -> View:
    """Show the step number and the registers."""
    return styled(registers_text(shell.session))


@command("stack [all]", STATE, "stack")
def stack(shell: Shell, extent: str) -> View:
    """Draw the stack, with its frames and links.

    Static links are the arrows on the left, and dynamic links those on the right. Each ends at the
    name of its frame. The picture is folded to fit the screen, and so are long arrays and deep
    recursion, unless you ask for 'all'.
    """
    from plrepl.views.picture import picture_view, unfolded_view

    if extent not in ("", "all"):
        raise UserError(f"'stack' does not take '{extent}'", "type 'stack', or 'stack all'")
    session = shell.session
    if not extent:
        return picture_view(session.inspector.stack, session.changed, shell.viewport)
    is_deep = len(session.call_stack()) > _MAX_ROWS  # too deep even to draw and count
    picture = session.inspector.stack(1 if is_deep else MAX_CELLS)
    if is_deep or sum(len(group.slots) for group in picture.groups) > _MAX_ROWS:
        raise UserError(f"the stack has over {_MAX_ROWS:,} cells", "'memory FROM..TO' shows a part")
    return unfolded_view(picture, session.changed, shell.viewport)


@command("base-chain [NAME]", STATE, "base-chain x", aliases="chain", takes=ArgumentKind.EXPRESSION)
def base_chain(shell: Shell, name: str) -> View:
    """Show the static chain beside the dynamic one.

    With a name, show the hops along static links by which it is found.
    """
    session = shell.session
    if not session.inspector.has_links:
        hint = "'memory' shows its state, and 'backtrace' the calls in progress"
        raise UserError("this machine has no static links, so there is no chain to follow", hint)
    if not name:
        session.require_pause()
        return chains_view(session, shell.viewport)
    return lookup_view(session, session.look_up(name), shell.viewport)


@command("backtrace [N]", STATE, "backtrace", aliases="bt where")
def backtrace(shell: Shell, depth: str) -> View:
    """List the calls in progress, innermost first.

    A deep one is folded after its first frames, or after N.
    """
    shell.session.require_pause()
    limit = min(parse_count(depth), _MAX_ROWS) if depth else None
    return backtrace_view(shell.session, shell.viewport, limit)


@command("up [N]", STATE, "up")
def up(shell: Shell, times: str) -> View:
    """Select the caller's frame."""
    return _select(shell, shell.session.selected + parse_count(times))


@command("down [N]", STATE, "down")
def down(shell: Shell, times: str) -> View:
    """Select the callee's frame."""
    return _select(shell, shell.session.selected - parse_count(times))


@command("frame [N]", STATE, "frame 2", aliases="f")
def frame(shell: Shell, index: str) -> View:
    """Select frame N of the backtrace.

    Expressions and statements run in the selected frame.
    """
    wanted = parse_number(index.removeprefix("#"), "a frame's number") if index else None
    return _select(shell, shell.session.selected if wanted is None else wanted)


def _select(shell: Shell, index: int) -> View:
    session = shell.session
    session.select(index)
    title = styled(f"#{index} ").append_text(call_text(session.describe_frame(session.frame)))
    return join_lines([title, position_view(session, shell.viewport)])


@command("memory [FROM..TO]", STATE, "memory 90..99", aliases="mem")
def memory(shell: Shell, which: str) -> View:
    """Draw the machine's memory, or list a range of cells."""
    from plrepl.views.picture import picture_view

    session = shell.session
    if not which:
        return picture_view(session.inspector.picture, session.changed, shell.viewport)
    ends = split_range(which) or [which]
    cells = [session.inspector.parse_cell(end.removeprefix("*")) for end in ends]
    addresses = [cell for cell in cells if isinstance(cell, int)]
    if len(addresses) < len(ends):
        raise UserError(f"'{which}' is not a range of addresses", f"'p *{which}' shows one cell")
    if max(addresses) - min(addresses) >= _MAX_RANGE_CELLS:
        raise UserError(f"that is over {_MAX_RANGE_CELLS:,} cells", "ask for a smaller range")
    return cells_view(session, range(min(addresses), max(addresses) + 1), shell.viewport)


@command("info WHAT", STATE, "info locals")
def info(shell: Shell, what: str) -> View:
    """gdb's name for 'vars', 'breaks', 'registers', 'frame' and 'display'."""
    if name := next((name for word, name in _INFO.items() if word.startswith(what)), None):
        return COMMANDS[name].action(shell, *COMMANDS[name].parse(""))
    raise UserError(f"there is no info on '{what}'", "the topics are " + ", ".join(_INFO))


@command("dump", STATE)
def dump_(shell: Shell) -> View:
    """Print the whole state as plain text, in the course's form."""
    from plrepl.running.dump import dump_state

    return styled(dump_state(shell.session.inspector).rstrip("\n"))
