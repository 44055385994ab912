"""Whether two runs write the same words and end the same way. How the code looks plays no part."""

from collections.abc import Iterator
from enum import Enum
from itertools import count
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic
from plrepl.compare.sides import Sides
from plrepl.machines.protocol import Channel, OutputEvent
from plrepl.running.loader import CompiledFile
from plrepl.running.runner import Status

# How much of a proven endless loop's output is compared, at the least.
_ENDLESS_STEPS = 20_000


class Agreement(Enum):
    """The value is the `status` of `plrepl compare --json`."""

    SAME = "ok"
    DIFFERENT = "differs"
    UNDECIDED = "limit"


class Word(NamedTuple):
    text: str
    step: int
    address: int


class Ending(NamedTuple):
    status: Status
    step: int
    address: int
    cause: Diagnostic | None  # unless it halted
    cut_short: bool  # it might have written more

    @property
    def code(self) -> str:
        return self.cause.code if self.cause else "halted"

    @property
    def gave_up(self) -> bool:
        """Whether we stopped it, not knowing how it would end."""
        return self.status is Status.LIMIT and self.code != "endless-loop"


class Behaviour(NamedTuple):
    """What each run did next, after the words that they agree on."""

    agreement: Agreement
    agreed: int
    expected: Word | Ending
    actual: Word | Ending


def observe(sides: Sides) -> Behaviour:
    """Run both, no further than it takes to tell."""
    channel = Channel.STORE if sides.watches_stores else Channel.OUTPUT
    ours, theirs = _witness(sides, sides.ours, channel), _witness(sides, sides.theirs, channel)
    for agreed in count():
        expected, actual = next(ours), next(theirs)
        if isinstance(expected, Ending) or isinstance(actual, Ending):
            break
        if expected.text != actual.text:
            return Behaviour(Agreement.DIFFERENT, agreed, expected, actual)
    # A run that was cut short cannot be said to have written too little. Its ending must decide.
    if isinstance(expected, Word) and isinstance(actual, Ending) and actual.cut_short:
        ending = _ending(ours)
        if (agreement := _of_endings(ending, actual)) is not Agreement.DIFFERENT:
            silent = actual.gave_up and _had_time(expected, actual)
            return Behaviour(Agreement.DIFFERENT if silent else agreement, agreed, expected, actual)
    elif isinstance(expected, Ending) and isinstance(actual, Word) and expected.cut_short:
        actual = _ending(theirs)
        agreement = Agreement.UNDECIDED if expected.gave_up else _of_endings(expected, actual)
        return Behaviour(agreement, agreed, expected, actual)
    elif isinstance(expected, Ending) and isinstance(actual, Ending):
        return Behaviour(_of_endings(expected, actual), agreed, expected, actual)
    return Behaviour(Agreement.DIFFERENT, agreed, expected, actual)


def ending_of(sides: Sides, side: CompiledFile) -> Ending:
    return _ending(_witness(sides, side, Channel.OUTPUT))


def _of_endings(expected: Ending, actual: Ending) -> Agreement:
    if expected.gave_up:
        return Agreement.UNDECIDED
    if actual.gave_up:
        overdue = expected.status is not Status.LIMIT and _had_time(expected, actual)
        return Agreement.DIFFERENT if overdue else Agreement.UNDECIDED
    return Agreement.SAME if expected.code == actual.code else Agreement.DIFFERENT


def _had_time(expected: Word | Ending, actual: Ending) -> bool:
    """Code that is merely a little slower than ours is not wrong."""
    return actual.step >= 2 * expected.step


def _ending(witness: Iterator[Word | Ending]) -> Ending:
    return next(seen for seen in witness if isinstance(seen, Ending))


def _witness(sides: Sides, side: CompiledFile, channel: Channel) -> Iterator[Word | Ending]:
    """Each word that a run writes, and then its ending."""
    run = sides.run(side, stores=channel is Channel.STORE)
    machine, last = run.machine, 0
    for written in run.slices():
        for word in _words(written, channel):
            last = word.step
            yield word
    cause = next((found for found in run.diagnostics if found.is_error), None)
    ending = Ending(run.status, machine.steps, machine.pc, cause, cut_short=False)
    if ending.code == "endless-loop":
        # Its cycle is no longer than the run so far: what is silent for that long stays so.
        until = machine.steps + max(machine.steps, _ENDLESS_STEPS)
        while machine.steps < until:
            machine.run(min(until - machine.steps, _ENDLESS_STEPS))
            for word in _words(machine.output, channel):
                last = word.step
                yield word
            machine.output.clear()
    # How deep a recursion gets before the stack is full depends on the size of its frames.
    cut_short = ending.gave_up or last > ending.step or ending.code == "stack-overflow"
    yield ending._replace(cut_short=cut_short)


def _words(written: list[OutputEvent], channel: Channel) -> Iterator[Word]:
    """Spaces and line ends are left out, since dialects differ in them."""
    for item in written:
        if item.channel is channel:
            for text in item.text.split():
                yield Word(text, item.step, item.address)
