"""A recursion that never ends: from `continue` to the fault and its `stack`, and a redraw there."""

import io
import tempfile
from collections.abc import Iterator
from functools import partial
from statistics import median
from time import perf_counter

from benchmarks.redraw import step_costs
from benchmarks.startup import one_run
from benchmarks.table import Row, latency, times
from benchmarks.timing import in_fresh_process, side_by_side
from benchmarks.workloads import PROGRAMS
from plrepl.languages.language import Options
from plrepl.running.loader import compile_file
from plrepl.shell.core import Shell
from plrepl.shell.front_end import ShellSettings
from plrepl.views.screen import Screen

_PROGRAMS = {"runaway.pl0": "PL/0", "runaway.clike": "C-like PL/0"}


def _to_the_stack(program: str) -> float:
    opened, output = compile_file(str(PROGRAMS / program), None, Options()), io.StringIO()
    shell = Shell(Screen("dark", output), ShellSettings(), opened.language_name)
    shell.session.load(opened.unit)
    started = perf_counter()
    shell.handle("continue")
    shell.handle("stack")
    seconds = perf_counter() - started
    fault = shell.session.last_stop.diagnostic
    if not (fault and fault.code == "stack-overflow" and "more frames" in output.getvalue()):
        raise RuntimeError(f"{program} did not overflow the stack")
    return seconds


def runaway() -> Iterator[Row]:
    for program, title in _PROGRAMS.items():
        with tempfile.TemporaryDirectory() as folder:
            cold = partial(in_fresh_process, partial(_to_the_stack, program))
            ours, one = side_by_side(cold, one_run(folder), tries=7, pick=median)
        yield times(f"runaway recursion in {title}; against one `run`", ours, one, at_most=3)
    for program, title in _PROGRAMS.items():
        cost = median(step_costs(program, "dark", at_overflow=True))
        yield latency(f"a step and a full redraw just before that fault: {title}", cost)
