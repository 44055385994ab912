"""Applies the operators, and checks the types of their operands.

As in C, a boolean counts as 0 or 1 wherever a number is wanted. Nothing else converts.
"""

import operator
from collections.abc import Callable

from plrepl.machines import unbounded
from plrepl.machines.clike.arrays import Array
from plrepl.machines.clike.instructions import Op
from plrepl.machines.clike.values import MAX_CHARACTERS, describe, export_value, long_string_fault
from plrepl.machines.protocol import Fault, Value

Operator = Callable[..., Value]

_ORDER: dict[Op, Operator] = {
    Op.LT: operator.lt,
    Op.LE: operator.le,
    Op.GT: operator.gt,
    Op.GE: operator.ge,
}
_ON_NUMBERS: dict[Op, Operator] = {
    Op.POS: operator.pos,
    Op.NEG: operator.neg,
    Op.POW: unbounded.power,
    Op.MUL: unbounded.multiply,
    Op.DIV: unbounded.divide,
    Op.INTDIV: unbounded.floor_divide,
    Op.MOD: unbounded.modulo,
    Op.ADD: unbounded.add,
    Op.SUB: unbounded.subtract,
    **_ORDER,
}
_ON_INTEGERS: dict[Op, Operator] = {
    Op.BITNOT: lambda value: unbounded.check_size(~value),
    Op.FAC: unbounded.factorial,
    Op.ODD: lambda value: value % 2 == 1,
    Op.LSHIFT: unbounded.shift_left,
    Op.RSHIFT: unbounded.shift_right,
    Op.BITAND: lambda left, right: unbounded.check_size(left & right),
    Op.BITOR: operator.or_,
}
# On two ordinary numbers these give the same as `apply`, without most of its checks.
ON_ORDINARY_NUMBERS: dict[Op, Operator] = {
    **{op: _ON_NUMBERS[op] for op in (Op.DIV, Op.INTDIV, Op.MOD)},
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
    Op.EQ: operator.eq,
    Op.NEQ: operator.ne,
    **_ORDER,
}


def apply(op: Op, operands: list[Value]) -> Value:
    """Return the result of an operator. Raises Fault."""
    if op is Op.NOT:
        return not operands[0]
    if op is Op.EQ or op is Op.NEQ:
        return (export_value(operands[0]) == export_value(operands[1])) == (op is Op.EQ)
    types = set(map(type, operands))
    values: list[Value] = [int(value) if type(value) is bool else value for value in operands]
    if types <= {int, bool, float} and op in _ON_NUMBERS:
        return _ON_NUMBERS[op](*values)
    if types <= {int, bool}:
        return _ON_INTEGERS[op](*values)
    if types == {str} and op in _ORDER:
        return _ORDER[op](*values)
    if types == {str} and op is Op.ADD:
        if len(values[0]) + len(values[1]) > MAX_CHARACTERS:
            raise long_string_fault()
        return values[0] + values[1]
    raise _type_error(op, operands, types)


def _type_error(op: Op, operands: list[Value], types: set[type]) -> Fault:
    expected, hint = "numbers", ""
    if op in _ON_INTEGERS:
        expected = "integers"
        hint = "x /% 1 rounds x down to an integer" if float in types else ""
    elif op is Op.ADD or op in _ORDER:
        expected = "two numbers or two strings"
        hint = 'to print both, separate them with a comma: print("n is", n)' if op is Op.ADD else ""
    if len(operands) == 1:
        expected = "an integer" if op in _ON_INTEGERS else "a number"
    if Array in types:
        hint = "choose an element, as in a[0]"
    sign = op.value if op.value[0].isalpha() else f"'{op.value}'"
    actual = " and ".join(map(describe, operands))
    return Fault("type", f"type error: {sign} takes {expected}, but has {actual}", hint)
