"""The stack machine's stepper. Code, variables and the stack share one address space.

The stack grows down from the end of memory, so a push lowers `top`. `Stepper.execute` fetches an
instruction, adds 1 to pc, and calls its method. If that raises a Fault, pc and top are put back.
"""

from plrepl.machines import unbounded
from plrepl.machines.dragon.instructions import JUMPS, MEMORY_SIZE, POPS, Instruction, LValue, Op
from plrepl.machines.output import Channel
from plrepl.machines.protocol import Fault, Outcome, Value
from plrepl.machines.stepper import Method, Operation, Stepper
from plrepl.machines.unbounded import LARGE, Number, Operator


class DragonStepper(Stepper[Instruction]):
    def __init__(self) -> None:
        super().__init__()
        self.memory: list[Value] = [None] * MEMORY_SIZE  # the instructions are kept in `code`
        self.variables: frozenset[int] = frozenset()  # their addresses
        self.data_end = 0  # the first cell past the code and the variables
        self.top = MEMORY_SIZE

    # ---- The instructions

    def op_push(self, number: Number) -> None:
        """Push a constant."""
        self.push(number)

    def op_rvalue(self, address: int) -> None:
        """Push the value of a variable."""
        self.push(self.memory[address])

    def op_lvalue(self, address: LValue) -> None:
        """Push the address of a variable."""
        self.push(address)

    def op_pop(self) -> None:
        """Throw away the top."""
        self.pop()

    def op_assign(self) -> None:
        """:= pops a value and the address below it, and stores the value there."""
        address, value = self.pop_two()
        self.store(address, value)

    def op_copy(self) -> None:
        """Push the top again."""
        self.push(self.peek())

    def op_add(self) -> None:
        """+ replaces the top two values with their sum."""
        self.calculate(unbounded.add)

    def op_subtract(self) -> None:
        """- subtracts the top from the value below it."""
        self.calculate(unbounded.subtract)

    def op_multiply(self) -> None:
        """* replaces the top two values with their product."""
        self.calculate(unbounded.multiply)

    def op_divide(self) -> None:
        """/ divides the value below the top by the top, and keeps any fraction."""
        self.calculate(unbounded.divide)

    def op_div(self) -> None:
        """Divide, and round down."""
        self.calculate(unbounded.floor_divide)

    def op_mod(self) -> None:
        """Keep what is left over after `div`."""
        self.calculate(unbounded.modulo)

    def op_print(self) -> None:
        """Pop a value, and print it."""
        self.print(Channel.OUTPUT, self.pop())

    def op_label(self) -> None:
        """Do nothing: this is where a jump lands."""

    def op_goto(self, address: int) -> None:
        """Jump."""
        self.pc = address

    def op_gofalse(self, address: int) -> None:
        """Pop, and jump if the value is 0."""
        if self.pop() == 0:
            self.pc = address

    def op_gotrue(self, address: int) -> None:
        """Pop, and jump unless the value is 0."""
        if self.pop() != 0:
            self.pc = address

    def op_halt(self) -> None:
        """Stop."""
        self.halt()

    # ---- The operations that they share. All the checks and watches are here.

    def push(self, value: Value) -> None:
        self.top = top = self.top - 1
        if top < self.data_end:
            raise self.overflow()
        self.memory[top] = value
        if top in self.watched:
            self.outcome = Outcome.WATCHPOINT

    def peek(self) -> Value:
        if self.top == MEMORY_SIZE:
            raise self.underflow(self.pc - 1)
        return self.memory[self.top]

    def pop(self) -> Value:
        value = self.peek()
        self.top += 1
        return value

    def pop_two(self) -> tuple[Value, Value]:
        """Pop the left and right operands. The right one was on top."""
        top = self.top
        if top + 2 > MEMORY_SIZE:
            raise self.underflow(self.pc - 1)
        self.top = top + 2
        return self.memory[top + 1], self.memory[top]

    def store(self, address: Value, value: Number) -> None:
        if address not in self.variables:
            raise self.not_an_lvalue(address)
        self.memory[address] = value
        if address in self.watched:
            self.outcome = Outcome.WATCHPOINT
        if self.records_stores:
            self.print(Channel.STORE, value)

    def calculate(self, operator: Operator) -> None:
        """Replace the top two values with a result. 0.5 + 0.5 is 1: there is one type of number."""
        left, right = self.pop_two()
        self.push(unbounded.int_if_exact(operator(left, right)))
        if abs(left) > LARGE or abs(right) > LARGE:
            self.spend(unbounded.cost(left) + unbounded.cost(right))

    def print(self, channel: Channel, value: Number) -> None:
        if not self.muted:
            self.emit(channel, unbounded.format_in_full(value) + "\n", +value)
            self.spend(unbounded.cost(value))

    # ---- Faults

    def overflow(self) -> Fault:
        message = (
            f"memory is full: the stack has grown down from {MEMORY_SIZE - 1} to {self.data_end}, "
            "where the code and variables end"
        )
        if self.data_end > MEMORY_SIZE // 2:
            return Fault("stack-overflow", message, "shorten the program to give the stack room")
        return Fault("stack-overflow", message, "look for a loop that pushes more than it pops")

    def underflow(self, address: int) -> Fault:
        op, *_ = self.code[address] or Instruction(Op.POP)
        needs = "two values" if POPS[op] == 2 else "a value"
        holds = "is empty" if self.top == MEMORY_SIZE else "holds only one"
        message = f"stack underflow: '{op.value}' needs {needs}, and the stack {holds}"
        operands = "an lvalue and then the value" if op is Op.ASSIGN else "its operands"
        return Fault("stack-underflow", message, f"push {operands} first")

    def not_an_lvalue(self, value: Number) -> Fault:
        address = unbounded.brief(value)
        message = f"':=' cannot store at {address}, which is no variable's address"
        return Fault("bad-address", message, "push the target with lvalue, before the value")

    def no_instruction(self, address: int) -> Fault:
        return Fault("bad-jump", f"there is no instruction at {address}", "end the code with halt")

    # ---- Decoding

    def operation_for(self, instruction: Instruction) -> Operation:
        op, _, number, address = instruction
        if op is Op.PUSH:
            return _METHODS[op], number, None
        if op is Op.LVALUE:
            return _METHODS[op], LValue(address), None
        return _METHODS[op], address if op is Op.RVALUE or op in JUMPS else None, None


_METHODS: dict[Op, Method] = {
    Op.PUSH: DragonStepper.op_push,
    Op.RVALUE: DragonStepper.op_rvalue,
    Op.LVALUE: DragonStepper.op_lvalue,
    Op.POP: DragonStepper.op_pop,
    Op.ASSIGN: DragonStepper.op_assign,
    Op.COPY: DragonStepper.op_copy,
    Op.ADD: DragonStepper.op_add,
    Op.SUBTRACT: DragonStepper.op_subtract,
    Op.MULTIPLY: DragonStepper.op_multiply,
    Op.DIVIDE: DragonStepper.op_divide,
    Op.DIV: DragonStepper.op_div,
    Op.MOD: DragonStepper.op_mod,
    Op.PRINT: DragonStepper.op_print,
    Op.LABEL: DragonStepper.op_label,
    Op.GOTO: DragonStepper.op_goto,
    Op.GOFALSE: DragonStepper.op_gofalse,
    Op.GOTRUE: DragonStepper.op_gotrue,
    Op.HALT: DragonStepper.op_halt,
}
