"""Compiles translations with wasmtime, fills in their tables, and calls them."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from functools import cache, lru_cache
from typing import TYPE_CHECKING

import wasmtime

from plrepl.machines.pcode import operations, stepper
from plrepl.machines.pcode.memory import MEMORY_BYTES, MEMORY_CELLS, UNSET
from plrepl.machines.pcode.native import shared
from plrepl.machines.pcode.native.module import Translation
from plrepl.machines.pcode.native.shared import WORD, Register
from plrepl.machines.protocol import Cell, StopConditions

if TYPE_CHECKING:
    from plrepl.machines.pcode.machine import PCodeMachine
    from plrepl.machines.pcode.native.survey import Survey, Variant

Unavailable = wasmtime.WasmtimeError


@cache
def _engine() -> wasmtime.Engine:
    config = wasmtime.Config()
    # A module is one function, and idle threads would make it unsafe to fork.
    config.parallel_compilation = False
    return wasmtime.Engine(config)


@lru_cache(maxsize=16)
def _compile(text: str) -> wasmtime.Module:
    return wasmtime.Module(_engine(), text)


class Region:
    """Some of a machine's code, ready to run."""

    def __init__(self, runtime: Runtime, survey: Survey, variant: Variant) -> None:
        self.survey = survey
        self.variant = variant
        self.translation = Translation(survey, variant)
        module = _compile(self.translation.text())
        instance = wasmtime.Instance(runtime.store, module, [runtime.memory])
        function = instance.exports(runtime.store)["run"]
        assert isinstance(function, wasmtime.Func)
        self.function = function


class Runtime:
    """One machine's WebAssembly memory, into which its cells have moved."""

    def __init__(self, m: PCodeMachine) -> None:
        self.store = wasmtime.Store(_engine())
        size = wasmtime.Limits(shared.PAGES, shared.PAGES)
        self.memory = wasmtime.Memory(self.store, wasmtime.MemoryType(size))
        buffer = self.memory.get_buffer_ptr(self.store)
        vars(buffer)["store"] = self.store  # the memory must last as long as any view of it
        self.bytes = memoryview(buffer).cast("B")
        self.words = self.bytes.cast("q")
        m.memory.move_to(self.bytes[shared.CELLS : shared.CELLS + MEMORY_BYTES])
        # What the tables were last filled in from.
        self._region: Region | None = None
        self._breaks: frozenset[int] | None = None
        self._quiet: set[int] | None = None
        self._cells: frozenset[Cell] = frozenset()
        self._watched: list[int] = []

    def run(
        self,
        m: PCodeMachine,
        region: Region,
        budget: int,
        stops: StopConditions,
        counts: dict[int, int] | None,
    ) -> None:
        """Run whole blocks for as long as they are ordinary. That may be none."""
        self._fill_tables(m, region, stops)
        words, fuel = self.words, min(budget, shared.NEVER - 1)
        words[Register.PC], words[Register.BASE], words[Register.TOP] = m.context()
        words[Register.FUEL] = fuel
        words[Register.FLOOR], words[Register.CEILING] = self._room(m)
        words[Register.LIMIT] = m.memory.limit
        words[Register.LEAVE] = stops.leave
        words[Register.LOG] = 0
        words[Register.LOG_STRIDE] = 0 if m.muted else shared.LOG_RECORD_WORDS * WORD
        words[Register.AFTER_WORD] = m.after_word
        words[Register.LABOUR] = shared.LABOUR_PER_CALL
        region.function(self.store)
        end = m.steps + fuel
        m.switch((words[Register.PC], words[Register.BASE], words[Register.TOP]))
        m.steps = end - words[Register.FUEL]
        self._read_log(m, region, end)
        m.after_word = bool(words[Register.AFTER_WORD])
        if counts is not None:
            self._read_counts(region, counts)

    def _table(self, start: int, length: int) -> memoryview:
        return self.words[start // WORD : start // WORD + length]

    def _fill_tables(self, m: PCodeMachine, region: Region, stops: StopConditions) -> None:
        blocks, loads = region.translation.blocks, region.translation.loads
        if region is not self._region:
            self._region, self._breaks, self._quiet = region, None, None
            for address, position in region.translation.roots.items():
                self.words[shared.SLOTS // WORD + (address & shared.SLOT_MASK)] = position
        if stops.addresses is not self._breaks:
            self._breaks = breaks = stops.addresses
            costs = [len(block) if breaks.isdisjoint(block) else shared.NEVER for block in blocks]
            self._table(shared.COSTS, len(costs))[:] = array("q", costs)
        quiet = set(loads) if m.muted else m.warned & loads.keys()
        if quiet != self._quiet:
            self._quiet = quiet
            least = [UNSET if address in quiet else UNSET + 1 for address in loads]
            self._table(shared.LEAST, len(least))[:] = array("q", least)
        if stops.cells is not self._cells:
            self._watch(stops.cells)

    def _watch(self, cells: frozenset[Cell]) -> None:
        for cell in self._watched:
            self.bytes[shared.WATCHED + cell] = 0
        self._cells = cells
        self._watched = sorted(c for c in cells if isinstance(c, int) and 0 <= c < MEMORY_CELLS)
        for cell in self._watched:
            self.bytes[shared.WATCHED + cell] = 1

    def _room(self, m: PCodeMachine) -> tuple[int, int]:
        """The stretch of cells around the top in which nothing is watched."""
        # Reaching ahead saves a deepening recursion a return to Python for every page.
        m.memory.reach(min(m.top * 3 // 2 + 256, m.memory.limit - 1))
        above = bisect_right(self._watched, m.top)
        floor = self._watched[above - 1] + 1 if above else 0
        return floor, min([m.ceiling, *self._watched[above : above + 1]])

    def _read_log(self, m: PCodeMachine, region: Region, end: int) -> None:
        fields = iter(self._table(shared.LOG, self.words[Register.LOG] // WORD))
        events = region.translation.events
        for fuel, event, value in zip(fields, fields, fields, strict=True):
            address, op, string = events[event]
            if op is stepper.STO:
                m.record_store(end - fuel - 1, address, value)
            else:
                operations.put_out(m, end - fuel - 1, address, op, string or value)

    def _read_counts(self, region: Region, counts: dict[int, int]) -> None:
        table = self._table(shared.COUNTS, len(region.translation.blocks))
        for number, block in enumerate(region.translation.blocks):
            if runs := table[number]:
                table[number] = 0
                for address in block:
                    counts[address] = counts.get(address, 0) + runs
