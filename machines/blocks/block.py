"""Translates a block of code into a Python function.

A block starts at any address, and follows jumps until it meets its own code again, a breakpoint,
or an instruction that has no template. A conditional jump may leave it early. Here is a loop of the
stack machine that counts a variable down to 0, with the checks left out:

    def block(m, budget):
        top = m.top
        pc, steps = 3, 0
        while steps + 9 <= budget:
            v0 = s[20]
            if not v0: pc = 12; steps += 3; break
            v1 = s[20]
            v2 = v1 - 1
            s[20] = v2
            steps += 9; continue
        m.pc, m.top = pc, top
        return steps

No text of the user's enters that source. It has only templates, and integers that we format. Any
other value is passed in by a name that we choose.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from plrepl.machines.integers import MAX_SMALL, MIN_SMALL
from plrepl.machines.protocol import Fault, Value
from plrepl.machines.stepper import Stepper
from plrepl.machines.unbounded import LARGE

MachineT = TypeVar("MachineT", bound=Stepper[Any])
# Takes the machine and a budget of steps. Returns how many it ran, which may be none.
BlockFunction = Callable[[Any, int], int]


class Block(ABC, Generic[MachineT]):
    """A subclass has a template for each instruction. Each makes its checks before any change."""

    load_registers: str  # a statement that copies the registers into local variables
    save_registers: str  # and one that copies them back, with pc

    def __init__(self, m: MachineT, breakpoints: frozenset[int]) -> None:
        self.m = m
        self.breakpoints = breakpoints
        self.start = m.pc
        self.address = m.pc  # of the instruction that is being translated
        self.next_address: int | None = m.pc  # a template may change it; None ends the block
        self.length = 0  # instructions so far
        self.names: dict[str, Value] = {"Fault": Fault}  # the function's global variables
        self.known_false: set[str] = set()  # conditions that need not be checked again
        self._lines: list[str] = []
        self._variables = 0
        self._exit_to_stepper = ""

    @abstractmethod
    def translate(self) -> bool:
        """Add the instruction at `address`. Return False if only the stepper can run it."""

    # ---- Used by templates

    def emit(self, line: str) -> None:
        self._lines.append(line)

    def constant(self, value: Value) -> str:
        """Return the code for any value."""
        if type(value) is int and 0 <= value < MAX_SMALL:
            return f"{value:d}"
        return self.name_for(value)

    def name_for(self, value: Value) -> str:
        """Return a global variable that holds this object itself."""
        name = f"c{len(self.names)}"
        self.names[name] = value
        return name

    def bind(self, code: str) -> str:
        """Compute an expression into a new variable, and return that."""
        self._variables += 1
        self.emit(f"v{self._variables} = {code}")
        return f"v{self._variables}"

    def attempt(self, code: str) -> str:
        """Do what `bind` does, for an expression that may raise a Fault."""
        variable = self.bind(code)
        self._lines[-1] = f"try: {self._lines[-1]}"
        self.emit(f"except Fault: {self._exit_to_stepper}")
        return variable

    def fail_if(self, condition: str) -> None:
        """Leave this instruction to the stepper if a condition is true."""
        self.emit(f"if {condition}: {self._exit_to_stepper}")

    def fail_once_if(self, condition: str) -> None:
        """Do what `fail_if` does, for a condition that the block does not change."""
        if condition not in self.known_false:
            self.known_false.add(condition)
            self.fail_if(condition)

    def jump_if(self, condition: str, target: int) -> None:
        self.emit(f"if {condition}: {self._jump(target)}")

    def end_with_jump(self, target: str) -> None:
        """End the block, with a jump to a computed address."""
        self.emit(self._exit(target, self.length + 1))
        self.next_address = None

    def pending_writes(self) -> list[str]:
        """Return the statements that would bring the machine's state up to date."""
        return []

    def is_good_start(self) -> bool:
        """Return whether a loop may begin at the next instruction. If not, the block continues."""
        return True

    def begin_instruction(self) -> None:
        """Record the state to which `fail_if` returns."""
        self._exit_to_stepper = self._exit(f"{self.address:d}", self.length)

    def _exit(self, target: str, steps: int) -> str:
        return "; ".join([*self.pending_writes(), f"pc = {target}", f"steps += {steps}", "break"])

    def _jump(self, target: int) -> str:
        """Return the code for a jump by this instruction. One to the block's start is a loop."""
        if target != self.start:
            return self._exit(f"{target:d}", self.length + 1)
        return "; ".join([*self.pending_writes(), f"steps += {self.length + 1}", "continue"])

    # ---- The function

    def compile(self, max_length: int) -> BlockFunction:
        self._add_instructions(max_length)
        lines = [
            "def block(m, budget):",
            f"    {self.load_registers}",
            f"    pc, steps = {self.start:d}, 0",
            f"    while steps + {self.length} <= budget:",
            *(f"        {line}" for line in self._lines),
            f"    {self.save_registers}",
            "    return steps",
        ]
        functions: dict[str, BlockFunction] = {}
        exec("\n".join(lines), self.names, functions)
        return functions["block"]

    def _add_instructions(self, max_length: int) -> None:
        visited = set()
        while self.next_address is not None:
            self.address, self.next_address = self.next_address, self.next_address + 1
            self.begin_instruction()
            is_repeated = self.address in visited and self.is_good_start()
            is_end = is_repeated or self.address in self.breakpoints
            if is_end or self.length == max_length or not self.translate():
                self.emit(self._exit_to_stepper)
                return
            if self.next_address == self.start and self.is_good_start():
                self.emit(self._jump(self.start))
                self.next_address = None
            visited.add(self.address)
            self.length += 1


