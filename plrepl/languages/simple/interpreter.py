"""Runs Simple directly, with no SML. It is a Machine, so the debugger can step it both ways."""

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from plrepl.languages.datatypes import show_value
from plrepl.languages.simple.evaluator import Evaluator, Formula
from plrepl.languages.simple.faults import return_without_gosub, string_too_long
from plrepl.languages.simple.syntax import TermKind
from plrepl.machines.protocol import (
    Cell,
    DataFlow,
    Effect,
    Fault,
    Frame,
    Jump,
    Namer,
    Value,
)
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.arithmetic import parse_input
from plrepl.machines.simpletron.instructions import Dialect, Word
from plrepl.machines.simpletron.storage import WordMachine
from plrepl.machines.wording import describe_fault


class Opcode(Enum):
    INPUT = "input"
    PRINT = "print"
    NEWLINE = "newline"
    LET = "let"
    IF = "if"
    FOR = "for"  # leave the loop if the counter is past its limit
    GOTO = "goto"
    GOSUB = "gosub"
    RETURN = "return"
    END = "end"


class Instruction(NamedTuple):
    """A statement, or one part of a `for` or a `next`. Its operands are in postfix."""

    op: Opcode
    operands: tuple[Formula, ...] = ()
    relation: str = ""
    target: int = 0

    def __str__(self) -> str:
        parts = [" ".join(str(term) for term, *_ in formula) for formula in self.operands]
        separator = {Opcode.LET: " = ", Opcode.IF: f" {self.relation} "}.get(self.op, ", ")
        text = f"{self.op.value} {separator.join(parts)}".rstrip()
        is_jump = self.op in (Opcode.IF, Opcode.FOR, Opcode.GOTO, Opcode.GOSUB)
        return f"{text} -> {self.target}" if is_jump else text

    @property
    def reads_string(self) -> bool:
        return self.op is Opcode.INPUT and self.operands[0][0].term.kind is TermKind.STRING


class _Plan(NamedTuple):
    """What an instruction will do. It is computed first, so that a fault changes nothing."""

    next_pc: int
    cell: int = -1
    value: Word | str | None = None  # to store at `cell`, or else to print

    @property
    def words(self) -> Sequence[Word]:
        if self.cell < 0 or self.value is None:
            return ()
        return strings.pack(self.value) if isinstance(self.value, str) else (self.value,)

    @property
    def cells(self) -> range:
        return range(self.cell, self.cell + len(self.words))


def _plan_assignment(
    next_pc: int, place: Formula, value: Word | str, evaluator: Evaluator
) -> _Plan:
    if isinstance(value, str):
        strings.check(value)
        if len(value) > place[0].bound:
            raise string_too_long(place[0].term.text, len(value), place[0].bound)
    return _Plan(next_pc, evaluator.cell_of(place), value)


