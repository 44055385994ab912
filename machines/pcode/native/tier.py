"""Decides when to translate, and whether native code or the stepper runs next.

Every cost is measured in steps of the stepper, and none by the clock, so that a run takes the same
path each time. The clock only ends a time slice.
"""

from __future__ import annotations

from itertools import islice, pairwise
from math import inf
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from plrepl.machines.protocol import MAX_CELLS, Outcome, StopConditions

if TYPE_CHECKING:
    from plrepl.machines.pcode.machine import PCodeMachine
    from plrepl.machines.pcode.native.flow_graph import TranslationOptions
    from plrepl.machines.pcode.native.runtime import CompiledRegion, Runtime

_MAX_REGIONS = 24
_MAX_SEEDS = 16
_MAX_SEEDED_FRAMES = 32
_REGION_GROWTH = 6
_COUNTING_COST = 10  # the cost of one step of `run_counting`, in ordinary steps
_MAX_SLICE_SECONDS = 0.008


class CostModel(NamedTuple):
    """What native code costs, in steps of the stepper, and the limits that follow from it."""

    import_runtime: int = 300_000  # importing wasmtime
    module: int = 30_000  # the fixed cost of a translation
    instruction: int = 450  # translating one instruction
    call: int = 150  # going into native code and back
    stepper_batch: int = 1000  # the stepper's steps between checks of the clock and of the code
    max_backoff: int = 40_000  # steps between tries, while native code keeps returning at once
    min_region: int = 400  # instructions
    max_region: int = 2400  # Ctrl-C has to wait for a translation

    @property
    def break_even(self) -> int:
        """The fewest steps for which a call into native code saves time."""
        return 2 * self.call


MEASURED_COSTS = CostModel()


