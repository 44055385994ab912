"""Arithmetic on unbounded integers and floats, for the C-like and the Dragon Book machines.

An integer may have 100,000 digits. An operation that would exceed this faults before it computes.
Operands must be numbers: a machine that has other values checks their types first.
"""

import math
import operator
import sys
from collections.abc import Callable
from functools import cache, wraps

from plrepl.machines.protocol import Fault

Number = int | float
Operator = Callable[[Number, Number], Number]

MAX_DIGITS = 100_000
# An integer of this many bits may be on either side of the limit.
_MAX_BITS = math.ceil(MAX_DIGITS * math.log2(10))
# Every larger float is a whole number, even if the exact result would have a fraction.
_MAX_EXACT_FLOAT = 2**53
# On smaller numbers an operator is fast, and its result is far from the limit.
LARGE = 2**256
_BITS_PER_STEP = 5


def too_many_digits(description: str = "the result") -> Fault:
    return Fault("limit", f"{description} would pass the limit of {MAX_DIGITS:,} digits")


def check_size(value: Number) -> Number:
    """Return the value. Raises Fault if it is too large for a cell."""
    if isinstance(value, float):
        if not math.isfinite(value):
            raise _float_overflow()
    elif value.bit_length() >= _MAX_BITS and abs(value) >= _first_too_large():
        raise too_many_digits()
    return value


def cost(value: Number) -> int:
    """Return about how many ordinary instructions take as long as work on a long number."""
    return int(value).bit_length() // _BITS_PER_STEP


def int_if_exact(value: Number) -> Number:
    """Convert a float such as 3.0 to an integer, and return any other number unchanged."""
    if isinstance(value, float) and value.is_integer() and abs(value) <= _MAX_EXACT_FLOAT:
        return int(value)
    return value


def _with_size_check(operation: Operator) -> Operator:
    @wraps(operation)
    def checked_operation(left: Number, right: Number) -> Number:
        try:
            return check_size(operation(left, right))
        except OverflowError:
            raise _float_overflow() from None

    return checked_operation


add = _with_size_check(operator.add)
subtract = _with_size_check(operator.sub)


@_with_size_check
def multiply(left: Number, right: Number) -> Number:
    if isinstance(left, int) and isinstance(right, int):
        min_bits = left.bit_length() + right.bit_length() - 1
        if min_bits > _MAX_BITS:
            raise too_many_digits("the product")
    return left * right


@_with_size_check
def divide(dividend: Number, divisor: Number) -> Number:
    """Divide without rounding. The result is an integer if it has no fraction."""
    _check_divisor(dividend, divisor)
    if isinstance(dividend, int) and isinstance(divisor, int):
        quotient, remainder = divmod(dividend, divisor)
        return dividend / divisor if remainder else quotient
    return int_if_exact(dividend / divisor)


@_with_size_check
def floor_divide(dividend: Number, divisor: Number) -> Number:
    _check_divisor(dividend, divisor)
    return int_if_exact(dividend // divisor)


@_with_size_check
def modulo(dividend: Number, divisor: Number) -> Number:
    """Return the remainder that matches `floor_divide`. It has the divisor's sign."""
    _check_divisor(dividend, divisor)
    return dividend % divisor


@_with_size_check
def power(base: Number, exponent: Number) -> Number:
    if base == 0 and exponent < 0:
        raise Fault("division-by-zero", "division by zero: 0 is raised to a negative power")
    if isinstance(base, int) and isinstance(exponent, int):
        if abs(base) == 1:
            return base if exponent % 2 else 1
        if base and exponent > (MAX_DIGITS + 1) / math.log10(abs(base)):
            raise too_many_digits("the power")
    elif base < 0 and exponent != math.floor(exponent):
        raise Fault("domain", f"{brief(base)} to the power {brief(exponent)} is not a real number")
    result: Number = base**exponent
    return result


def shift_left(value: int, count: int) -> int:
    _check_shift(count)
    if value and value.bit_length() + count > _MAX_BITS:
        raise too_many_digits("the shifted value")
    return int(check_size(value << count)) if value else 0


def shift_right(value: int, count: int) -> int:
    _check_shift(count)
    return value >> min(count, _MAX_BITS)


def factorial(value: int) -> int:
    if value < 0:
        raise Fault("domain", f"{brief(value)} has no factorial, since it is negative")
    if value > MAX_DIGITS or math.lgamma(value + 1) >= MAX_DIGITS * math.log(10):
        raise too_many_digits("the factorial")
    return math.factorial(value)


def parse_number(literal: str) -> Number:
    """Convert a literal that a lexer has matched: digits, and maybe a sign, point or exponent."""
    digits = literal.lstrip("+-")
    if not digits.isdecimal():
        return check_size(float(literal))
    digits = digits.lstrip("0") or "0"
    if len(digits) > MAX_DIGITS:
        raise Fault("limit", f"the number is longer than the limit of {MAX_DIGITS:,} digits")
    allow_long_integers()
    return -int(digits) if literal.startswith("-") else int(digits)


def format_in_full(value: Number) -> str:
    allow_long_integers()
    return str(value)


def brief(value: Number) -> str:
    """Format a number for a message, with a long integer as its two ends and its length."""
    if isinstance(value, float) or value.bit_length() <= 80:
        return str(value)
    # Converting all the digits would take quadratic time.
    omitted = int(math.log10(abs(value))) - 8
    head = str(abs(value) // 10**omitted)
    sign = "-" if value < 0 else ""
    return f"{sign}{head[:6]}...{abs(value) % 1000:03} ({len(head) + omitted:,} digits)"


def allow_long_integers() -> None:
    """Raise Python's limit for converting between integers and text, which is 4,300 digits."""
    if 0 < sys.get_int_max_str_digits() <= MAX_DIGITS:
        sys.set_int_max_str_digits(MAX_DIGITS + 1)


@cache
def _first_too_large() -> int:
    return int(10**MAX_DIGITS)


def _check_divisor(dividend: Number, divisor: Number) -> None:
    if divisor == 0:
        raise Fault("division-by-zero", f"division by zero: {brief(dividend)} is divided by 0")


def _check_shift(count: int) -> None:
    if count < 0:
        raise Fault("negative-shift", f"cannot shift by {brief(count)}, which is negative")


def _float_overflow() -> Fault:
    return Fault("overflow", "overflow: a number with a fraction cannot be beyond about 1.8e308")