class Interpreter(WordMachine[Instruction]):
    def __init__(self, dialect: Dialect) -> None:
        super().__init__(dialect, 0)
        self.calls: tuple[int, ...] = ()  # the addresses of the gosubs in progress
        self.evaluator = Evaluator(self.memory, dialect)

    def instruction_at(self, address: int) -> Instruction:
        return self.code_at(address) or Instruction(Opcode.END)

    def fetch_and_execute(self) -> None:
        address = self.pc - 1
        instruction = self.instruction_at(address)
        if instruction.op is Opcode.INPUT:
            self.require_input()
        plan = self.plan(address, self.evaluator)
        if instruction.op is Opcode.INPUT:
            self.read_into(plan.cell, plan.words)
        elif plan.words:
            self.set_words(plan.cell, plan.words)
            if self.records_stores:
                self.record_store(plan.words[0])
        elif plan.value is not None:
            self.print(plan.value)
        elif instruction.op is Opcode.GOSUB:
            self.calls += (address,)
        elif instruction.op is Opcode.RETURN:
            self.calls = self.calls[:-1]
        elif instruction.op is Opcode.END:
            self.halt()
        self.pc = plan.next_pc

    def plan(self, address: int, evaluator: Evaluator) -> _Plan:
        op, operands, relation, target = instruction = self.instruction_at(address)
        next_pc = address + 1
        match op:
            case Opcode.LET:
                return _plan_assignment(
                    next_pc, operands[0], evaluator.value(operands[1]), evaluator
                )
            case Opcode.IF:
                is_true = evaluator.compare(operands[0], relation, operands[1])
                return _Plan(target if is_true else next_pc)
            case Opcode.FOR:
                counter, last, step = map(evaluator.number, operands)
                is_past_limit = counter < last if step < 0 else counter > last
                return _Plan(target if is_past_limit else next_pc)
            case Opcode.GOTO | Opcode.GOSUB:
                return _Plan(target)
            case Opcode.PRINT:
                return _Plan(next_pc, value=evaluator.value(operands[0]))
            case Opcode.NEWLINE:
                return _Plan(next_pc, value="\n")
            case Opcode.INPUT:
                text = self.next_input() or ""
                value = text if instruction.reads_string else parse_input(text or "0", self.dialect)
                return _plan_assignment(next_pc, operands[0], value, evaluator)
            case Opcode.RETURN if not self.calls:
                raise return_without_gosub()
            case Opcode.RETURN:
                return _Plan(self.calls[-1] + 1)
        return _Plan(address)

    def is_reading_string(self) -> bool:
        return self.instruction_at(self.pc).reads_string

    # ---- Saving and restoring the position

    def jump(self, address: int, frame: Frame | None) -> None:
        self.pc, self.calls = address, ()

    def save_registers(self) -> tuple[int, tuple[int, ...]]:
        return self.pc, self.calls

    def load_registers(self, context: tuple[int, tuple[int, ...]]) -> None:
        self.pc, self.calls = context

    # ---- Inspection

    def registers(self) -> dict[str, Value]:
        return {"pc": self.pc}

    def write(self, cell: Cell, value: Value) -> None:
        """Write a cell. Memory grows by one word as each new variable is loaded."""
        word = self.checked_word(value)
        if cell == len(self.memory):
            self.memory.append(word)
        self.memory[self.checked_address(cell)] = word

    def frames(self) -> Iterator[Frame]:
        pcs = (*self.calls, self.pc)
        for depth in range(len(self.calls), -1, -1):
            yield Frame(depth, pcs[depth], self.calls[depth - 1] + 1 if depth else None)

    def jumps(self) -> Iterable[Jump]:
        for address, instruction in enumerate(self.code):
            if instruction and instruction.op in (Opcode.IF, Opcode.FOR, Opcode.GOTO):
                yield Jump(address, instruction.target, instruction.op is not Opcode.GOTO)

    def effect(self) -> Effect:
        instruction, evaluator = self.instruction_at(self.pc), Evaluator(self.memory, self.dialect)
        evaluator.reads = reads = list[int]()
        try:
            writes = tuple(self.plan(self.pc, evaluator).cells)
        except Fault:
            return Effect()
        let_flow = DataFlow.COMPUTE if reads else DataFlow.CONSTANT
        flows = {Opcode.INPUT: DataFlow.INPUT, Opcode.LET: let_flow}
        flow = flows.get(instruction.op, DataFlow.CONTROL)
        return Effect(flow, tuple(dict.fromkeys(reads)), writes)

    def explain(self, name: Namer) -> str:
        op, operands, relation, _ = self.instruction_at(self.pc)
        try:
            plan = self.plan(self.pc, self.evaluator)
        except Fault as fault:
            return describe_fault(fault)
        place, value = name.cell(plan.cell) or f"cell {plan.cell}", show_value(plan.value)
        destination = name.code(plan.next_pc) or f"step {plan.next_pc}"
        if op in (Opcode.IF, Opcode.FOR):
            left, right, *_ = (show_value(self.evaluator.number(f)) for f in operands)
            if op is Opcode.FOR:
                return f"the counter is {left} and its limit is {right}: continue at {destination}"
            is_true = self.evaluator.compare(operands[0], relation, operands[1])
            return f"{left} {relation} {right} is {show_value(is_true)}: continue at {destination}"
        return {
            Opcode.INPUT: f"read {self.next_input() or 'a value'} from the input into {place}",
            Opcode.PRINT: f"write {value}",
            Opcode.NEWLINE: "end the line of output",
            Opcode.LET: f"store {value} in {place}",
            Opcode.GOTO: f"go to {destination}",
            Opcode.GOSUB: f"call the subroutine at {destination}",
            Opcode.RETURN: f"return to {destination}",
            Opcode.END: "halt",
        }[op]
