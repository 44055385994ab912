"""Translates each Simpletron instruction for the accelerator. Read it beside the stepper."""

from plrepl.machines.blocks.block import Block
from plrepl.machines.simpletron.arithmetic import OPERATORS
from plrepl.machines.simpletron.instructions import Op
from plrepl.machines.simpletron.stepper import SimpletronStepper

_SIGNS = {Op.ADD: "+", Op.SUBTRACT: "-", Op.MULTIPLY: "*"}


class SimpletronBlock(Block[SimpletronStepper]):
    load_registers = "memory, acc = m.memory, m.accumulator"
    save_registers = "m.pc, m.accumulator = pc, acc"

    def translate(self) -> bool:
        m = self.m
        op, operand = m.decode(self.address)
        if op is None or operand in m.never_set:
            return False
        # A program may change its own code. `is` also notices a float that equals the old word.
        self.fail_if(f"memory[{self.address}] is not {self.name_for(m.memory[self.address])}")
        self.fail_once_if(self.overflows("acc"))  # only the stepper makes such a value
        word = f"memory[{operand:d}]"
        match op:
            case Op.LOAD if "acc" not in m.watched:
                self.emit(f"acc = {word}")
            case Op.STORE if operand not in m.watched and not m.records_stores:
                self.emit(f"{word} = acc")
            case Op.ADD | Op.SUBTRACT | Op.MULTIPLY if "acc" not in m.watched:
                self.set_result(self.bind(f"acc {_SIGNS[op]} {word}"))
            case Op.DIVIDE | Op.REMAINDER | Op.POWER if "acc" not in m.watched:
                self.set_result(self.attempt(f"{self.name_for(OPERATORS[op])}(acc, {word})"))
            case Op.BRANCH:
                self.next_address = operand
            case Op.BRANCHNEG:
                self.jump_if("acc < 0", operand)
            case Op.BRANCHZERO:
                self.jump_if("acc == 0", operand)
            case _:
                return False
        return True

    def set_result(self, result: str) -> None:
        self.fail_if(self.overflows(result))
        self.emit(f"acc = {result}")

    def overflows(self, value: str) -> str:
        return f"{value} > {self.m.max_word:d} or {value} < {self.m.min_word:d}"
