"""Records what a machine writes. Each piece has its step number, so that going back undoes it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple, TypeGuard


class Channel(Enum):
    OUTPUT = auto()  # the program wrote text; the event's `value` is the number in it, if any
    STORE = auto()  # a value was stored, while `Machine.records_stores` is on
    UNSET = auto()  # a cell was read before it was assigned; the event's `value` is the cell


class OutputEvent(NamedTuple):
    """Output from the instruction at `address`. `step` is the step count after it had run."""

    step: int
    address: int
    channel: Channel
    text: str
    value: Any = None


class OutputBatch:
    """Thousands of events from an accelerator. Most readers need only their text and steps."""

    def __init__(
        self,
        data: bytes,
        steps: Sequence[int],
        starts: Sequence[int],
        details: Callable[[], Iterable[tuple[int, Channel, Any]]],
    ) -> None:
        self.data = data  # all the text, in UTF-8
        self.steps = steps  # by event
        self.starts = starts  # by event: where in `data` its text starts
        self._details = details  # gives, by event, the address, the channel and the value

    @property
    def text(self) -> str:
        return self.data.decode()

    def events(self) -> Iterator[OutputEvent]:
        ends = [*self.starts[1:], len(self.data)]
        rows = zip(self.steps, self.starts, ends, self._details(), strict=True)
        for step, start, end, (address, channel, value) in rows:
            yield OutputEvent(step, address, channel, self.data[start:end].decode(), value)


Output = OutputEvent | OutputBatch


def is_unset_read(item: Output) -> TypeGuard[OutputEvent]:
    """Only the stepper reports a read of an unset cell, so a batch never has one."""
    return isinstance(item, OutputEvent) and item.channel is Channel.UNSET


def each_event(output: Iterable[Output]) -> Iterator[OutputEvent]:
    for item in output:
        if isinstance(item, OutputBatch):
            yield from item.events()
        else:
            yield item
