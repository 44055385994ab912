"""Expressions for `p`, `set`, `watch` and conditions. They take no words of the machine."""

from contextlib import suppress
from typing import Any

from plrepl.common.errors import CompileError
from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import Cursor
from plrepl.languages.datatypes import BOOLEAN, Scalar, Type
from plrepl.languages.inspecting.expression import Expression
from plrepl.languages.inspecting.inspector import Place
from plrepl.languages.language import Context
from plrepl.languages.simple.evaluator import Evaluator, Formula, bind
from plrepl.languages.simple.expressions import ExpressionParser, Mistake
from plrepl.languages.simple.inspector import text_in
from plrepl.languages.simple.outline import check_names
from plrepl.languages.simple.parser import tokens_of
from plrepl.languages.simple.syntax import NAMES, NUMBER, RELATIONS, Line, Part, Terms, is_string
from plrepl.languages.simple.table import Entry, Use, layout_of
from plrepl.machines.protocol import Frame, Machine, Value
from plrepl.machines.simpletron.instructions import Dialect
from plrepl.machines.simpletron.storage import WordMachine


def _evaluator(machine: Machine[Any]) -> Evaluator:
    assert isinstance(machine, WordMachine)
    return Evaluator(machine.memory, machine.dialect._replace(strict=False))


class _Variable(Expression):
    """A name alone, which may be that of a whole array."""

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self.type = entry.type

    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        return [machine.read(cell) for cell in self.entry.cells]

    def place(self, machine: Machine[Any], frame: Frame) -> Place:
        return Place(self.entry.location, self.type)

    def value(self, machine: Machine[Any], frame: Frame) -> Value:
        cells = self.cells(machine, frame)
        return text_in(cells) if self.entry.name.endswith("$") else super().value(machine, frame)


class _Calculation(Expression):
    def __init__(self, left: Formula, relation: str = "", right: Formula = ()) -> None:
        self.left, self.relation, self.right = left, relation, right
        text = left[0].term.part is Part.TEXT
        self.type: Type = BOOLEAN if relation else Scalar("text") if text else NUMBER

    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        if self.relation:
            return [_evaluator(machine).holds(self.left, self.relation, self.right)]
        return [_evaluator(machine).value(self.left)]

    def place(self, machine: Machine[Any], frame: Frame) -> Place | None:
        if self.relation or self.left[-1].term.part not in NAMES:
            return None
        return Place(_evaluator(machine).cell(self.left), NUMBER)


def expression(context: Context, source: Source, dialect: Dialect) -> Expression:
    """expression = value [RELATION value]"""
    variables = layout_of(context.program).named(Use.VARIABLE)
    cursor = Cursor(tokens_of(source))
    if len(cursor.tokens) == 2 and cursor.token.key in variables:
        return _Variable(variables[cursor.token.key])
    parser = ExpressionParser(cursor, dialect._replace(strict=False))
    sides: list[Terms] = []
    relation = ""

    def read() -> None:
        nonlocal relation
        with suppress(Mistake):
            sides.append(parser.value())
            if not is_string(sides[0]) and (sign := cursor.accept(*RELATIONS)):
                relation = sign.key
                sides.append(parser.terms())
            if not cursor.at_end:
                raise parser.expected("an operator", "== compares" if cursor.at("=") else "")
            for term in parser.symbols:
                if term.part is Part.VARIABLE and term.text not in variables:
                    message = f"nothing has used {term} yet"
                    cursor.error(term.span, "name", message, f"let {term} = 0 gives it a word")
            line = Line(None, cursor.token.span, (), tuple(parser.symbols))
            check_names(cursor, [line], {name: entry.type for name, entry in variables.items()})

    cursor.parse(read)
    if cursor.error_count:
        raise CompileError(source, tuple(cursor.diagnostics))
    left, *right = (bind(side, lambda term: variables[term.text]) for side in sides)
    return _Calculation(left, relation, *right)
