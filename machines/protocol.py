"""The interface between the debugger and a virtual machine. `Machine` is the class to read.

A machine does no I/O: it reads words from `tape` and appends to `output`. It is deterministic, so
a snapshot and the tape determine every later state.

Records that `plrepl run` loads are named tuples: a frozen dataclass takes five times as long to
define, which shows in the start-up time.
"""

import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from plrepl.common.errors import PlreplError
from plrepl.machines.output import Output

MAX_CELLS = 1_000_000
MAX_EVALUATION_STEPS = 5_000_000
# A time slice ends early once slow instructions have cost this many steps, so that Ctrl-C works.
_MAX_COST_PER_SLICE = 50_000

# An address; a register's name, such as "acc"; or an address and indices into the array there.
Cell = int | str | tuple[int, ...]
# A number, boolean, string or array. None is the value of a cell that was never assigned.
Value = Any
# Each machine chooses its own immutable types for these two.
SavedState = Any  # all the registers and memory
SavedRegisters = Any  # only what is needed to resume a paused run
InstructionT = TypeVar("InstructionT")


class Namer(NamedTuple):
    """Gives the source program's names for an explanation. Each returns "" if it has none."""

    cell: Callable[[Cell], str] = lambda cell: ""
    code: Callable[[int], str] = lambda address: ""  # the procedure or line that an address is in
    frame: Callable[[int], str] = lambda base: ""


class Outcome(Enum):
    """The reason why `Machine.run` returned."""

    PAUSED = auto()  # the step budget is used up, or pc is one of `StopConditions.addresses`
    WATCHPOINT = auto()  # the last instruction wrote any value to one of `StopConditions.cells`
    RETURNED = auto()  # the last instruction was a return that `StopConditions` asked for
    NEEDS_INPUT = auto()  # the next instruction reads input, and the tape is used up
    HALTED = auto()
    RESUMED = auto()  # code entered during a pause has ended, and the paused run is current again


class StopFilter(ABC):
    """A breakpoint or a watch that an accelerator may pass, if it can see that it will not stop.

    A hit is an arrival at one of `addresses`, or a change to one of `cells`, at which the condition
    is true. The machine may always stop instead, and the debugger then decides.
    """

    addresses: frozenset[int] = frozenset()
    cells = range(0)
    condition: tuple[Any, ...] = ()  # the machine's own code, which leaves a truth value
    base: int | None = None  # of the frame in which to evaluate it; None for the innermost
    # If this is given, that frame must also be the innermost, with pc at one of these addresses.
    valid_at: frozenset[int] | None = None

    @abstractmethod
    def hits_to_ignore(self) -> int: ...

    @abstractmethod
    def passed(self, hits: int) -> None:
        """Record an accelerated run, which has ignored this many hits and may have set `cells`."""


class StopConditions(NamedTuple):
    """The conditions on which `Machine.run` returns before its budget is used up."""

    addresses: frozenset[int] = frozenset()  # on arrival at one, but never before the first step
    cells: frozenset[Cell] = frozenset()  # after a write to one
    return_base: int = -1  # after a return from a frame with this base or a lower one
    filters: tuple[StopFilter, ...] = ()  # more addresses and cells; see `Machine.accepts_filters`


NO_STOPS = StopConditions()


class Fault(PlreplError):
    """A run-time error. The instruction at pc has changed nothing, and is not counted as a step."""

    def __init__(self, code: str, message: str, hint: str = "") -> None:
        super().__init__(message, hint)
        self.code = code


def stack_overflow() -> Fault:
    message = f"stack overflow: the stack has reached its limit of {MAX_CELLS:,} cells"
    hint = "a recursion needs a case in which it does not call itself"
    return Fault("stack-overflow", message, hint)


class DataFlow(Enum):
    """Where the values that an instruction writes come from."""

    CONSTANT = auto()
    INPUT = auto()
    RANDOM = auto()
    COPY = auto()  # writes[n] gets the value of reads[n]
    COMPUTE = auto()  # every write depends on every read
    CONTROL = auto()  # links, new frames, jumps and output


