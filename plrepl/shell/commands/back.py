"""Commands that move backwards."""

from plrepl.shell.arguments import parse_count, parse_number
from plrepl.shell.core import Shell
from plrepl.shell.registry import CommandGroup, View, command
from plrepl.views.screen import join_lines, styled
from plrepl.views.source import position_view

BACK = CommandGroup.BACK


@command("back [N]", BACK, "back 2", aliases="reverse-step rs", repeats=True)
def back(shell: Shell, times: str) -> View:
    """Go back one statement, or N.

    There is no limit. Output is taken back too, and going forward again replays the same input.
    """
    return shell.report(shell.session.back(parse_count(times)))


@command("backi [N]", BACK, "backi", aliases="reverse-stepi rsi bi", repeats=True)
def backi(shell: Shell, times: str) -> View:
    """Go back one instruction, or N."""
    since = shell.session.steps
    return shell.report(shell.session.back_instructions(parse_count(times)), since=since)


@command("reverse-next [N]", BACK, "reverse-next", aliases="rn", repeats=True)
def reverse_next(shell: Shell, times: str) -> View:
    """Go back one statement, or N, passing over calls."""
    return shell.report(shell.session.reverse_next(parse_count(times)))


@command("reverse-continue", BACK, aliases="rc", repeats=True)
def reverse_continue(shell: Shell) -> View:
    """Go back to a breakpoint, a watch or the start.

    A watch stops just before the write, so that the next instruction is the one that writes.
    """
    return shell.report(shell.session.reverse_resume())


@command("seek STEP", BACK, "seek 1200")
def seek(shell: Shell, step: str) -> View:
    """Go to a step by its number, earlier or later.

    A step is one instruction. The toolbar, 'registers', 'why' and 'values' all give step numbers.
    """
    return shell.report(shell.session.seek(parse_number(step, "a step number")))


@command("undo", BACK)
def undo(shell: Shell) -> View:
    """Take back the last entry or 'set', and all that it did.

    Directly after 'load', 'lang' or 'reset', it brings back what there was before.
    """
    if shell.restore_session():
        views: list[View] = [styled("Undone: the earlier program is back, as it was.", "stop")]
    else:
        text, stop = shell.session.undo()
        first, *more = text.strip().split("\n")
        undone = styled(f"Undone: {first} ..." if more else f"Undone: {first}", "stop")
        views = [join_lines([undone], shell.viewport.width), shell.report(stop)]
    views.append(position_view(shell.session, shell.viewport))
    return join_lines([view for view in views if view])
