"""Says which of the student's instructions is at fault, and which bug usually lies behind it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from plrepl.common.text import shortened
from plrepl.compare.lockstep import Mismatch, Pair
from plrepl.compare.steps import Activation, Follower, Role, Step
from plrepl.languages.datatypes import show_value
from plrepl.machines.protocol import Cell, Value

_LEVEL = "the level is the current block's level minus that of the name's declaration"
_ONE_CELL = "each variable needs a cell of its own, the same wherever it is used"
_LONGEST_VALUE = 40


class Blame(NamedTuple):
    culprit: Step  # in their run
    code: str
    message: str  # goes on from the instruction, which is its subject
    hint: str
    counterpart: Step | None = None  # in ours


class Judge:
    def __init__(self, ours: Follower, theirs: Follower) -> None:
        self._ours, self._theirs = ours, theirs

    def latent(self, pairs: list[Pair]) -> Blame | None:
        """A fault that the values do not show yet: in a frame, or in the way to one."""
        for pair in pairs:
            blame = None
            if pair.ours.role is Role.CALL:
                blame = _wrong_link(pair)
            elif pair.ours.role is Role.STORE:
                blame = self._misplaced(pair, pair.ours.target, pair.theirs.target)
            if blame := self._no_frame(pair) or blame:
                return blame
        return None

    def mismatch(self, found: Mismatch) -> Blame:
        ours, theirs = pair = found.pair
        if found.jump:
            return self._wrong_way(found.jump, found.model, found.landing or ours)
        if blame := self._no_frame(pair):
            return blame
        fetches = ours.source is not None and theirs.source is not None
        if fetches and (ours.fetched or 0) != (theirs.fetched or 0):
            return self._wrong_fetch(pair)
        if theirs.role is ours.role is Role.CONSTANT:
            message = f"gives {brief(theirs.value)}, and should give {brief(ours.value)}"
            hint = "usually a constant's value is taken from the wrong token or entry"
            return Blame(theirs, "wrong-constant", message, hint, ours)
        if theirs.role is ours.role is Role.COMPUTE:
            return _wrong_operation(pair, self._ours.inspector.label(ours.address))
        message = f"{doing(theirs)}, where the source {doing(ours)} ({ours.text})"
        hint = "usually an instruction is missing, is one too many, or is emitted out of order"
        if found.model and found.model.role is Role.JUMP:
            hint = f"usually the jump before it is missing: we have {found.model.text}"
        if theirs.fault:
            hint = theirs.fault.hint or theirs.fault.message
        return Blame(theirs, "wrong-instruction", message, hint, ours)

    # ---- Jumps

    def _wrong_way(self, jump: Step, model: Step | None, due: Step) -> Blame:
        program, machine = self._ours.inspector.program, self._theirs.machine
        line = program.line_name(self._ours.inspector.span_at(due.address).line)
        reached = machine.address_name(jump.address + jump.leap)
        message = f"leads to {reached}, but should lead to the code for {due.text} on line {line}"
        hint = "usually the jump was never patched, or was patched with the wrong address"
        if jump.role is Role.CALL:
            hint = "usually the procedure's address in the symbol table is wrong"
        elif jump.role is Role.RETURN:
            hint = "something has overwritten the return address: look for a store onto the links"
        elif jump.role is Role.TEST and model and (jump.leap == 1) != (model.leap == 1):
            hint = "usually it is the wrong kind of jump, or it tests for the wrong thing"
        return Blame(jump, "wrong-jump", message, hint, model)

    # ---- Variables

    def _wrong_fetch(self, pair: Pair) -> Blame:
        """A variable reads back wrong. The load is at fault, or a store that went elsewhere."""
        ours, theirs = pair
        if blame := self._misplaced(pair, ours.source, theirs.source):
            return blame
        if self._same_place(pair, ours.source, theirs.source):
            for store in _stores_behind(pair):
                if not self._same_place(store, store.ours.target, store.theirs.target):
                    return self._wrong_store(store, pair)
            if ours.writer is None or ours.fetched is None:
                return _never_stored(pair)
        want, got = f"{_variable(ours)} is {brief(ours.fetched)}", brief(theirs.fetched)
        message = f"fetches {got} from cell {theirs.source}, but {want}"
        if ours.writer and ours.writer.partner and ours.writer.partner.target != theirs.source:
            message += f", in cell {ours.writer.partner.target}"
        return Blame(theirs, "wrong-variable", message, _ONE_CELL, ours)

    def _wrong_store(self, store: Pair, load: Pair) -> Blame:
        reader = f"{load.theirs.text} at {self._theirs.machine.address_name(load.theirs.address)}"
        message = (
            f"stores {_variable(store.ours)} in cell {store.theirs.target}, but {reader} later "
            f"looks for {_variable(load.ours)} in cell {load.theirs.source}"
        )
        culprit = store.theirs.addresser or store.theirs
        return Blame(culprit, "wrong-variable", message, _ONE_CELL, store.ours)

    def _same_place(self, pair: Pair, ours: Cell | None, theirs: Cell | None) -> bool:
        """Whether their code keeps the variable where the textbook does."""
        if not isinstance(ours, int) or not isinstance(theirs, int):
            return ours == theirs
        if not self._ours.header and pair.ours.name in self._theirs.inspector.program.globals.names:
            return pair.ours.name == pair.theirs.name  # their code spells out the source's names
        offset = ours - _home(pair.ours.frame, ours).base - self._ours.header
        return offset == theirs - _home(pair.theirs.frame, theirs).base - self._theirs.header

    # ---- Frames

    def _misplaced(self, pair: Pair, ours: Cell | None, theirs: Cell | None) -> Blame | None:
        """However frames are laid out, a variable must be inside that of its own block."""
        if not self._ours.header or not isinstance(ours, int) or not isinstance(theirs, int):
            return None
        home, frames = _home(pair.ours.frame, ours), _counterparts(pair)
        offset = ours - home.base - self._ours.header
        if home not in frames or offset < 0 or pair.ours.temporary:
            return None
        if home.reserve and offset >= home.room:
            return None  # a parameter, which compilers pass in many ways
        due = frames[home]
        at = theirs - due.base - self._theirs.header
        if due.reserve and due.room <= at < home.room:
            size = due.room + self._theirs.header
            message = f"gives {home.name} a frame of {size}, with no room for {pair.ours.name}"
            return Blame(due.reserve, "small-frame", message, self._frame_rule(), home.reserve)
        found = _home(pair.theirs.frame, theirs)
        verb = "stores in" if pair.theirs.role is Role.STORE else "fetches from"
        if found is not due:
            name = next((a.name for a, b in frames.items() if b is found), found.name)
            message = f"{verb} the frame of {name}, but {pair.ours.name} is in that of {home.name}"
            return Blame(pair.theirs, "wrong-level", message, _LEVEL, pair.ours)
        if at < 0:
            message = f"{verb} the links of {home.name}, and not {pair.ours.name}"
            hint = f"variables start at offset {self._theirs.header}"
            return Blame(pair.theirs, "wrong-variable", message, hint, pair.ours)
        return None

    def _no_frame(self, pair: Pair) -> Blame | None:
        model, frame = pair.ours.frame, pair.theirs.frame
        pushes = pair.theirs.role in (Role.CONSTANT, Role.LOAD, Role.INPUT)
        needed = model.reserve if model.depth or model.room else None
        if pushes and needed and frame.opening and not frame.reserve:
            message = f"enters {model.name}, and no frame is made for it as {needed.text} does"
            hint = "usually the target is one too far, or the block does not reserve its frame"
            return Blame(frame.opening, "small-frame", message, hint, model.opening)
        # The outermost links are never followed.
        if frame.reserve and frame.room < 0 and frame.depth:
            size, header = frame.room + self._theirs.header, self._theirs.header
            message = f"makes a frame of {size}, but the header alone takes {header} cells"
            return Blame(frame.reserve, "small-frame", message, self._frame_rule())
        return None

    def _frame_rule(self) -> str:
        return f"the operand must be {self._theirs.header} plus the number of variables"


def _outward(frame: Activation | None) -> Iterator[Activation]:
    while frame:
        yield frame
        frame = frame.link


def _home(frame: Activation, cell: int) -> Activation:
    """The frame that holds a cell, of those that the static links lead to."""
    return next((each for each in _outward(frame) if each.base <= cell), frame)


def _counterparts(pair: Pair) -> dict[Activation, Activation]:
    """Their frame for each of ours. Empty unless the two runs have made the same calls."""
    ours, theirs = list(_outward(pair.ours.frame)), list(_outward(pair.theirs.frame))
    same = [each.depth for each in ours] == [each.depth for each in theirs]
    return dict(zip(ours, theirs, strict=True)) if same else {}


def _wrong_link(pair: Pair) -> Blame | None:
    ours, theirs = pair.ours.frame, pair.theirs.frame
    if ours.depth != theirs.depth or not ours.link or not theirs.link:
        return None
    if ours.link.depth == theirs.link.depth:
        return None
    side = "inside" if theirs.link.depth > ours.link.depth else "outside"
    message = f"gives {ours.name} a static link to a frame {side} {ours.link.name}, its parent"
    return Blame(pair.theirs, "wrong-level", message, _LEVEL, pair.ours)


def _stores_behind(load: Pair) -> Iterator[Pair]:
    """The store that a load should have found, and the one that it did."""
    ours, theirs = load.ours.writer, load.theirs.writer
    if ours and ours.partner:
        yield Pair(ours, ours.partner)
    if theirs and theirs.partner:
        yield Pair(theirs.partner, theirs)


def _never_stored(pair: Pair) -> Blame:
    ours, theirs = pair
    found = f"finds {brief(theirs.fetched)} in cell {theirs.source}"
    if ours.fetched is None:
        message = f"{found}, left from earlier: the source reads {ours.name} before assigning it"
        hint = "the fault is the program's, not the compiler's: assign to the variable first"
        return Blame(theirs, "unset", message, hint, ours)
    message = f"{found}, which should hold {brief(ours.fetched)}"
    hint = "the file must hold the constants too, each at its address"
    return Blame(theirs, "wrong-constant", message, hint, ours)


def _wrong_operation(pair: Pair, label: str) -> Blame:
    ours, theirs = pair
    operands = " and ".join(map(brief, theirs.operands))
    # Dialects number their operations differently, so a sign says more than our instruction.
    meant = f"'{label or ours.text}'"
    message = f"gives {brief(theirs.value)} for {operands}, but {meant} gives {brief(ours.value)}"
    hint = "usually two operations are swapped, in the compiler or between it and the machine"
    return Blame(theirs, "wrong-operation", message, hint, ours)


def _variable(step: Step) -> str:
    return step.name or "the value"


def doing(step: Step) -> str:
    value = brief(step.value)
    return {
        Role.CONSTANT: f"pushes {value}",
        Role.INPUT: "reads",
        Role.LOAD: f"fetches {value}",
        Role.COMPUTE: f"computes {value}",
        Role.STORE: f"stores {value}",
        Role.OUTPUT: f"writes {value}",
        Role.TEST: f"tests {value}",
        Role.CALL: "calls",
        Role.RETURN: "returns",
        Role.HALT: "ends the run",
        Role.FAULT: "faults",
    }.get(step.role, "runs on")


def brief(value: Value, show: Callable[[Value], str] = show_value) -> str:
    return shortened(show(value), _LONGEST_VALUE)
