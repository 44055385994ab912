"""The programs in programs/, run through the debugger as the shell runs them.

Each PL/0 program reads a number of rounds, and does the same work in each. It has a procedure
`report`, called once at the end, and a variable `spare`, which is set once at the start.
"""

from collections.abc import Callable
from pathlib import Path
from time import process_time
from typing import NamedTuple

from plrepl.debugger.session import Session
from plrepl.debugger.stop_event import StopEvent, StopReason
from plrepl.languages.language import Options
from plrepl.languages.program import Unit
from plrepl.running.loader import compile_file

PROGRAMS = Path(__file__).with_name("programs")
Prepare = Callable[[Session], None]


class Timed(NamedTuple):
    steps: int
    seconds: float
    output: str

    @property
    def step_seconds(self) -> float:
        return self.seconds / self.steps


def compiled(program: str) -> Unit:
    return compile_file(str(PROGRAMS / f"{program}.pl0"), "pl0", Options()).unit


def expect(stop: StopEvent, reason: StopReason) -> None:
    """A figure counts only if the move did what it was meant to."""
    if stop.reason is not reason:
        raise RuntimeError(f"expected {reason.name}, but the move ended with {stop}")


def armed(program: str, rounds: int) -> Session:
    """Paused before the first round, with a breakpoint on `report` and a watch on `spare`."""
    session = Session("pl0", Options())
    session.queue_input(str(rounds))
    session.load(compiled(program))
    session.step(2)
    session.add_breakpoint("report")
    session.add_watch("spare")
    return session


def continued(program: str, rounds: int, prepare: Prepare | None = None) -> Timed:
    """Time `continue` up to `report` and on to the end. `prepare` may add more breakpoints."""
    session = armed(program, rounds)
    if prepare:
        prepare(session)
    started = process_time()
    expect(session.resume(), StopReason.HIT)
    expect(session.resume(), StopReason.HALTED)
    return Timed(session.steps, process_time() - started, session.output)
