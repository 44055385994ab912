"""Compiles expressions over cells and registers, for debugging machine code.

The parser turns each subexpression into a Python function, which the debugger calls later. Where it
can, it also makes p-code, so that native code can test the condition of a breakpoint in a listing.
"""

import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from pygments import token

from plrepl.common.errors import CompileError, UserError
from plrepl.common.source import Source
from plrepl.common.text import closest_match, did_you_mean
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind, scan
from plrepl.languages.datatypes import DYNAMIC, INTEGER, Type
from plrepl.languages.inspecting.inspector import Expression, Inspector, Place
from plrepl.languages.symbols import STORED_KINDS, Scope, Symbol, SymbolKind
from plrepl.lexers.base import NAME, CourseLexer
from plrepl.machines.integers import MAX_INT, MIN_INT, quotient, remainder
from plrepl.machines.pcode.instructions import BINARY, UNARY, Instruction, Op
from plrepl.machines.protocol import Fault, Frame, Machine, Value

_MAX_NUMBER_LENGTH = 100
_MAX_TOKENS = 1000

Operators = Mapping[str, Callable[[Value, Value], Value]]


def _divide(left: Value, right: Value) -> Value:
    are_integers = isinstance(left, int) and isinstance(right, int)
    return quotient(left, right) if are_integers or right == 0 else left / right


