"""Says in words what the C-like machine's next instruction will do."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plrepl.machines.clike import effects, operations, operators, printing
from plrepl.machines.clike.arrays import bulk
from plrepl.machines.clike.instructions import (
    BINARY,
    DYNAMIC_LINK,
    HEADER,
    RETURN_ADDRESS,
    UNARY,
    Instruction,
    Op,
)
from plrepl.machines.clike.values import brief, subscripts
from plrepl.machines.protocol import NO_STOPS, Cell, Fault, Namer, Value
from plrepl.machines.wording import counted, named_cell, will_fault

if TYPE_CHECKING:
    from plrepl.machines.clike.machine import CLikeMachine

_PREFIXES = {Op.POS: "+", Op.NEG: "-", Op.BITNOT: "~", Op.NOT: "!", Op.ODD: "odd "}


def explain(m: CLikeMachine, name: Namer) -> str:
    if m.halted:
        return "the program has ended"
    try:
        _rehearse(m)
        return _Explainer(m, name).explain(m.instruction) if m.instruction else ""
    except Fault as fault:
        return will_fault(fault)


def _rehearse(m: CLikeMachine) -> None:
    """Take the step and undo it: only the stepper knows every way in which it can fault."""
    before, written, muted = m.snapshot(), len(m.output), m.muted
    try:
        m.muted = False
        m.execute(1, NO_STOPS)
    finally:
        m.muted = muted
        del m.output[written:]
        m.restore(before)


class _Explainer:
    def __init__(self, m: CLikeMachine, name: Namer) -> None:
        self.m = m
        self.name = name

    def explain(self, instruction: Instruction) -> str:
        m, (op, x, y) = self.m, instruction
        taken = m.operands(instruction.pops) if instruction.pops else []
        match op:
            case Op.LIT:
                return f"push {brief(y)}"
            case Op.LOD:
                cell = m.up(m.b, x) + y
                return f"{self.links(x)}push {self.holding(cell)} from cell {cell}"
            case Op.LDA:
                return f"{self.links(x)}push the address of {self.place(m.up(m.b, x) + y)}"
            case Op.STO:
                return f"{self.links(x)}pop {brief(taken[0])} into {self.place(m.up(m.b, x) + y)}"
            case Op.JMP:
                return f"jump to {y}"
            case Op.JPC:
                verdict = f"go on to {m.pc + 1}" if taken[0] else f"jump to {y}"
                truth = "true" if taken[0] else "false"
                counts = "" if isinstance(taken[0], bool) else f", which counts as {truth}"
                return f"pop {brief(taken[0])}{counts}; so {verdict}"
            case Op.INT:
                return self.grow(y)
            case Op.MOV:
                return self.move(x, y)
            case Op.CAL:
                return self.call(x, m.entry_of(y))
            case Op.POP:
                return f"pop the result {brief(taken[0])} into reg, which outlives the frame"
            case Op.RET if m.b:
                return self.return_()
            case Op.BACK:
                return self.back(taken)
            case Op.PUSH:
                return f"push the result {brief(m.reg)} from reg, as the value of the call"
            case Op.GET:
                value = brief(m.held(effects.element(m, instruction)))
                return f"pop the address and indices; push {self.element(instruction)} = {value}"
            case Op.PUT:
                stored = f"store {brief(taken[-1])} in {self.element(instruction)}"
                return f"{stored}; pop the address and indices, and keep the value"
            case Op.ARRAY:
                return f"pop the lengths; push a new array{subscripts(tuple(taken))} of zeros"
            case Op.RAND:
                drawn = brief(operations.draw(m, taken[0]))
                return f"pop {brief(taken[0])}; push {drawn}, a random number from 0 to that"
            case Op.PRINT | Op.PRINTF:
                return _printing(op, taken)
            case Op.DEF:
                return f"{self.function(y)} is declared again: from now on, calls of {x} go to {y}"
        return _calculation(op, taken) if op in UNARY or op in BINARY else "halt"

    def place(self, cell: int) -> str:
        return named_cell(self.name, cell)

    def holding(self, cell: Cell) -> str:
        value = brief(self.m.held(cell))
        return f"{name} = {value}" if (name := self.name(cell)) else value

    def element(self, instruction: Instruction) -> str:
        address, *indices = effects.element(self.m, instruction)
        return (self.name(address) or f"cell {address}") + subscripts(tuple(indices))

    def frame(self, base: int) -> str:
        return f"{self.name(f'frame {base}') or 'the frame'} (base {base})"

    def function(self, entry: int) -> str:
        return self.name(f"code {entry}") or "the function"

    def links(self, levels: int) -> str:
        if not levels:
            return ""
        frame = self.frame(self.m.up(self.m.b, levels))
        return f"follow {counted(levels, 'static link')} to {frame}; "

    def grow(self, cells: int) -> str:
        m = self.m
        if m.top >= m.b or cells < HEADER:
            return f"raise the top by {counted(cells, 'cell')}, to {m.top + cells}"
        zeros = f" and {counted(cells - HEADER, 'variable')} set to 0" if cells > HEADER else ""
        return f"make the frame of {self.frame(m.b)}: 3 links{zeros}"

    def move(self, x: int, y: int) -> str:
        m = self.m
        source, target = m.top - x, m.top - y
        value = brief(m.held(source))
        if source < m.b <= target:
            into = f"parameter {name}" if (name := self.name(target)) else "its parameter"
            return (
                f"bring the argument {value} in from the caller's cell {source} (top-{x})"
                f" to {into} in cell {target} (top-{y})"
            )
        return f"copy {value} from cell {source} (top-{x}) to {self.place(target)} (top-{y})"

    def call(self, levels: int, entry: int) -> str:
        m = self.m
        return (
            f"call {self.function(entry)} at {entry}: a frame starts at {m.top + 1}"
            f" with static link to {self.frame(m.up(m.b, levels))},"
            f" dynamic link {m.b} and return address {m.pc + 1}"
        )

    def return_(self) -> str:
        m = self.m
        caller, address = m.held(m.b + DYNAMIC_LINK), m.held(m.b + RETURN_ADDRESS)
        return (
            f"drop the frame, and return to {self.frame(caller)} at {brief(address)};"
            f" the result {brief(m.reg)} travels in reg"
        )

    def back(self, taken: list[Value]) -> str:
        m = self.m
        values = _listed(taken)
        if m.pc == 0 or m.decoded[m.pc - 1][0] is not Op.CAL:
            return f"drop {values or 'nothing'} from the stack"
        dropped = f"drop the call's {counted(len(taken), 'argument')} ({values})"
        return f"{dropped if taken else 'no arguments to drop'}; {brief(m.reg)} waits in reg"


def _listed(values: list[Value]) -> str:
    return ", ".join(map(brief, values[:6])) + (", ..." if len(values) > 6 else "")


def _printing(op: Op, values: list[Value]) -> str:
    if any(map(bulk, values)):
        return f"pop and print {_listed(values)}"
    line = "".join(text for text, _ in printing.pieces(op, values)).removesuffix("\n")
    return f"pop {counted(len(values), 'value')}; print the line {brief(line)}"


def _calculation(op: Op, operands: list[Value]) -> str:
    shown = [brief(value) for value in operands]
    if op in BINARY:
        formula = f"{shown[0]} {op.value} {shown[1]}"
    else:
        operand = f"({shown[0]})" if shown[0].startswith("-") else shown[0]
        formula = f"{operand}!" if op is Op.FAC else _PREFIXES[op] + operand
    result = brief(operators.apply(op, operands))
    return f"pop {' and '.join(shown)}; push {formula}, which is {result}"
