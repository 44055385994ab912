"""Traces a run as segments: lists of steps that end in a store, an output or the end of the run."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice

from plrepl.common.diagnostics import Diagnostic
from plrepl.compare.programs import ProgramPair
from plrepl.languages.inspecting.linked_inspector import LinkedInspector
from plrepl.languages.symbols import SymbolKind
from plrepl.machines.output import Channel
from plrepl.machines.protocol import Cell, DataFlow, Outcome, Value
from plrepl.running.loader import CompiledFile
from plrepl.running.runner import RunStatus
from plrepl.running.trace import ExecutedInstruction

# A loop that ends has to store something, so a run with a longer segment is taken to be stuck.
_MAX_SEGMENT_STEPS = 5_000
_MAX_PATCH_DISTANCE = 6  # from a store to the instruction that it modifies


class StepKind(Enum):
    CONSTANT = auto()
    INPUT = auto()
    LOAD = auto()
    COMPUTE = auto()
    STORE = auto()
    OUTPUT = auto()
    BRANCH = auto()  # a conditional jump
    JUMP = auto()
    CALL = auto()
    RETURN = auto()
    ALLOCATE = auto()  # makes room in a frame
    NO_OP = auto()  # a label, or the end of a line
    HALT = auto()
    FAULT = auto()
    STUCK = auto()  # where tracing stops


_KIND_BY_FLOW = {
    DataFlow.CONSTANT: StepKind.CONSTANT,
    DataFlow.INPUT: StepKind.INPUT,
    DataFlow.RANDOM: StepKind.INPUT,
    DataFlow.COPY: StepKind.LOAD,
    DataFlow.COMPUTE: StepKind.COMPUTE,
}
FINAL_KINDS = (StepKind.HALT, StepKind.FAULT, StepKind.STUCK)
JUMP_KINDS = (StepKind.BRANCH, StepKind.JUMP, StepKind.CALL, StepKind.RETURN)
OPERAND_KINDS = (StepKind.CONSTANT, StepKind.INPUT, StepKind.LOAD, StepKind.COMPUTE)


@dataclass(eq=False, repr=False, slots=True)
class TracedFrame:
    base: int
    name: str
    depth: int = 0
    static_parent: TracedFrame | None = None
    call: TracedStep | None = None
    entry: TracedStep | None = None  # the call, or the jump after it, that leads to the body
    allocation: TracedStep | None = None
    variable_cells: int = 0  # known once `allocation` has run


@dataclass(eq=False, repr=False, slots=True)
class TracedStep:
    """One execution of an instruction."""

    number: int  # how many steps came before it, and so where to seek to
    address: int
    text: str
    kind: StepKind
    frame: TracedFrame  # of a call, the callee's
    value: Value = None  # what it computes, stores, writes or tests; of a fault, the code
    operands: tuple[Value, ...] = ()
    pc_change: int = 1  # from its address to the next one to run
    variable: str = ""  # the name of the variable that it reads or writes
    is_temporary: bool = False  # that variable has no name in the source
    modifies_code: bool = False  # as for an array element on the Simpletron
    written_cell: Cell | None = None
    read_cell: Cell | None = None
    read_value: Value = None
    last_writer: TracedStep | None = None  # of `read_cell`
    expression_start: int = 0  # the number of the first step of the expression that it ends
    consumer: TracedStep | None = None  # the step that takes its value off the stack
    address_push: TracedStep | None = None  # the step that pushed the address of `written_cell`
    fault: Diagnostic | None = None
    counterpart: TracedStep | None = None  # in the other run

    def __post_init__(self) -> None:
        self.expression_start = self.number
        self.value = 0 if self.value is None else self.value  # a cell never assigned counts as 0


Segment = list[TracedStep]


class Tracer:
    """Runs one program from `start_step`, and records each step's effect and data flow."""

    def __init__(self, programs: ProgramPair, file: CompiledFile, start_step: int) -> None:
        self._trace = programs.start_run(file, stores=False)
        self.inspector = self._trace.inspector
        self.machine = self._trace.machine
        self._linked = self.inspector if isinstance(self.inspector, LinkedInspector) else None
        self.header_size = len(self._linked.header) if self._linked else 0
        self._jump_addresses = {jump.address for jump in self.machine.jumps()}
        self._last_writers: dict[Cell, TracedStep] = {}
        self._skip_to(start_step)
        self._frames: dict[int, TracedFrame] = {}  # by base, the outermost first
        for frame in reversed(list(self.machine.frames())):
            self._push_frame(frame.base, self.inspector.frame_name(frame), frame.static_link)

    @property
    def _frame(self) -> TracedFrame:
        return self._frames[next(reversed(self._frames))]

    def _skip_to(self, step: int) -> None:
        machine = self.machine
        machine.muted = True
        while machine.steps < step:
            if machine.run(min(step - machine.steps, 1_000_000)) is Outcome.NEEDS_INPUT:
                self._trace.read_input()
            machine.output.clear()
        machine.muted, machine.records_stores = False, True

    def trace_segments(self) -> Iterator[Segment]:
        """Run the program and yield its segments. The last one ends in one of FINAL_KINDS."""
        steps = self._trace_steps()
        while True:
            segment: Segment = []
            for step in islice(steps, _MAX_SEGMENT_STEPS):
                segment.append(step)
                if step.kind in (StepKind.STORE, StepKind.OUTPUT, *FINAL_KINDS):
                    break
            else:
                segment.append(self._final_step(StepKind.STUCK))
            last = segment[-1]
            if last.kind is StepKind.STORE:
                constants = (s for s in reversed(segment) if s.kind is StepKind.CONSTANT)
                unused = (s for s in constants if not s.consumer)
                last.address_push = next((s for s in unused if s.value == last.written_cell), None)
            yield segment
            if last.kind in FINAL_KINDS:
                return

    def _trace_steps(self) -> Iterator[TracedStep]:
        linked = self._linked
        top = linked.top if linked else 0
        for executed in self._trace.instructions():
            top, stack_grew = (linked.top, linked.top > top) if linked else (0, False)
            step = self._record_step(executed, self._classify(executed, stack_grew))
            self._record_data_flow(step, executed)
            frame = step.frame
            if step.kind is StepKind.CALL:
                frame.call = frame.entry = step
            elif step.kind is StepKind.JUMP and _is_first_in_frame(frame, step.number):
                frame.entry = step
            elif step.kind is StepKind.ALLOCATE and _is_frame_allocation(frame, step):
                frame.allocation = step
                frame.variable_cells = top + 1 - frame.base - self.header_size
            yield step
        if self._trace.status is RunStatus.FAULT:
            yield self._final_step(StepKind.FAULT, self._trace.diagnostics[-1])

    def _classify(self, executed: ExecutedInstruction, stack_grew: bool) -> StepKind:
        if self.machine.halted:
            return StepKind.HALT
        for event in executed.events:
            if event.text.strip():
                return StepKind.STORE if event.channel is Channel.STORE else StepKind.OUTPUT
        if executed.effect.flow in _KIND_BY_FLOW:
            return _KIND_BY_FLOW[executed.effect.flow]
        # Without frames, a call in the student's code is a plain jump, so ours must be too.
        if self._linked and (base := self.inspector.depth()) != self._frame.base:
            return StepKind.CALL if base > self._frame.base else StepKind.RETURN
        if executed.address in self._jump_addresses or self.machine.pc != executed.address + 1:
            return StepKind.BRANCH if executed.inputs else StepKind.JUMP
        # A block may begin by allocating no cells at all.
        begins_block = self.header_size and _is_first_in_frame(self._frame, self.machine.steps - 1)
        allocates = stack_grew or (begins_block and not executed.events)
        return StepKind.ALLOCATE if allocates else StepKind.NO_OP

    def _record_step(self, executed: ExecutedInstruction, kind: StepKind) -> TracedStep:
        address, text, effect, inputs, results, events = executed
        if kind is StepKind.CALL:
            frame = next(self.inspector.frames())
            self._push_frame(frame.base, self.inspector.frame_name(frame), frame.static_link)
        value = None
        if kind is StepKind.OUTPUT:
            value = events[-1].text.strip() if events[-1].value is None else events[-1].value
        elif kind is StepKind.BRANCH:
            value = inputs[0]
        elif effect.flow in _KIND_BY_FLOW and results:
            value = results[0] if len(results) == 1 else list(results)
        step = TracedStep(self.machine.steps - 1, address, text, kind, self._frame, value, inputs)
        step.pc_change = self.machine.pc - address
        if kind is StepKind.RETURN:
            self._pop_frames_to(self.inspector.depth())
        return step

    def _record_data_flow(self, step: TracedStep, executed: ExecutedInstruction) -> None:
        """Record where the step's operands came from, and what it has written."""
        _, reads, writes = executed.effect
        for cell, value in zip(reads, executed.inputs, strict=True):
            writer = self._last_writers.get(cell)
            if cell in self.machine.register_cells or _is_stack_operand(writer, step):
                if writer and writer.kind is not StepKind.STORE:
                    writer.consumer = step
                    step.expression_start = min(step.expression_start, writer.expression_start)
            elif step.read_cell is None and step.kind is not StepKind.RETURN:
                step.read_cell, step.read_value, step.last_writer = cell, value, writer
        if writes and step.kind in (StepKind.STORE, StepKind.INPUT):
            step.written_cell = writes[0]
            step.modifies_code = self._is_code(step.written_cell, step.address)
        variable_cell = step.read_cell if step.written_cell is None else step.written_cell
        if variable_cell is not None:
            owner = self.inspector.owner(variable_cell)
            step.is_temporary = not owner or owner.symbol.kind is SymbolKind.TEMPORARY
            step.variable = owner.name if owner else ""
        self._last_writers.update(dict.fromkeys(writes, step))

    def _is_code(self, cell: Cell, address: int) -> bool:
        """Whether a cell is a jump, or lies just ahead, on a machine that keeps code in cells."""
        if not self.machine.register_cells or not isinstance(cell, int):
            return False
        return cell in self._jump_addresses or 0 < cell - address <= _MAX_PATCH_DISTANCE

    def _final_step(self, kind: StepKind, fault: Diagnostic | None = None) -> TracedStep:
        number, pc = self.machine.steps, self.machine.pc
        text, code = self.machine.disassemble(pc), fault.code if fault else ""
        return TracedStep(number, pc, text, kind, self._frame, code, fault=fault)

    def _push_frame(self, base: int, name: str, static_link: int | None) -> None:
        parent = None if static_link is None else self._frames.get(static_link)
        self._frames[base] = TracedFrame(base, name, len(self._frames), parent)

    def _pop_frames_to(self, base: int) -> None:
        while len(self._frames) > 1 and self._frame.base > base:
            self._frames.popitem()
        if self._frame.base != base:  # an overwritten link has led to no frame at all
            self._push_frame(base, self._frame.name, None)


def _is_first_in_frame(frame: TracedFrame, number: int) -> bool:
    """Whether nothing but jumps has run in a frame before the step `number`."""
    return number == (frame.entry.number + 1 if frame.entry else 0)


def _is_frame_allocation(frame: TracedFrame, step: TracedStep) -> bool:
    """Whether it allocates variables, which may take several steps in a row, and not arguments."""
    return frame.allocation is None or frame.allocation.number == step.number - 1


def _is_stack_operand(writer: TracedStep | None, reader: TracedStep) -> bool:
    """Whether the cell that one step wrote and another reads is an operand, and not a variable."""
    if writer is None or reader.kind is StepKind.LOAD:
        return False
    return not writer.variable if writer.kind is StepKind.INPUT else writer.kind in OPERAND_KINDS
