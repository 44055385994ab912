"""Arithmetic on unbounded integers and floats, for the C-like and the Dragon Book machines.

An integer may have 100,000 digits. An operation that would pass that faults before it computes.
Operands are numbers: a machine with other values checks their types first.
"""

import math
import sys
from collections.abc import Callable
from functools import cache, wraps

from plrepl.machines.protocol import Fault

Number = int | float
Operation = Callable[[Number, Number], Number]

MAX_DIGITS = 100_000
# An integer of this many bits may be on either side of the limit.
_MAX_BITS = math.ceil(MAX_DIGITS * math.log2(10))
# Every float from here up is whole, so that being whole says nothing about the true result.
_EXACT_FLOATS = 2**53


def too_large(what: str = "the result") -> Fault:
    return Fault("limit", f"{what} would pass the limit of {MAX_DIGITS:,} digits")


def checked(value: Number) -> Number:
    """The value, if a cell can hold it."""
    if isinstance(value, float):
        if not math.isfinite(value):
            raise _float_overflow()
    elif value.bit_length() >= _MAX_BITS and abs(value) >= _first_too_large():
        raise too_large()
    return value


def whole_if_exact(value: Number) -> Number:
    """3.0 as 3."""
    if isinstance(value, float) and value.is_integer() and abs(value) <= _EXACT_FLOATS:
        return int(value)
    return value


def _within_limits(operation: Operation) -> Operation:
    @wraps(operation)
    def limited(left: Number, right: Number) -> Number:
        try:
            return checked(operation(left, right))
        except OverflowError:
            raise _float_overflow() from None

    return limited


@_within_limits
def add(left: Number, right: Number) -> Number:
    return left + right


@_within_limits
def subtract(left: Number, right: Number) -> Number:
    return left - right


@_within_limits
def multiply(left: Number, right: Number) -> Number:
    if isinstance(left, int) and isinstance(right, int):
        least_bits = left.bit_length() + right.bit_length() - 1
        if least_bits > _MAX_BITS:
            raise too_large("the product")
    return left * right


@_within_limits
def divide(dividend: Number, divisor: Number) -> Number:
    """True division, which gives an integer when it comes out whole."""
    _check_divisor(dividend, divisor)
    if isinstance(dividend, int) and isinstance(divisor, int):
        whole, rest = divmod(dividend, divisor)
        return dividend / divisor if rest else whole
    return whole_if_exact(dividend / divisor)


@_within_limits
def floor_divide(dividend: Number, divisor: Number) -> Number:
    _check_divisor(dividend, divisor)
    return whole_if_exact(dividend // divisor)


@_within_limits
def modulo(dividend: Number, divisor: Number) -> Number:
    """Has the divisor's sign, to match `floor_divide`."""
    _check_divisor(dividend, divisor)
    return dividend % divisor


@_within_limits
def power(base: Number, exponent: Number) -> Number:
    if base == 0 and exponent < 0:
        raise Fault("division-by-zero", "division by zero: 0 is raised to a negative power")
    if isinstance(base, int) and isinstance(exponent, int):
        if abs(base) == 1:
            return base if exponent % 2 else 1
        if base and exponent > (MAX_DIGITS + 1) / math.log10(abs(base)):
            raise too_large("the power")
    elif base < 0 and exponent != math.floor(exponent):
        raise Fault("domain", f"{brief(base)} to the power {brief(exponent)} is not a real number")
    result: Number = base**exponent
    return result


def shift_left(value: int, count: int) -> int:
    _check_shift(count)
    if value and value.bit_length() + count > _MAX_BITS:
        raise too_large("the shifted value")
    return int(checked(value << count)) if value else 0


def shift_right(value: int, count: int) -> int:
    _check_shift(count)
    return value >> min(count, _MAX_BITS)


def factorial(value: int) -> int:
    if value < 0:
        raise Fault("domain", f"{brief(value)} has no factorial, since it is negative")
    if value > MAX_DIGITS or math.lgamma(value + 1) >= MAX_DIGITS * math.log(10):
        raise too_large("the factorial")
    return math.factorial(value)


def parse_number(literal: str) -> Number:
    """Read a literal that a lexer has matched: digits, and maybe a sign, point or exponent."""
    digits = literal.lstrip("+-")
    if not digits.isdecimal():
        return checked(float(literal))
    digits = digits.lstrip("0") or "0"
    if len(digits) > MAX_DIGITS:
        raise Fault("limit", f"the number is longer than the limit of {MAX_DIGITS:,} digits")
    allow_long_integers()
    return -int(digits) if literal.startswith("-") else int(digits)


def in_full(value: Number) -> str:
    allow_long_integers()
    return str(value)


def brief(value: Number) -> str:
    """For messages and pictures: a long integer as its two ends and its length."""
    if isinstance(value, float) or value.bit_length() <= 80:
        return str(value)
    # Converting all of it would take time in proportion to the square of its length.
    dropped = int(math.log10(abs(value))) - 8
    head = str(abs(value) // 10**dropped)
    sign = "-" if value < 0 else ""
    return f"{sign}{head[:6]}...{abs(value) % 1000:03} ({len(head) + dropped:,} digits)"


def allow_long_integers() -> None:
    """Python refuses to convert over 4,300 digits unless told otherwise."""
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
