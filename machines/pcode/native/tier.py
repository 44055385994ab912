"""Decides when to translate, and whether native code or the stepper runs next.

Every cost is reckoned in steps of the stepper, and none by the clock, so that a run takes the same
path each time. The clock only ends a timed slice.
"""

from __future__ import annotations

from itertools import islice, pairwise
from math import inf
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from plrepl.machines.protocol import MAX_CELLS, Outcome, StopConditions

if TYPE_CHECKING:
    from plrepl.machines.pcode.machine import PCodeMachine
    from plrepl.machines.pcode.native.runtime import Region, Runtime
    from plrepl.machines.pcode.native.survey import Variant

_REGIONS_KEPT = 24
_SEEDS_KEPT = 16
_CALLERS_SEEDED = 32
_GROWTH = 6
_TALLY_COST = 10  # of a step that the stepper counts, in ordinary steps
_LONGEST_SLICE = 0.008  # seconds


class Prices(NamedTuple):
    loading: int = 300_000  # importing wasmtime
    module: int = 30_000  # the least that a translation costs
    instruction: int = 450  # translating one
    call: int = 150  # going into native code and back
    stint: int = 1000  # the stepper's steps between looks at the clock and at the code
    longest_wait: int = 40_000  # between tries, while native code keeps coming straight back
    smallest_region: int = 400  # instructions
    largest_region: int = 2400  # Ctrl-C has to wait for a translation

    @property
    def worthwhile(self) -> int:
        """The fewest steps for which a call pays."""
        return 2 * self.call


MEASURED = Prices()


class Tier:
    def __init__(self, prices: Prices = MEASURED) -> None:
        self.prices = prices
        self.native_steps = 0
        self.translations = 0
        self._runtime: Runtime | None = None
        self._regions: list[Region] = []  # the newest last
        self._loaded: list[Region] = []  # those that fit the machine as it is now
        self._entries: dict[int, Region] = {}
        self._entries_for: tuple[int, Variant] | None = None
        self._stops_at_entries: tuple[StopConditions, StopConditions] | None = None
        self._seeds: list[tuple[int, int]] = []  # where native code was missed: pc, top - base
        self._spent = 0  # by the stepper since the last translation
        self._debt = 0  # what translations have cost, and not yet saved
        self._backoff = 0
        self._wait = 0

    def advance(self, m: PCodeMachine, budget: int, stops: StopConditions) -> Outcome:
        """Go on with a run that the stepper has begun."""
        end = m.steps + budget
        # A budget that native code spends in a blink may last the stepper a minute.
        deadline = perf_counter() + _LONGEST_SLICE if m.slicing else inf
        while True:
            # The stepper goes first, since whatever sent native code back is its to do.
            waiting, before = self._wait > 0 or not m.native, m.steps
            stint = min(end - before, self.prices.stint)
            outcome = m.interpret(stint, stops if waiting else self._with_entries(m, stops))
            ran = m.steps - before
            self._wait -= ran
            self._spent += ran * (1 if m.counts is None else _TALLY_COST)
            if outcome is Outcome.WROTE or m.pc in stops.addresses:
                # Stops may come before every stint is out, and yet be far enough apart.
                if not waiting and ran > self.prices.worthwhile:
                    self._note_gap(m)
                return outcome
            if outcome is not Outcome.PAUSED or m.steps == end:
                return outcome
            if not waiting:
                self._try_native(m, end - m.steps, stops)
            if m.steps == end or m.pc in stops.addresses or perf_counter() > deadline:
                return Outcome.PAUSED

    def _try_native(self, m: PCodeMachine, budget: int, stops: StopConditions) -> None:
        prices, before = self.prices, m.steps
        if budget < prices.call:
            self._wait = budget
            return
        region = self._entries.get(m.pc)
        if self._runtime and region:
            self._runtime.run(m, region, budget, stops, m.counts)
            self._spent += prices.call
        ran = m.steps - before
        self.native_steps += ran
        self._debt = max(self._debt - ran, 0)
        if ran >= prices.worthwhile:
            self._backoff = 0
        elif region:
            self._wait = self._backoff
            self._backoff = min(self._backoff * 2 + prices.call, prices.longest_wait)
        self._note_gap(m)

    # ---- Translations

    def _note_gap(self, m: PCodeMachine) -> None:
        """If the run is at untranslated code, translate once the stepper has spent as much."""
        prices, depth = self.prices, m.top - m.base
        if any(region.survey.depths.get(m.pc) == depth for region in self._loaded):
            return
        self._seeds = [(m.pc, depth), *self._seeds[: _SEEDS_KEPT - 1]]
        # A loop that has outgrown its region gets a much larger one.
        size = max([prices.smallest_region, *(_GROWTH * len(r.survey.code) for r in self._loaded)])
        size = min(size, prices.largest_region, len(m.decoded))
        price = prices.module + size * prices.instruction if self._runtime else prices.loading
        if self._spent >= price + self._debt:
            self._translate(m, size)

    def _variant(self, m: PCodeMachine) -> Variant:
        from plrepl.machines.pcode.native.survey import Variant

        return Variant(
            m.layout, m.records_stores, m.counts is not None, m.memory.limit <= MAX_CELLS
        )

    def _translate(self, m: PCodeMachine, size: int) -> None:
        try:
            from plrepl.machines.pcode.native import runtime
        except Exception:  # wasmtime is missing, or has no library for this computer
            m.native = False
            return
        try:
            self._runtime = self._runtime or runtime.Runtime(m)
            self._add_region(m, self._runtime, size)
        except runtime.Unavailable:  # as under a cap on address space
            m.native = False

    def _add_region(self, m: PCodeMachine, runtime: Runtime, size: int) -> None:
        from plrepl.machines.pcode.native.runtime import Region
        from plrepl.machines.pcode.native.survey import Point, survey

        prices, variant = self.prices, self._variant(m)
        seeds = [Point(*seed) for seed in self._seeds]
        for callee, caller in pairwise(islice(m.frames(), _CALLERS_SEEDED)):
            seeds.append(Point(caller.pc + 1, callee.base - 1 - caller.base))
        found = survey(m.decoded, seeds, size)
        region = next((r for r in self._regions if (r.survey, r.variant) == (found, variant)), None)
        if region:
            self._regions.remove(region)
        else:
            region = Region(runtime, found, variant)
            self.translations += 1
        self._regions = [*self._regions[1 - _REGIONS_KEPT :], region]
        self._debt += prices.module + len(found.code) * prices.instruction
        self._seeds, self._spent, self._entries_for = [], 0, None

    def _with_entries(self, m: PCodeMachine, stops: StopConditions) -> StopConditions:
        """Stops that also halt the stepper wherever native code can take over."""
        if not self._regions:
            return stops
        if self._entries_for != (key := (m.code_version, self._variant(m))):
            self._entries_for, self._stops_at_entries = key, None
            self._loaded = [r for r in self._regions if r.variant == key[1] and _is_loaded(m, r)]
            self._entries = {a: region for region in self._loaded for a in region.translation.roots}
        if not self._stops_at_entries or self._stops_at_entries[0] != stops:
            addresses = stops.addresses.union(self._entries)
            self._stops_at_entries = stops, stops._replace(addresses=addresses)
        return self._stops_at_entries[1]


def _is_loaded(m: PCodeMachine, region: Region) -> bool:
    """A region outlives its code, which comes back when the debugger crosses an entry again."""
    decoded = m.decoded
    return all(a < len(decoded) and decoded[a] == i for a, i in region.survey.code.items())
