"""SML for expressions. Code grows up from 00, and data down from the last word."""

from abc import ABC

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Cursor, GiveUp
from plrepl.languages.compiling.recorder import EventKind
from plrepl.languages.simple.backend import Backend
from plrepl.languages.simple.faults import bad_index
from plrepl.languages.simple.outline import Outline
from plrepl.languages.simple.postfix import infix_to_postfix
from plrepl.languages.simple.syntax import NAMES, OPERATIONS, Part, Term, Terms, bound_of, number
from plrepl.languages.simple.table import Entry, Guard, Layout, Use
from plrepl.machines.simpletron.instructions import FETCHING, Dialect, Op, Word


class Operand:
    """Where a value is. A result has no location for as long as it stays in the accumulator."""

    def __init__(self, span: Span, location: int = -1, name: str = "", reads: str = "") -> None:
        self.span = span
        self.location = location
        self.name = name
        self.reads = reads  # the variable, if it is one


class Emitter(Backend[Word], ABC):
    optimise = False

    def __init__(
        self, cursor: Cursor, outline: Outline, dialect: Dialect, base: Layout, origin: int
    ) -> None:
        super().__init__(cursor, outline, dialect, base, origin)
        taken = (e.location for e in (*base.entries, *base.borrowed) if e.use is not Use.LINE)
        self.data_start = min(taken, default=dialect.size)
        self.guards: dict[int, Guard] = {}
        self.held: Operand | None = None  # the result that is only in the accumulator

    # ---- Memory

    def allocate(self, size: int) -> int:
        self.make_room(size)
        self.data_start -= size
        return self.data_start

    def has_room(self, size: int) -> bool:
        return self.code.here + size <= self.data_start

    def make_room(self, size: int) -> None:
        if not self.has_room(size):
            self.cursor.report(out_of_memory(self.span, self.dialect, optimise=self.optimise))
            raise GiveUp

    def at(self, entry: Entry) -> Operand:
        return Operand(self.span, entry.location, entry.name)

    def constant(self, value: int) -> Operand:
        return self.operand(number(value, self.span))

    def operand(self, term: Term) -> Operand:
        offset = int(term.value) if term.part is Part.ELEMENT else 0
        reads = str(term) if term.part in NAMES else ""
        return Operand(term.span, self.entry(term).location + offset, str(term), reads)

    # ---- Instructions

    def show(self, instruction: Word) -> str:
        return f"{self.dialect.show(instruction)}  {self.dialect.mnemonic(instruction)}".rstrip()

    def encode(self, op: Op, location: int = 0) -> int:
        word = self.dialect.encode(op, location)
        if word is None:
            message = f"this needs {op.name}, which the dialect lacks"
            hint = f"give {op.name.lower()} a number in the dialect file"
            self.cursor.error(self.span, "dialect", message, hint)
            raise GiveUp
        return word

    def emit(
        self, op: Op, operand: Operand, span: Span | None = None, act: EventKind = EventKind.EMIT
    ) -> int:
        self.make_room(1)
        word = self.encode(op, operand.location)
        label = self.dialect.mnemonic(word, operand.name)
        reads = operand.reads if op in FETCHING else ""
        return self.code.emit(word, span or operand.span, label, reads=reads, act=act)

    def ahead(self, distance: int) -> Operand:
        """An address counted from the instruction about to be emitted."""
        return Operand(self.span, self.code.here + distance)

    # ---- The accumulator

    def result(self, span: Span) -> Operand:
        """The book stores each result at once. The optimiser waits to see if that is needed."""
        self.held = result = Operand(span)
        if not self.optimise:
            self.spill()
        return result

    def spill(self) -> None:
        if held := self.held:
            self.held, held.location = None, self.temporary().location
            self.emit(Op.STORE, held)

    def load(self, operand: Operand) -> None:
        if operand is self.held:
            self.held = None
        else:
            self.spill()
            self.emit(Op.LOAD, operand)

    # ---- Expressions

    def postfix(self, infix: Terms) -> Terms:
        return infix_to_postfix(infix, self.cursor.recorder)

    def expression(self, infix: Terms) -> Operand:
        return self.evaluate(self.postfix(infix))

    def evaluate(self, postfix: Terms) -> Operand:
        """As a calculator would, but the stack holds locations, and each operator emits code."""
        stack: list[Operand] = []
        for term in postfix:
            if term.part is Part.SUBSCRIPT:
                self.on_element(Op.LOAD, term, stack.pop())
                stack.append(self.result(term.span))
            elif term.part in (Part.OPERATOR, Part.NEGATION):
                right, left = stack.pop(), stack.pop()
                self.load(left)
                self.emit(OPERATIONS[term.text], right, term.span)
                stack.append(self.result(term.span))
            else:
                stack.append(self.operand(term))
        return stack.pop()

    def on_element(self, op: Op, array: Term, index: Operand, value: Operand | None = None) -> None:
        """SML has no indexing, so the program builds the instruction that it is about to run.

        The sum goes by way of the largest word, so an index past the end overflows. A negative
        one is stored as it is, and is no instruction.
        """
        entry, name, span = self.entry(array), array.text, array.span
        last, first = bound_of(entry.type), self.encode(op, entry.location)
        headroom = self.dialect.largest - last
        self.load(index)
        self.emit(Op.BRANCHNEG, self.ahead(3), span)
        check = self.emit(Op.ADD, self.constant(headroom), span)
        self.emit(Op.SUBTRACT, self.constant(headroom - first), span)
        self.emit(Op.STORE, self.ahead(2 if value else 1), span)
        if value:
            self.load(value)
        built = self.emit(op, Operand(span, entry.location, f"{name}(?)", name))

        def index_in(word: Word) -> Word:
            return word if word < 0 else round(word - first, 8)

        self.guards[check] = lambda m: bad_index(name, m.read("acc"), last)
        self.guards[built] = lambda m: bad_index(name, index_in(m.read(built)), last)


def out_of_memory(span: Span, dialect: Dialect, *, optimise: bool) -> Diagnostic:
    ways = ["-O"] * (not optimise) + ["--memory 1000"] * (dialect.size == 100)
    message = f"out of memory: code and data need more than {dialect.size:,} words"
    return error(span, "memory", message, "try " + " or ".join(ways or ["--interpret"]))
