"""Decides when to translate, and whether native code or the stepper runs next.

Every cost is measured in steps of the stepper, and none by the clock, so that a run takes the same
path each time. The clock only ends a time slice.
"""

from __future__ import annotations

from itertools import islice, pairwise
from math import inf
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from plrepl.machines.pcode.instructions import instruction_at
from plrepl.machines.protocol import MAX_CELLS, NO_STOPS, Outcome, StopConditions

if TYPE_CHECKING:
    from plrepl.machines.pcode.machine import PCodeMachine
    from plrepl.machines.pcode.native.flow_graph import TranslationOptions
    from plrepl.machines.pcode.native.runtime import CompiledRegion, Runtime

_MAX_REGIONS = 24
_MAX_SEEDS = 16
_MAX_SEEDED_FRAMES = 32
_REGION_GROWTH = 6
_MAX_SLICE_SECONDS = 0.008


class CostModel(NamedTuple):
    """What native code costs, in steps of the stepper, and the limits that follow from it."""

    import_runtime: int = 100_000  # importing wasmtime
    module: int = 16_000  # the fixed cost of a translation
    instruction: int = 250  # translating one instruction
    call: int = 100  # going into native code and back
    condition: int = 100  # returning to the debugger, which evaluates a condition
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
        self.accelerated_steps = 0
        self.translations = 0
        self._runtime: Runtime | None = None
        self._regions: list[CompiledRegion] = []  # the newest last
        self._valid_regions: list[CompiledRegion] = []  # those for the current code and options
        self._entries: dict[int, CompiledRegion] = {}
        self._entries_key: tuple[int, TranslationOptions] | None = None
        self._stops = NO_STOPS  # those of the current run, from which the next two are made
        self._stepper_stops = NO_STOPS  # the stepper stops at every filter
        self._stops_and_entries: StopConditions | None = None
        self._seeds: list[tuple[int, int]] = []  # where native code was missing: pc, top - base
        self._stepper_cost = 0  # since the last translation
        self._debt = 0  # what translations have cost, and not yet saved
        self._backoff = 0
        self._wait = 0  # steps until native code is tried again

    def advance(self, m: PCodeMachine, budget: int, stops: StopConditions) -> Outcome:
        """Run, and switch between the stepper and native code as needed."""
        end, costs = m.steps + budget, self.costs
        self._use_stops(stops)
        # A budget that takes native code a few milliseconds may take the stepper a minute.
        deadline = perf_counter() + _MAX_SLICE_SECONDS if m.is_time_sliced else inf
        while True:
            # The stepper goes first, as it must handle whatever made native code return.
            waiting, before = self._wait > 0 or not m.native, m.steps
            batch = min(end - before, costs.stepper_batch)
            outcome = m.execute(batch, self._stepper_stops if waiting else self._with_entries(m))
            steps_run = m.steps - before
            self._wait -= steps_run
            self._stepper_cost += steps_run
            # Stops may cut every batch short, and native code may still save time.
            is_worth_translating = steps_run > costs.break_even or bool(stops.filters)
            if not waiting and not m.must_stop(outcome, end, stops):
                self._try_native(m, end - m.steps, stops)
            elif not waiting and is_worth_translating and outcome is not Outcome.HALTED:
                self._record_miss(m)
            if m.must_stop(outcome, end, self._stepper_stops) or perf_counter() > deadline:
                self._stepper_cost += costs.condition if stops.filters else 0
                return outcome

    def _use_stops(self, stops: StopConditions) -> None:
        if stops != self._stops:
            addresses = stops.addresses.union(*(f.addresses for f in stops.filters))
            cells = stops.cells.union(*(f.cells for f in stops.filters))
            self._stepper_stops = StopConditions(addresses, cells, stops.return_base)
            self._stops, self._stops_and_entries = stops, None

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
        self.accelerated_steps += steps_run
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
        size = min(size, costs.max_region, len(m.code))
        cost = costs.module + size * costs.instruction if self._runtime else costs.import_runtime
        if self._stepper_cost >= cost + self._debt:
            self._translate(m, size)

    def _options_for(self, m: PCodeMachine) -> TranslationOptions:
        from plrepl.machines.pcode.native.flow_graph import FilterRule, TranslationOptions

        filters = self._stops.filters
        rules = tuple(
            FilterRule(f.addresses, f.cells, f.condition, f.base, f.valid_at) for f in filters
        )
        has_late_variables, counts = m.memory.limit <= MAX_CELLS, m.counts is not None
        return TranslationOptions(m.layout, m.records_stores, counts, has_late_variables, rules)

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
        graph = build_flow_graph(m.code, seeds, size)
        region = next((r for r in self._regions if (r.graph, r.options) == (graph, options)), None)
        if region:
            self._regions.remove(region)
        else:
            region = CompiledRegion(runtime, graph, options)
            self.translations += 1
        self._regions = [*self._regions[1 - _MAX_REGIONS :], region]
        self._debt += costs.module + len(graph.code) * costs.instruction
        self._seeds, self._stepper_cost, self._entries_key = [], 0, None

    def _with_entries(self, m: PCodeMachine) -> StopConditions:
        """Return the stepper's stops, and every address at which native code can take over."""
        stops = self._stepper_stops
        if not self._regions:
            return stops
        options = self._options_for(m)
        if self._entries_key != (m.code_version, options):
            self._entries_key, self._stops_and_entries = (m.code_version, options), None
            valid = [r for r in self._regions if r.options == options and _matches_code(m, r)]
            self._valid_regions = valid
            self._entries = {a: region for region in valid for a in region.translation.roots}
        if self._stops_and_entries is None:
            self._stops_and_entries = stops._replace(addresses=stops.addresses.union(self._entries))
        return self._stops_and_entries


def _matches_code(m: PCodeMachine, region: CompiledRegion) -> bool:
    """Check that a region's code is loaded. Moving through time can remove it and bring it back."""
    return all(instruction_at(m.code, a) == i for a, i in region.graph.code.items())