class NativeTier:
    def __init__(self, costs: CostModel = MEASURED_COSTS) -> None:
        self.costs = costs
        self.native_steps = 0
        self.translations = 0
        self._runtime: Runtime | None = None
        self._regions: list[CompiledRegion] = []  # the newest last
        self._valid_regions: list[CompiledRegion] = []  # those for the current code and options
        self._entries: dict[int, CompiledRegion] = {}
        self._entries_key: tuple[int, TranslationOptions] | None = None
        self._stops_cache: tuple[StopConditions, StopConditions] | None = None
        self._seeds: list[tuple[int, int]] = []  # where native code was missing: pc, top - base
        self._stepper_cost = 0  # since the last translation
        self._debt = 0  # what translations have cost, and not yet saved
        self._backoff = 0
        self._wait = 0  # steps until native code is tried again

    def advance(self, m: PCodeMachine, budget: int, stops: StopConditions) -> Outcome:
        """Continue a run that the stepper has begun, switching between the two as needed."""
        end = m.steps + budget
        # A budget that takes native code a few milliseconds may take the stepper a minute.
        deadline = perf_counter() + _MAX_SLICE_SECONDS if m.is_time_sliced else inf
        while True:
            # The stepper goes first, as it must handle whatever made native code return.
            waiting, before = self._wait > 0 or not m.native, m.steps
            batch = min(end - before, self.costs.stepper_batch)
            outcome = m.run_stepper(batch, stops if waiting else self._with_entries(m, stops))
            steps_run = m.steps - before
            self._wait -= steps_run
            self._stepper_cost += steps_run * (1 if m.counts is None else _COUNTING_COST)
            if outcome is Outcome.WATCHPOINT or m.pc in stops.addresses:
                # Stops may cut every batch short, and still be far enough apart for native code.
                if not waiting and steps_run > self.costs.break_even:
                    self._record_miss(m)
                return outcome
            if outcome is not Outcome.PAUSED or m.steps == end:
                return outcome
            if not waiting:
                self._try_native(m, end - m.steps, stops)
            if m.steps == end or m.pc in stops.addresses or perf_counter() > deadline:
                return Outcome.PAUSED

    def _try_native(self, m: PCodeMachine, budget: int, stops: StopConditions) -> None:
        costs, before = self.costs, m.steps
        if budget < costs.call:
            self._wait = budget
            return
        region = self._entries.get(m.pc)
        if self._runtime and region:
            self._runtime.run(m, region, budget, stops)
            self._stepper_cost += costs.call
        steps_run = m.steps - before
        self.native_steps += steps_run
        self._debt = max(self._debt - steps_run, 0)
        if steps_run >= costs.break_even:
            self._backoff = 0
        elif region:
            self._wait = self._backoff
            self._backoff = min(self._backoff * 2 + costs.call, costs.max_backoff)
        self._record_miss(m)

    # ---- Translations

    def _record_miss(self, m: PCodeMachine) -> None:
        """Record a pc that has no native code. Translate once stepping has cost as much."""
        costs, depth = self.costs, m.top - m.base
        if any(region.graph.depths.get(m.pc) == depth for region in self._valid_regions):
            return
        self._seeds = [(m.pc, depth), *self._seeds[: _MAX_SEEDS - 1]]
        # A loop that has outgrown its region gets a much larger one.
        largest = max((len(region.graph.code) for region in self._valid_regions), default=0)
        size = max(costs.min_region, _REGION_GROWTH * largest)
        size = min(size, costs.max_region, len(m.decoded))
        cost = costs.module + size * costs.instruction if self._runtime else costs.import_runtime
        if self._stepper_cost >= cost + self._debt:
            self._translate(m, size)

    def _options_for(self, m: PCodeMachine) -> TranslationOptions:
        from plrepl.machines.pcode.native.flow_graph import TranslationOptions

        has_late_variables, counts = m.memory.limit <= MAX_CELLS, m.counts is not None
        return TranslationOptions(m.layout, m.records_stores, counts, has_late_variables)

    def _translate(self, m: PCodeMachine, size: int) -> None:
        try:
            from plrepl.machines.pcode.native import runtime
        except Exception:  # wasmtime is missing, or has no library for this computer
            m.native = False
            return
        try:
            self._runtime = self._runtime or runtime.Runtime(m)
            self._add_region(m, self._runtime, size)
        except runtime.NativeCodeError:  # for example, under a limit on address space
            m.native = False

    def _add_region(self, m: PCodeMachine, runtime: Runtime, size: int) -> None:
        from plrepl.machines.pcode.native.flow_graph import ProgramPoint, build_flow_graph
        from plrepl.machines.pcode.native.runtime import CompiledRegion

        costs, options = self.costs, self._options_for(m)
        seeds = [ProgramPoint(*seed) for seed in self._seeds]
        for callee, caller in pairwise(islice(m.frames(), _MAX_SEEDED_FRAMES)):
            seeds.append(ProgramPoint(caller.pc + 1, callee.base - 1 - caller.base))
        graph = build_flow_graph(m.decoded, seeds, size)
        region = next((r for r in self._regions if (r.graph, r.options) == (graph, options)), None)
        if region:
            self._regions.remove(region)
        else:
            region = CompiledRegion(runtime, graph, options)
            self.translations += 1
        self._regions = [*self._regions[1 - _MAX_REGIONS :], region]
        self._debt += costs.module + len(graph.code) * costs.instruction
        self._seeds, self._stepper_cost, self._entries_key = [], 0, None

    def _with_entries(self, m: PCodeMachine, stops: StopConditions) -> StopConditions:
        """Return `stops` plus every address at which native code can take over."""
        if not self._regions:
            return stops
        options = self._options_for(m)
        if self._entries_key != (m.code_version, options):
            self._entries_key, self._stops_cache = (m.code_version, options), None
            valid = [r for r in self._regions if r.options == options and _matches_code(m, r)]
            self._valid_regions = valid
            self._entries = {a: region for region in valid for a in region.translation.roots}
        if not self._stops_cache or self._stops_cache[0] != stops:
            addresses = stops.addresses.union(self._entries)
            self._stops_cache = stops, stops._replace(addresses=addresses)
        return self._stops_cache[1]


def _matches_code(m: PCodeMachine, region: CompiledRegion) -> bool:
    """Check that a region's code is loaded. Moving through time can remove it and bring it back."""
    decoded = m.decoded
    return all(a < len(decoded) and decoded[a] == i for a, i in region.graph.code.items())
