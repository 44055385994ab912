"""The Simpletron's state: one memory for code and data, the accumulator and the counter.

Since code is data here, every word reaches memory through `write` and is part of a snapshot.
`load` keeps only a record of the program as it was loaded.
"""

from collections.abc import Iterable, Sequence

from plrepl.machines.protocol import Cell, Fault, Jump, Outcome, Predictor, StopConditions, Value
from plrepl.machines.simpletron import stepper, strings
from plrepl.machines.simpletron.arithmetic import parse_input
from plrepl.machines.simpletron.instructions import (
    BRANCHES,
    CONDITIONAL,
    MEMORY_READS,
    Dialect,
    Op,
    Word,
)
from plrepl.machines.simpletron.storage import WordMachine, WordState


class Simpletron(WordMachine[Word]):
    register_cells = ("acc",)

    def __init__(self, dialect: Dialect, never_set: Iterable[int] = ()) -> None:
        """A read from a word in `never_set` is reported on the UNSET channel."""
        super().__init__(dialect, dialect.size)
        self.address_width = dialect.address_width
        self.accumulator: Word = 0
        self.never_set = set(never_set)
        # By operation code. A negative word indexes the second half, which is empty.
        self.operations = [dialect.operations.get(code) for code in range(200)]

    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        return stepper.execute(self, budget, stops)

    # ---- Used by the stepper

    def decode(self, address: int) -> tuple[Op | None, int]:
        inside = 0 <= address < len(self.memory)
        return self.dialect.decode(self.memory[address]) if inside else (None, 0)

    def is_comparison(self, address: int) -> bool:
        """Check for a SUBTRACT that a branch tests: `5 == -9999` must not overflow."""
        subtracts = self.decode(address)[0] is Op.SUBTRACT
        return subtracts and self.decode(address + 1)[0] in CONDITIONAL and not self.dialect.strict

    def execute_io(self, step: int, address: int) -> Sequence[int] | None:
        """Execute input or output. Return the addresses written, or None to wait for input."""
        op, operand = self.decode(address)
        if op is Op.WRITE:
            self.write_output(step, address, self.memory[operand])
        elif op is Op.WRITESTRING:
            self.write_output(step, address, strings.unpack(self.memory[operand:]))
        elif op is Op.NEWLINE:
            self.write_output(step, address, "\n")
        elif op is Op.READ or op is Op.READSTRING:
            if (text := self.next_input()) is None:
                return None
            words = [parse_input(text, self.dialect)] if op is Op.READ else strings.pack(text)
            if operand + len(words) > len(self.memory):
                raise Fault("bad-string", f"the input '{text}' runs past the end of memory")
            self.memory[operand : operand + len(words)] = words
            self.tape_position += 1
            return range(operand, operand + len(words))
        else:
            raise self.no_instruction(address)
        return ()

    def report_unset(self, step: int, address: int) -> None:
        op, operand = self.decode(address)
        if op in MEMORY_READS and self.memory[operand] == 0 and not self.muted:
            self.never_set.discard(operand)
            self.record_unset(step, address, operand)

    def no_instruction(self, address: int) -> Fault:
        if address >= len(self.memory):
            return Fault("off-the-end", "the program has run off the end of memory")
        word, where = self.disassemble(address), self.address_name(address)
        return Fault("bad-opcode", f"the word {word} at {where} is not an instruction")

    def is_reading_string(self) -> bool:
        return self.decode(self.pc)[0] is Op.READSTRING

    # ---- Snapshots

    def save_registers(self) -> tuple[int, Word, bool]:
        """Return pc, the accumulator and its type, which is needed because 7 == 7.0."""
        return self.pc, self.accumulator, isinstance(self.accumulator, float)

    def load_registers(self, registers: tuple[int, Word, bool]) -> None:
        self.pc, self.accumulator, _ = registers

    def differences(self, state: WordState) -> dict[Cell, Value]:
        changed, accumulator = super().differences(state), state.registers[1]
        return changed if accumulator == self.accumulator else {**changed, "acc": accumulator}

    # ---- Inspection

    def registers(self) -> dict[str, Value]:
        """Return the registers, with the word at pc already in the instruction register."""
        word = self.memory[self.pc] if self.pc < len(self.memory) else 0
        code, operand = divmod(abs(int(word)), self.dialect.size)
        instruction_registers = {"ir": word, "opcode": code, "operand": operand}
        return {"pc": self.pc, "acc": self.accumulator, **instruction_registers}

    def read(self, cell: Cell) -> Value:
        return self.accumulator if cell == "acc" else super().read(cell)

    def write(self, cell: Cell, value: Value) -> None:
        if cell == "acc":
            self.accumulator = self.checked_word(value)
        else:
            self.memory[self.checked_address(cell)] = self.checked_word(value)

    def disassemble(self, address: int) -> str:
        return self.dialect.show(self.memory[address]) if 0 <= address < len(self.memory) else ""

    def predictor(self) -> Predictor:
        from plrepl.machines.simpletron import explanations

        return explanations

    def jumps(self) -> Iterable[Jump]:
        for address in range(len(self.memory)):
            op, target = self.decode(address)
            if op in BRANCHES:
                yield Jump(address, target, op in CONDITIONAL)
