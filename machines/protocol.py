"""What the debugger needs of a machine.

A machine does no I/O: it reads words from `tape` and appends to `output`. It is deterministic, so
a snapshot and the tape fix every later state.

Records that `plrepl run` loads are named tuples: a frozen dataclass takes five times as long to
define, which shows in the start-up time.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import Any, Generic, NamedTuple, TypeVar

from plrepl.common.errors import PlreplError

MAX_CELLS = 1_000_000
MAX_EVALUATION_STEPS = 5_000_000

# An address; a register's name, such as "acc"; or an address and indices into the value there.
Cell = int | str | tuple[int, ...]
# A number, boolean, string or array. None is a cell that was never assigned.
Value = Any
# Gives the source program's name for a cell, or "".
Namer = Callable[[Cell], str]
InstructionT = TypeVar("InstructionT")


class Outcome(Enum):
    """Why `run` returned."""

    PAUSED = auto()  # the budget is spent, or pc is one of `StopConditions.addresses`
    WROTE = auto()  # the last instruction wrote one of `StopConditions.cells`, whatever the value
    LEFT = (
        auto()
    )  # the last instruction returned from a frame whose base is <= `StopConditions.leave`
    INPUT = auto()  # the next instruction reads, and the tape is used up
    HALTED = auto()
    RESUMED = auto()  # code entered during a pause has ended, and the pause is back


class StopConditions(NamedTuple):
    """Where `run` returns early. An address stops it on arrival, never before the first step."""

    addresses: frozenset[int] = frozenset()
    cells: frozenset[Cell] = frozenset()
    leave: int = -1


NO_STOPS = StopConditions()


class Fault(PlreplError):
    """The instruction at pc cannot be carried out. It has changed nothing and is not counted."""

    def __init__(self, code: str, message: str, hint: str = "") -> None:
        super().__init__(message, hint)
        self.code = code


def stack_overflow() -> Fault:
    return Fault(
        "stack-overflow",
        f"stack overflow: the stack has reached its limit of {MAX_CELLS:,} cells",
        "a recursion needs a case in which it does not call itself",
    )


class Channel(Enum):
    OUTPUT = auto()  # what the program writes; `value` is the number in it, if any
    STORE = auto()  # a stored value, while `records_stores` is on
    UNSET = auto()  # a cell was read before it was assigned; `value` is the cell


class OutputEvent(NamedTuple):
    """Something that the instruction at `address` put out; `step` is the count once it had run."""

    step: int
    address: int
    channel: Channel
    text: str
    value: Value = None


class Flow(Enum):
    """How an instruction comes by the values that it writes."""

    CONSTANT = auto()
    INPUT = auto()
    RANDOM = auto()
    COPY = auto()  # writes[n] is reads[n]
    COMPUTE = auto()  # every write depends on every read
    CONTROL = auto()  # links, fresh frames, jumps and output


class Effect(NamedTuple):
    """The cells that the next instruction will take values from, and those that it will write."""

    flow: Flow = Flow.CONTROL
    reads: tuple[Cell, ...] = ()
    writes: tuple[Cell, ...] = ()


class Jump(NamedTuple):
    address: int
    target: int
    conditional: bool


class Frame(NamedTuple):
    """One activation. A callee's `base` is above its caller's. With no stack of frames it is 0."""

    base: int
    pc: int  # the next instruction in the innermost frame, and the call in the others
    return_address: int | None = None
    static_link: int | None = None


class Snapshot(NamedTuple):
    """A whole state. Two that are equal but for `step` have the same future."""

    step: int
    tape_position: int
    halted: bool
    suspended: tuple[Any, ...]
    state: Any


class Differences(Mapping[Cell, Value]):
    """Changed cells that may be too many to list. All of them are plain addresses."""

    @abstractmethod
    def within(self, cells: range) -> Iterator[int]:
        """Those that are in a range, in order."""


# What an input method or a word processor puts in place of a comma, a sign or a point.
_AS_MEANT = str.maketrans("，、－−–＋．", ",,---+.", "\ufeff\u200b")


def split_input(text: str) -> list[str]:
    """A program's input may be parted by spaces, commas or line ends."""
    return re.findall(r"[^\s,]+", text.translate(_AS_MEANT))


