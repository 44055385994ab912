"""Compiles the expressions that `p`, `set`, `watch` and conditions are given."""

from typing import Any

from plrepl.common.diagnostics import in_source_order
from plrepl.common.errors import CompileError
from plrepl.common.source import Source
from plrepl.languages.clike import hints
from plrepl.languages.clike.expressions import ExpressionCompiler
from plrepl.languages.compiling.cursor import TokenKind
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.inspecting.expression import Expression
from plrepl.languages.inspecting.inspector import Place
from plrepl.languages.language import Context
from plrepl.machines.clike.instructions import Instruction, Op
from plrepl.machines.clike.values import imported
from plrepl.machines.protocol import Frame, Machine, Value


class CompiledExpression(Expression):
    """Code that leaves a value on the stack; or a place, as an address and `indices` indices."""

    type = DYNAMIC

    def __init__(self, code: dict[int, Instruction], indices: int | None, pure: bool) -> None:
        self.code = code
        self.indices = indices
        self.pure = pure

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
        path = tuple(map(imported, machine.evaluate(self.code, frame, self.indices + 1)))
        machine.read(path)  # it faults unless the indices are integers within the bounds
        return Place(tuple(map(int, path)))


def compile_expression(context: Context, source: Source) -> CompiledExpression:
    """Raises Invalid."""
    compiler = ExpressionCompiler(source, None, context.program.end, context.program.globals)
    cursor, code = compiler.cursor, compiler.code
    after = compiler.after_reference()
    compiler.enter(context.scope)
    cursor.parse(compiler.expression)
    if not cursor.at_end and not cursor.error_count:
        hints.unexpected(cursor, "an operator or the end of the expression")
    if cursor.error_count:
        raise CompileError(source, in_source_order(cursor.diagnostics))
    last, indices = code.code[code.here - 1], None
    if after and after.kind is TokenKind.END and last.op in (Op.LOD, Op.GET):
        indices = last.x - 1 if last.op is Op.GET else 0
    if indices:
        code.patch(code.here - 1, Instruction(Op.HALT))
    else:
        code.operate(Op.HALT, 0)
    return CompiledExpression(code.code, indices, compiler.pure)
