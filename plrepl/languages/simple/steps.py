"""Prepares a program for the interpreter: a cell for each variable, and a step for each action."""

from plrepl.languages.compiling.cursor import Cursor, GiveUp
from plrepl.languages.simple.backend import Backend
from plrepl.languages.simple.evaluator import Formula, Item, bind
from plrepl.languages.simple.interpreter import Do, Step
from plrepl.languages.simple.outline import Outline
from plrepl.languages.simple.syntax import (
    NAMES,
    Action,
    Bare,
    For,
    Gosub,
    Goto,
    If,
    Input,
    Let,
    Next,
    Part,
    Print,
    Target,
    Term,
    Terms,
    constant_in,
)
from plrepl.languages.simple.table import Layout, Use
from plrepl.machines.protocol import MAX_CELLS
from plrepl.machines.simpletron.instructions import Dialect


class StepWriter(Backend[Step]):
    def __init__(
        self, cursor: Cursor, outline: Outline, dialect: Dialect, base: Layout, origin: int
    ) -> None:
        super().__init__(cursor, outline, dialect, base, origin)
        taken = (entry.cells.stop for entry in (*base.entries, *base.borrowed) if entry.words)
        self.data_end = max(taken, default=0)
        self.targets: dict[int, Target] = {}
        self.loops: list[int] = []  # the addresses of their tests

    def show(self, instruction: Step) -> str:
        return str(instruction)

    def has_room(self, size: int) -> bool:
        return self.data_end + size <= MAX_CELLS

    def allocate(self, size: int) -> int:
        if not self.has_room(size):
            self.cursor.error(self.span, "memory", f"data passes the limit of {MAX_CELLS:,} cells")
            raise GiveUp
        self.data_end += size
        return self.data_end - size

    def formula(self, infix: Terms) -> Formula:
        return bind(infix, self.entry)

    def emit(self, step: Step, target: Target | None = None) -> int:
        tested = step.operands if step.do in (Do.IF, Do.FOR) else ()
        names = (item.term.text for each in tested for item in each if item.term.part in NAMES)
        reads = " and ".join(dict.fromkeys(names))
        if not target:
            return self.code.emit(step, self.span, reads=reads)
        self.targets[self.code.here] = target
        return self.code.emit(step, self.span, f"line {target.line}", reads=reads)

    def action(self, action: Action) -> None:
        match action:
            case Input(place):
                self.emit(Step(Do.INPUT, (self.formula(place),)))
            case Print(value):
                self.emit(Step(Do.PRINT, (self.formula(value),)))
            case Let(place, value):
                self.emit(Step(Do.LET, (self.formula(place), self.formula(value))))
            case If(left, relation, right, target):
                self.emit(Step(Do.IF, (self.formula(left), self.formula(right)), relation), target)
            case Goto(target):
                self.emit(Step(Do.GOTO), target)
            case Gosub(target):
                self.emit(Step(Do.GOSUB), target)
            case For(counter, first, last, step):
                limits = self.fixed(last, "limit"), self.fixed(step, "step")
                self.action(Let((counter,), first))
                self.loops.append(self.emit(Step(Do.FOR, (self.formula((counter,)), *limits))))
            case Next():
                self.next()
            case Bare():
                self.emit(Step(Do(action.value)))

    def fixed(self, infix: Terms, name: str) -> Formula:
        """A value that is worked out once, whatever the loop then does to its variables."""
        if constant_in(infix) is not None:
            return self.formula(infix)
        kept = (Item(Term(Part.VARIABLE, name, self.span), self.temporary(name).location),)
        self.emit(Step(Do.LET, (kept, self.formula(infix))))
        return kept

    def next(self) -> None:
        test = self.loops.pop()
        counter, _, step = self.code.code[test].operands
        plus = Item(Term(Part.OPERATOR, "+", self.span))
        self.emit(Step(Do.LET, (counter, (*counter, *step, plus))))
        self.emit(Step(Do.GOTO, target=test))
        self.code.patch(test, self.code.code[test]._replace(target=self.code.here), self.span)

    def second_pass(self) -> None:
        for address, target in self.targets.items():
            location = self.table[Use.LINE, str(target.line)].location
            self.code.patch(address, self.code.code[address]._replace(target=location), target.span)
