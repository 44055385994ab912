"""Works out postfix expressions on the spot, for the interpreter and for the debugger."""

import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from plrepl.languages.simple.faults import bad_index
from plrepl.languages.simple.postfix import infix_to_postfix
from plrepl.languages.simple.syntax import NAMES, OPERATIONS, Part, Term, Terms, bound_of
from plrepl.languages.simple.table import Entry
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.arithmetic import OPERATE, overflow
from plrepl.machines.simpletron.instructions import Dialect, Word

COMPARE: dict[str, Callable[[Word, Word], bool]] = {
    "==": operator.eq, "!=": operator.ne,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip


class Item(NamedTuple):
    """A term of postfix, with what the symbol table says of it."""

    term: Term
    cell: int = -1  # the first, of a name
    bound: int = 0  # of an array or a string


Formula = tuple[Item, ...]


def bind(infix: Terms, entry_of: Callable[[Term], Entry]) -> Formula:
    def item(term: Term) -> Item:
        if term.part not in NAMES:
            return Item(term)
        entry = entry_of(term)
        bound = 0 if term.part is Part.VARIABLE else bound_of(entry.type)
        return Item(term, entry.location + int(term.value), bound)

    return tuple(map(item, infix_to_postfix(infix)))


class Evaluator:
    """Its methods raise Fault, and change nothing."""

    def __init__(self, memory: Sequence[Word], dialect: Dialect) -> None:
        self.memory = memory
        self.dialect = dialect
        self.largest = dialect.largest
        self.reads: list[int] | None = None  # a list here collects the cells that are read

    def number(self, formula: Formula) -> Word:
        stack: list[Word] = []
        for item in formula:
            term, cell, _ = item
            if term.part is Part.SUBSCRIPT:
                cell = self.element(item, stack.pop())
            if cell >= 0:
                stack.append(self.memory[cell])
                if self.reads is not None:
                    self.reads.append(cell)
            elif term.part is Part.NUMBER:
                stack.append(term.value)
            else:
                right = stack.pop()
                stack.append(self.fitting(OPERATE[OPERATIONS[term.text]](stack.pop(), right)))
        return stack.pop()

    def fitting(self, value: Word) -> Word:
        if abs(value) > self.largest:
            raise overflow(value, self.dialect)
        return value

    def value(self, formula: Formula) -> Word | str:
        term, cell, bound = formula[0]
        if term.part is Part.TEXT:
            return term.text[1:-1]
        if term.part is not Part.STRING:
            return self.number(formula)
        if self.reads is not None:
            self.reads.append(cell)
        return strings.unpack(self.memory[cell : cell + strings.words_for(bound)])

    def holds(self, left: Formula, relation: str, right: Formula) -> bool:
        first, second = self.number(left), self.number(right)
        if self.dialect.strict:  # the book compares by subtracting, and nothing may overflow
            self.fitting(second - first if ">" in relation else first - second)
        return COMPARE[relation](first, second)

    def cell(self, place: Formula) -> int:
        if place[-1].term.part is Part.SUBSCRIPT:
            return self.element(place[-1], self.number(place[:-1]))
        return place[-1].cell

    @staticmethod
    def element(array: Item, index: Word) -> int:
        if isinstance(index, float) or not 0 <= index <= array.bound:
            raise bad_index(array.term.text, index, array.bound)
        return array.cell + index
