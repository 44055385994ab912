"""Semantic checks: that a name is declared, and that values and operands have the right types."""

from plrepl.languages.compiling.cursor import Token
from plrepl.languages.datatypes import BOOLEAN, INTEGER, Scalar, Type
from plrepl.languages.pl0.codegen import COMPARISONS
from plrepl.languages.pl0.errors import UNKNOWN, Error, describe
from plrepl.languages.pl0.parser import Parser
from plrepl.languages.pl0.recovery import hints
from plrepl.languages.symbols import Symbol


def resolve(parser: Parser, name: Token) -> Symbol | None:
    """Return the symbol that a name stands for, or report that it is not declared."""
    symbol = parser.symbols.find(name.text)
    if symbol is None:
        hints.report_undeclared(parser, name)
        return None
    if symbol.name != name.text:
        parser.check_extension(f"{name} for '{symbol.name}'", name.span, Error.UNDECLARED)
    parser.symbols.add_reference(name.span, symbol)
    return symbol


def is_compatible(expected: Type, actual: Type) -> bool:
    """Whether two types have the same structure. Their names do not matter."""
    return expected is actual or UNKNOWN in (expected, actual) or expected == actual


def check_operands(parser: Parser, sign: Token, *operands: Type) -> Type:
    """Check the operands of a logical or arithmetic operator. Return the result's type."""
    expected = BOOLEAN if sign.key in ("and", "or", "not") else INTEGER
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
