"""What the debugger needs from the Simpletron: snapshots and inspection.

Since code is data here, every word reaches memory through `write` and is part of a snapshot.
`load` keeps only a record of the program as it was loaded.
"""

from collections.abc import Iterable

from plrepl.machines.protocol import Accelerator, Cell, Jump, Predictor, Value
from plrepl.machines.simpletron.instructions import BRANCHES, CONDITIONAL, Dialect, Word
from plrepl.machines.simpletron.stepper import SimpletronStepper
from plrepl.machines.simpletron.storage import WordState


class Simpletron(SimpletronStepper):
    register_cells = ("acc",)

    def __init__(
        self, dialect: Dialect, never_set: Iterable[int] = (), native: bool = True
    ) -> None:
        super().__init__(dialect, never_set)
        self.address_width = dialect.address_width
        self.native = native

    def create_accelerator(self) -> Accelerator:
        from plrepl.machines.blocks.accelerator import BlockAccelerator
        from plrepl.machines.simpletron.templates import SimpletronBlock

        return BlockAccelerator(SimpletronBlock)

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