class Effect(NamedTuple):
    """The cells that an instruction reads and writes. The "why" command follows these."""

    flow: DataFlow = DataFlow.CONTROL
    reads: tuple[Cell, ...] = ()
    writes: tuple[Cell, ...] = ()


class Jump(NamedTuple):
    address: int
    target: int
    conditional: bool


class Frame(NamedTuple):
    """A stack frame: the activation record of one call."""

    base: int  # higher in a callee than in its caller; 0 on a machine with no frames
    pc: int  # the next instruction in the innermost frame, and the call in the others
    return_address: int | None = None
    static_link: int | None = None


class Snapshot(NamedTuple):
    """A machine at one step. Two snapshots that differ only in `step` have the same future."""

    step: int
    tape_position: int
    halted: bool
    paused_runs: tuple[SavedRegisters, ...]
    state: SavedState


class Differences(Mapping[Cell, Value]):
    """The old values of changed cells, which may be too many to list."""

    @abstractmethod
    def in_range(self, cells: range) -> Iterator[int]:
        """Yield the changed cells that are in a range, in order."""

    def elements(self) -> list[tuple[int, ...]]:
        """Return the changed elements of arrays that are each kept in one cell."""
        return []


class Predictor(Protocol):
    """A machine's module `explanations`. Its functions raise any Fault that they foresee."""

    def effect(self, m: Any) -> Effect: ...
    def explain(self, m: Any, name: Namer) -> str: ...


class Accelerator(Protocol):
    """Runs the ordinary case faster than the stepper does, and leaves the rest to the stepper."""

    def advance(self, m: Any, budget: int, stops: StopConditions) -> Outcome:
        """Do exactly what `Machine.execute` does, but perhaps pause sooner."""


# An input method or a word processor may replace a comma, a sign or a point by one of these.
_INPUT_REPLACEMENTS = str.maketrans("，、－−–＋．", ",,---+.", "\ufeff\u200b")


def split_input(text: str) -> list[str]:
    """Split a program's input into words, which are separated by spaces, commas or line ends."""
    return re.findall(r"[^\s,]+", text.translate(_INPUT_REPLACEMENTS))


