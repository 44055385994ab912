"""Runs Simple directly, with no SML. It is a machine, so the debugger can step it both ways."""

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from plrepl.languages.datatypes import show_value
from plrepl.languages.simple.evaluator import Evaluator, Formula
from plrepl.languages.simple.faults import stray_return, too_long
from plrepl.languages.simple.syntax import Part
from plrepl.machines.protocol import (
    Cell,
    Effect,
    Fault,
    Flow,
    Frame,
    Jump,
    Namer,
    Outcome,
    StopConditions,
    Value,
)
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.arithmetic import parse_input
from plrepl.machines.simpletron.instructions import Dialect, Word
from plrepl.machines.simpletron.storage import WordMachine
from plrepl.machines.wording import will_fault


class Do(Enum):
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


class Step(NamedTuple):
    """A statement, or one part of it."""

    do: Do
    operands: tuple[Formula, ...] = ()
    relation: str = ""
    target: int = 0

    def __str__(self) -> str:
        """The expressions are in postfix."""
        parts = [" ".join(str(item.term) for item in formula) for formula in self.operands]
        between = {Do.LET: " = ", Do.IF: f" {self.relation} "}.get(self.do, ", ")
        jumps = self.do in (Do.IF, Do.FOR, Do.GOTO, Do.GOSUB)
        return f"{self.do.value} {between.join(parts)}".rstrip() + f" -> {self.target}" * jumps


class _Plan(NamedTuple):
    """What a step will do. Working it out changes nothing, so a fault leaves the state intact."""

    following: int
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


class Interpreter(WordMachine[Step]):
    def __init__(self, dialect: Dialect) -> None:
        super().__init__(dialect, 0)
        self.calls: tuple[int, ...] = ()  # the addresses of the gosubs in progress
        self.evaluator = Evaluator(self.memory, dialect)

    @property
    def next_step(self) -> Step:
        return self.instruction or Step(Do.END)

    def execute(self, budget: int, stops: StopConditions) -> Outcome:
        for _ in range(budget):
            step = self.next_step
            if step.do is Do.INPUT and self.next_input() is None:
                return Outcome.INPUT
            plan = self.plan(step, self.evaluator)
            cells = plan.cells
            if cells:
                self.memory[cells.start : cells.stop] = words = plan.words
                if step.do is Do.INPUT:
                    self.tape_position += 1
                elif self.records_stores:
                    self.record_store(self.steps, self.pc, words[0])
            elif plan.value is not None:
                self.put(self.steps, self.pc, plan.value)
            elif step.do is Do.GOSUB:
                self.calls += (self.pc,)
            elif step.do is Do.RETURN:
                self.calls = self.calls[:-1]
            self.pc, self.steps = plan.following, self.steps + 1
            if step.do is Do.END:
                return Outcome.HALTED
            if not stops.cells.isdisjoint(cells):
                return Outcome.WROTE
            if self.pc in stops.addresses:
                break
        return Outcome.PAUSED

    def plan(self, step: Step, evaluator: Evaluator) -> _Plan:
        operands, following = step.operands, self.pc + 1
        match step.do:
            case Do.LET:
                return self.assignment(operands[0], evaluator.value(operands[1]), evaluator)
            case Do.IF:
                holds = evaluator.holds(operands[0], step.relation, operands[1])
                return _Plan(step.target if holds else following)
            case Do.FOR:
                counter, last, stride = map(evaluator.number, operands)
                past = counter < last if stride < 0 else counter > last
                return _Plan(step.target if past else following)
            case Do.GOTO | Do.GOSUB:
                return _Plan(step.target)
            case Do.PRINT:
                return _Plan(following, value=evaluator.value(operands[0]))
            case Do.NEWLINE:
                return _Plan(following, value="\n")
            case Do.INPUT:
                text = self.next_input() or ""
                value = text if self.reads_string() else parse_input(text or "0", self.dialect)
                return self.assignment(operands[0], value, evaluator)
            case Do.RETURN if not self.calls:
                raise stray_return()
            case Do.RETURN:
                return _Plan(self.calls[-1] + 1)
        return _Plan(self.pc)

    def assignment(self, place: Formula, value: Word | str, evaluator: Evaluator) -> _Plan:
        if isinstance(value, str):
            strings.check(value)
            if len(value) > place[0].bound:
                raise too_long(place[0].term.text, len(value), place[0].bound)
        return _Plan(self.pc + 1, evaluator.cell(place), value)

    def reads_string(self) -> bool:
        step = self.next_step
        return step.do is Do.INPUT and step.operands[0][0].term.part is Part.STRING

    # ---- Time

    def jump(self, address: int, frame: Frame | None) -> None:
        self.pc, self.calls = address, ()

    def context(self) -> tuple[int, tuple[int, ...]]:
        return self.pc, self.calls

    def switch(self, context: tuple[int, tuple[int, ...]]) -> None:
        self.pc, self.calls = context

    # ---- Looking inside

    def registers(self) -> dict[str, Value]:
        return {"pc": self.pc}

    def write(self, cell: Cell, value: Value) -> None:
        """Memory grows by a word as each new variable is loaded."""
        word = self.checked_word(value)
        if cell == len(self.memory):
            self.memory.append(word)
        self.memory[self.checked_address(cell)] = word

    def frames(self) -> Iterator[Frame]:
        pcs = (*self.calls, self.pc)
        for depth in range(len(self.calls), -1, -1):
            yield Frame(depth, pcs[depth], self.calls[depth - 1] + 1 if depth else None)

    def jumps(self) -> Iterable[Jump]:
        for address, step in enumerate(self.code):
            if step and step.do in (Do.IF, Do.FOR, Do.GOTO):
                yield Jump(address, step.target, step.do is not Do.GOTO)

    def effect(self) -> Effect:
        step, evaluator = self.next_step, Evaluator(self.memory, self.dialect)
        evaluator.reads = reads = list[int]()
        try:
            writes = tuple(self.plan(step, evaluator).cells)
        except Fault:
            return Effect()
        flow = {Do.INPUT: Flow.INPUT, Do.LET: Flow.COMPUTE if reads else Flow.CONSTANT}
        return Effect(flow.get(step.do, Flow.CONTROL), tuple(dict.fromkeys(reads)), writes)

    def explain(self, name: Namer) -> str:
        step = self.next_step
        try:
            plan = self.plan(step, self.evaluator)
        except Fault as fault:
            return will_fault(fault)
        place, value = name(plan.cell) or f"cell {plan.cell}", show_value(plan.value)
        there = name(f"code {plan.following}") or f"step {plan.following}"
        if step.do in (Do.IF, Do.FOR):
            left, right, *_ = (show_value(self.evaluator.number(f)) for f in step.operands)
            if step.do is Do.FOR:
                return f"the counter is {left} and its limit is {right}: go on at {there}"
            holds = self.evaluator.holds(step.operands[0], step.relation, step.operands[1])
            return f"{left} {step.relation} {right} is {show_value(holds)}: go on at {there}"
        return {
            Do.INPUT: f"read {self.next_input() or 'a value'} from the input into {place}",
            Do.PRINT: f"write {value}",
            Do.NEWLINE: "end the line of output",
            Do.LET: f"store {value} in {place}",
            Do.GOTO: f"go to {there}",
            Do.GOSUB: f"call the subroutine at {there}",
            Do.RETURN: f"return to {there}",
            Do.END: "halt",
        }[step.do]
