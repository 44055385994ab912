"""Compiles and evaluates expressions for `p`, `set`, `watch` and breakpoint conditions."""

from typing import Any

from plrepl.common.errors import CompileError
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.code_builder import CodeBuilder
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Type
from plrepl.languages.inspecting.inspector import Expression, Place
from plrepl.languages.language import Context, Options
from plrepl.languages.pl0.checks import resolve
from plrepl.languages.pl0.compiler import last_details
from plrepl.languages.pl0.entries import EntryCodeGenerator
from plrepl.languages.pl0.errors import UNKNOWN, Error
from plrepl.languages.pl0.expressions import Expressions
from plrepl.languages.pl0.parser import Parser, tokenize
from plrepl.languages.pl0.recovery import hints
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.machines.integers import MAX_INT, MIN_INT, overflow
from plrepl.machines.pcode.instructions import BINARY, UNARY, Instruction, Op
from plrepl.machines.protocol import Fault, Frame, Machine, Value

_IN_FILTERS = {Op.LIT, Op.LOD, Op.LDA, Op.LDI, Op.CHK, Op.JMP, Op.JPC, *UNARY, *BINARY}


class CompiledExpression(Expression):
    """Code from address 0 that leaves a value on the stack; or, for a place, its address."""

    def __init__(self, builder: CodeBuilder[Instruction], type_: Type, is_place: bool) -> None:
        self.code = list(builder.code.values())
        self.labels = [info.label for info in builder.debug_info().values()]
        self.type = type_
        self.is_place = is_place
        self.is_pure = all(instruction.op is not Op.CAL for instruction in self.code)

    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        if place := self.place(machine, frame):
            return [machine.read(cell) for cell in place.cells]
        return self._evaluate(machine, frame, self.type.size)

    def place(self, machine: Machine[Any], frame: Frame) -> Place | None:
        return Place(self._evaluate(machine, frame, 1)[0], self.type) if self.is_place else None

    def condition_code(self) -> tuple[Instruction, ...] | None:
        is_simple = all(instruction.op in _IN_FILTERS for instruction in self.code)
        if not is_simple or self.type not in (BOOLEAN, INTEGER):
            return None
        return (*self.code, Instruction(Op.LDI)) if self.is_place else tuple(self.code)

    def _evaluate(self, machine: Machine[Any], frame: Frame, count: int) -> list[Value]:
        if self.is_pure:
            return self._interpret(machine, frame)
        # The program may have grown since this was compiled, so it goes wherever the end now is.
        origin = len(machine.code)
        code = {
            address: i._replace(a=i.a + origin) if i.op in (Op.JMP, Op.JPC) else i
            for address, i in enumerate([*self.code, Instruction(Op.HALT)], origin)
        }
        return machine.evaluate(code, frame, count)

    def _interpret(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        """Run code that has no calls. It writes nothing, so the machine needs no snapshot.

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
                if not MIN_INT <= value <= MAX_INT:
                    raise overflow(value)
                stack.append(value)
        return stack


class _ExpressionCodeGenerator(EntryCodeGenerator):
    def allocate(self, name: str, kind: SymbolKind, span: Span, type_: Type) -> Symbol:
        """Borrow the highest free cells. That is safe, as all that an expression does is undone."""
        return self.allocate_above_stack(name, kind, span, type_)


def compile_expression(source: Source, options: Options, context: Context) -> Expression:
    # --strict is about the program, and not about the questions asked of it.
    parser = Parser(tokenize(source), options._replace(strict=False), context.program.globals)
    code = _ExpressionCodeGenerator(parser, context, origin=0)
    code.select_frame()
    expressions = Expressions(parser, code, last_details(context.program.units).conventions)
    is_place = parser.at_variable_before("", ";")
    type_: Type = UNKNOWN

    def start_rule() -> None:
        nonlocal type_
        if is_place:
            name = parser.advance()
            place = expressions.designator(name, resolve(parser, name))
            type_ = code.push_address(place).type
        else:
            type_ = expressions.expression()
        parser.accept(";")
        if parser.at_expression():
            hints.report_missing_operator(parser)
        elif not parser.at_end:
            hint = "'set' changes a variable" if parser.at(":=") else ""
            parser.fail(Error.AFTER_FACTOR, f"{parser.token} cannot follow this expression", hint)

    parser.parse(start_rule)
    if parser.error_count:
        raise CompileError(source, parser.sorted_errors())
    return CompiledExpression(code.builder, type_, is_place)
