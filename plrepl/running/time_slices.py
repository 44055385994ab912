"""Cuts a long run into slices, so that Ctrl-C is answered and snapshots are taken between them."""

from time import perf_counter
from typing import Any

from plrepl.machines.protocol import NO_STOPS, Machine, Outcome, StopConditions

SLICE_SECONDS = 0.008
_FEWEST_STEPS = 256


class TimeSlicer:
    """Learns how many steps fit in a slice."""

    def __init__(self) -> None:
        self.budget = _FEWEST_STEPS

    def run(
        self,
        machine: Machine[Any],
        most: int,
        stops: StopConditions = NO_STOPS,
        counts: dict[int, int] | None = None,
    ) -> Outcome:
        """Run one slice, of at most `most` steps: up to `stops`, or else adding to `counts`."""
        started, before, budget = perf_counter(), machine.steps, min(self.budget, most)
        machine.slicing = True
        try:
            outcome = (
                machine.run(budget, stops)
                if counts is None
                else machine.run_counting(budget, counts)
            )
        finally:
            machine.slicing = False
        seconds, done = perf_counter() - started, machine.steps - before
        if seconds > 2 * SLICE_SECONDS:
            self.budget = max(min(self.budget, done) // 2, _FEWEST_STEPS)
        elif done == self.budget and seconds < SLICE_SECONDS / 2:
            self.budget *= 4 if seconds < SLICE_SECONDS / 8 else 2
        return outcome