class Machine(ABC, Generic[InstructionT]):
    """What the debugger can ask of any virtual machine. `Stepper` adds the run loop."""

    # The registers that "watch", "why" and "set" accept as cells.
    register_cells: tuple[str, ...] = ()
    # A code address is shown multiplied by this scale, and padded with zeros to this width.
    address_scale = 1
    address_width = 0
    warm_up_steps = 200  # each run starts with this many on the stepper, before any accelerator

    def __init__(self) -> None:
        self.code: list[InstructionT | None] = []
        self.code_version = 0
        self.pc = 0
        self.steps = 0
        self.halted = True
        self.paused_runs: tuple[SavedRegisters, ...] = ()  # the innermost is last
        self.tape: list[str] = []  # the words of the input
        self.tape_position = 0
        self.output: list[Output] = []
        self.records_stores = False
        self.muted = False  # during a replay, when nobody reads `output`
        self.native = False  # whether to use an accelerator
        self.accelerator: Accelerator | None = None
        self.counts: dict[int, int] | None = None  # only during `run_counting`
        # While the caller runs in time slices, a machine whose steps are slow may pause early.
        self.is_time_sliced = False
        self.cost_left = sys.maxsize  # what slow work may still cost, in steps, before that

    # ---- Running

    @abstractmethod
    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        """Run 1 to `budget` instructions on the stepper, and count them in `steps`.

        The instruction that halts counts as a step, and leaves the variables readable.
        """

    def run(self, budget: int, stops: StopConditions = NO_STOPS) -> Outcome:
        """Run at most `budget` instructions, and return the reason for stopping. Raises Fault."""
        if self.halted:
            return Outcome.HALTED
        self.cost_left = _MAX_COST_PER_SLICE if self.is_time_sliced else sys.maxsize
        outcome = self._execute_fast(budget, stops)
        if outcome is Outcome.HALTED:
            if self.paused_runs:
                self._resume_paused_run()
                return Outcome.RESUMED
            self.halted = True
        return outcome

    def run_counting(self, budget: int, counts: dict[int, int]) -> Outcome:
        """Run as `run` does, and add to `counts` the number of times that each address ran."""
        self.counts = counts
        try:
            return self.run(budget)
        finally:
            self.counts = None

    def _execute_fast(self, budget: int, stops: StopConditions) -> Outcome:
        """Do what `execute` does, with the accelerator if the run is long enough."""
        end = self.steps + budget
        if not stops.filters:
            if not self.native:
                return self.execute(budget, stops)
            outcome = self.execute(min(budget, self.warm_up_steps), stops)
            if self.must_stop(outcome, end, stops):
                return outcome
        self.accelerator = self.accelerator or self.create_accelerator()
        return self.accelerator.advance(self, end - self.steps, stops)

    def must_stop(self, outcome: Outcome, end: int, stops: StopConditions) -> bool:
        """Return whether a run that may last until step `end` has to return now."""
        has_arrived = self.steps == end or self.pc in stops.addresses
        return outcome is not Outcome.PAUSED or has_arrived or self.cost_left < 0

    def create_accelerator(self) -> Accelerator:
        """Import and make the accelerator. Only a machine that sets `native` needs one."""
        raise NotImplementedError

    @property
    def accepts_filters(self) -> bool:
        """Whether `run` may be given `StopConditions.filters`."""
        return False

    def no_instruction(self, address: int) -> Fault:
        return Fault("bad-jump", f"there is no instruction at {self.address_name(address)}")

    # ---- Loading code, and running it during a pause

    def load(self, code: Mapping[int, InstructionT | None]) -> None:
        """Put instructions at their addresses. None removes an instruction."""
        self.code.extend([None] * (max(code, default=-1) + 1 - len(self.code)))
        for address, instruction in code.items():
            self.code[address] = instruction
        while self.code and self.code[-1] is None:
            self.code.pop()
        self.code_version += 1

    def allocate(self, cells: range) -> None:
        """Make room for new outermost variables, if the code does not do that itself."""

    def set_stack_limit(self, limit: int) -> None:
        """Keep the stack below `limit`. Variables declared during a pause are stored from there."""
        raise Fault("unsupported", "this machine keeps no variables above its stack")

    def enter(self, address: int, frame: Frame | None = None) -> None:
        """Start a run at `address`. A paused run is saved until the new one halts."""
        if not self.halted:
            self.paused_runs += (self.save_registers(),)
        self.halted = False
        self.jump(address, frame)

    def abort_run(self, data_end: int) -> None:
        """Give up the current run. The outermost frame's variables end before `data_end`."""
        if self.paused_runs:
            self._resume_paused_run()
        else:
            self.unwind(data_end)
            self.halted = True

    def _resume_paused_run(self) -> None:
        self.load_registers(self.paused_runs[-1])
        self.paused_runs = self.paused_runs[:-1]

    def evaluate(
        self, code: Mapping[int, InstructionT], frame: Frame | None, count: int = 1
    ) -> list[Value]:
        """Run an expression's code at unused addresses, return its values, and undo the run."""
        snapshot, version, output_length = self.snapshot(), self.code_version, len(self.output)
        try:
            self.load(code)
            self.jump(min(code), frame)
            self.cost_left = MAX_EVALUATION_STEPS
            outcome = self.execute(MAX_EVALUATION_STEPS, NO_STOPS)
            if outcome is Outcome.NEEDS_INPUT:
                raise Fault("end-of-input", "the expression reads input")
            if outcome is not Outcome.HALTED:
                raise Fault("limit", f"the expression takes over {MAX_EVALUATION_STEPS:,} steps")
            return self.top_values(count)
        finally:
            self.load(dict.fromkeys(code))
            self.code_version = version
            del self.output[output_length:]
            self.restore(snapshot)

    def jump(self, address: int, frame: Frame | None) -> None:
        """Set the registers to run from `address` in `frame`, keeping what is on the stack."""
        self.pc = address

    def save_registers(self) -> SavedRegisters:
        """Return the registers that are needed to resume the current run later."""
        return self.pc

    def load_registers(self, registers: SavedRegisters) -> None:
        self.pc = registers

    def unwind(self, data_end: int) -> None:
        """Drop every temporary, and every frame except the outermost."""

    def top_values(self, count: int) -> list[Value]:
        """Return the top `count` values of the stack, where an expression leaves its result."""
        raise Fault("unsupported", "this machine has no stack to evaluate on")

    # ---- Snapshots

    @abstractmethod
    def save_state(self) -> SavedState:
        """Return a copy of the registers and memory. Equal states must have the same future."""

    @abstractmethod
    def load_state(self, state: SavedState) -> None:
        """Set the registers and memory to those that `save_state` returned."""

    @abstractmethod
    def differences(self, state: SavedState) -> Mapping[Cell, Value]:
        """Return the cells that differ from a saved state, each with its value in that state."""

    @abstractmethod
    def state_size(self, states: Iterable[SavedState]) -> int:
        """Estimate the number of bytes that these states take together."""

    def snapshot(self) -> Snapshot:
        state = self.save_state()
        return Snapshot(self.steps, self.tape_position, self.halted, self.paused_runs, state)

    def restore(self, snapshot: Snapshot) -> None:
        self.steps, self.tape_position, self.halted, self.paused_runs, state = snapshot
        self.load_state(state)

    # ---- Inspection

    def code_at(self, address: int) -> InstructionT | None:
        """Return an instruction, if there is one, on a machine that keeps code apart from data."""
        return self.code[address] if 0 <= address < len(self.code) else None

    @property
    def instruction(self) -> InstructionT | None:
        """The next instruction."""
        return self.code_at(self.pc)

    @abstractmethod
    def registers(self) -> dict[str, Value]:
        """Return the registers to display, by name, starting with `pc`."""

    @abstractmethod
    def read(self, cell: Cell) -> Value:
        """Return the value of a cell. Raises Fault if there is no such cell."""

    def read_many(self, cells: Sequence[Cell]) -> list[Value]:
        return [self.read(cell) for cell in cells]

    @abstractmethod
    def write(self, cell: Cell, value: Value) -> None:
        """Set a cell. Raises Fault, changing nothing, if it is missing or cannot hold `value`."""

    def disassemble(self, address: int) -> str:
        """Return an instruction as its course writes it: `LOD 1 3`, `+1099`, `lvalue val`."""
        return str(self.code_at(address) or "")

    def predictor(self) -> Predictor:
        """Import the module for `effect` and `explain`. A machine without one overrides both."""
        raise NotImplementedError

    def effect(self) -> Effect:
        """Return the cells that the next instruction would read and write. Never raises."""
        try:
            return self.predictor().effect(self)
        except Fault:
            return Effect()

    def explain(self, name: Namer) -> str:
        """Describe what the next instruction will do, with the actual values. Never raises."""
        try:
            return self.predictor().explain(self, name)
        except Fault as fault:
            from plrepl.machines.wording import describe_fault

            return describe_fault(fault)

    @abstractmethod
    def jumps(self) -> Iterable[Jump]:
        """Return every jump in the code. A call does not count as a jump."""

    def frames(self) -> Iterator[Frame]:
        """Yield the dynamic chain, innermost frame first. It ends even if the links are corrupt."""
        yield Frame(0, self.pc)

    def address_of(self, frame: Frame, levels: int, offset: int) -> Cell:
        """Follow `levels` static links from `frame`, and return the cell at `offset` there."""
        return offset

    def address_name(self, address: int) -> str:
        return f"{address * self.address_scale:0{self.address_width}}"

    # ---- Input

    def next_input(self) -> str | None:
        return self.tape[self.tape_position] if self.tape_position < len(self.tape) else None

    def accept_input(self, line: str) -> list[str]:
        """Split a typed line for the read at pc. Raises Fault if the user should type it again."""
        return split_input(line)