class StackBlock(Block[MachineT]):
    """Keeps the values that it pushes in variables. They reach the stack `s` only at an exit."""

    direction: int  # what a push adds to `top`
    overflow: str  # conditions on a {cell}: that it cannot be pushed, and that it cannot be popped
    underflow: str

    def __init__(self, m: MachineT, breakpoints: frozenset[int]) -> None:
        super().__init__(m, breakpoints)
        self.names.update(watched=m.watched, LARGE=LARGE)
        self.height = 0  # of the part of the stack that is in `s`, counted from `top`
        self.pending: list[str] = []  # the values above that part
        self._room: int | None = None  # the height up to which there is room
        self._room_check = (0, "")  # the line that checks it, and that line's exit

    def cell(self, height: int) -> str:
        return f"top{height * self.direction:+d}" if height else "top"

    def push(self, value: str) -> None:
        height = self.height + len(self.pending) + 1
        self._check_room(height)
        self.fail_if_watched(self.cell(height))
        self.pending.append(value)

    def _check_room(self, height: int) -> None:
        """Check for room once, at the first push. Each higher push rewrites that check."""
        if self._room is not None and height <= self._room:
            return
        if self._room is None:
            self._room_check = len(self._lines), self._exit_to_stepper
            self.emit("")
        line, exit_to_stepper = self._room_check
        self._lines[line] = f"if {self.overflow.format(cell=self.cell(height))}: {exit_to_stepper}"
        self._room = height

    def pop(self) -> str:
        if self.pending:
            return self.pending.pop()
        cell = self.cell(self.height)
        self.fail_once_if(self.underflow.format(cell=cell))
        self.height -= 1
        return self.bind(f"s[{cell}]")

    def pop_many(self, count: int) -> list[str]:
        return [self.pop() for _ in range(count)][::-1]

    def fail_unless_ordinary(self, value: str, types: str) -> None:
        """Check that an operand is not LARGE, and has one of some types, such as "int, float"."""
        if not value.isdecimal():
            is_outside = f"{value} < {MIN_SMALL} or {value} > {MAX_SMALL}"
            is_unusual = f"type({value}) not in ({types},) or abs({value}) > LARGE"
            self.fail_once_if(f"(type({value}) is not int or {is_outside}) and ({is_unusual})")

    def fail_if_watched(self, cell: str) -> None:
        if self.m.watched:
            self.fail_once_if(f"{cell} in watched")

    def pending_writes(self) -> list[str]:
        cells = enumerate(self.pending, self.height + 1)
        writes = [f"s[{self.cell(height)}] = {value}" for height, value in cells]
        if height := self.height + len(self.pending):
            writes.append(f"top = {self.cell(height)}")
        return writes

    def is_good_start(self) -> bool:
        return not self.pending  # otherwise each round would write these values and read them back

    def write_pending(self) -> None:
        """Bring `s` and `top` up to date. Call it first in a template, or after its last check."""
        if self.height or self.pending:
            self._lines += self.pending_writes()
            self.start_from_top()
            self.begin_instruction()

    def start_from_top(self) -> None:
        """Forget what is known about the stack, as `top` has a new value."""
        self.height, self.pending, self._room = 0, [], None
        self.known_false.clear()
