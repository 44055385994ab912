"""Compiles expressions for `p`, `set`, `watch` and conditions. They use no machine memory."""

from contextlib import suppress
from typing import Any

from plrepl.common.errors import CompileError
from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import Cursor
from plrepl.languages.datatypes import BOOLEAN, Scalar, Type
from plrepl.languages.inspecting.inspector import Expression, Place
from plrepl.languages.language import Context
from plrepl.languages.simple import syntax
from plrepl.languages.simple.checks import check_names
from plrepl.languages.simple.evaluator import Evaluator, Formula, bind
from plrepl.languages.simple.inspector import string_or_words
from plrepl.languages.simple.memory_map import EntryKind, MemoryMap, TableEntry
from plrepl.languages.simple.parser import ParseError, Parser, tokenize
from plrepl.languages.simple.syntax import NUMBER, TermKind
from plrepl.machines.protocol import Frame, Machine, Value
from plrepl.machines.simpletron.instructions import Dialect
from plrepl.machines.simpletron.storage import WordMachine


def _make_evaluator(machine: Machine[Any]) -> Evaluator:
    assert isinstance(machine, WordMachine)
    return Evaluator(machine.memory, machine.dialect._replace(strict=False))


class _Variable(Expression):
    """A name alone, which may be that of a whole array."""

    def __init__(self, entry: TableEntry) -> None:
        self.entry = entry
        self.type = entry.type

    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        return [machine.read(cell) for cell in self.entry.cells]

    def place(self, machine: Machine[Any], frame: Frame) -> Place:
        return Place(self.entry.location, self.type)

    def value(self, machine: Machine[Any], frame: Frame) -> Value:
        if self.entry.name.endswith("$"):
            return string_or_words(self.cells(machine, frame))
        return super().value(machine, frame)


class _Calculation(Expression):
    def __init__(self, left: Formula, relation: str = "", right: Formula = ()) -> None:
        self.left, self.relation, self.right = left, relation, right
        left_type = Scalar("text") if left[0].term.kind is TermKind.TEXT else NUMBER
        self.type: Type = BOOLEAN if relation else left_type

    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        if self.relation:
            return [_make_evaluator(machine).compare(self.left, self.relation, self.right)]
        return [_make_evaluator(machine).value(self.left)]

    def place(self, machine: Machine[Any], frame: Frame) -> Place | None:
        if self.relation or self.left[-1].term.kind not in syntax.NAME_KINDS:
            return None
        return Place(_make_evaluator(machine).cell_of(self.left), NUMBER)


def compile_expression(context: Context, source: Source, dialect: Dialect) -> Expression:
    """expression = value [RELATION value]"""
    variables = MemoryMap.latest(context.program.units).by_name(EntryKind.VARIABLE)
    cursor = Cursor(list(tokenize(source)))
    if len(cursor.tokens) == 2 and cursor.token.key in variables:
        return _Variable(variables[cursor.token.key])
    parser = Parser(cursor, dialect._replace(strict=False))
    sides: list[syntax.Terms] = []
    relation = ""

    def parse() -> None:
        nonlocal relation
        with suppress(ParseError):
            sides.append(parser.value())
            if not syntax.is_string(sides[0]) and cursor.at(*syntax.RELATIONS):
                relation = cursor.advance().key
                sides.append(parser.arithmetic())
            if not cursor.at_end:
                raise parser.report_expected("an operator", "== compares" if cursor.at("=") else "")
            for term in parser.symbols:
                if term.kind is TermKind.VARIABLE and term.text not in variables:
                    message = f"nothing has used {term} yet"
                    cursor.error(term.span, "name", message, f"let {term} = 0 creates it")
            line = syntax.Line(None, cursor.token.span, (), tuple(parser.symbols))
            check_names(cursor, [line], {name: entry.type for name, entry in variables.items()})

    cursor.parse(parse)
    if cursor.error_count:
        raise CompileError(source, tuple(cursor.diagnostics))
    left, *right = (bind(side, lambda term: variables[term.text]) for side in sides)
    return _Calculation(left, relation, *right)
