"""Computes with, formats and parses the numbers in a word: integers, and floats."""

import math
import operator
import re
from collections.abc import Callable

from plrepl.common.text import shorten
from plrepl.machines import integers
from plrepl.machines.protocol import Fault
from plrepl.machines.simpletron.instructions import Dialect, Op, Word

# Every integer except 0, 1 and -1 overflows a word long before this power.
_MAX_EXPONENT = 64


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
    """Raise to a power. For integers a negative power is a division, and truncates like one."""
    if exponent < 0:
        _check_divisor(1, base)
    if isinstance(base, int) and isinstance(exponent, int):
        if abs(base) > 1 and exponent < 0:
            return 0
        if abs(base) <= 1 or exponent <= _MAX_EXPONENT:
            return int(base ** abs(exponent))
    try:
        return math.pow(base, exponent)
    except OverflowError:
        return math.inf
    except ValueError:
        raise Fault("bad-power", f"{base} to the power {exponent} is not a real number") from None


def _check_divisor(dividend: Word, divisor: Word) -> None:
    if divisor == 0:
        raise Fault("division-by-zero", f"division by zero: {dividend} is divided by 0")


OPERATORS: dict[Op, Callable[[Word, Word], Word]] = {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.DIVIDE: divide,
    Op.REMAINDER: remainder,
    Op.POWER: power,
}


def show_number(value: Word) -> str:
    """Format a number. Ten digits hide binary rounding, so that 0.1 + 0.2 prints as 0.3."""
    return str(value) if isinstance(value, int) else str(float(f"{value:.10g}") + 0.0)


def word_range(dialect: Dialect) -> str:
    return f"-{dialect.max_word} to +{dialect.max_word}"


def wider_words_hint(dialect: Dialect) -> str:
    return "--memory 1000 gives words of five digits" if dialect.size == 100 else ""


def overflow(value: Word, dialect: Dialect) -> Fault:
    subject = show_number(value) if abs(value) < 10**15 else "the result"
    message = f"overflow: {subject} does not fit in a word, which holds {word_range(dialect)}"
    return Fault("overflow", message, wider_words_hint(dialect))


def parse_number(text: str) -> Word:
    """Convert a numeral. A very long one becomes infinity, which fits in no word."""
    if "." in text or "e" in text.lower():
        return float(text)
    digits = text.lstrip("+-").lstrip("0") or "0"
    magnitude = int(digits) if len(digits) <= 100 else math.inf
    return -magnitude if text.startswith("-") else magnitude


def parse_input(text: str, dialect: Dialect) -> Word:
    """Convert one word of a program's input to a number. Raises Fault."""
    excerpt = shorten(text)
    if not re.fullmatch(r"[+-]?\d+" if dialect.strict else r"[+-]?(\d+(\.\d*)?|\.\d+)", text):
        expected = "whole number" if dialect.strict else "number"
        raise Fault("bad-input", f"the input '{excerpt}' is not a {expected}")
    value = parse_number(text)
    if abs(value) > dialect.max_word:
        message = f"the input {excerpt} does not fit in a word, which holds {word_range(dialect)}"
        raise Fault("bad-input", message)
    return value
