"""The numbers that a word holds: whole ones, and those with a point."""

import math
import operator
import re
from collections.abc import Callable

from plrepl.common.text import shortened
from plrepl.machines import integers
from plrepl.machines.protocol import Fault
from plrepl.machines.simpletron.instructions import Dialect, Op, Word

# Any whole number but 0, 1 and -1 overflows a word long before this power.
_HIGHEST_POWER = 64


def divide(dividend: Word, divisor: Word) -> Word:
    if isinstance(dividend, int) and isinstance(divisor, int):
        return integers.quotient(dividend, divisor)
    _check_divisor(dividend, divisor)
    return dividend / divisor


def remainder(dividend: Word, divisor: Word) -> Word:
    if isinstance(dividend, int) and isinstance(divisor, int):
        return integers.remainder(dividend, divisor)
    _check_divisor(dividend, divisor)
    return math.fmod(dividend, divisor)


def power(base: Word, exponent: Word) -> Word:
    """Among whole numbers a negative power is a division, and truncates like one."""
    if exponent < 0:
        _check_divisor(1, base)
    if isinstance(base, int) and isinstance(exponent, int):
        if abs(base) > 1 and exponent < 0:
            return 0
        if abs(base) <= 1 or exponent <= _HIGHEST_POWER:
            return int(base ** abs(exponent))
    try:
        result = math.pow(base, exponent)
    except OverflowError:
        result = math.inf
    except ValueError:
        raise Fault("bad-power", f"{base} to the power {exponent} is not a real number") from None
    return result


def _check_divisor(dividend: Word, divisor: Word) -> None:
    if divisor == 0:
        raise Fault("division-by-zero", f"division by zero: {dividend} is divided by 0")


OPERATE: dict[Op, Callable[[Word, Word], Word]] = {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.DIVIDE: divide,
    Op.REMAINDER: remainder,
    Op.POWER: power,
}


def show_number(value: Word) -> str:
    """Ten digits hide the error of binary fractions, so that 0.1 + 0.2 prints as 0.3."""
    return str(value) if isinstance(value, int) else str(float(f"{value:.10g}") + 0.0)


def word_range(dialect: Dialect) -> str:
    return f"-{dialect.largest} to +{dialect.largest}"


def wider_words(dialect: Dialect) -> str:
    return "--memory 1000 gives words of five digits" if dialect.size == 100 else ""


def overflow(value: Word, dialect: Dialect) -> Fault:
    shown = show_number(value) if abs(value) < 10**15 else "the result"
    message = f"overflow: {shown} does not fit in a word, which holds {word_range(dialect)}"
    return Fault("overflow", message, wider_words(dialect))


def number_in(text: str) -> Word:
    """The value of a numeral. One of absurd length is infinite, and so fits no word."""
    if "." in text or "e" in text.lower():
        return float(text)
    digits = text.lstrip("+-").lstrip("0") or "0"
    size = int(digits) if len(digits) <= 100 else math.inf
    return -size if text.startswith("-") else size


def parse_input(text: str, dialect: Dialect) -> Word:
    """Read one word of a program's input."""
    shown = shortened(text)
    if not re.fullmatch(r"[+-]?\d+" if dialect.strict else r"[+-]?(\d+(\.\d*)?|\.\d+)", text):
        kind = "whole number" if dialect.strict else "number"
        raise Fault("bad-input", f"the input '{shown}' is not a {kind}")
    value = number_in(text)
    if abs(value) > dialect.largest:
        message = f"the input {shown} does not fit in a word, which holds {word_range(dialect)}"
        raise Fault("bad-input", message)
    return value
