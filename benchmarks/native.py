"""`continue` on p-code, with history, a breakpoint and a watch."""

from collections.abc import Iterator
from functools import partial

from benchmarks.baselines import in_c
from benchmarks.table import Row, speeds
from benchmarks.timing import in_fresh_process, side_by_side
from benchmarks.workloads import Prepare, continued
from plrepl.debugger.session import Session

TITLES = {
    "primes": "prime counting",
    "fib": "recursive Fibonacci",
    "deep": "recursion 10,000 deep",
    "links": "three static links",
    "sieve": "sieve",
    "sort": "quicksort",
}
_STEPS = 2_000_000_000
_CONDITION_STEPS = 1_000_000_000
_PRINTING_STEPS = 50_000_000
_SHARE_IN_C = 10  # it has nothing to warm up, so a tenth of the run has the same rate
_INNER_LINE = "16"


def rounds_for(program: str, steps: int) -> int:
    """Also checks that the C loop and plrepl take the same steps and print the same."""
    ours, theirs = continued(program, 1), in_c(program, 1)
    if (ours.steps, ours.output) != (theirs.steps, theirs.output):
        raise RuntimeError(f"plrepl and the C loop disagree on {program}")
    return steps // ours.steps + 1


def _cold(program: str, rounds: int, prepare: Prepare | None = None) -> float:
    """Seconds a step, with the import of wasmtime and the translation counted in."""
    return in_fresh_process(partial(continued, program, rounds, prepare)).step_seconds


def _in_c(program: str, rounds: int) -> float:
    return in_c(program, rounds).step_seconds


def _row(
    what: str, program: str, steps: int, at_least: float, prepare: Prepare | None = None
) -> Row:
    rounds = rounds_for(program, steps)
    ours, theirs = side_by_side(
        partial(_cold, program, rounds, prepare), partial(_in_c, program, rounds // _SHARE_IN_C)
    )
    return speeds(f"`continue`, {what}; against C", 1 / ours, 1 / theirs, at_least)


def against_c(program: str) -> Iterator[Row]:
    yield _row(TITLES[program], program, _STEPS, 3)


def printing() -> Iterator[Row]:
    yield _row("printing loop", "printing", _PRINTING_STEPS, 0.2)


def _break_if(session: Session) -> None:
    session.add_breakpoint(_INNER_LINE, "k = 5000")


def _watch_if(session: Session) -> None:
    session.add_watch("k", "k = 5000")


def _ignore(session: Session) -> None:
    session.ignore_breakpoint(session.add_breakpoint(_INNER_LINE).number, _STEPS)


def conditions() -> Iterator[Row]:
    """A breakpoint or a watch in the inner loop, which never stops the run."""
    for what, prepare in (
        ("`break if`", _break_if),
        ("`watch if`", _watch_if),
        ("`ignore`", _ignore),
    ):
        yield _row(f"{what} tried every 9 steps", "counting", _CONDITION_STEPS, 1, prepare)
