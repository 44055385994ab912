"""The 32-bit integers of the p-code machine and PL/M."""

import re

from plrepl.common.text import shortened
from plrepl.machines.protocol import Fault

SMALLEST = -(2**31)
LARGEST = 2**31 - 1
# Python compares small numbers much faster than large ones, so the steppers try this first.
SMALL = 2**30 - 1


def overflow(value: int) -> Fault:
    return Fault("overflow", f"overflow: {value} does not fit in 32 bits")


def checked(value: int) -> int:
    """The value, if a cell can hold it."""
    if not SMALLEST <= value <= LARGEST:
        raise overflow(value)
    return value


def quotient(dividend: int, divisor: int) -> int:
    """Truncates toward zero, as in Pascal and C; Python's `//` rounds down."""
    if dividend >= 0 and divisor > 0:
        return dividend // divisor
    if divisor == 0:
        raise Fault("division-by-zero", f"division by zero: {dividend} is divided by 0")
    whole = abs(dividend) // abs(divisor)
    return whole if (dividend < 0) == (divisor < 0) else -whole


def remainder(dividend: int, divisor: int) -> int:
    """Has the dividend's sign."""
    return dividend - divisor * quotient(dividend, divisor)


def parse_integer(word: str) -> int:
    """Read one word of a program's input."""
    shown = shortened(word)
    if not re.fullmatch(r"[+-]?\d+", word):
        raise Fault("bad-input", f"the input '{shown}' is not a whole number")
    if len(word) > 100 or not SMALLEST <= int(word) <= LARGEST:
        raise Fault("bad-input", f"the input {shown} does not fit in 32 bits")
    return int(word)
