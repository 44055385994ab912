"""Decides what to translate, and whether a translated block or the stepper runs next.

Every cost is measured in steps of the stepper, so that a run takes the same path each time.
"""

from typing import Any, NamedTuple

from plrepl.machines.blocks.block import Block, BlockFunction
from plrepl.machines.protocol import Outcome, StopConditions
from plrepl.machines.stepper import Stepper

_MAX_TABLES = 8


class CostModel(NamedTuple):
    """What a translation costs, in steps of the stepper, and the limits that follow from it."""

    first_translation: int = 2000  # a shorter run translates nothing
    block: int = 300  # the fixed cost of a translation
    instruction: int = 100  # translating one instruction
    switch: int = 6  # going from the stepper to a block and back
    max_backoff: int = 1000  # steps between tries, while blocks keep returning at once
    max_length: int = 100  # of a block


MEASURED_COSTS = CostModel()


class _Table:
    """The blocks for one version of the code. Its breakpoints and watches are built into them."""

    def __init__(self, breakpoints: frozenset[int], wait: int) -> None:
        self.blocks: dict[int, BlockFunction] = {}  # by first address
        self.breakpoints_and_blocks = breakpoints
        self.wait = wait  # the stepper must run this many more steps before the next translation


class BlockAccelerator:
    def __init__(self, block_type: type[Block[Any]], costs: CostModel = MEASURED_COSTS) -> None:
        self.block_type = block_type
        self.costs = costs
        self.accelerated_steps = 0
        self.translations = 0
        self._tables: dict[object, _Table] = {}  # the most recently used last
        self._backoff = 0

    def advance(self, m: Stepper[Any], budget: int, stops: StopConditions) -> Outcome:
        if m.counts is not None:  # blocks do not count how often each address runs
            return m.execute(budget, stops)
        end, table = m.steps + budget, self._table_for(m, stops)
        while end - m.steps > self.costs.max_length:
            # The stepper goes first, as it must handle whatever made a block return.
            outcome = self._run_stepper(m, end - m.steps, stops, table)
            if m.must_stop(outcome, end, stops):
                return outcome
            self._run_blocks(m, end - m.steps, stops, table)
            if m.must_stop(Outcome.PAUSED, end, stops):
                return Outcome.PAUSED
        return m.execute(end - m.steps, stops)

    def _table_for(self, m: Stepper[Any], stops: StopConditions) -> _Table:
        key = m.code_version, m.records_stores, stops.addresses, stops.cells
        table = self._tables.pop(key, None) or _Table(stops.addresses, self.costs.first_translation)
        self._tables[key] = table
        if len(self._tables) > _MAX_TABLES:
            del self._tables[next(iter(self._tables))]
        return table

    def _run_stepper(
        self, m: Stepper[Any], budget: int, stops: StopConditions, table: _Table
    ) -> Outcome:
        """Run until a block can run, or until it is time to translate one."""
        before = m.steps
        if table.wait > 0 and not self._backoff:
            stops = stops._replace(addresses=table.breakpoints_and_blocks)
            outcome = m.execute(min(table.wait, budget), stops)
        else:
            outcome = m.execute(min(self._backoff + 1, budget), stops)
        table.wait -= m.steps - before
        return outcome

    def _run_blocks(
        self, m: Stepper[Any], budget: int, stops: StopConditions, table: _Table
    ) -> None:
        """Run blocks until one needs the stepper. No block starts at a breakpoint."""
        blocks, left, has_block = table.blocks, budget, False
        while block := blocks.get(m.pc) or self._translate(m, stops, table):
            has_block, steps = True, block(m, left)
            if not steps:
                break
            left -= steps
        table.wait -= self.costs.switch
        m.steps += budget - left
        self.accelerated_steps += budget - left
        if has_block and budget - left < self.costs.switch:
            self._backoff = min(self._backoff * 2 + 1, self.costs.max_backoff)
        else:
            self._backoff = 0

    def _translate(
        self, m: Stepper[Any], stops: StopConditions, table: _Table
    ) -> BlockFunction | None:
        if table.wait > 0 or m.pc in stops.addresses:
            return None
        block = self.block_type(m, stops.addresses)
        table.blocks[m.pc] = block.compile(self.costs.max_length)
        table.breakpoints_and_blocks |= {m.pc}
        table.wait += self.costs.block + block.length * self.costs.instruction
        self.translations += 1
        return table.blocks[m.pc]
