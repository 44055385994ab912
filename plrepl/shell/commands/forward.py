"""Commands that move forwards."""

from plrepl.common.diagnostics import Diagnostic
from plrepl.shell.arguments import parse_count
from plrepl.shell.core import Shell
from plrepl.shell.programs import reload_program
from plrepl.shell.registry import ArgumentKind, CommandGroup, View, command
from plrepl.views.source import program_diagnostic_view

FORWARD = CommandGroup.FORWARD


@command("run", FORWARD, aliases="r", irreversible=True, reloads=True)
def run(shell: Shell) -> View:
    """Run the program from its start.

    Breakpoints, watches and queued input stay. If the file has changed, it is loaded again. With no
    program loaded, the entries run again.
    """
    return _restart(shell, run=True)


@command("start", FORWARD, reloads=True)
def start(shell: Shell) -> View:
    """Begin again, paused before the first statement.

    If the file has changed, it is loaded again.
    """
    return _restart(shell, run=False)


def _restart(shell: Shell, *, run: bool) -> View:
    if source := shell.session.file.read_if_changed():
        return reload_program(shell, source, run=run)

    def warn(diagnostic: Diagnostic) -> None:
        shell.show(program_diagnostic_view(shell.session, diagnostic, shell.viewport))

    return shell.report(shell.session.restart(run=run, warn=warn))


@command("continue", FORWARD, aliases="c cont", repeats=True)
def continue_(shell: Shell) -> View:
    """Run to a breakpoint, a watch or the end.

    Ctrl-C pauses it. A loop that can never end is detected, and stopped.
    """
    return shell.report(shell.session.resume())


@command("step [N]", FORWARD, "step 3", aliases="s", repeats=True)
def step(shell: Shell, times: str) -> View:
    """Run one statement, or N, going into calls."""
    return shell.report(shell.session.step(parse_count(times)))


@command("next [N]", FORWARD, "next", aliases="n", repeats=True)
def next_(shell: Shell, times: str) -> View:
    """Run one statement, or N, passing over calls."""
    return shell.report(shell.session.next(parse_count(times)))


@command("stepi [N]", FORWARD, "stepi 4", aliases="si", repeats=True)
def stepi(shell: Shell, times: str) -> View:
    """Run one instruction, or N, and say what each did."""
    since = shell.session.steps
    return shell.report(shell.session.step_instructions(parse_count(times)), since=since)


@command("finish", FORWARD, aliases="fin", repeats=True)
def finish(shell: Shell) -> View:
    """Run until the selected procedure returns."""
    return shell.report(shell.session.finish())


@command("until LINE", FORWARD, "until 12", aliases="u", takes=ArgumentKind.LOCATION)
def until(shell: Shell, where: str) -> View:
    """Run to a line, a procedure or *ADDRESS."""
    return shell.report(shell.session.until(where))


@command("debug STATEMENT", FORWARD, "debug call twice", takes=ArgumentKind.STATEMENT)
def debug(shell: Shell, statement: str) -> View:
    """Enter a statement, paused before it runs."""
    return shell.enter(statement, run=False)


@command("kill", FORWARD)
def kill(shell: Shell) -> View:
    """End the paused run, and keep the variables."""
    return shell.report(shell.session.kill())
