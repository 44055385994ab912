"""Emits code for the interpreter: a cell for each variable, an instruction for each statement."""

from plrepl.languages.compiling.cursor import CompileAborted, Cursor
from plrepl.languages.simple import syntax
from plrepl.languages.simple.backend import Backend
from plrepl.languages.simple.checks import CheckedProgram
from plrepl.languages.simple.evaluator import BoundTerm, Formula, bind
from plrepl.languages.simple.interpreter import Instruction, Opcode
from plrepl.languages.simple.memory_map import EntryKind, GosubSite, MemoryMap
from plrepl.languages.simple.syntax import NAME_KINDS, JumpTarget, Term, TermKind, Terms
from plrepl.machines.protocol import MAX_CELLS
from plrepl.machines.simpletron.instructions import Dialect


class InterpreterBackend(Backend[Instruction]):
    def __init__(
        self, cursor: Cursor, program: CheckedProgram, dialect: Dialect, base: MemoryMap, start: int
    ) -> None:
        super().__init__(cursor, program, dialect, base, start)
        self.data_end = base.data_end
        self.jumps: dict[int, JumpTarget] = {}  # by address, for the second pass
        self.open_loops: list[int] = []  # the addresses of their tests

    def has_room(self, size: int) -> bool:
        return self.data_end + size <= MAX_CELLS

    def allocate(self, size: int) -> int:
        if not self.has_room(size):
            self.cursor.error(self.span, "memory", f"data passes the limit of {MAX_CELLS:,} cells")
            raise CompileAborted
        self.data_end += size
        return self.data_end - size

    def bind(self, infix: Terms) -> Formula:
        return bind(infix, self.enter_term)

    def emit(
        self, op: Opcode, *operands: Formula, relation: str = "", target: JumpTarget | None = None
    ) -> int:
        tested = operands if op in (Opcode.IF, Opcode.FOR) else ()
        names = (term.text for formula in tested for term, *_ in formula if term.kind in NAME_KINDS)
        reads = " and ".join(dict.fromkeys(names))
        if target:
            self.jumps[self.code.here] = target
        label = f"line {target.line}" if target else ""
        return self.code.emit(Instruction(op, operands, relation), self.span, label, reads=reads)

    def statement(self, statement: syntax.Statement) -> None:
        match statement:
            case syntax.Input(place):
                self.emit(Opcode.INPUT, self.bind(place))
            case syntax.Print(value):
                self.emit(Opcode.PRINT, self.bind(value))
            case syntax.Let(place, value):
                self.emit(Opcode.LET, self.bind(place), self.bind(value))
            case syntax.If(left, relation, right, target):
                operands = self.bind(left), self.bind(right)
                self.emit(Opcode.IF, *operands, relation=relation, target=target)
            case syntax.Goto(target):
                self.emit(Opcode.GOTO, target=target)
            case syntax.Gosub(target):
                call = self.emit(Opcode.GOSUB, target=target)
                self.gosubs[call + 1] = GosubSite(target.line, call, self.code.here)
            case syntax.For(counter, first, last, step):
                limits = self.evaluate_once(last, "limit"), self.evaluate_once(step, "step")
                self.statement(syntax.Let((counter,), first))
                self.open_loops.append(self.emit(Opcode.FOR, self.bind((counter,)), *limits))
            case syntax.Next():
                self.next()
            case syntax.Keyword():
                self.emit(Opcode(statement.value))

    def evaluate_once(self, infix: Terms, name: str) -> Formula:
        """Copy a limit or a step to a temporary, so that the loop's body cannot change it."""
        if syntax.constant_value(infix) is not None:
            return self.bind(infix)
        term = Term(TermKind.VARIABLE, name, self.span)
        temporary = (BoundTerm(term, self.new_temporary(name).location),)
        self.emit(Opcode.LET, temporary, self.bind(infix))
        return temporary

    def next(self) -> None:
        test = self.open_loops.pop()
        counter, _, step = self.code.code[test].operands
        plus = BoundTerm(Term(TermKind.OPERATOR, "+", self.span))
        self.emit(Opcode.LET, counter, (*counter, *step, plus))
        self.code.emit(Instruction(Opcode.GOTO, target=test), self.span)
        self.code.patch(test, self.code.code[test]._replace(target=self.code.here), self.span)

    def second_pass(self) -> None:
        for address, target in self.jumps.items():
            location = self.table[EntryKind.LINE, str(target.line)].location
            self.code.patch(address, self.code.code[address]._replace(target=location), target.span)
