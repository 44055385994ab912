"""Decides whether two runs write the same words and end in the same way, whatever their code."""

from collections.abc import Iterator
from enum import Enum
from itertools import count
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic
from plrepl.compare.programs import ProgramPair
from plrepl.machines.output import Channel, Output, each_event
from plrepl.running.loader import CompiledFile
from plrepl.running.runner import RunStatus

_MIN_ENDLESS_STEPS = 20_000  # for which the output of a proven endless loop is still compared


class Agreement(Enum):
    """The verdict. Its value is the `status` of `plrepl compare --json`."""

    SAME = "ok"
    DIFFERENT = "differs"
    UNDECIDED = "limit"


class OutputWord(NamedTuple):
    text: str
    step: int
    address: int


class Ending(NamedTuple):
    status: RunStatus
    step: int
    address: int
    cause: Diagnostic | None  # None if the run halted
    is_truncated: bool  # the run might have written more

    @property
    def code(self) -> str:
        return self.cause.code if self.cause else "halted"

    @property
    def timed_out(self) -> bool:
        """Whether the step or time limit stopped the run, so that its real ending is unknown."""
        return self.status is RunStatus.LIMIT and self.code != "endless-loop"


class Behaviour(NamedTuple):
    """The verdict, and what each run did next after the words that they have in common."""

    agreement: Agreement
    match_count: int
    expected: OutputWord | Ending
    actual: OutputWord | Ending


def compare_behaviour(programs: ProgramPair) -> Behaviour:
    """Run both programs, no further than is needed for a verdict."""
    channel = Channel.STORE if programs.compares_stores else Channel.OUTPUT
    reference = _observe(programs, programs.reference, channel)
    student = _observe(programs, programs.student, channel)
    for matches in count():
        expected, actual = next(reference), next(student)
        if isinstance(expected, Ending) or isinstance(actual, Ending):
            break
        if expected.text != actual.text:
            return Behaviour(Agreement.DIFFERENT, matches, expected, actual)
    agreement = Agreement.DIFFERENT
    if isinstance(expected, Ending) and isinstance(actual, Ending):
        agreement = _compare_endings(expected, actual)
    # A truncated run cannot be blamed for writing too little, so the endings decide.
    elif isinstance(actual, Ending) and actual.is_truncated:
        agreement = _compare_endings(_skip_to_ending(reference), actual)
        if actual.timed_out and _had_enough_steps(expected, actual):
            agreement = Agreement.DIFFERENT
    elif isinstance(expected, Ending) and expected.is_truncated:
        actual = _skip_to_ending(student)
        agreement = _compare_endings(expected, actual)
    return Behaviour(agreement, matches, expected, actual)


def run_to_ending(programs: ProgramPair, file: CompiledFile) -> Ending:
    return _skip_to_ending(_observe(programs, file, Channel.OUTPUT))


def _compare_endings(expected: Ending, actual: Ending) -> Agreement:
    if expected.timed_out:
        return Agreement.UNDECIDED
    if actual.timed_out:
        overdue = expected.status is not RunStatus.LIMIT and _had_enough_steps(expected, actual)
        return Agreement.DIFFERENT if overdue else Agreement.UNDECIDED
    return Agreement.SAME if expected.code == actual.code else Agreement.DIFFERENT


def _had_enough_steps(expected: OutputWord | Ending, actual: Ending) -> bool:
    """Allow twice the reference's steps, since code that is only a little slower is not wrong."""
    return actual.step >= 2 * expected.step


def _skip_to_ending(observations: Iterator[OutputWord | Ending]) -> Ending:
    return next(item for item in observations if isinstance(item, Ending))


def _observe(
    programs: ProgramPair, file: CompiledFile, channel: Channel
) -> Iterator[OutputWord | Ending]:
    """Run one program. Yield each word that it writes, and then its ending."""
    run = programs.start_run(file, stores=channel is Channel.STORE)
    machine = run.machine
    for events in run.run_slices():
        yield from _split_words(events, channel)
    cause = next((diagnostic for diagnostic in run.diagnostics if diagnostic.is_error), None)
    ending = Ending(run.status, machine.steps, machine.pc, cause, is_truncated=False)
    # How deep a recursion gets before the stack is full depends on the size of its frames.
    is_truncated = ending.timed_out or ending.code == "stack-overflow"
    if ending.code == "endless-loop":
        # The cycle is no longer than the run so far. If it is silent for that long, it always is.
        last_step = machine.steps + max(machine.steps, _MIN_ENDLESS_STEPS)
        while machine.steps < last_step:
            machine.run(min(last_step - machine.steps, _MIN_ENDLESS_STEPS))
            for word in _split_words(machine.output, channel):
                is_truncated = True
                yield word
            machine.output.clear()
    yield ending._replace(is_truncated=is_truncated)


def _split_words(events: list[Output], channel: Channel) -> Iterator[OutputWord]:
    """Yield the words on a channel. Spaces and line ends are ignored, as dialects differ there."""
    for event in each_event(events):
        if event.channel is channel:
            for text in event.text.split():
                yield OutputWord(text, event.step, event.address)
