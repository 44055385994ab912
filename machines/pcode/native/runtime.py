"""Compiles translations with wasmtime, fills in their tables, and calls them."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

import wasmtime

from plrepl.machines.output import Channel, OutputBatch
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.pcode.memory import MEMORY_BYTES, MEMORY_CELLS, UNSET
from plrepl.machines.pcode.native import shared
from plrepl.machines.pcode.native.flow_graph import FlowGraph, TranslationOptions
from plrepl.machines.pcode.native.shared import WORD, Register
from plrepl.machines.pcode.native.translation import Translation
from plrepl.machines.protocol import Cell, StopConditions, StopFilter

NativeCodeError = wasmtime.WasmtimeError


@cache
def _engine() -> wasmtime.Engine:
    config = wasmtime.Config()
    # A module is mostly one function, and idle threads would make it unsafe to fork.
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
        self._watches: tuple[frozenset[Cell], tuple[StopFilter, ...]] = (frozenset(), ())
        self._watched: list[int] = []

    def run(
        self, m: PCodeMachine, region: CompiledRegion, budget: int, stops: StopConditions
    ) -> None:
        """Run whole blocks until one needs the stepper, which may be the first."""
        self._fill_tables(m, region, stops)
        words, fuel = self.words, min(budget, shared.INFINITE_FUEL // 2)
        words[Register.PC], words[Register.BASE], words[Register.TOP] = m.save_registers()
        words[Register.FUEL] = fuel
        words[Register.FLOOR], words[Register.CEILING] = self._unwatched_range(m)
        words[Register.LIMIT] = m.memory.limit
        words[Register.RETURN_BASE] = stops.return_base
        words[Register.NEEDS_SPACE] = m.needs_space
        words[Register.BULK_FUEL] = shared.BULK_FUEL_PER_CALL
        words[Register.MUTED], words[Register.END_STEP] = m.muted, m.steps + fuel
        words[Register.LOG] = words[Register.TEXT] = 0
        ignored = array("q", (min(f.hits_to_ignore(), fuel) for f in stops.filters))
        ignore_counts = self._table(shared.IGNORE_COUNTS, len(ignored))
        ignore_counts[:] = ignored
        region.function(self.store)
        m.load_registers((words[Register.PC], words[Register.BASE], words[Register.TOP]))
        m.steps += fuel - words[Register.FUEL]
        m.needs_space = bool(words[Register.NEEDS_SPACE])
        for stop_filter, before, after in zip(stops.filters, ignored, ignore_counts, strict=True):
            stop_filter.passed(before - after)
        if words[Register.LOG]:
            m.output.append(self._read_log(region))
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
        if (stops.cells, stops.filters) != self._watches:
            self._watches = stops.cells, stops.filters
            self._set_watch_flags(stops)

    def _set_watch_flags(self, stops: StopConditions) -> None:
        for cell in self._watched:
            self.bytes[shared.WATCHED + cell] = 0
        stopping = {c for c in stops.cells if isinstance(c, int) and 0 <= c < MEMORY_CELLS}
        self._watched = sorted(stopping.union(*(f.cells for f in stops.filters)))
        for cell in self._watched:
            flag = shared.WATCH_STOPS if cell in stopping else shared.WATCH_IS_FILTERED
            self.bytes[shared.WATCHED + cell] = flag

    def _unwatched_range(self, m: PCodeMachine) -> tuple[int, int]:
        """Return the bounds of the cells around the top in which nothing is watched."""
        # Mark ahead, so that a deep recursion need not return to Python for every new page.
        m.memory.mark_used(min(m.top * 3 // 2 + 256, m.memory.limit - 1))
        above = bisect_right(self._watched, m.top)
        floor = self._watched[above - 1] + 1 if above else 0
        return floor, min([m.memory.ceiling, *self._watched[above : above + 1]])

    def _read_log(self, region: CompiledRegion) -> OutputBatch:
        data = bytes(self.bytes[shared.TEXT : shared.TEXT + self.words[Register.TEXT]])
        indexes, values = self._log_column(shared.LOG_EVENTS), self._log_column(shared.LOG_VALUES)

        def details() -> Iterator[tuple[int, Channel, int | None]]:
            for index, value in zip(indexes, values, strict=True):
                address, channel, has_value = region.translation.events[index]
                yield address, channel, value if has_value else None

        steps, starts = self._log_column(shared.LOG_STEPS), self._log_column(shared.LOG_STARTS)
        return OutputBatch(data, steps, starts, details)

    def _log_column(self, start: int) -> Sequence[int]:
        return array("q", bytes(self.bytes[start : start + self.words[Register.LOG]]))

    def _read_counts(self, region: CompiledRegion, counts: dict[int, int]) -> None:
        table = self._table(shared.COUNTS, len(region.translation.blocks))
        for number, block in enumerate(region.translation.blocks):
            if runs := table[number]:
                table[number] = 0
                for address in block:
                    counts[address] = counts.get(address, 0) + runs
