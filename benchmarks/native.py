"""`continue` on p-code, with history, a breakpoint and a watch."""

from collections.abc import Iterator
from functools import partial
from statistics import median

from benchmarks.baselines import in_c
from benchmarks.table import Row, speeds
from benchmarks.timing import in_fresh_process, side_by_side
from benchmarks.workloads import continued

TITLES = {
    "primes": "prime counting",
    "fib": "recursive Fibonacci",
    "deep": "recursion 10,000 deep",
    "links": "three static links",
    "sieve": "sieve",
    "sort": "quicksort",
}
_STEPS = 2_000_000_000
_STEPS_IN_C = 200_000_000  # it has nothing to warm up, so a shorter run has the same rate
_PRINTING_ROUNDS = 100


def rounds_for(program: str, steps: int) -> int:
    """Also checks that the C loop and plrepl take the same steps and print the same."""
    ours, theirs = continued(program, 1), in_c(program, 1)
    if (ours.steps, ours.output) != (theirs.steps, theirs.output):
        raise RuntimeError(f"plrepl and the C loop disagree on {program}")
    return steps // ours.steps + 1


def _cold(
    program: str, rounds: int, *, native: bool = True, stop: tuple[str, str] | None = None
) -> float:
    """Seconds a step, with the import of wasmtime and the translation counted in."""
    run = partial(continued, program, rounds, native=native, stop=stop)
    return in_fresh_process(run).step_seconds


def _in_c(program: str, rounds: int) -> float:
    return in_c(program, rounds).step_seconds


def against_c(program: str) -> Iterator[Row]:
    rounds = rounds_for(program, _STEPS)
    ours, theirs = side_by_side(
        partial(_cold, program, rounds), partial(_in_c, program, rounds * _STEPS_IN_C // _STEPS)
    )
    yield speeds(f"`continue`, {TITLES[program]}; against C", 1 / ours, 1 / theirs, at_least=3)


def printing() -> Iterator[Row]:
    ours, stepper, in_c = side_by_side(
        partial(_cold, "printing", _PRINTING_ROUNDS),
        partial(_cold, "printing", _PRINTING_ROUNDS, native=False),
        partial(_in_c, "printing", _PRINTING_ROUNDS),
    )
    yield speeds("`continue`, printing loop; against `--no-native`", 1 / ours, 1 / stepper, 1)
    yield speeds("`continue`, printing loop; against C", 1 / ours, 1 / in_c)


def conditions() -> Iterator[Row]:
    """Breakpoints whose conditions never hold, in the inner and the outer loop."""
    # In the inner one both sides run the stepper alone, so its target leaves room for noise.
    for apart, line, rounds, target in ((9, 16, 1, 0.95), (1800, 17, 15, 1)):
        run = partial(_cold, "counting", rounds, stop=(str(line), "n < 0"))
        ours, stepper = side_by_side(run, partial(run, native=False), tries=7, pick=median)
        what = f"`continue`, a condition tried every {apart:,} steps; against `--no-native`"
        yield speeds(what, 1 / ours, 1 / stepper, at_least=target)
