"""A step in the full-screen view, from the key to the last byte for the terminal."""

import io
from collections.abc import Iterator
from statistics import median

from prompt_toolkit.application import create_app_session
from prompt_toolkit.data_structures import Size
from prompt_toolkit.history import InMemoryHistory
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.key_binding import KeyPress
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.output.vt100 import Vt100_Output

from benchmarks.table import Row, latency
from benchmarks.timing import cpu_seconds
from benchmarks.workloads import PROGRAMS
from plrepl.languages.language import Options
from plrepl.running.loader import compile_file
from plrepl.shell.core import Shell
from plrepl.shell.front_end import ShellSettings
from plrepl.terminal.tui.app import FullScreenView
from plrepl.views.screen import Screen

_STEPS = 200
_PROGRAMS = {
    "fib.pl0": "a deep PL/0 stack",
    "primes.simple": "the Simpletron's grid",
    "primes.clike": "C-like PL/0",
    "primes.dragon": "the Dragon Book's machine",
}


def step_costs(
    program: str, theme: str, *, from_blank: bool = False, at_overflow: bool = False
) -> list[float]:
    """Every pane is made afresh at each step, and the terminal is sent what differs."""
    opened = compile_file(str(PROGRAMS / program), None, Options())
    screen = Screen(theme, io.StringIO())
    shell = Shell(screen, ShellSettings(interactive=True), opened.language_name)
    shell.session.queue_input("1")
    shell.session.load(opened.unit)
    if at_overflow:
        shell.session.resume()
        shell.session.back(_STEPS + 1)
    shell.full_screen = True
    size = Size(rows=40, columns=120)
    costs: list[float] = []
    output = Vt100_Output(io.StringIO(), lambda: size, "xterm", ColorDepth.DEPTH_8_BIT)
    with create_pipe_input() as keyboard, create_app_session(keyboard, output):
        view = FullScreenView(shell, screen, InMemoryHistory())
        app = view.app

        def step() -> None:
            app.key_processor.feed(KeyPress("s"))
            app.key_processor.process_keys()
            if from_blank:
                app.renderer.reset()
            app.render_counter += 1
            app.renderer.render(app, app.layout)

        def measure() -> None:
            costs.extend(cpu_seconds(step) for _ in range(_STEPS))
            app.exit()

        with view.attach_to_shell():
            app.run(measure)
    if shell.error_count or shell.session.steps < _STEPS:
        raise RuntimeError(f"{program} did not take {_STEPS} steps")
    return costs


def redraw() -> Iterator[Row]:
    for program, title in _PROGRAMS.items():
        # A theme with a background of its own has the most to paint.
        cost = median(step_costs(program, "dark"))
        yield latency(f"a step and a full redraw at 120 x 40: {title}", cost, at_most_ms=8)
    cost = median(step_costs("fib.pl0", "dark", from_blank=True))
    yield latency("a step with all 4,800 cells sent again, as after a resize", cost)
