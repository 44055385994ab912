"""The book's two-pass compiler from Simple to SML.

The first pass emits the code of each statement, and flags the jumps to lines that it has not seen
yet. The second pass fills those in. Code grows up from address 00, and data down from the last.
"""

from functools import partial
from typing import Any, NamedTuple

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.cursor import CompileAborted, Cursor
from plrepl.languages.compiling.recorder import EventKind
from plrepl.languages.simple import faults, syntax
from plrepl.languages.simple.backend import Backend
from plrepl.languages.simple.checks import CheckedProgram
from plrepl.languages.simple.memory_map import EntryKind, GosubSite, MemoryMap, TableEntry
from plrepl.languages.simple.postfix import infix_to_postfix
from plrepl.languages.simple.syntax import JumpTarget, Keyword, Term, TermKind, Terms, bound_of
from plrepl.machines.protocol import Cell, Fault, Machine, Value
from plrepl.machines.simpletron.instructions import MEMORY_READS, Dialect, Op, Word

RETURN_WORD = "return address"  # the name of the word that holds the BRANCH for `return` to run
UNKNOWN_OPERAND = "?"  # in the label of an instruction that the program builds as it runs


class Operand:
    """Where a value is. A result has no location while it is only in the accumulator."""

    def __init__(self, span: Span, location: int = -1, name: str = "", variable: str = "") -> None:
        self.span = span
        self.location = location
        self.name = name  # for the listing
        self.variable = variable  # its name, if it is a variable


class _OpenLoop(NamedTuple):
    counter: Operand
    step: Operand
    test: int  # the address that `next` jumps back to
    exit_jumps: list[int]


