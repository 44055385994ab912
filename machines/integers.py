"""Arithmetic on the 32-bit integers of the p-code machine and PL/M."""

import re

from plrepl.common.text import shorten
from plrepl.machines.protocol import Fault

MIN_INT = -(2**31)
MAX_INT = 2**31 - 1
# Python compares the integers between these much faster than others, so checks try them first.
MIN_SMALL = -(2**30) + 1
MAX_SMALL = 2**30 - 1


def overflow(value: int) -> Fault:
    return Fault("overflow", f"overflow: {value} does not fit in 32 bits")


def check_range(value: int) -> int:
    """Return the value. Raises Fault if it does not fit in 32 bits."""
    if not MIN_INT <= value <= MAX_INT:
        raise overflow(value)
    return value


def quotient(dividend: int, divisor: int) -> int:
    """Divide and truncate toward zero, as Pascal and C do. Python's `//` rounds down."""
    if dividend >= 0 and divisor > 0:
        return dividend // divisor
    if divisor == 0:
        raise Fault("division-by-zero", f"division by zero: {dividend} is divided by 0")
    magnitude = abs(dividend) // abs(divisor)
    return magnitude if (dividend < 0) == (divisor < 0) else -magnitude


def remainder(dividend: int, divisor: int) -> int:
    """Return the remainder that matches `quotient`. It has the dividend's sign."""
    return dividend - divisor * quotient(dividend, divisor)


def parse_integer(word: str) -> int:
    """Convert one word of a program's input to an integer."""
    excerpt = shorten(word)
    if not re.fullmatch(r"[+-]?\d+", word):
        raise Fault("bad-input", f"the input '{excerpt}' is not a whole number")
    if len(word) > 100 or not MIN_INT <= int(word) <= MAX_INT:
        raise Fault("bad-input", f"the input {excerpt} does not fit in 32 bits")
    return int(word)
