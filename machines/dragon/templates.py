"""Translates each instruction of the stack machine for the accelerator.

Read it beside the stepper. Output, and arithmetic on long numbers, run there.
"""

from plrepl.machines.blocks.block import StackBlock
from plrepl.machines.dragon.instructions import ARITHMETIC, MEMORY_SIZE, LValue, Op
from plrepl.machines.dragon.stepper import DragonStepper

# On two integers, of which the second is not 0, these give the machine's own results.
_SIGNS = {Op.ADD: "+", Op.SUBTRACT: "-", Op.MULTIPLY: "*", Op.DIV: "//", Op.MOD: "%"}


class DragonBlock(StackBlock[DragonStepper]):
    load_registers = "s, top, data_end = m.memory, m.top, m.data_end"
    save_registers = "m.pc, m.top = pc, top"
    direction = -1
    overflow = "{cell} < data_end"
    underflow = f"{{cell}} >= {MEMORY_SIZE}"

    def translate(self) -> bool:
        instruction = self.m.code_at(self.address)
        if instruction is None:
            return False
        op, _, number, address = instruction
        match op:
            case Op.PUSH:
                self.push(self.constant(number))
            case Op.RVALUE:
                self.push(self.bind(f"s[{address:d}]"))
            case Op.LVALUE:
                self.push(self.constant(LValue(address)))
            case Op.POP:
                self.pop()
            case Op.ASSIGN if not self.m.records_stores:
                target, value = self.pop_many(2)
                self.fail_once_if(f"{target} not in m.variables")
                self.fail_if_watched(target)
                self.emit(f"s[{target}] = {value}")
            case Op.COPY:
                value = self.pop()
                self.pending.append(value)  # this cell is not written, so it may be watched
                self.push(value)
            case Op.ADD | Op.SUBTRACT | Op.MULTIPLY | Op.DIV | Op.MOD | Op.DIVIDE:
                self.calculate(op)
            case Op.LABEL:
                pass
            case Op.GOTO:
                self.next_address = address
            case Op.GOFALSE:
                self.jump_if(f"not {self.pop()}", address)
            case Op.GOTRUE:
                self.jump_if(self.pop(), address)
            case _:
                return False
        return True

    def calculate(self, op: Op) -> None:
        left, right = self.pop_many(2)
        for value in left, right:
            self.fail_unless_ordinary(value, "float, int")
        code = f"{self.name_for(ARITHMETIC[op])}({left}, {right})"
        if op in _SIGNS:
            are_simple = f"type({left}) is type({right}) is int and {right}"
            code = f"{left} {_SIGNS[op]} {right} if {are_simple} else {code}"
        self.push(self.attempt(code))
