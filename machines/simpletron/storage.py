"""The memory, input and output that the Simpletron shares with the Simple interpreter."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from plrepl.machines.output import Channel
from plrepl.machines.protocol import Cell, Fault, InstructionT, SavedRegisters, Value, split_input
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.arithmetic import overflow, parse_input, show_number
from plrepl.machines.simpletron.instructions import Dialect, Word
from plrepl.machines.stepper import Operation, Stepper


class WordState(NamedTuple):
    registers: SavedRegisters
    memory: tuple[Value, ...]
    floats: tuple[int, ...]  # their addresses: 7 and 7.0 are equal, but divide differently


class WordMachine(Stepper[InstructionT]):
    def __init__(self, dialect: Dialect, size: int) -> None:
        super().__init__()
        self.dialect = dialect
        self.memory: list[Value] = [0] * size
        self.operations = [self.undecoded] * size

    def operation_for(self, instruction: InstructionT) -> Operation:
        """Decode nothing ahead: a subclass runs every instruction in `fetch_and_execute`."""
        return self.undecoded

    # ---- Input and output

    @abstractmethod
    def is_reading_string(self) -> bool:
        """Check whether the next instruction reads a string rather than a number."""

    def accept_input(self, line: str) -> list[str]:
        """Take the whole line for a string. For a number check one word: the next may be text."""
        if self.is_reading_string():
            text = line.rstrip("\r\n")
            strings.check(text)
            return [text]
        words = split_input(line)
        if words:
            parse_input(words[0], self.dialect)
        return words

    def read_into(self, first: int, words: Sequence[Word]) -> None:
        """Put the words that were made from the next input into memory."""
        self.set_words(first, words)
        self.tape_position += 1

    def set_words(self, first: int, words: Sequence[Word]) -> None:
        self.memory[first : first + len(words)] = words
        self.wrote(range(first, first + len(words)))

    def print(self, value: Word | str) -> None:
        """Output a value. A number ends its line, and a string does not."""
        if isinstance(value, str):
            self.emit(Channel.OUTPUT, value)
        else:
            self.emit(Channel.OUTPUT, show_number(value) + "\n", value)

    def record_store(self, value: Word) -> None:
        self.emit(Channel.STORE, show_number(value) + "\n", value)

    # ---- Snapshots

    def save_state(self) -> WordState:
        floats: tuple[int, ...] = ()
        if float in map(type, self.memory):
            floats = tuple(n for n, word in enumerate(self.memory) if isinstance(word, float))
        return WordState(self.save_registers(), tuple(self.memory), floats)

    def load_state(self, state: WordState) -> None:
        self.load_registers(state.registers)
        self.memory[:] = state.memory

    def differences(self, state: WordState) -> dict[Cell, Value]:
        before = state.memory + (0,) * (len(self.memory) - len(state.memory))
        pairs = enumerate(zip(before, self.memory, strict=False))
        return {cell: old for cell, (old, new) in pairs if old != new}

    def state_size(self, states: Iterable[WordState]) -> int:
        return sum(300 + 12 * len(state.memory) for state in states)

    # ---- Inspection

    def checked_address(self, cell: Cell) -> int:
        if not isinstance(cell, int) or not 0 <= cell < len(self.memory):
            last = len(self.memory) - 1
            raise Fault("bad-address", f"there is no word {cell}: addresses run from 0 to {last}")
        return cell

    def checked_word(self, value: Value) -> Word:
        if not isinstance(value, int if self.dialect.strict else int | float):
            expected = "whole number" if self.dialect.strict else "number"
            raise Fault("type", f"a word holds a {expected}")
        if not abs(value) <= self.dialect.max_word:
            raise overflow(value, self.dialect)
        return value + 0  # a boolean becomes 0 or 1

    def read(self, cell: Cell) -> Value:
        return self.memory[self.checked_address(cell)]
