"""Proves that a run can never end, by finding the very same state twice.

A run is deterministic, so a state that recurs with no input read recurs for ever. Every cycle
passes the head of some loop. In each round the state at the first arrival at a head is compared
with those at later arrivals. Rounds double in length, so one of them outlasts any cycle. A head
is dropped for the round once it has had its allowance of comparisons, which keeps the cost of
busy inner loops to a small share of the run.
"""

from time import perf_counter

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.machines.protocol import Jump, Snapshot, StopConditions

_FIRST_ROUND = 2048  # steps
# Of a longer round only the first part is watched, since a run with no stops is faster.
_SHORT_ROUND = 10_000
_WATCHED_PART = 4
_SHARE = 0.02  # of the run's time
_GRACE_SECONDS = 0.01
_STOP_SECONDS = 0.0002  # what stopping costs, apart from the comparison
_LEAST_ALLOWANCE = 6


class LoopDetector:
    """Watches one unbroken run: stop at `heads` and at `next_look`, and then call `look`."""

    def __init__(self, inspector: Inspector) -> None:
        self._inspector = inspector
        self._machine = inspector.machine
        self._first_step = self._machine.steps
        self._started = perf_counter()
        self._spent = 0.0
        self._comparisons = 0
        self._allowance = 0
        self._seen: dict[int, tuple[Snapshot, int]] = {}
        self.heads: frozenset[int] = frozenset()
        # A round begins by reading all the code, which only a run that long can pay for.
        self.next_look = self._first_step + max(_FIRST_ROUND, len(self._machine.code))
        self._round_end = self.next_look

    def look(self) -> Diagnostic | None:
        """The proof, if the state has now recurred."""
        machine = self._machine
        if machine.steps >= self._round_end:
            self._begin_round()
        elif machine.steps >= self.next_look:
            self.heads, self.next_look = frozenset(), self._round_end
        if machine.pc not in self.heads:
            return None
        started, now = perf_counter(), machine.snapshot()
        first, count = self._seen.get(machine.pc, (now, 0))
        if first.step < now.step and first[1:] == now[1:]:
            return _describe(self._inspector, now.step - first.step)
        self._seen[machine.pc] = first, count + 1
        if count >= self._allowance:
            self.heads -= {machine.pc}
            del self._seen[machine.pc]
        self._comparisons += 1
        self._spent += perf_counter() - started + _STOP_SECONDS
        return None

    def _begin_round(self) -> None:
        machine = self._machine
        length = machine.steps - self._first_step
        self._round_end = machine.steps + length
        self.next_look = machine.steps + max(length // _WATCHED_PART, min(length, _SHORT_ROUND))
        credit = (perf_counter() - self._started) * _SHARE + _GRACE_SECONDS - self._spent
        if credit > 0:
            cost = self._spent / self._comparisons if self._comparisons else credit
            self._allowance = max(_LEAST_ALLOWANCE, int(credit / cost / 8))
            # The present address catches a cycle that is closed by a return, and not by a jump.
            self.heads = frozenset([machine.pc, *(jump.target for jump in _back(self._inspector))])
            self._seen.clear()


def _back(inspector: Inspector) -> list[Jump]:
    return [jump for jump in inspector.machine.jumps() if jump.target <= jump.address]


def _describe(inspector: Inspector, period: int) -> Diagnostic:
    machine, notes = inspector.machine, inspector.program.debug_info
    loop = _endless_loop(inspector, period) or Jump(machine.pc, machine.pc, False)
    body = range(loop.target, loop.address + 1)
    exits = [
        jump.address
        for jump in machine.jumps()
        if jump.conditional and jump.address in body and (jump.target not in body or jump == loop)
    ]
    tests = [notes[address].statement for address in exits if address in notes]
    condition = [notes[a] for a in body if a in notes and notes[a].statement in tests]
    if exits and len(condition) <= len(exits):
        # In machine code each instruction is a statement, and the test is what leads up to it.
        condition = [notes[a] for a in range(loop.target, exits[0]) if a in notes]
    names = list(dict.fromkeys(note.reads for note in condition if note.reads))
    head = notes.get(loop.address)
    span = tests[0] if tests else head.statement if head else inspector.span_at(loop.address)
    line = inspector.program.line_name(span.line)
    every = "every step" if period == 1 else f"every {period:,} steps"
    message = f"the loop at line {line} can never end: the whole state recurs {every}"
    if names:
        message += f", and its condition reads {' and '.join(names)}"
        hint = f"make the body change {' or '.join(names)} so that the loop can be left"
    else:
        hint = "its condition reads no variable" if exits else "nothing leads out of it"
    return error(span, "endless-loop", message, inspector.diagnose_loop() or hint)


def _endless_loop(inspector: Inspector, period: int) -> Jump | None:
    """Go round once more. Of the loops passed, all but the outermost one do end."""
    machine = inspector.machine
    before, written = machine.snapshot(), len(machine.output)
    waiting = {jump.address: jump for jump in _back(inspector)}
    passed = []
    machine.muted = True
    try:
        while waiting and machine.steps < before.step + period:
            machine.run(before.step + period - machine.steps, StopConditions(frozenset(waiting)))
            del machine.output[written:]
            if jump := waiting.pop(machine.pc, None):
                passed.append((inspector.depth(), jump.target - jump.address, jump))
    finally:
        machine.muted = False
        machine.restore(before)
    return min(passed)[-1] if passed else None
