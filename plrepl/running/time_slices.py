"""Cuts a long run into short slices, between which Ctrl-C is handled and snapshots are taken."""

from time import perf_counter
from typing import Any

from plrepl.machines.protocol import NO_STOPS, Machine, Outcome, StopConditions

SLICE_SECONDS = 0.008
_MIN_BUDGET = 256  # steps


class TimeSlicer:
    """Runs a machine one slice at a time, and adjusts `budget` to the steps that fit in a slice."""

    def __init__(self) -> None:
        self.budget = _MIN_BUDGET

    def run(
        self,
        machine: Machine[Any],
        max_steps: int,
        stops: StopConditions = NO_STOPS,
        counts: dict[int, int] | None = None,
    ) -> Outcome:
        """Run one slice. With `counts`, ignore `stops` and count how often each address runs."""
        start_time, start_step, budget = perf_counter(), machine.steps, min(self.budget, max_steps)
        machine.is_time_sliced = True
        try:
            if counts is None:
                outcome = machine.run(budget, stops)
            else:
                outcome = machine.run_counting(budget, counts)
        finally:
            machine.is_time_sliced = False
        seconds, steps = perf_counter() - start_time, machine.steps - start_step
        if seconds > 2 * SLICE_SECONDS:
            self.budget = max(min(self.budget, steps) // 2, _MIN_BUDGET)
        elif steps == self.budget and seconds < SLICE_SECONDS / 2:
            self.budget *= 4 if seconds < SLICE_SECONDS / 8 else 2
        return outcome
