"""PL/M's stepper: code with the counter i, a memory m, and a stack s with the top k.

The handout's i and k are called pc and top here. `Stepper.execute` fetches an instruction, adds 1
to pc, and calls the instruction's method. If that raises a Fault, pc and top are put back.
"""

import operator
from collections.abc import Callable

from plrepl.machines.integers import MAX_SMALL, MIN_SMALL, check_range, quotient
from plrepl.machines.output import Channel
from plrepl.machines.plm.instructions import (
    M_SIZE,
    POPS,
    S_BASE,
    S_SIZE,
    WITH_OPERAND,
    Instruction,
    Op,
)
from plrepl.machines.protocol import Fault, Outcome
from plrepl.machines.stepper import Method, Operation, Stepper


class PLMStepper(Stepper[Instruction]):
    def __init__(self) -> None:
        super().__init__()
        self.pc = 1
        self.m = [0] * M_SIZE
        self.s = [0] * (S_SIZE + 1)

    # ---- The handout's instructions

    def hlt(self) -> None:
        """Halt."""
        self.halt()

    def add(self) -> None:
        """Replace the top two values with their sum."""
        self.calculate(operator.add)

    def mul(self) -> None:
        """Replace the top two values with their product."""
        self.calculate(operator.mul)

    def lod(self, address: int) -> None:
        """Load: push a variable."""
        self.push(self.m[address])

    def sto(self, address: int) -> None:
        """Store: pop into a variable, and print the value."""
        value = self.pop()
        self.emit(Channel.OUTPUT, f"{value}\n", value)
        self.store(address, value)

    # ---- The instructions that the handout proposes

    def lit(self, number: int) -> None:
        """Literal: push a constant."""
        self.push(number)

    def sub(self) -> None:
        """Subtract the top from the value below it."""
        self.calculate(operator.sub)

    def div(self) -> None:
        """Divide the value below the top by the top, and drop any fraction."""
        self.calculate(quotient)

    def jpc(self, address: int) -> None:
        """Jump conditionally: pop, and jump if the value is 0, which is false."""
        if self.pop() == 0:
            self.pc = address

    def eql(self) -> None:
        """Compare with =. The result is 1 for true, and 0 for false."""
        self.calculate(operator.eq)

    def neq(self) -> None:
        """Compare with <>."""
        self.calculate(operator.ne)

    def lss(self) -> None:
        """Compare with <."""
        self.calculate(operator.lt)

    def leq(self) -> None:
        """Compare with <=."""
        self.calculate(operator.le)

    def gtr(self) -> None:
        """Compare with >."""
        self.calculate(operator.gt)

    def geq(self) -> None:
        """Compare with >=."""
        self.calculate(operator.ge)

    # ---- The operations that they share. All the checks and watches are here.

    def push(self, value: int) -> None:
        if self.top == S_SIZE:
            raise self.stack_overflow()
        self.top = k = self.top + 1
        self.s[k] = value
        if S_BASE + k in self.watched:
            self.outcome = Outcome.WATCHPOINT

    def pop(self) -> int:
        if self.top < 1:
            raise self.underflow(self.pc - 1)
        self.top -= 1
        return self.s[self.top + 1]

    def calculate(self, operate: Callable[[int, int], int]) -> None:
        """Replace the top two values with a result. The right operand is the one on top."""
        k, s = self.top - 1, self.s
        if k < 1:
            raise self.underflow(self.pc - 1)
        result = +operate(s[k], s[k + 1])  # the + converts a truth value to a number
        if result < MIN_SMALL or result > MAX_SMALL:
            check_range(result)
        self.top, s[k] = k, result
        if S_BASE + k in self.watched:
            self.outcome = Outcome.WATCHPOINT

    def store(self, address: int, value: int) -> None:
        self.m[address] = value
        if address in self.watched:
            self.outcome = Outcome.WATCHPOINT
        if self.records_stores:
            self.emit(Channel.STORE, "", value)

    # ---- Faults

    def stack_overflow(self) -> Fault:
        return Fault("stack-overflow", f"stack overflow: s has room for {S_SIZE:,} values")

    def underflow(self, address: int) -> Fault:
        instruction = self.code[address]
        needs = "two values" if instruction and POPS[instruction.op] == 2 else "a value"
        message = f"stack underflow: '{instruction}' needs {needs} on the stack"
        return Fault("stack-underflow", message, "push operands first, with lit or lod")

    # ---- Decoding

    def operation_for(self, instruction: Instruction) -> Operation:
        op, operand, _ = instruction
        return _METHODS[op], operand if op in WITH_OPERAND else None, None


_METHODS: dict[Op, Method] = {
    Op.HLT: PLMStepper.hlt,
    Op.ADD: PLMStepper.add,
    Op.MUL: PLMStepper.mul,
    Op.LOD: PLMStepper.lod,
    Op.STO: PLMStepper.sto,
    Op.LIT: PLMStepper.lit,
    Op.SUB: PLMStepper.sub,
    Op.DIV: PLMStepper.div,
    Op.JPC: PLMStepper.jpc,
    Op.EQL: PLMStepper.eql,
    Op.NEQ: PLMStepper.neq,
    Op.LSS: PLMStepper.lss,
    Op.LEQ: PLMStepper.leq,
    Op.GTR: PLMStepper.gtr,
    Op.GEQ: PLMStepper.geq,
}