# From the lowest precedence to the highest. `or` and `and` are lower still.
_PRECEDENCE_LEVELS: tuple[Operators, ...] = (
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
_PCODE = {**{operate: op for op, operate in (BINARY | UNARY).items()}, _divide: Op.DIVIDE}


class _Lexer(CourseLexer):
    tokens = {
        "root": [
            (r"\s+", token.Whitespace),
            (r"\d+(\.\d+)?", token.Number),
            (rf"\$?{NAME}\$?", token.Name),
            (r"\*\*|<=|>=|<>|!=|==|&&|\|\||[-+*/%()<>=#]", token.Operator),
        ]
    }


class _Node(NamedTuple):
    """A compiled subexpression: functions that give its value and, if it has one, its place."""

    value: Callable[[Frame], Value]
    place: Callable[[Frame], Place] | None = None
    type: Type = DYNAMIC
    code: tuple[Instruction, ...] = ()  # empty if p-code cannot compute it


class _Calculation(Expression):
    def __init__(self, node: _Node) -> None:
        self.node = node
        self.type = node.type

    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        if place := self.place(machine, frame):
            return [machine.read(cell) for cell in place.cells]
        return [self.node.value(frame)]

    def place(self, machine: Machine[Any], frame: Frame) -> Place | None:
        return self.node.place(frame) if self.node.place else None

    def condition_code(self) -> tuple[Instruction, ...] | None:
        return self.node.code or None


def compile_calculation(
    inspector: Inspector, source: Source, scope: Scope, custom: Operators | None = None
) -> Expression:
    """Compile arithmetic on numbers, names, registers and `*ADDRESS`. Raises CompileError.

    `custom` holds, by sign, the operators that have a different meaning on this machine.
    """
    cursor = Cursor(scan(_Lexer(), source))
    parser, nodes = _Parser(cursor, inspector, scope, custom or {}), list[_Node]()
    cursor.parse(lambda: nodes.append(parser.expression()))
    if cursor.error_count:
        raise CompileError(source, tuple(cursor.diagnostics))
    return _Calculation(nodes[0])


class _Parser:
    def __init__(self, cursor: Cursor, inspector: Inspector, scope: Scope, ops: Operators) -> None:
        self.cursor = cursor
        self.inspector = inspector
        self.scope = scope
        self.custom_operators = ops

    def expression(self) -> _Node:
        if len(self.cursor.tokens) > _MAX_TOKENS:
            raise self.cursor.abort("limit", f"the limit is {_MAX_TOKENS} tokens")
        node = self.disjunction()
        if not self.cursor.at_end:
            self.cursor.report_missing("an operator", "syntax")
        return node

    def disjunction(self) -> _Node:
        """disjunction = conjunction {("or"|"||") conjunction}"""
        nodes = [self.conjunction()]
        while self.cursor.accept("or", "||"):
            nodes.append(self.conjunction())
        return _short_circuit(any, Op.OR, nodes)

    def conjunction(self) -> _Node:
        """conjunction = operation {("and"|"&&") operation}"""
        nodes = [self.operation()]
        while self.cursor.accept("and", "&&"):
            nodes.append(self.operation())
        return _short_circuit(all, Op.AND, nodes)

    def operation(self, level: int = 0) -> _Node:
        """operation = operand {OPERATOR operand}"""
        if level == len(_PRECEDENCE_LEVELS):
            with self.cursor.nested():
                return self.operand()
        node = self.operation(level + 1)
        while sign := self.cursor.accept(*_PRECEDENCE_LEVELS[level]):
            operate = self.custom_operators.get(sign.key, _PRECEDENCE_LEVELS[level][sign.key])
            node = _apply(operate, node, self.operation(level + 1))
        return node

    def operand(self) -> _Node:
        """operand = ("+"|"-"|"*") operand | "(" disjunction ")" | NUMBER | NAME"""
        cursor = self.cursor
        if sign := cursor.accept("+", "-"):
            return _apply(operator.neg if sign.key == "-" else operator.pos, self.operand())
        # In `x * * 5` the second sign is a mistake, and not the start of an address.
        touches_operand = cursor.token.span.next_position[:2] == cursor.peek().span[:2]
        if (cursor.index == 0 or touches_operand) and (stars := cursor.accept("*", "**")):
            node = self.cell_at(self.operand())
            return self.cell_at(node) if stars.key == "**" else node
        if cursor.accept("("):
            node = self.disjunction()
            cursor.expect(")", "syntax")
            return node
        if cursor.token.kind is TokenKind.NAME:
            return self.name(cursor.advance())
        if cursor.token.kind is TokenKind.NUMBER and len(cursor.token.text) <= _MAX_NUMBER_LENGTH:
            text = cursor.advance().text
            return _constant(float(text) if "." in text else int(text))
        cursor.report_missing("a number, a register or *ADDRESS", "syntax")
        return _constant(0)

    def cell_at(self, address: _Node) -> _Node:
        def place(frame: Frame) -> Place:
            try:
                return Place(self.inspector.parse_cell(str(address.value(frame))))
            except UserError as error:
                raise Fault("bad-address", error.message, error.hint) from None

        is_constant = [instruction.op for instruction in address.code] == [Op.LIT]
        return self.value_at(place)._replace(code=_code(Op.LDI, address) if is_constant else ())

    def value_at(self, place: Callable[[Frame], Place], type_: Type = DYNAMIC) -> _Node:
        return _Node(lambda frame: self.inspector.value(place(frame)), place, type_)

    def name(self, name: Token) -> _Node:
        machine, symbol = self.inspector.machine, self.scope.find(name.text)
        if symbol and symbol.kind in STORED_KINDS:
            node = self.value_at(lambda frame: self.inspector.place(symbol, frame), symbol.type)
            return node._replace(code=self.variable_code(symbol))
        if symbol and symbol.kind is SymbolKind.CONSTANT:
            return _constant(symbol.value)
        register = name.text.removeprefix("$")
        if register in machine.register_cells:
            return self.value_at(lambda frame: Place(register))
        if register in machine.registers():
            return _Node(lambda frame: machine.registers()[register])
        if register == "step":
            return _Node(lambda frame: machine.steps)
        names = [other for scope in self.scope.scope_chain() for other in scope.names]
        guess = closest_match(name.text, [*names, *machine.registers()])
        hint = did_you_mean(guess) if guess and not symbol else "a cell is *ADDRESS, as in *4"
        self.cursor.error(name.span, "name", f"{name} is not a variable or a register", hint)
        return _constant(0)

    def variable_code(self, symbol: Symbol) -> tuple[Instruction, ...]:
        if symbol.by_reference or symbol.type not in (INTEGER, DYNAMIC):
            return ()
        if symbol.level:
            return (Instruction(Op.LOD, self.scope.level - symbol.level, symbol.address),)
        # A global is found without the static links, which a student's code may have broken.
        return _code(Op.LDI, _constant(self.inspector.outermost_frame().base + symbol.address))


def _constant(value: Value) -> _Node:
    fits = isinstance(value, int) and MIN_INT <= value <= MAX_INT
    return _Node(lambda frame: value, code=(Instruction(Op.LIT, 0, int(value)),) if fits else ())


def _code(op: Op | None, *operands: _Node) -> tuple[Instruction, ...]:
    """Return p-code for an operation, if there is some for each of its operands."""
    if op is None or not all(operand.code for operand in operands):
        return ()
    pushes = [instruction for operand in operands for instruction in operand.code]
    return (*pushes, *[Instruction(op)] * max(len(operands) - 1, 1))


def _short_circuit(test: Callable[[Iterable[Value]], bool], op: Op, nodes: list[_Node]) -> _Node:
    """Join nodes with `any` or `all`. These stop early, so `x <> 0 and 9 / x > 1` cannot fault."""
    if len(nodes) == 1:
        return nodes[0]
    return _Node(lambda frame: test(node.value(frame) for node in nodes), code=_code(op, *nodes))


def _apply(operate: Callable[..., Value], *operands: _Node) -> _Node:
    def value(frame: Frame) -> Value:
        values = [operand.value(frame) or 0 for operand in operands]
        if not all(isinstance(v, int | float) for v in values):
            raise Fault("type", "arithmetic needs numbers")
        try:
            return operate(*values)
        except OverflowError:
            raise Fault("overflow", "overflow: the result is too large") from None

    return _Node(value, code=_code(_PCODE.get(operate), *operands))
