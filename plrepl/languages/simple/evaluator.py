"""Evaluates postfix expressions directly, for the interpreter and for the debugger."""

import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from plrepl.languages.simple.faults import bad_index
from plrepl.languages.simple.memory_map import TableEntry
from plrepl.languages.simple.postfix import infix_to_postfix
from plrepl.languages.simple.syntax import NAME_KINDS, OPERATIONS, Term, TermKind, Terms, bound_of
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.arithmetic import OPERATORS, overflow
from plrepl.machines.simpletron.instructions import Dialect, Word

_COMPARISONS: dict[str, Callable[[Word, Word], bool]] = {
    "==": operator.eq, "!=": operator.ne,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip


class BoundTerm(NamedTuple):
    """A term, with the facts about it from the symbol table."""

    term: Term
    cell: int = -1  # a name's first cell
    bound: int = 0  # of an array or a string

    def element_cell(self, index: Word) -> int:
        if isinstance(index, float) or not 0 <= index <= self.bound:
            raise bad_index(self.term.text, index, self.bound)
        return self.cell + index


Formula = tuple[BoundTerm, ...]  # an expression in postfix order


def bind(infix: Terms, look_up: Callable[[Term], TableEntry]) -> Formula:
    """Convert an expression to postfix, and look up its names."""

    def bind_term(term: Term) -> BoundTerm:
        if term.kind not in NAME_KINDS:
            return BoundTerm(term)
        entry = look_up(term)
        bound = 0 if term.kind is TermKind.VARIABLE else bound_of(entry.type)
        return BoundTerm(term, entry.location + int(term.value), bound)

    return tuple(map(bind_term, infix_to_postfix(infix)))


class Evaluator:
    """Evaluates formulas without changing memory. Its methods raise Fault."""

    def __init__(self, memory: Sequence[Word], dialect: Dialect) -> None:
        self.memory = memory
        self.dialect = dialect
        self.max_word = dialect.max_word
        self.reads: list[int] | None = None  # if set to a list, it collects the cells read

    def number(self, formula: Formula) -> Word:
        stack: list[Word] = []
        for bound_term in formula:
            term, cell, _ = bound_term
            if term.kind is TermKind.SUBSCRIPT:
                cell = bound_term.element_cell(stack.pop())
            if cell >= 0:
                stack.append(self.memory[cell])
                if self.reads is not None:
                    self.reads.append(cell)
            elif term.kind is TermKind.NUMBER:
                stack.append(term.value)
            else:
                right, left = stack.pop(), stack.pop()
                stack.append(self.check_overflow(OPERATORS[OPERATIONS[term.text]](left, right)))
        return stack.pop()

    def check_overflow(self, value: Word) -> Word:
        if abs(value) > self.max_word:
            raise overflow(value, self.dialect)
        return value

    def value(self, formula: Formula) -> Word | str:
        term, cell, bound = formula[0]
        if term.kind is TermKind.TEXT:
            return term.text[1:-1]
        if term.kind is not TermKind.STRING:
            return self.number(formula)
        if self.reads is not None:
            self.reads.append(cell)
        return strings.unpack(self.memory[cell : cell + strings.words_for(bound)])

    def compare(self, left: Formula, relation: str, right: Formula) -> bool:
        first, second = self.number(left), self.number(right)
        if self.dialect.strict:  # the book compares by subtracting, and nothing may overflow
            self.check_overflow(second - first if ">" in relation else first - second)
        return _COMPARISONS[relation](first, second)

    def cell_of(self, place: Formula) -> int:
        if place[-1].term.kind is TermKind.SUBSCRIPT:
            return place[-1].element_cell(self.number(place[:-1]))
        return place[-1].cell
