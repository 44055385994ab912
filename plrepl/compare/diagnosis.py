"""Finds which of the student's instructions is wrong, and which compiler bug usually causes it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from plrepl.common.text import shorten
from plrepl.compare.matching import Mismatch, StepPair
from plrepl.compare.tracer import StepKind, TracedFrame, TracedStep, Tracer
from plrepl.languages.datatypes import show_value
from plrepl.machines.protocol import Cell, Value

_LEVEL_HINT = "the level is the current block's level minus the level of the name's declaration"
_CELL_HINT = "each variable needs a cell of its own, the same wherever it is used"
_SWAP_HINT = "usually two operations are swapped, in the compiler or between it and the machine"
_MAX_VALUE_LENGTH = 40
_DESCRIPTIONS = {
    StepKind.CONSTANT: "pushes {value}",
    StepKind.INPUT: "reads",
    StepKind.LOAD: "fetches {value}",
    StepKind.COMPUTE: "computes {value}",
    StepKind.STORE: "stores {value}",
    StepKind.OUTPUT: "writes {value}",
    StepKind.BRANCH: "tests {value}",
    StepKind.CALL: "calls",
    StepKind.RETURN: "returns",
    StepKind.HALT: "ends the run",
    StepKind.FAULT: "faults",
}


class Diagnosis(NamedTuple):
    faulty_step: TracedStep  # in the student's run
    code: str
    message: str  # the rest of a sentence whose subject is the faulty instruction
    hint: str
    reference_step: TracedStep | None = None


def describe_step(step: TracedStep) -> str:
    return _DESCRIPTIONS.get(step.kind, "runs on").format(value=abbreviate(step.value))


def abbreviate(value: Value, show: Callable[[Value], str] = show_value) -> str:
    return shorten(show(value), _MAX_VALUE_LENGTH)


class Diagnoser:
    def __init__(self, reference: Tracer, student: Tracer) -> None:
        self._reference, self._student = reference, student
        self._frame_hint = f"the operand must be {student.header_size} plus the number of variables"

    def find_hidden_bug(self, pairs: list[StepPair]) -> Diagnosis | None:
        """Check steps whose values agree for a wrong frame size, static link or level."""
        for pair in pairs:
            reference, student = pair
            diagnosis = self._check_allocation(pair)
            if not diagnosis and reference.kind is StepKind.CALL:
                diagnosis = _check_static_link(pair)
            elif not diagnosis and reference.kind is StepKind.STORE:
                diagnosis = self._check_access(pair, reference.written_cell, student.written_cell)
            if diagnosis:
                return diagnosis
        return None

    def explain(self, mismatch: Mismatch) -> Diagnosis:
        reference, student = pair = mismatch.pair
        if mismatch.wrong_jump:
            return self._explain_jump(mismatch.wrong_jump, mismatch)
        if diagnosis := self._check_allocation(pair):
            return diagnosis
        both_load = reference.read_cell is not None and student.read_cell is not None
        if both_load and (reference.read_value or 0) != (student.read_value or 0):
            return self._explain_load(pair)
        actual, expected = abbreviate(student.value), abbreviate(reference.value)
        if student.kind is reference.kind is StepKind.CONSTANT:
            message = f"gives {actual}, and should give {expected}"
            hint = "usually a constant's value is taken from the wrong token or entry"
            return Diagnosis(student, "wrong-constant", message, hint, reference)
        if student.kind is reference.kind is StepKind.COMPUTE:
            # Dialects number their operations differently, so a sign says more than an opcode.
            sign = self._reference.inspector.label(reference.address) or reference.text
            operands = " and ".join(map(abbreviate, student.operands))
            message = f"gives {actual} for {operands}, but '{sign}' gives {expected}"
            return Diagnosis(student, "wrong-operation", message, _SWAP_HINT, reference)
        actual, expected = describe_step(student), describe_step(reference)
        message = f"{actual}, where the source {expected} ({reference.text})"
        hint = "usually an instruction is missing, is extra, or is emitted out of order"
        if mismatch.reference_jump and mismatch.reference_jump.kind is StepKind.JUMP:
            jump = mismatch.reference_jump.text
            hint = f"usually the jump before it is missing: plrepl's code has {jump}"
        if student.fault:
            hint = student.fault.hint or student.fault.message
        return Diagnosis(student, "wrong-instruction", message, hint, reference)

    def _explain_jump(self, jump: TracedStep, mismatch: Mismatch) -> Diagnosis:
        inspector, reference = self._reference.inspector, mismatch.reference_jump
        target = mismatch.reference_target or mismatch.pair.reference
        line = inspector.program.line_name(inspector.span_at(target.address).line)
        actual = self._student.machine.address_name(jump.address + jump.pc_change)
        message = f"leads to {actual}, but should lead to the code for {target.text} on line {line}"
        hint = "usually the jump was never patched, or was patched with the wrong address"
        went_other_way = reference and (jump.pc_change == 1) != (reference.pc_change == 1)
        if jump.kind is StepKind.CALL:
            hint = "usually the procedure's address in the symbol table is wrong"
        elif jump.kind is StepKind.RETURN:
            hint = "something has overwritten the return address: look for a store onto the links"
        elif jump.kind is StepKind.BRANCH and went_other_way:
            hint = "usually it is the wrong kind of jump, or it tests for the wrong thing"
        return Diagnosis(jump, "wrong-jump", message, hint, reference)

    # ---- Variables

    def _explain_load(self, load: StepPair) -> Diagnosis:
        """Explain a load of a wrong value: the load is faulty, or an earlier store was."""
        reference, student = load
        if diagnosis := self._check_access(load, reference.read_cell, student.read_cell):
            return diagnosis
        writer = reference.last_writer
        if self._is_same_variable(load, reference.read_cell, student.read_cell):
            for store in _stores_before(load):
                if not self._is_same_variable(store, *(step.written_cell for step in store)):
                    return self._explain_store(store, load)
            if writer is None or reference.read_value is None:
                return _explain_missing_store(load)
        expected = f"{_variable_name(reference)} is {abbreviate(reference.read_value)}"
        actual = abbreviate(student.read_value)
        message = f"fetches {actual} from cell {student.read_cell}, but {expected}"
        if writer and writer.counterpart and writer.counterpart.written_cell != student.read_cell:
            message += f", in cell {writer.counterpart.written_cell}"
        return Diagnosis(student, "wrong-variable", message, _CELL_HINT, reference)

    def _explain_store(self, store: StepPair, load: StepPair) -> Diagnosis:
        message = (
            f"stores {_variable_name(store.reference)} in cell {store.student.written_cell}, but "
            f"{load.student.text} at {self._student.machine.address_name(load.student.address)} "
            f"later looks for {_variable_name(load.reference)} in cell {load.student.read_cell}"
        )
        faulty_step = store.student.address_push or store.student
        return Diagnosis(faulty_step, "wrong-variable", message, _CELL_HINT, store.reference)

    def _is_same_variable(self, pair: StepPair, expected: Cell | None, actual: Cell | None) -> bool:
        """Whether the student's code keeps the variable where the textbook does."""
        if not isinstance(expected, int) or not isinstance(actual, int):
            return expected == actual
        name, header_size = pair.reference.variable, self._reference.header_size
        if not header_size and name in self._student.inspector.program.globals.names:
            return name == pair.student.variable  # the student's code uses the source's names
        offset = expected - _frame_holding(pair.reference, expected).base - header_size
        actual_base = _frame_holding(pair.student, actual).base
        return offset == actual - actual_base - self._student.header_size

    # ---- Frames

    def _check_access(
        self, pair: StepPair, expected: Cell | None, actual: Cell | None
    ) -> Diagnosis | None:
        """Check that a variable's cell is in the frame of its own block, whatever the layout."""
        has_frames, header_size = self._reference.header_size > 0, self._student.header_size
        if not (has_frames and isinstance(expected, int) and isinstance(actual, int)):
            return None
        reference, student = pair
        owner, student_frames = _frame_holding(reference, expected), _match_frames(pair)
        offset = expected - owner.base - self._reference.header_size
        if owner not in student_frames or offset < 0 or reference.is_temporary:
            return None
        if owner.allocation and offset >= owner.variable_cells:
            return None  # a parameter, which compilers pass in many ways
        name, frame = reference.variable, student_frames[owner]
        actual_offset = actual - frame.base - header_size
        if frame.allocation and frame.variable_cells <= actual_offset < owner.variable_cells:
            size = frame.variable_cells + header_size
            message = f"gives {owner.name} a frame of {size}, with no room for {name}"
            hint = self._frame_hint
            return Diagnosis(frame.allocation, "small-frame", message, hint, owner.allocation)
        accessed = _frame_holding(student, actual)
        verb = "stores in" if student.kind is StepKind.STORE else "fetches from"
        if accessed is not frame:
            block = next((a for a, b in student_frames.items() if b is accessed), accessed).name
            message = f"{verb} the frame of {block}, but {name} is in the frame of {owner.name}"
            return Diagnosis(student, "wrong-level", message, _LEVEL_HINT, reference)
        if actual_offset < 0:
            message = f"{verb} the links of {owner.name}, and not {name}"
            hint = f"variables start at offset {header_size}"
            return Diagnosis(student, "wrong-variable", message, hint, reference)
        return None

    def _check_allocation(self, pair: StepPair) -> Diagnosis | None:
        """Check that the student's block has allocated its frame, with room for the header."""
        expected, frame = pair.reference.frame, pair.student.frame
        pushes = pair.student.kind in (StepKind.CONSTANT, StepKind.LOAD, StepKind.INPUT)
        needed = expected.allocation if expected.depth or expected.variable_cells else None
        if pushes and needed and frame.entry and not frame.allocation:
            message = f"enters {expected.name}, and no frame is made for it as {needed.text} does"
            hint = "usually the target is one too far, or the block does not reserve its frame"
            return Diagnosis(frame.entry, "small-frame", message, hint, expected.entry)
        # The links of the outermost frame are never followed, so it needs no header.
        if frame.allocation and frame.variable_cells < 0 and frame.depth:
            header_size = self._student.header_size
            size = frame.variable_cells + header_size
            message = f"makes a frame of {size}, but the header alone takes {header_size} cells"
            return Diagnosis(frame.allocation, "small-frame", message, self._frame_hint)
        return None


