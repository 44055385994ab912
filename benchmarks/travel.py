"""Going back after a billion steps."""

import gc
import random
import resource
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.native import TITLES
from benchmarks.table import Row, latency
from benchmarks.timing import cpu_seconds, in_fresh_process
from benchmarks.workloads import armed, continued, expect
from plrepl.debugger.stop_event import StopReason

_STEPS = 10**9
_MOVES = 40


class Costs(NamedTuple):
    back: float
    seek: float
    megabytes: float


def _travel(program: str, rounds: int) -> Costs:
    """The slowest of the moves, each timed once: a second try would find a snapshot waiting."""
    gc.freeze()  # as the shell does, once it has started
    session = armed(program, rounds)
    expect(session.resume(), StopReason.HIT)
    end, rng = session.steps, random.Random(1)
    backs, seeks = [cpu_seconds(session.back)], []
    for step in rng.sample(range(100, end), _MOVES):
        seeks.append(cpu_seconds(partial(session.seek, step)))
        if session.steps != step:
            raise RuntimeError(f"seek {step} went to step {session.steps}")
        backs.append(cpu_seconds(session.back))
    return Costs(max(backs), max(seeks), _peak_bytes() / 1e6)


def _peak_bytes() -> int:
    """On Linux, getrusage would count the parent's peak too."""
    status = Path("/proc/self/status")
    if not status.exists():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024


def travel() -> Iterator[Row]:
    for program in ("primes", "deep", "sieve"):
        rounds = _STEPS * 101 // 100 // continued(program, 1).steps + 1
        costs = in_fresh_process(partial(_travel, program, rounds))
        after = f"after 10^9 steps of {TITLES[program]}"
        yield latency(f"slowest `back` {after}", costs.back, at_most_ms=25)
        yield latency(f"slowest `seek` {after}", costs.seek, at_most_ms=25)
        yield Row(f"peak memory {after}", "", "", costs.megabytes, "MB", at_most=150)
