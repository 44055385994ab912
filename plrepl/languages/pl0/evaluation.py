"""Expressions for `p`, `set`, `watch` and the conditions of breakpoints."""

from typing import Any

from plrepl.common.source import Span
from plrepl.languages.datatypes import Type
from plrepl.languages.inspecting.expression import Expression
from plrepl.languages.inspecting.inspector import Place
from plrepl.languages.pl0.blocks import UNKNOWN
from plrepl.languages.pl0.entries import EntryCompiler
from plrepl.languages.pl0.errors import Error
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.machines.integers import LARGEST, SMALLEST, overflow
from plrepl.machines.pcode.instructions import Instruction, Op
from plrepl.machines.pcode.stepper import BINARY, UNARY
from plrepl.machines.protocol import Fault, Frame, Machine, Value


class Watched(Expression):
    """Code from address 0 that leaves a value on the stack; or, for a place, its address."""

    def __init__(
        self, code: list[Instruction], labels: list[str], of: Type, is_place: bool
    ) -> None:
        self.code = code
        self.labels = labels
        self.type = of
        self.is_place = is_place
        self.pure = all(instruction.op is not Op.CAL for instruction in code)

    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        if place := self.place(machine, frame):
            return [machine.read(cell) for cell in place.cells]
        return self._evaluate(machine, frame, self.type.size)

    def place(self, machine: Machine[Any], frame: Frame) -> Place | None:
        return Place(self._evaluate(machine, frame, 1)[0], self.type) if self.is_place else None

    def _evaluate(self, machine: Machine[Any], frame: Frame, count: int) -> list[Value]:
        if self.pure:
            return self._interpret(machine, frame)
        # The program may have grown since this was compiled, so it goes wherever the end now is.
        origin = len(machine.code)
        code = {
            address: i._replace(a=i.a + origin) if i.op in (Op.JMP, Op.JPC) else i
            for address, i in enumerate([*self.code, Instruction(Op.HALT)], origin)
        }
        return machine.evaluate(code, frame, count)

    def _interpret(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        """Code with no calls writes nothing, so it needs neither the machine nor a snapshot.

        That matters for a breakpoint's condition, which may be tried a million times.
        """
        stack: list[Value] = []
        pc = 0
        while pc < len(self.code):
            op, level, a, _ = self.code[pc]
            pc += 1
            if op is Op.LIT:
                stack.append(a)
            elif op is Op.LOD:
                stack.append(machine.read(machine.address_of(frame, level, a)) or 0)
            elif op is Op.LDA:
                stack.append(machine.address_of(frame, level, a))
            elif op is Op.LDI:
                stack.append(machine.read(stack.pop()) or 0)
            elif op is Op.LDM:
                first = stack.pop()
                stack.extend(machine.read(cell) for cell in range(first, first + a))
            elif op is Op.CHK:
                if not level <= stack[-1] <= a:
                    bounds = f"{level}..{a} of {self.labels[pc - 1]}"
                    raise Fault("index", f"index {stack[-1]} is outside the bounds {bounds}")
                stack[-1] -= level
            elif op is Op.JMP or op is Op.JPC:
                pc = a if op is Op.JMP or not stack.pop() else pc
            else:
                right = stack.pop()
                value = int(UNARY[op](right) if op in UNARY else BINARY[op](stack.pop(), right))
                if not SMALLEST <= value <= LARGEST:
                    raise overflow(value)
                stack.append(value)
        return stack


class ExpressionCompiler(EntryCompiler):
    found: Type = UNKNOWN
    is_place = False

    def run(self) -> None:
        self.code.here = 0
        self.parse(self._watched)

    def _watched(self) -> None:
        self.enter_frame()
        self.is_place = self.at_lone_variable("", ";")
        if self.is_place:
            name = self.advance()
            self.found = self.address(self.designator(name, self.resolve(name))).type
        else:
            self.found = self.expression()
        self.accept(";")
        if self.at_expression():
            self.missing_operator()
        elif not self.at_end:
            hint = "'set' changes a variable" if self.at(":=") else ""
            self.fail(Error.AFTER_FACTOR, f"{self.token} cannot follow this expression", hint)

    def allocate(self, name: str, sort: SymbolKind, span: Span, of: Type) -> Symbol:
        """All that an expression does is undone, so it can borrow the highest free cells."""
        self.limit -= of.size
        return Symbol(name, sort, span, 0, self.limit - self.machine.layout.base, of)

    def watched(self) -> Watched:
        labels = [note.label for note in self.code.debug_info().values()]
        return Watched(list(self.code.code.values()), labels, self.found, self.is_place)
