"""Compiles translations with wasmtime, fills in their tables, and calls them."""

from array import array
from bisect import bisect_right
from functools import cache, lru_cache

import wasmtime

from plrepl.machines.pcode import operations, stepper
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.pcode.memory import MEMORY_BYTES, MEMORY_CELLS, UNSET
from plrepl.machines.pcode.native import shared
from plrepl.machines.pcode.native.flow_graph import FlowGraph, TranslationOptions
from plrepl.machines.pcode.native.shared import WORD, Register
from plrepl.machines.pcode.native.translation import Translation
from plrepl.machines.protocol import Cell, StopConditions

NativeCodeError = wasmtime.WasmtimeError


@cache
def _engine() -> wasmtime.Engine:
    config = wasmtime.Config()
    # A module is one function, and idle threads would make it unsafe to fork.
    config.parallel_compilation = False
    return wasmtime.Engine(config)


@lru_cache(maxsize=16)
def _compile(text: str) -> wasmtime.Module:
    return wasmtime.Module(_engine(), text)


class CompiledRegion:
    """A part of a machine's code, compiled and ready to run."""

    def __init__(self, runtime: "Runtime", graph: FlowGraph, options: TranslationOptions) -> None:
        self.graph = graph
        self.options = options
        self.translation = Translation(graph, options)
        module = _compile(self.translation.module_text())
        instance = wasmtime.Instance(runtime.store, module, [runtime.memory])
        function = instance.exports(runtime.store)["run"]
        assert isinstance(function, wasmtime.Func)
        self.function = function


class Runtime:
    """Owns one machine's WebAssembly memory, which holds its cells, and runs regions on it."""

    def __init__(self, m: PCodeMachine) -> None:
        self.store = wasmtime.Store(_engine())
        size = wasmtime.Limits(shared.PAGES, shared.PAGES)
        self.memory = wasmtime.Memory(self.store, wasmtime.MemoryType(size))
        buffer = self.memory.get_buffer_ptr(self.store)
        vars(buffer)["store"] = self.store  # the memory must last as long as any view of it
        self.bytes = memoryview(buffer).cast("B")
        self.words = self.bytes.cast("q")
        m.memory.move_to(self.bytes[shared.CELLS : shared.CELLS + MEMORY_BYTES])
        # The inputs of the tables, so that each is filled in again only when its input changes.
        self._region: CompiledRegion | None = None
        self._breakpoints: frozenset[int] | None = None
        self._silent_loads: set[int] | None = None
        self._stop_cells: frozenset[Cell] = frozenset()
        self._watched: list[int] = []

    def run(
        self, m: PCodeMachine, region: CompiledRegion, budget: int, stops: StopConditions
    ) -> None:
        """Run whole blocks until one needs the stepper, which may be the first."""
        self._fill_tables(m, region, stops)
        words, fuel = self.words, min(budget, shared.INFINITE_FUEL - 1)
        words[Register.PC], words[Register.BASE], words[Register.TOP] = m.save_registers()
        words[Register.FUEL] = fuel
        words[Register.FLOOR], words[Register.CEILING] = self._unwatched_range(m)
        words[Register.LIMIT] = m.memory.limit
        words[Register.RETURN_BASE] = stops.return_base
        words[Register.LOG] = 0
        words[Register.LOG_STRIDE] = 0 if m.muted else shared.LOG_RECORD_WORDS * WORD
        words[Register.NEEDS_SPACE] = m.needs_space
        words[Register.BULK_FUEL] = shared.BULK_FUEL_PER_CALL
        region.function(self.store)
        end_step = m.steps + fuel
        m.load_registers((words[Register.PC], words[Register.BASE], words[Register.TOP]))
        m.steps = end_step - words[Register.FUEL]
        self._read_log(m, region, end_step)
        m.needs_space = bool(words[Register.NEEDS_SPACE])
        if m.counts is not None:
            self._read_counts(region, m.counts)

    def _table(self, start: int, length: int) -> memoryview:
        return self.words[start // WORD : start // WORD + length]

    def _fill_tables(self, m: PCodeMachine, region: CompiledRegion, stops: StopConditions) -> None:
        blocks, loads = region.translation.blocks, region.translation.loads
        if region is not self._region:
            self._region, self._breakpoints, self._silent_loads = region, None, None
            for address, position in region.translation.roots.items():
                self.words[shared.SLOTS // WORD + (address & shared.SLOT_MASK)] = position
        if stops.addresses is not self._breakpoints:
            self._breakpoints = breakpoints = stops.addresses
            costs = [len(b) if breakpoints.isdisjoint(b) else shared.INFINITE_FUEL for b in blocks]
            self._table(shared.COSTS, len(costs))[:] = array("q", costs)
        silent_loads = set(loads) if m.muted else m.reported_unset & loads.keys()
        if silent_loads != self._silent_loads:
            self._silent_loads = silent_loads
            minimums = [UNSET if address in silent_loads else UNSET + 1 for address in loads]
            self._table(shared.LOAD_MINIMUMS, len(minimums))[:] = array("q", minimums)
        if stops.cells is not self._stop_cells:
            self._set_watch_flags(stops.cells)

    def _set_watch_flags(self, cells: frozenset[Cell]) -> None:
        for cell in self._watched:
            self.bytes[shared.WATCHED + cell] = 0
        self._stop_cells = cells
        self._watched = sorted(c for c in cells if isinstance(c, int) and 0 <= c < MEMORY_CELLS)
        for cell in self._watched:
            self.bytes[shared.WATCHED + cell] = 1

    def _unwatched_range(self, m: PCodeMachine) -> tuple[int, int]:
        """Return the bounds of the cells around the top in which nothing is watched."""
        # Mark ahead, so that a deep recursion need not return to Python for every new page.
        m.memory.mark_used(min(m.top * 3 // 2 + 256, m.memory.limit - 1))
        above = bisect_right(self._watched, m.top)
        floor = self._watched[above - 1] + 1 if above else 0
        return floor, min([m.ceiling, *self._watched[above : above + 1]])

    def _read_log(self, m: PCodeMachine, region: CompiledRegion, end_step: int) -> None:
        fields = iter(self._table(shared.LOG, self.words[Register.LOG] // WORD))
        events = region.translation.events
        for fuel, event, value in zip(fields, fields, fields, strict=True):
            address, op, string = events[event]
            step = end_step - fuel - 1
            if op is stepper.STO:
                m.record_store(step, address, value)
            else:
                operations.write_output(m, step, address, op, string or value)

    def _read_counts(self, region: CompiledRegion, counts: dict[int, int]) -> None:
        table = self._table(shared.COUNTS, len(region.translation.blocks))
        for number, block in enumerate(region.translation.blocks):
            if runs := table[number]:
                table[number] = 0
                for address in block:
                    counts[address] = counts.get(address, 0) + runs