class Machine(ABC, Generic[InstructionT]):
    """The part that all machines share. A subclass adds the stepper and its registers."""

    # Registers that `watch`, `why` and `set` take as cells.
    register_cells: tuple[str, ...] = ()
    # How code addresses are shown: times this, and padded with zeros to this width.
    address_scale = 1
    address_width = 0

    def __init__(self) -> None:
        self.code: list[InstructionT | None] = []
        self.code_version = 0
        self.pc = 0
        self.steps = 0
        self.halted = True
        self.suspended: tuple[Any, ...] = ()
        self.tape: list[str] = []
        self.tape_position = 0
        self.output: list[OutputEvent] = []
        self.records_stores = False
        # During a replay nobody reads `output`, so a machine may skip it.
        self.muted = False
        # While the caller runs in timed slices, a machine that has slowed down may pause early.
        self.slicing = False

    # ---- Running

    @abstractmethod
    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        """The reference stepper: run 1 to `budget` instructions, counting them in `steps`.

        The instruction that halts counts as a step, and leaves the variables readable.
        """

    def advance(self, budget: int, stops: StopConditions) -> Outcome:
        """Do just what `execute` does. A machine with a faster way overrides this."""
        return self.execute(budget, stops)

    def run(self, budget: int, stops: StopConditions = NO_STOPS) -> Outcome:
        if self.halted:
            return Outcome.HALTED
        outcome = self.advance(budget, stops)
        if outcome is Outcome.HALTED:
            if self.suspended:
                self.switch(self.suspended[-1])
                self.suspended = self.suspended[:-1]
                return Outcome.RESUMED
            self.halted = True
        return outcome

    def run_counting(self, budget: int, counts: dict[int, int]) -> Outcome:
        """Like `run`, and add to `counts` how often each address ran."""
        outcome = Outcome.PAUSED
        while budget and outcome is Outcome.PAUSED:
            address, before = self.pc, self.steps
            outcome = self.run(1)
            counts[address] = counts.get(address, 0) + self.steps - before
            budget -= 1
        return outcome

    # ---- Code that arrives while the machine lives

    def load(self, code: Mapping[int, InstructionT | None]) -> None:
        """Put instructions at their addresses. None takes one away."""
        self.code.extend([None] * (max(code, default=-1) + 1 - len(self.code)))
        for address, instruction in code.items():
            self.code[address] = instruction
        while self.code and self.code[-1] is None:
            self.code.pop()
        self.code_version += 1

    def set_stack_limit(self, limit: int) -> None:
        """Keep the stack below `limit`. Variables declared during a pause are stored from there."""
        raise Fault("unsupported", "this machine keeps no variables above its stack")

    def enter(self, address: int, frame: Frame | None = None) -> None:
        """Go on from `address`. A paused run is set aside until that code halts."""
        if not self.halted:
            self.suspended += (self.context(),)
        self.halted = False
        self.jump(address, frame)

    def abandon(self, data_end: int) -> None:
        """Give up the innermost paused run. The outermost variables end before `data_end`."""
        if self.suspended:
            self.switch(self.suspended[-1])
            self.suspended = self.suspended[:-1]
        else:
            self.unwind(data_end)
            self.halted = True

    def evaluate(
        self, code: Mapping[int, InstructionT], frame: Frame | None, count: int = 1
    ) -> list[Value]:
        """Run code at unused addresses until it halts, return its results, and undo it all."""
        before, version, written = self.snapshot(), self.code_version, len(self.output)
        try:
            self.load(code)
            self.jump(min(code), frame)
            outcome = self.execute(MAX_EVALUATION_STEPS, NO_STOPS)
            if outcome is Outcome.INPUT:
                raise Fault("end-of-input", "the expression reads input")
            if outcome is not Outcome.HALTED:
                raise Fault("limit", f"the expression takes over {MAX_EVALUATION_STEPS:,} steps")
            return self.results(count)
        finally:
            self.load(dict.fromkeys(code))
            self.code_version = version
            del self.output[written:]
            self.restore(before)

    def jump(self, address: int, frame: Frame | None) -> None:
        """Prepare to run from `address` in `frame`, without harm to what is on the stack."""
        self.pc = address

    def context(self) -> Any:
        """The registers that `switch` needs to take up a paused run again. Immutable."""
        return self.pc

    def switch(self, context: Any) -> None:
        self.pc = context

    def unwind(self, data_end: int) -> None:
        """Drop every frame but the outermost, and every temporary."""

    def results(self, count: int) -> list[Value]:
        """The values that an expression's code has left: the top `count` of a stack."""
        raise Fault("unsupported", "this machine has no stack to evaluate on")

    # ---- Time

    @abstractmethod
    def save_state(self) -> Any:
        """Registers and memory as an immutable value. Equal values must behave alike for ever."""

    @abstractmethod
    def load_state(self, state: Any) -> None:
        """Take on a state from `save`."""

    @abstractmethod
    def differences(self, state: Any) -> Mapping[Cell, Value]:
        """The cells that differ from a state from `save`, each with the value that it had there."""

    @abstractmethod
    def state_size(self, states: Iterable[Any]) -> int:
        """Roughly how many bytes it takes to keep these states."""

    def snapshot(self) -> Snapshot:
        return Snapshot(
            self.steps, self.tape_position, self.halted, self.suspended, self.save_state()
        )

    def restore(self, snapshot: Snapshot) -> None:
        self.steps, self.tape_position, self.halted, self.suspended, state = snapshot
        self.load_state(state)

    # ---- Looking inside

    @property
    def instruction(self) -> InstructionT | None:
        """The next one, where code is kept apart from data."""
        return self.code[self.pc] if 0 <= self.pc < len(self.code) else None

    @abstractmethod
    def registers(self) -> dict[str, Value]:
        """By name, starting with `pc`."""

    @abstractmethod
    def read(self, cell: Cell) -> Value:
        """Raises Fault if there is no such cell."""

    def read_many(self, cells: Sequence[Cell]) -> list[Value]:
        return [self.read(cell) for cell in cells]

    @abstractmethod
    def write(self, cell: Cell, value: Value) -> None:
        """Raises Fault, and changes nothing, if there is no such cell or it can't hold `value`."""

    def show(self, address: int) -> str:
        """The instruction as its course writes it: `LOD 1 3`, `+1099`, `lvalue val`."""
        return str(self.code[address] or "") if 0 <= address < len(self.code) else ""

    @abstractmethod
    def effect(self) -> Effect:
        """What the next instruction would read and write. Never raises."""

    @abstractmethod
    def explain(self, name: Namer) -> str:
        """What the next instruction will do, with the real values. Never raises."""

    @abstractmethod
    def jumps(self) -> Iterable[Jump]:
        """Every jump in the code, calls aside."""

    def frames(self) -> Iterator[Frame]:
        """The dynamic chain, innermost first. Ends even if the links are corrupt."""
        yield Frame(0, self.pc)

    def address_of(self, frame: Frame, levels: int, offset: int) -> Cell:
        """The cell at `offset` in the frame `levels` static links out from `frame`."""
        return offset

    def next_input(self) -> str | None:
        return self.tape[self.tape_position] if self.tape_position < len(self.tape) else None

    def accept_input(self, line: str) -> list[str]:
        """Split a typed line for the read at pc. Raises Fault if it should be asked for again."""
        return split_input(line)

    def address_name(self, address: int) -> str:
        return f"{address * self.address_scale:0{self.address_width}}"
