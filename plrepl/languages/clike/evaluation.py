"""Compiles the expressions that `p`, `set`, `watch` and conditions are given."""

from typing import Any

from plrepl.common.diagnostics import in_source_order
from plrepl.common.errors import CompileError
from plrepl.common.source import Source
from plrepl.languages.clike.codegen import CodeGenerator
from plrepl.languages.clike.expressions import Expressions
from plrepl.languages.clike.parser import Parser
from plrepl.languages.clike.symbol_table import SymbolTable
from plrepl.languages.compiling.cursor import TokenKind
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.inspecting.inspector import Expression, Place
from plrepl.languages.language import Context
from plrepl.machines.clike.instructions import Instruction, Op
from plrepl.machines.clike.values import import_value
from plrepl.machines.protocol import Frame, Machine, Value


class CompiledExpression(Expression):
    """Code that leaves on the stack a value or, for an element, an address and its indices."""

    type = DYNAMIC

    def __init__(self, code: dict[int, Instruction], indices: int | None, is_pure: bool) -> None:
        self.code = code
        self.indices = indices  # how many; None unless it is a variable or an element
        self.is_pure = is_pure

    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        if place := self.place(machine, frame):
            return [machine.read(place.cell)]
        return machine.evaluate(self.code, frame)

    def place(self, machine: Machine[Any], frame: Frame) -> Place | None:
        if self.indices is None:
            return None
        if self.indices == 0:
            _, levels, offset = next(iter(self.code.values()))
            return Place(machine.address_of(frame, levels, offset))
        path = tuple(map(import_value, machine.evaluate(self.code, frame, self.indices + 1)))
        machine.read(path)  # it faults unless the indices are integers within the bounds
        return Place(tuple(map(int, path)))


def compile_expression(context: Context, source: Source) -> CompiledExpression:
    """Compile an expression in the selected frame's scope. Raises CompileError."""
    parser, symbols = Parser(source), SymbolTable(context.program.globals)
    code = CodeGenerator(parser, symbols, context.program.end)
    expressions = Expressions(parser, symbols, code)
    after_target = parser.peek_after_target()
    code.enter_scope(context.scope)
    parser.parse(expressions.expression)
    if not parser.at_end and not parser.error_count:
        parser.report_missing("an operator or the end of the expression")
    if parser.error_count:
        raise CompileError(source, in_source_order(parser.diagnostics))
    last, indices = code.instructions[code.here - 1], None
    if after_target and after_target.kind is TokenKind.END and last.op in (Op.LOD, Op.GET):
        indices = last.x - 1 if last.op is Op.GET else 0
    if indices:  # stop before the GET, with the address and the indices on the stack
        code.instructions[code.here - 1] = Instruction(Op.HALT)
    else:
        code.emit_opr(Op.HALT, 0)
    return CompiledExpression(code.instructions, indices, is_pure=not expressions.calls)
