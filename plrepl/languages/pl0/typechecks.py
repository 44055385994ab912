"""Checks the types of values and operands, and describes types for error messages."""

from plrepl.common.source import Span
from plrepl.languages.compiling.cursor import Token
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Array, Record, Scalar, Type
from plrepl.languages.pl0.codegen import COMPARISONS
from plrepl.languages.pl0.errors import Error
from plrepl.languages.pl0.parser import Parser

# The type of anything that has an error. It matches every type, so no more errors follow.
UNKNOWN = Scalar("unknown")
_MAX_FIELDS_SHOWN = 4


def is_compatible(expected: Type, actual: Type) -> bool:
    """Whether two types have the same structure. Their names do not matter."""
    return expected is actual or UNKNOWN in (expected, actual) or expected == actual


def describe(type_: Type) -> str:
    if isinstance(type_, Array):
        low, high = type_.index_name(type_.low), type_.index_name(type_.high)
        element = {Array: "array", Record: "record"}.get(type(type_.element), type_.element)
        return f"an array [{low}..{high}] of {element}"
    if isinstance(type_, Record):
        names = ", ".join(field.name for field in type_.fields[:_MAX_FIELDS_SHOWN])
        return f"a record ({names}{', ...' if len(type_.fields) > _MAX_FIELDS_SHOWN else ''})"
    return {INTEGER: "an integer", BOOLEAN: "a boolean"}.get(type_, "a value")


def _outer_structure(type_: Type) -> object:
    """Return the parts of a type that `describe` shows."""
    if isinstance(type_, Array):
        element = type_.element if isinstance(type_.element, Scalar) else type(type_.element)
        return type_.low, type_.high, type_.index_type, element
    if isinstance(type_, Record):
        names = [field.name for field in type_.fields]
        return names[:_MAX_FIELDS_SHOWN], len(names) > _MAX_FIELDS_SHOWN
    return type_


def report_mismatch(parser: Parser, span: Span, role: str, expected: Type, actual: Type) -> None:
    hint = ""
    if (expected, actual) == (BOOLEAN, INTEGER):
        hint = "compare it to get a boolean, as in x <> 0"
    elif _outer_structure(expected) == _outer_structure(actual):
        hint = "the two differ inside; declare one 'type' and use it for both"
    message = f"{role} must be {describe(expected)}, but this is {describe(actual)}"
    parser.error(span, Error.TYPE, message, hint)


def check_operands(parser: Parser, sign: Token, expected: Scalar, *operands: Type) -> Type:
    """Check that all of an operator's operands have the expected type. Return the result's type."""
    if operands.count(expected) == len(operands):
        return expected
    if UNKNOWN in operands:
        return UNKNOWN
    wrong = next(type_ for type_ in operands if type_ != expected)
    message, hint = f"{sign} works on {expected}s, but is given {describe(wrong)}", ""
    if wrong == INTEGER and sign.key == "not":
        hint = "put a comparison in brackets: not (a = b)"
    elif wrong == INTEGER:
        hint = f"write (a < b) {sign.key} (c < d): {sign} binds tighter than a comparison"
        if parser.at(*COMPARISONS) or operands[0] == INTEGER:
            message = f"comparisons joined by {sign} need brackets; here it is given an integer"
    parser.error(sign.span, Error.TYPE, message, hint)
    return UNKNOWN


def check_comparison(parser: Parser, sign: Token, left: Type, right: Type, chained: bool) -> Type:
    """Check the two sides of a comparison. Return the result's type."""
    if UNKNOWN in (left, right):
        return UNKNOWN
    if chained:
        message, hint = "comparisons cannot be chained", "write (a < b) and (b < c)"
    elif not (isinstance(left, Scalar) and isinstance(right, Scalar)):
        message = f"{sign} cannot compare whole arrays or records"
        hint = "compare their elements or fields one by one"
    elif left != right:
        message = f"{sign} cannot compare {describe(left)} with {describe(right)}"
        hint = "both sides must have the same type"
    else:
        return BOOLEAN
    parser.error(sign.span, Error.TYPE, message, hint)
    return UNKNOWN