class Compiler(Backend[Word]):
    optimise = False

    def __init__(
        self, cursor: Cursor, program: CheckedProgram, dialect: Dialect, base: MemoryMap, start: int
    ) -> None:
        super().__init__(cursor, program, dialect, base, start)
        locations = (e.location for e in base.all_entries if e.kind is not EntryKind.LINE)
        self.data_start = min(locations, default=dialect.size)
        self.flags: dict[int, JumpTarget] = {}  # the book's array, without its -1s
        self.unstored: Operand | None = None  # the result that is only in the accumulator
        self.open_loops: list[_OpenLoop] = []
        self.subroutine_code: set[int] = set()
        self.fault_translators = dict(base.fault_translators)

    def enter_symbols(self, line: syntax.Line) -> None:
        for term in line.symbols:
            self.enter_term(term)
        self.enter_variables(line)

    def statement(self, statement: syntax.Statement) -> None:
        start = self.code.here
        match statement:
            case syntax.Input(place):
                self.input(place)
            case syntax.Print(value):
                operand = self.expression(value)
                self.spill()
                self.emit(Op.WRITESTRING if syntax.is_string(value) else Op.WRITE, operand)
            case syntax.Let(place, value) if syntax.is_string(place):
                self.copy_string(place[0], value[0])
            case syntax.Let(place, value):
                self.let(place, value)
            case syntax.Goto(target):
                self.emit_jump(Op.BRANCH, target)
            case syntax.If():
                self.if_(statement)
            case syntax.For():
                self.for_(statement)
            case syntax.Next():
                self.next()
            case syntax.Gosub(target):
                self.gosub(target)
            case Keyword.RETURN:
                self.return_()
            case Keyword.END | Keyword.NEWLINE:
                self.emit(Op.HALT if statement is Keyword.END else Op.NEWLINE, self.word_at(0))
        if self.line_index not in self.program.main_lines:
            self.subroutine_code.update(range(start, self.code.here))

    # ---- Input and assignment

    def input(self, infix: Terms) -> None:
        *index, place = infix_to_postfix(infix, self.cursor.recorder)
        if index:
            self.emit_indexed(Op.READ, place, self.evaluate(tuple(index)))
        elif place.kind is TermKind.STRING:
            read = self.emit(Op.READSTRING, self.operand(place))
            max_length = bound_of(self.enter_term(place).type)
            self.fault_translators[read] = partial(_input_too_long, place.text, max_length)
            self.emit_length_check(place, place)
        else:
            self.emit(Op.READ, self.operand(place))

    def let(self, infix: Terms, expression: Terms) -> None:
        value = self.expression(expression)
        *index, place = infix_to_postfix(infix, self.cursor.recorder)
        if index:
            self.emit_indexed(Op.STORE, place, self.evaluate(tuple(index)), value)
        else:
            self.load(value)
            self.emit(Op.STORE, self.operand(place), self.span)

    def copy_string(self, place: Term, value: Term) -> None:
        source, target = self.enter_term(value), self.enter_term(place)
        if value.kind is TermKind.STRING and bound_of(source.type) > bound_of(target.type):
            self.emit_length_check(value, place)
        for source_cell, target_cell in zip(source.cells, target.cells, strict=False):
            self.emit(Op.LOAD, Operand(value.span, source_cell, value.text))
            self.emit(Op.STORE, self.word_at(target_cell, place.text))

    def emit_length_check(self, string: Term, place: Term) -> None:
        """Emit an addition that overflows if the string is too long for `place`."""
        max_length = bound_of(self.enter_term(place).type)
        # A string's first word is its length times 100, plus a character.
        headroom = self.dialect.max_word - (max_length * 100 + 99)
        # This constant is not shared: it must be below the string, where long input cannot reach.
        limit = self.enter_data(EntryKind.CONSTANT, f"limit of {place}", place.span, (headroom,))
        self.load(self.operand(string))
        check = self.emit(Op.ADD, self.word_of(limit))
        too_long = partial(faults.string_too_long, place.text, max_length=max_length)
        self.fault_translators[check] = lambda machine: too_long(machine.read("acc") // 100)

    # ---- Jumps

    def if_(self, statement: syntax.If) -> None:
        """Compare by subtracting, since SML branches only on a negative or zero accumulator."""
        left, right = self.expression(statement.left), self.expression(statement.right)
        if statement.relation in (">", ">="):
            left, right = right, left
        self.subtract(left, right)
        if statement.relation == "!=":
            self.emit(Op.BRANCHZERO, self.word_ahead(2))
            self.emit_jump(Op.BRANCH, statement.target)
        if statement.relation in ("<", "<=", ">", ">="):
            self.emit_jump(Op.BRANCHNEG, statement.target)
        if statement.relation in ("==", "<=", ">="):
            self.emit_jump(Op.BRANCHZERO, statement.target)

    def emit_jump(self, op: Op, target: JumpTarget) -> int:
        """Emit a jump to a line. If the line comes later, flag the jump for the second pass."""
        name = f"line {target.line}"
        if line := self.table.get((EntryKind.LINE, str(target.line))):
            return self.emit(op, self.word_at(line.location, name))
        address = self.emit(op, self.word_at(0, name), event=EventKind.EMIT_UNPATCHED)
        self.flags[address] = target
        self.record_flags(target.span)
        return address

    def second_pass(self) -> None:
        for address, target in list(self.flags.items()):
            self.span = target.span
            self.patch(address, self.table[EntryKind.LINE, str(target.line)].location)
            del self.flags[address]
            self.record_flags(target.span)

    def patch(self, address: int, location: int) -> None:
        self.code.patch(address, self.code.code[address] + location, self.span)

    def record_flags(self, span: Span) -> None:
        if self.cursor.recorder:
            name = self.dialect.address_name
            text = ", ".join(f"[{name(address)}] = {t.line}" for address, t in self.flags.items())
            self.cursor.recorder.record(EventKind.TABLE, text or "all -1", span, table="flags")

    # ---- Loops

    def for_(self, loop: syntax.For) -> None:
        last, step = self.evaluate_once(loop.last, "limit"), self.evaluate_once(loop.step, "step")
        self.let((loop.counter,), loop.first)
        counter, test, exit_jumps = self.operand(loop.counter), self.code.here, []

        def exit_if_less(left: Operand, right: Operand) -> None:
            self.subtract(left, right)
            past_next = self.word_at(0, "past next")
            exit_jumps.append(self.emit(Op.BRANCHNEG, past_next, event=EventKind.EMIT_UNPATCHED))

        constant_step = syntax.constant_value(loop.step)
        if constant_step is None:  # the direction is known only at run time
            self.load(step)
            self.emit(Op.BRANCHNEG, self.word_ahead(5))
            exit_if_less(last, counter)
            self.emit(Op.BRANCH, self.word_ahead(4))
            exit_if_less(counter, last)
        elif constant_step < 0:
            exit_if_less(counter, last)
        else:
            exit_if_less(last, counter)
        self.open_loops.append(_OpenLoop(counter, step, test, exit_jumps))

    def evaluate_once(self, infix: Terms, name: str) -> Operand:
        """Copy a limit or a step to a temporary, so that the loop's body cannot change it."""
        value = self.expression(infix)
        if syntax.constant_value(infix) is None:
            self.load(value)
            value = Operand(value.span, self.new_temporary(name).location, name)
            self.emit(Op.STORE, value)
        return value

    def next(self) -> None:
        loop = self.open_loops.pop()
        self.emit(Op.LOAD, loop.counter, self.span)
        self.emit(Op.ADD, loop.step, self.span)
        self.emit(Op.STORE, loop.counter, self.span)
        self.emit(Op.BRANCH, self.word_at(loop.test))
        for address in loop.exit_jumps:
            self.patch(address, self.code.here)

    # ---- Subroutines

    def gosub(self, target: JumpTarget) -> None:
        """SML has no call, so store a BRANCH to the return address in the return word, and jump."""
        return_word, save_word = self.return_word(), None
        if self.line_index not in self.program.outermost_gosubs:
            save_word = self.word_of(self.new_temporary(f"saved {RETURN_WORD}"))
            self.copy(return_word, save_word)
        self.require_room(3)
        self.copy(self.constant(self.encode(Op.BRANCH, self.code.here + 3)), return_word)
        branch = self.emit_jump(Op.BRANCH, target)
        if save_word:
            self.copy(save_word, return_word)
        save_location = save_word.location if save_word else None
        self.gosubs[branch + 1] = GosubSite(target.line, branch, self.code.here, save_location)

    def return_(self) -> None:
        """Copy the return word over the next instruction, and so run it."""
        self.copy(self.return_word(), self.word_ahead(2))
        branch = self.emit(Op.BRANCH, self.word_at(0, UNKNOWN_OPERAND))
        self.fault_translators[branch] = lambda machine: faults.return_without_gosub()

    def return_word(self) -> Operand:
        entry = self.table.get((EntryKind.TEMPORARY, RETURN_WORD))
        return self.word_of(entry or self.new_temporary(RETURN_WORD))

    # ---- Expressions

    def expression(self, infix: Terms) -> Operand:
        return self.evaluate(infix_to_postfix(infix, self.cursor.recorder))

    def evaluate(self, postfix: Terms) -> Operand:
        """Work like a calculator whose stack holds locations and whose operators emit code."""
        stack: list[Operand] = []
        for term in postfix:
            if term.kind is TermKind.SUBSCRIPT:
                self.emit_indexed(Op.LOAD, term, stack.pop())
                stack.append(self.new_result(term.span))
            elif term.kind in (TermKind.OPERATOR, TermKind.NEGATION):
                right, left = stack.pop(), stack.pop()
                self.load(left)
                self.emit(syntax.OPERATIONS[term.text], right, term.span)
                stack.append(self.new_result(term.span))
            else:
                stack.append(self.operand(term))
        return stack.pop()

    def emit_indexed(
        self, op: Op, array: Term, index: Operand, value: Operand | None = None
    ) -> None:
        """Emit `op` on an element. SML has no indexing, so the code builds its own instruction.

        The sum passes through the largest word, so an index past the end overflows. A negative
        index is stored unchanged, and is not a valid instruction.
        """
        entry, name, span = self.enter_term(array), array.text, array.span
        last, for_index_0 = bound_of(entry.type), self.encode(op, entry.location)
        headroom = self.dialect.max_word - last
        self.load(index)
        self.emit(Op.BRANCHNEG, self.word_ahead(3), span)
        check = self.emit(Op.ADD, self.constant(headroom), span)
        self.emit(Op.SUBTRACT, self.constant(headroom - for_index_0), span)
        self.emit(Op.STORE, self.word_ahead(2 if value else 1), span)
        if value:
            self.load(value)
        access = self.emit(op, Operand(span, entry.location, f"{name}({UNKNOWN_OPERAND})", name))

        def bad_access(word: Word) -> Fault:
            return faults.bad_index(name, word if word < 0 else round(word - for_index_0, 8), last)

        self.fault_translators[check] = lambda m: faults.bad_index(name, m.read("acc"), last)
        self.fault_translators[access] = lambda m: bad_access(m.read(access))

    # ---- The accumulator

    def new_result(self, span: Span) -> Operand:
        """Return the accumulator's value. The book stores it at once; the optimiser, if needed."""
        self.unstored = result = Operand(span)
        if not self.optimise:
            self.spill()
        return result

    def spill(self) -> None:
        """Store the result that is only in the accumulator, if any, in a new temporary."""
        if result := self.unstored:
            self.unstored, result.location = None, self.new_temporary().location
            self.emit(Op.STORE, result)

    def load(self, operand: Operand) -> None:
        if operand is self.unstored:
            self.unstored = None
        else:
            self.spill()
            self.emit(Op.LOAD, operand)

    def subtract(self, left: Operand, right: Operand) -> None:
        self.load(left)
        self.emit(Op.SUBTRACT, right)

    def copy(self, source: Operand, target: Operand) -> None:
        self.emit(Op.LOAD, source)
        self.emit(Op.STORE, target)

    # ---- Operands

    def operand(self, term: Term) -> Operand:
        offset = int(term.value) if term.kind is TermKind.ELEMENT else 0
        variable = str(term) if term.kind in syntax.NAME_KINDS else ""
        return Operand(term.span, self.enter_term(term).location + offset, str(term), variable)

    def constant(self, value: int) -> Operand:
        return self.operand(syntax.number_term(value, self.span))

    def word_at(self, location: int, name: str = "") -> Operand:
        return Operand(self.span, location, name)

    def word_of(self, entry: TableEntry) -> Operand:
        return self.word_at(entry.location, entry.name)

    def word_ahead(self, distance: int) -> Operand:
        """Return the word that is `distance` after the next instruction to be emitted."""
        return self.word_at(self.code.here + distance)

    # ---- Instructions and memory

    def emit(
        self, op: Op, operand: Operand, span: Span | None = None, event: EventKind = EventKind.EMIT
    ) -> int:
        self.require_room(1)
        word = self.encode(op, operand.location)
        label = self.dialect.mnemonic(word, operand.name)
        reads = operand.variable if op in MEMORY_READS else ""
        return self.code.emit(word, span or operand.span, label, reads=reads, event=event)

    def encode(self, op: Op, location: int) -> int:
        word = self.dialect.encode(op, location)
        if word is None:
            message = f"this needs {op.name}, which the dialect lacks"
            hint = f"give {op.name.lower()} a number in the dialect file"
            self.cursor.error(self.span, "dialect", message, hint)
            raise CompileAborted
        return word

    def show(self, instruction: Word) -> str:
        return f"{self.dialect.show(instruction)}  {self.dialect.mnemonic(instruction)}".rstrip()

    def allocate(self, size: int) -> int:
        self.require_room(size)
        self.data_start -= size
        return self.data_start

    def has_room(self, size: int) -> bool:
        return self.code.here + size <= self.data_start

    def require_room(self, size: int) -> None:
        if not self.has_room(size):
            self.cursor.report(out_of_memory(self.span, self.dialect, self.optimise))
            raise CompileAborted

    def initial_memory(self) -> dict[Cell, Value]:
        return dict([*super().initial_memory().items(), *self.code.code.items()])

    def memory_map(self, source: Source, *, is_main: bool) -> MemoryMap:
        memory_map = super().memory_map(source, is_main=is_main)
        if is_main:
            memory_map = memory_map._replace(subroutine_code=frozenset(self.subroutine_code))
        return memory_map._replace(fault_translators=self.fault_translators)


def out_of_memory(span: Span, dialect: Dialect, optimise: bool) -> Diagnostic:
    flags = [] if optimise else ["-O"]
    if dialect.size == 100:
        flags.append("--memory 1000")
    message = f"out of memory: code and data need more than {dialect.size:,} words"
    return error(span, "memory", message, "try " + " or ".join(flags or ["--interpret"]))


def _input_too_long(name: str, max_length: int, machine: Machine[Any]) -> Fault | None:
    length = len(machine.next_input() or "")
    return faults.string_too_long(name, length, max_length) if length > max_length else None
