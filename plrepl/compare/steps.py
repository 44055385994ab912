"""A run as stretches of instructions, each of which ends in a store, an output or the end."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice

from plrepl.common.diagnostics import Diagnostic
from plrepl.compare.sides import Sides
from plrepl.languages.inspecting.linked_inspector import LinkedInspector
from plrepl.languages.symbols import SymbolKind
from plrepl.machines.protocol import Cell, Channel, Flow, Outcome, Value
from plrepl.running.loader import CompiledFile
from plrepl.running.runner import Status
from plrepl.running.trace import Executed, Trace

# A loop that ends has to store something, so a run that goes this long without is lost.
LONGEST_STRETCH = 5_000
_PATCH_REACH = 6


class Role(Enum):
    CONSTANT = auto()
    INPUT = auto()
    LOAD = auto()
    COMPUTE = auto()
    STORE = auto()
    OUTPUT = auto()
    TEST = auto()  # a conditional jump
    JUMP = auto()
    CALL = auto()
    RETURN = auto()
    RESERVE = auto()  # makes room in a frame
    IDLE = auto()  # a label, or the end of a line
    HALT = auto()
    FAULT = auto()
    LOST = auto()  # where we stop following


_OF_FLOW = {
    Flow.CONSTANT: Role.CONSTANT,
    Flow.INPUT: Role.INPUT,
    Flow.RANDOM: Role.INPUT,
    Flow.COPY: Role.LOAD,
    Flow.COMPUTE: Role.COMPUTE,
}
ENDINGS = (Role.HALT, Role.FAULT, Role.LOST)
TRANSFERS = (Role.TEST, Role.JUMP, Role.CALL, Role.RETURN)
# Compilers are free to differ in these, so they are never paired.
LAYOUT = (Role.JUMP, Role.RESERVE, Role.IDLE)


@dataclass(eq=False, repr=False, slots=True)
class Activation:
    base: int
    name: str
    depth: int = 0
    link: Activation | None = None  # where its static link leads
    call: Step | None = None
    opening: Step | None = None  # the call, or the jump after it, that leads to the block's body
    reserve: Step | None = None
    room: int = 0  # for variables, once `reserve` has run


@dataclass(eq=False, repr=False, slots=True)
class Step:
    """One execution of an instruction."""

    number: int  # the steps before it, and so where to seek to
    address: int
    text: str
    role: Role
    frame: Activation  # of a call, the callee's
    value: Value = None  # what it computes, stores, writes or tests; of a fault, the code
    operands: tuple[Value, ...] = ()
    leap: int = 1  # from its address to the next one to run
    name: str = ""  # of the variable that it reads or writes
    temporary: bool = False  # it stores in a cell that the source does not name
    patches: bool = False  # it writes an instruction, as for an array on the Simpletron
    target: Cell | None = None
    source: Cell | None = None  # the variable that it reads
    fetched: Value = None  # what it finds there
    writer: Step | None = None  # what last wrote `source`
    began: int = 0  # the number of the first step of the expression that it ends
    consumer: Step | None = None  # what takes its value off the stack
    addresser: Step | None = None  # what pushed the address of `target`
    fault: Diagnostic | None = None
    partner: Step | None = None  # its counterpart in the other run

    def __post_init__(self) -> None:
        self.began = self.number
        self.value = 0 if self.value is None else self.value  # a cell never assigned counts as 0


Stretch = list[Step]


class Follower:
    """Follows one side from the step `start`."""

    def __init__(self, sides: Sides, side: CompiledFile, start: int) -> None:
        reader, limit = sides.input.reader(), sides.limits.steps
        self._trace = Trace(side.language, side.unit, reader, max_steps=limit, stores=False)
        self.inspector = self._trace.inspector
        self.machine = self._trace.machine
        self._linked = self.inspector if isinstance(self.inspector, LinkedInspector) else None
        self.header = len(self._linked.header) if self._linked else 0
        self._jumps = {jump.address for jump in self.machine.jumps()}
        self._writers: dict[Cell, Step] = {}
        self._skip_to(start)
        self._frames: dict[int, Activation] = {}  # by base, the outermost first
        for frame in reversed(list(self.machine.frames())):
            self._enter(frame.base, self.inspector.frame_name(frame), frame.static_link)

    @property
    def _frame(self) -> Activation:
        return self._frames[next(reversed(self._frames))]

    def _skip_to(self, start: int) -> None:
        machine = self.machine
        machine.muted = True
        while machine.steps < start:
            if machine.run(min(start - machine.steps, 1_000_000)) is Outcome.INPUT:
                self._trace.read()
            machine.output.clear()
        machine.muted, machine.records_stores = False, True

    def stretches(self) -> Iterator[Stretch]:
        """The last one ends in one of ENDINGS."""
        steps = self._steps()
        while True:
            stretch: Stretch = []
            for step in islice(steps, LONGEST_STRETCH):
                stretch.append(step)
                if step.role in (Role.STORE, Role.OUTPUT, *ENDINGS):
                    break
            else:
                stretch.append(self._stopped(Role.LOST))
            last = stretch[-1]
            if last.role is Role.STORE:
                spare = (s for s in reversed(stretch) if s.role is Role.CONSTANT and not s.consumer)
                last.addresser = next((s for s in spare if s.value == last.target), None)
            yield stretch
            if last.role in ENDINGS:
                return

    def _steps(self) -> Iterator[Step]:
        linked = self._linked
        top = linked.top if linked else 0
        for done in self._trace.instructions():
            top, grown = (linked.top, linked.top > top) if linked else (0, False)
            step = self._step(done, self._role(done, grown))
            self._connect(step, done)
            frame = step.frame
            if step.role is Role.CALL:
                frame.call = frame.opening = step
            elif step.role is Role.JUMP and _is_first(frame, step.number):
                frame.opening = step
            elif step.role is Role.RESERVE and _enlarges(frame, step):
                frame.reserve, frame.room = step, top + 1 - frame.base - self.header
            yield step
        if self._trace.status is Status.FAULT:
            yield self._stopped(Role.FAULT, self._trace.diagnostics[-1])

    def _role(self, done: Executed, grown: bool) -> Role:
        if self.machine.halted:
            return Role.HALT
        for item in done.written:
            if item.text.strip():
                return Role.STORE if item.channel is Channel.STORE else Role.OUTPUT
        if done.effect.flow in _OF_FLOW:
            return _OF_FLOW[done.effect.flow]
        # Without frames, loaded code shows a subroutine call as a plain jump, so ours must too.
        if self._linked and (base := self.inspector.depth()) != self._frame.base:
            return Role.CALL if base > self._frame.base else Role.RETURN
        if done.address in self._jumps or self.machine.pc != done.address + 1:
            return Role.TEST if done.inputs else Role.JUMP
        # A block may begin by reserving no cells at all.
        opens = self.header and not done.written and _is_first(self._frame, self.machine.steps - 1)
        return Role.RESERVE if grown or opens else Role.IDLE

    def _step(self, done: Executed, role: Role) -> Step:
        if role is Role.CALL:
            frame = next(self.inspector.frames())
            self._enter(frame.base, self.inspector.frame_name(frame), frame.static_link)
        value = None
        if role is Role.OUTPUT:
            item = done.written[-1]
            value = item.text.strip() if item.value is None else item.value
        elif role is Role.TEST:
            value = done.inputs[0]
        elif done.effect.flow in _OF_FLOW and done.results:
            value = done.results[0] if len(done.results) == 1 else list(done.results)
        number = self.machine.steps - 1
        step = Step(number, done.address, done.text, role, self._frame, value, done.inputs)
        step.leap = self.machine.pc - done.address
        if role is Role.RETURN:
            self._leave(self.inspector.depth())
        return step

    def _connect(self, step: Step, done: Executed) -> None:
        """Note where the step's operands came from, and what it has written."""
        _, reads, writes = done.effect
        for cell, value in zip(reads, done.inputs, strict=True):
            writer = self._writers.get(cell)
            if cell in self.machine.register_cells or _is_operand(writer, step):
                if writer and writer.role is not Role.STORE:
                    writer.consumer, step.began = step, min(step.began, writer.began)
            elif step.source is None and step.role is not Role.RETURN:
                step.source, step.fetched, step.writer = cell, value, writer
        if writes and step.role in (Role.STORE, Role.INPUT):
            step.target = writes[0]
            step.patches = self._is_code(step.target, step.address)
        variable = step.source if step.target is None else step.target
        if variable is not None:
            owner = self.inspector.owner(variable)
            step.temporary = not owner or owner.symbol.kind is SymbolKind.TEMPORARY
            step.name = owner.name if owner else ""
        self._writers.update(dict.fromkeys(writes, step))

    def _is_code(self, cell: Cell, address: int) -> bool:
        """Whether a cell is a jump, or lies just ahead, on a machine that keeps code in cells."""
        if not self.machine.register_cells or not isinstance(cell, int):
            return False
        return cell in self._jumps or 0 < cell - address <= _PATCH_REACH

    def _stopped(self, role: Role, fault: Diagnostic | None = None) -> Step:
        number, address, code = self.machine.steps, self.machine.pc, fault.code if fault else ""
        text = self.machine.show(address)
        return Step(number, address, text, role, self._frame, code, fault=fault)

    def _enter(self, base: int, name: str, static_link: int | None) -> None:
        link = None if static_link is None else self._frames.get(static_link)
        self._frames[base] = Activation(base, name, len(self._frames), link)

    def _leave(self, base: int) -> None:
        while len(self._frames) > 1 and self._frame.base > base:
            self._frames.popitem()
        if self._frame.base != base:  # an overwritten link has led to no frame at all
            self._enter(base, self._frame.name, None)


def _is_first(frame: Activation, number: int) -> bool:
    """Whether nothing but jumps has run in a frame before the step `number`."""
    return number == (frame.opening.number + 1 if frame.opening else 0)


def _enlarges(frame: Activation, step: Step) -> bool:
    """Some compilers reserve a frame in several goes. Later room is for a call's arguments."""
    return frame.reserve is None or frame.reserve.number == step.number - 1


def _is_operand(writer: Step | None, reader: Step) -> bool:
    """Whether a cell holds a value on the stack, and not a variable."""
    if writer is None or reader.role is Role.LOAD:
        return False
    return writer.role in (Role.CONSTANT, Role.LOAD, Role.COMPUTE) or (
        writer.role is Role.INPUT and not writer.name
    )