def _static_chain(frame: TracedFrame | None) -> Iterator[TracedFrame]:
    while frame:
        yield frame
        frame = frame.static_parent


def _frame_holding(step: TracedStep, cell: int) -> TracedFrame:
    """Return the frame in a step's static chain that holds a cell."""
    return next((frame for frame in _static_chain(step.frame) if frame.base <= cell), step.frame)


def _match_frames(pair: StepPair) -> dict[TracedFrame, TracedFrame]:
    """Map the reference's static chain to the student's, if both runs have made the same calls."""
    reference, student = (list(_static_chain(step.frame)) for step in pair)
    same_calls = [frame.depth for frame in reference] == [frame.depth for frame in student]
    return dict(zip(reference, student, strict=True)) if same_calls else {}


def _check_static_link(call: StepPair) -> Diagnosis | None:
    callee = call.reference.frame
    expected, actual = callee.static_parent, call.student.frame.static_parent
    if not expected or not actual:
        return None
    if callee.depth != call.student.frame.depth or expected.depth == actual.depth:
        return None
    side = "inside" if actual.depth > expected.depth else "outside"
    message = f"gives {callee.name} a static link to a frame {side} {expected.name}, its parent"
    return Diagnosis(call.student, "wrong-level", message, _LEVEL_HINT, call.reference)


def _stores_before(load: StepPair) -> Iterator[StepPair]:
    """Yield the store whose value a load should have found, and the one that it did find."""
    expected, actual = load.reference.last_writer, load.student.last_writer
    if expected and expected.counterpart:
        yield StepPair(expected, expected.counterpart)
    if actual and actual.counterpart:
        yield StepPair(actual.counterpart, actual)


def _explain_missing_store(load: StepPair) -> Diagnosis:
    reference, student = load
    message = f"finds {abbreviate(student.read_value)} in cell {student.read_cell}"
    if reference.read_value is None:
        message += f", left from earlier: the source reads {reference.variable} before assigning it"
        hint = "the bug is in the program, not in the compiler: assign to the variable first"
        return Diagnosis(student, "unset", message, hint, reference)
    message += f", which should hold {abbreviate(reference.read_value)}"
    hint = "the file must hold the constants too, each at its address"
    return Diagnosis(student, "wrong-constant", message, hint, reference)


def _variable_name(step: TracedStep) -> str:
    return step.variable or "the value"
