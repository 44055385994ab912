"""Expressions over cells and registers, for machine code, which has no expressions of its own."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from pygments import token

from plrepl.common.errors import CompileError, UserError
from plrepl.common.source import Source
from plrepl.common.text import nearest
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind, scan
from plrepl.languages.datatypes import DYNAMIC, Type
from plrepl.languages.inspecting.expression import Expression
from plrepl.languages.inspecting.inspector import Inspector, Place
from plrepl.languages.symbols import STORED, Scope, SymbolKind
from plrepl.lexers.base import NAME, CourseLexer
from plrepl.machines.integers import quotient, remainder
from plrepl.machines.protocol import Fault, Frame, Machine, Value

_LONGEST_NUMBER = 100
_MOST_TOKENS = 1000

Operators = Mapping[str, Callable[[Value, Value], Value]]


def _divide(left: Value, right: Value) -> Value:
    whole = isinstance(left, int) and isinstance(right, int)
    return quotient(left, right) if whole or right == 0 else left / right


# From the loosest to the tightest. `or` and `and` are looser still.
_LEVELS: tuple[Operators, ...] = (
    {
        **dict.fromkeys(("=", "=="), operator.eq),
        **dict.fromkeys(("<>", "!=", "#"), operator.ne),
        "<": operator.lt,
        "<=": operator.le,
        ">": operator.gt,
        ">=": operator.ge,
    },
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": _divide, "div": quotient, "%": remainder, "mod": remainder},
)


class _Lexer(CourseLexer):
    tokens = {
        "root": [
            (r"\s+", token.Whitespace),
            (r"\d+(\.\d+)?", token.Number),
            (rf"\$?{NAME}\$?", token.Name),
            (r"\*\*|<=|>=|<>|!=|==|&&|\|\||[-+*/%()<>=#]", token.Operator),
        ]
    }


class _Term(NamedTuple):
    value: Callable[[Frame], Value]
    place: Callable[[Frame], Place] | None = None
    type: Type = DYNAMIC


class _Calculation(Expression):
    def __init__(self, term: _Term) -> None:
        self.term = term
        self.type = term.type

    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        if place := self.place(machine, frame):
            return [machine.read(cell) for cell in place.cells]
        return [self.term.value(frame)]

    def place(self, machine: Machine[Any], frame: Frame) -> Place | None:
        return self.term.place(frame) if self.term.place else None


def calculate(
    inspector: Inspector, source: Source, scope: Scope, own: Operators | None = None
) -> Expression:
    """Compile numbers, names, registers and `*ADDRESS`, with arithmetic. Raises Invalid.

    `own` has, by sign, the operators to which the machine gives a meaning of its own.
    """
    cursor = Cursor(scan(_Lexer(), source))
    terms: list[_Term] = []
    cursor.parse(lambda: terms.append(_Parser(cursor, inspector, scope, own or {}).whole()))
    if cursor.error_count:
        raise CompileError(source, tuple(cursor.diagnostics))
    return _Calculation(terms[0])


class _Parser:
    def __init__(self, cursor: Cursor, inspector: Inspector, scope: Scope, own: Operators) -> None:
        self.cursor = cursor
        self.inspector = inspector
        self.scope = scope
        self.own = own

    def whole(self) -> _Term:
        if len(self.cursor.tokens) > _MOST_TOKENS:
            raise self.cursor.give_up("limit", f"the limit is {_MOST_TOKENS} tokens")
        term = self.disjunction()
        if not self.cursor.at_end:
            self.cursor.report_missing("an operator", "syntax")
        return term

    def disjunction(self) -> _Term:
        """disjunction = conjunction {("or"|"||") conjunction}"""
        terms = [self.conjunction()]
        while self.cursor.accept("or", "||"):
            terms.append(self.conjunction())
        return _tested(any, terms)

    def conjunction(self) -> _Term:
        """conjunction = operation {("and"|"&&") operation}"""
        terms = [self.operation()]
        while self.cursor.accept("and", "&&"):
            terms.append(self.operation())
        return _tested(all, terms)

    def operation(self, level: int = 0) -> _Term:
        """operation = operand {OPERATOR operand}"""
        if level == len(_LEVELS):
            with self.cursor.nested():
                return self.operand()
        term = self.operation(level + 1)
        while sign := self.cursor.accept(*_LEVELS[level]):
            operate = self.own.get(sign.key, _LEVELS[level][sign.key])
            term = _applied(operate, term, self.operation(level + 1))
        return term

    def operand(self) -> _Term:
        """operand = ("+"|"-"|"*") operand | "(" disjunction ")" | NUMBER | NAME"""
        cursor = self.cursor
        if sign := cursor.accept("+", "-"):
            return _applied(operator.neg if sign.key == "-" else operator.pos, self.operand())
        # In `x * * 5` the second sign is a mistake, and not the start of an address.
        is_apart = cursor.index > 0 and cursor.token.span.after[:2] != cursor.peek().span[:2]
        if not is_apart and (stars := cursor.accept("*", "**")):
            term = self.cell_at(self.operand())
            return self.cell_at(term) if stars.key == "**" else term
        if cursor.accept("("):
            term = self.disjunction()
            cursor.expect(")", "syntax")
            return term
        if cursor.token.kind is TokenKind.NAME:
            return self.name(cursor.advance())
        if cursor.token.kind is TokenKind.NUMBER and len(cursor.token.text) <= _LONGEST_NUMBER:
            text = cursor.advance().text
            return _constant(float(text) if "." in text else int(text))
        cursor.report_missing("a number, a register or *ADDRESS", "syntax")
        return _constant(0)

    def cell_at(self, address: _Term) -> _Term:
        def place(frame: Frame) -> Place:
            try:
                return Place(self.inspector.parse_cell(str(address.value(frame))))
            except UserError as refusal:
                raise Fault("bad-address", refusal.message, refusal.hint) from None

        return self.stored(place)

    def stored(self, place: Callable[[Frame], Place], of: Type = DYNAMIC) -> _Term:
        return _Term(lambda frame: self.inspector.value(place(frame)), place, of)

    def name(self, word: Token) -> _Term:
        machine, symbol = self.inspector.machine, self.scope.find(word.text)
        if symbol and symbol.kind in STORED:
            return self.stored(lambda frame: self.inspector.place(symbol, frame), symbol.type)
        if symbol and symbol.kind is SymbolKind.CONSTANT:
            return _constant(symbol.value)
        register = word.text.removeprefix("$")
        if register in machine.register_cells:
            return self.stored(lambda frame: Place(register))
        if register in machine.registers():
            return _Term(lambda frame: machine.registers()[register])
        if register == "step":
            return _Term(lambda frame: machine.steps)
        names = [name for scope in self.scope.outward() for name in scope.names]
        near = nearest(word.text, [*names, *machine.registers()])
        hint = f"did you mean {near}?" if near and not symbol else "a cell is *ADDRESS, as in *4"
        self.cursor.error(word.span, "name", f"{word} is no variable or register", hint)
        return _constant(0)


def _constant(value: Value) -> _Term:
    return _Term(lambda frame: value)


def _tested(test: Callable[[Iterable[Value]], bool], terms: list[_Term]) -> _Term:
    """The test stops at the term that settles it, so `x <> 0 and 9 / x > 1` cannot fault."""
    if len(terms) == 1:
        return terms[0]
    return _Term(lambda frame: test(term.value(frame) for term in terms))


def _applied(operate: Callable[..., Value], *operands: _Term) -> _Term:
    def value(frame: Frame) -> Value:
        values = [operand.value(frame) or 0 for operand in operands]
        if not all(isinstance(v, int | float) for v in values):
            raise Fault("type", "arithmetic needs numbers")
        try:
            return operate(*values)
        except OverflowError:
            raise Fault("overflow", "overflow: the result is too large") from None

    return _Term(value)
