"""The Simpletron's stepper: fetch, decode, execute.

The book's instruction counter is called pc here. `Stepper.execute` adds 1 to it, and calls
`fetch_and_execute`. If that raises a Fault, pc is put back, and nothing else has changed.
"""

from collections.abc import Iterable

from plrepl.machines.output import Channel
from plrepl.machines.protocol import Fault, Outcome
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.arithmetic import divide, overflow, parse_input, power, remainder
from plrepl.machines.simpletron.instructions import CONDITIONAL, MEMORY_READS, Dialect, Op, Word
from plrepl.machines.simpletron.storage import WordMachine
from plrepl.machines.stepper import Method


class SimpletronStepper(WordMachine[Word]):
    def __init__(self, dialect: Dialect, never_set: Iterable[int]) -> None:
        """A read from a word in `never_set` is reported on the UNSET channel."""
        super().__init__(dialect, dialect.size)
        self.size = dialect.size
        self.min_word, self.max_word = -dialect.max_word, dialect.max_word
        self.methods = {code: _METHODS[op] for code, op in dialect.operations.items()}
        self.accumulator: Word = 0
        self.never_set = set(never_set)

    def fetch_and_execute(self) -> None:
        """Split the next word into an operation code and an operand, and carry it out."""
        address = self.pc - 1
        if address >= self.size:
            raise self.no_instruction(address)
        instruction = self.memory[address]
        code, operand = instruction // self.size, instruction % self.size
        method = self.methods.get(code)
        if method is None or type(instruction) is float:
            raise self.no_instruction(address)
        if self.never_set and operand in self.never_set:
            self.report_unset(address)
        method(self, operand)

    # ---- The book's instructions

    def op_read(self, operand: int) -> None:
        """Read a number from the input into a word."""
        self.read_into(operand, [parse_input(self.require_input(), self.dialect)])

    def op_write(self, operand: int) -> None:
        """Write a word to the output."""
        self.print(self.memory[operand])

    def op_load(self, operand: int) -> None:
        """Load a word into the accumulator."""
        self.accumulator = self.memory[operand]
        if "acc" in self.watched:
            self.outcome = Outcome.WATCHPOINT

    def op_store(self, operand: int) -> None:
        """Store the accumulator in a word."""
        self.store(operand, self.accumulator)

    def op_add(self, operand: int) -> None:
        """Add a word to the accumulator."""
        self.set_result(self.accumulator + self.memory[operand])

    def op_subtract(self, operand: int) -> None:
        """Subtract a word from the accumulator."""
        self.set_result(self.accumulator - self.memory[operand])

    def op_divide(self, operand: int) -> None:
        """Divide the accumulator by a word."""
        self.set_result(divide(self.accumulator, self.memory[operand]))

    def op_multiply(self, operand: int) -> None:
        """Multiply the accumulator by a word."""
        self.set_result(self.accumulator * self.memory[operand])

    def op_branch(self, operand: int) -> None:
        """Jump."""
        self.pc = operand

    def op_branchneg(self, operand: int) -> None:
        """Jump if the accumulator is negative."""
        if self.accumulator < 0:
            self.pc = operand

    def op_branchzero(self, operand: int) -> None:
        """Jump if the accumulator is zero."""
        if self.accumulator == 0:
            self.pc = operand

    def op_halt(self, operand: int) -> None:
        """Stop."""
        self.halt()

    # ---- The instructions that the book sets as exercises

    def op_remainder(self, operand: int) -> None:
        """Keep what is left over when the accumulator is divided by a word."""
        self.set_result(remainder(self.accumulator, self.memory[operand]))

    def op_power(self, operand: int) -> None:
        """Raise the accumulator to the power of a word."""
        self.set_result(power(self.accumulator, self.memory[operand]))

    def op_newline(self, operand: int) -> None:
        """End the line of output."""
        self.print("\n")

    def op_readstring(self, operand: int) -> None:
        """Read a string into a word and those after it."""
        text = self.require_input()
        words = strings.pack(text)
        if operand + len(words) > self.size:
            raise Fault("bad-string", f"the input '{text}' runs past the end of memory")
        self.read_into(operand, words)

    def op_writestring(self, operand: int) -> None:
        """Write the string that starts at a word."""
        self.print(strings.unpack(self.memory[operand:]))

    # ---- The operations that they share.

    def set_result(self, result: Word) -> None:
        """Check and keep the result of arithmetic.

        A comparison may leave a difference that fits in no word. That can only be branched on.
        """
        highest, lowest = self.max_word, self.min_word
        if self.accumulator > highest or self.accumulator < lowest:
            raise overflow(self.accumulator, self.dialect)
        if (result > highest or result < lowest) and not self.is_comparison(self.pc - 1):
            raise overflow(result, self.dialect)
        self.accumulator = result
        if "acc" in self.watched:
            self.outcome = Outcome.WATCHPOINT

    def store(self, address: int, value: Word) -> None:
        if value > self.max_word or value < self.min_word:
            raise overflow(value, self.dialect)
        self.memory[address] = value
        if address in self.watched:
            self.outcome = Outcome.WATCHPOINT
        if self.records_stores:
            self.record_store(value)

    def report_unset(self, address: int) -> None:
        op, operand = self.decode(address)
        if op in MEMORY_READS and self.memory[operand] == 0 and not self.muted:
            self.never_set.discard(operand)
            self.emit(Channel.UNSET, "", operand)

    def no_instruction(self, address: int) -> Fault:
        if address >= self.size:
            return Fault("off-the-end", "the program has run off the end of memory")
        word, where = self.disassemble(address), self.address_name(address)
        return Fault("bad-opcode", f"the word {word} at {where} is not an instruction")

    # ---- Looking at instructions without running them

    def decode(self, address: int) -> tuple[Op | None, int]:
        return self.dialect.decode(self.memory[address]) if 0 <= address < self.size else (None, 0)

    def is_comparison(self, address: int) -> bool:
        """Check for a SUBTRACT that a branch tests: `5 == -9999` must not overflow."""
        subtracts = self.decode(address)[0] is Op.SUBTRACT
        return subtracts and self.decode(address + 1)[0] in CONDITIONAL and not self.dialect.strict

    def is_reading_string(self) -> bool:
        return self.decode(self.pc)[0] is Op.READSTRING


_METHODS: dict[Op, Method] = {
    Op.READ: SimpletronStepper.op_read,
    Op.WRITE: SimpletronStepper.op_write,
    Op.LOAD: SimpletronStepper.op_load,
    Op.STORE: SimpletronStepper.op_store,
    Op.ADD: SimpletronStepper.op_add,
    Op.SUBTRACT: SimpletronStepper.op_subtract,
    Op.DIVIDE: SimpletronStepper.op_divide,
    Op.MULTIPLY: SimpletronStepper.op_multiply,
    Op.BRANCH: SimpletronStepper.op_branch,
    Op.BRANCHNEG: SimpletronStepper.op_branchneg,
    Op.BRANCHZERO: SimpletronStepper.op_branchzero,
    Op.HALT: SimpletronStepper.op_halt,
    Op.REMAINDER: SimpletronStepper.op_remainder,
    Op.POWER: SimpletronStepper.op_power,
    Op.NEWLINE: SimpletronStepper.op_newline,
    Op.READSTRING: SimpletronStepper.op_readstring,
    Op.WRITESTRING: SimpletronStepper.op_writestring,
}
