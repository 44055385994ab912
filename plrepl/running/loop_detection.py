"""Proves that a run can never end, by finding exactly the same state twice.

A run is deterministic, so a state that recurs with no input read recurs for ever. Every cycle
passes the head of some loop. In each round, the state at the first visit to a head is compared
with the states at later visits. Rounds double in length, so one of them is longer than any cycle.
A head is ignored for the rest of the round after too many comparisons, so that busy inner loops
cost only a small share of the run's time.
"""

from time import perf_counter

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.machines.protocol import Jump, Snapshot, StopConditions

_FIRST_ROUND_STEPS = 2048
# Only the first quarter of a long round is watched, since a run with no stops is faster.
_MIN_WATCHED_STEPS = 10_000
_MAX_TIME_SHARE = 0.02  # of the run's time, for all comparisons
_FREE_SECONDS = 0.01  # allowed on top of that share
_STOP_SECONDS = 0.0002  # the cost of stopping, apart from the comparison
_MIN_VISIT_LIMIT = 6


class LoopDetector:
    """Detects an endless loop in one uninterrupted run.

    The caller stops at each address in `heads` and at the step `next_check`, and calls `check`.
    """

    def __init__(self, inspector: Inspector) -> None:
        self._inspector = inspector
        self._machine = inspector.machine
        self._start_step = self._machine.steps
        self._start_time = perf_counter()
        self._seconds_spent = 0.0
        self._comparisons = 0
        self._visit_limit = 0  # for each head, in this round
        self._visits: dict[int, tuple[Snapshot, int]] = {}  # by head: the first state, and a count
        self.heads: frozenset[int] = frozenset()
        # A round begins by reading all the code, so the run must first be at least that long.
        self.next_check = self._start_step + max(_FIRST_ROUND_STEPS, len(self._machine.code))
        self._round_end = self.next_check

    def check(self) -> Diagnostic | None:
        """Record the current state, and return an error if it has occurred before."""
        machine = self._machine
        if machine.steps >= self._round_end:
            self._begin_round()
        elif machine.steps >= self.next_check:
            self.heads, self.next_check = frozenset(), self._round_end
        if machine.pc not in self.heads:
            return None
        start_time, current = perf_counter(), machine.snapshot()
        first, visits = self._visits.get(machine.pc, (current, 0))
        if first.step < current.step and first[1:] == current[1:]:  # all fields but `step`
            return _loop_error(self._inspector, current.step - first.step)
        self._visits[machine.pc] = first, visits + 1
        if visits >= self._visit_limit:
            self.heads -= {machine.pc}
            del self._visits[machine.pc]
        self._comparisons += 1
        self._seconds_spent += perf_counter() - start_time + _STOP_SECONDS
        return None

    def _begin_round(self) -> None:
        machine = self._machine
        length = machine.steps - self._start_step
        self._round_end = machine.steps + length
        self.next_check = machine.steps + max(length // 4, min(length, _MIN_WATCHED_STEPS))
        seconds_allowed = (perf_counter() - self._start_time) * _MAX_TIME_SHARE + _FREE_SECONDS
        seconds_left = seconds_allowed - self._seconds_spent
        if seconds_left > 0:
            cost = self._seconds_spent / self._comparisons if self._comparisons else seconds_left
            self._visit_limit = max(_MIN_VISIT_LIMIT, int(seconds_left / cost / 8))
            # The current address catches a cycle that is closed by a return, and not by a jump.
            self.heads = frozenset([machine.pc, *(j.target for j in _back_jumps(self._inspector))])
            self._visits.clear()


def _back_jumps(inspector: Inspector) -> list[Jump]:
    return [jump for jump in inspector.machine.jumps() if jump.target <= jump.address]


def _loop_error(inspector: Inspector, period: int) -> Diagnostic:
    """Describe the loop whose state recurs every `period` steps, and what its condition reads."""
    machine, info = inspector.machine, inspector.program.debug_info
    loop = _find_endless_loop(inspector, period) or Jump(machine.pc, machine.pc, False)
    body = range(loop.target, loop.address + 1)
    exits = [
        jump.address
        for jump in machine.jumps()
        if jump.conditional and jump.address in body and (jump.target not in body or jump == loop)
    ]
    tests = [info[address].statement for address in exits if address in info]
    condition = [info[a] for a in body if a in info and info[a].statement in tests]
    if exits and len(condition) <= len(exits):
        # In machine code each instruction is a statement, so take all that come before the exit.
        condition = [info[a] for a in range(loop.target, exits[0]) if a in info]
    names = list(dict.fromkeys(entry.reads for entry in condition if entry.reads))
    last = info.get(loop.address)
    span = tests[0] if tests else last.statement if last else inspector.span_at(loop.address)
    line = inspector.program.line_name(span.line)
    every = "every step" if period == 1 else f"every {period:,} steps"
    message = f"the loop at line {line} can never end: the whole state recurs {every}"
    if names:
        message += f", and its condition reads {' and '.join(names)}"
        hint = f"make the body change {' or '.join(names)} so that the loop can end"
    else:
        hint = "its condition reads no variable" if exits else "nothing leads out of it"
    return error(span, "endless-loop", message, inspector.diagnose_loop() or hint)


def _find_endless_loop(inspector: Inspector, period: int) -> Jump | None:
    """Run one more cycle, undo it, and return its outermost back jump. The inner loops do end."""
    machine = inspector.machine
    start, output_length = machine.snapshot(), len(machine.output)
    unvisited = {jump.address: jump for jump in _back_jumps(inspector)}
    visited = []
    machine.muted = True
    try:
        while unvisited and machine.steps < start.step + period:
            machine.run(start.step + period - machine.steps, StopConditions(frozenset(unvisited)))
            del machine.output[output_length:]
            if jump := unvisited.pop(machine.pc, None):
                visited.append((inspector.depth(), jump.target - jump.address, jump))
    finally:
        machine.muted = False
        machine.restore(start)
    return min(visited)[-1] if visited else None
