import math

import pytest

from plrepl.machines import unbounded
from plrepl.machines.protocol import Fault

LARGEST = 10**100_000 - 1


@pytest.mark.parametrize(
    ("operation", "operands", "result"),
    [
        (unbounded.divide, (6, 3), 2),
        (unbounded.divide, (7, 2), 3.5),
        (unbounded.divide, (1.5, 0.5), 3),
        (unbounded.floor_divide, (-7, 2), -4),
        (unbounded.floor_divide, (7.5, 2), 3),
        (unbounded.modulo, (-7, 2), 1),
        (unbounded.modulo, (7, -2), -1),
        (unbounded.power, (2, -1), 0.5),
        (unbounded.power, (0, 0), 1),
        (unbounded.power, (-1, 10**50 + 1), -1),
        (unbounded.power, (-2.0, 2), 4.0),
        (unbounded.shift_left, (0, 10**50), 0),
        (unbounded.shift_right, (-5, 10**50), -1),
        (unbounded.factorial, (5,), 120),
        (unbounded.parse_number, ("-007",), -7),
        (unbounded.parse_number, ("2.5",), 2.5),
    ],
)
def test_results_and_their_types(operation, operands, result):
    actual = operation(*operands)
    assert (actual, type(actual)) == (result, type(result))


def test_just_below_the_limit():
    assert unbounded.add(LARGEST - 1, 1) == LARGEST
    assert unbounded.multiply(LARGEST // 9, 9) == LARGEST
    assert unbounded.divide(LARGEST, 9) == LARGEST // 9
    assert unbounded.power(10, 99_999) * 10 == LARGEST + 1
    assert unbounded.shift_left(1, 332_192) == 2**332_192
    assert unbounded.factorial(25_205) == math.factorial(25_205)
    assert unbounded.parse_number("0" + "9" * 100_000) == LARGEST
    assert unbounded.format_in_full(10**5000) == "1" + "0" * 5000


@pytest.mark.parametrize(
    ("operation", "operands", "code"),
    [
        (unbounded.add, (LARGEST, 1), "limit"),
        (unbounded.subtract, (-LARGEST, 1), "limit"),
        (unbounded.multiply, (LARGEST, LARGEST), "limit"),
        (unbounded.power, (10, 100_000), "limit"),
        (unbounded.power, (9, 9**9), "limit"),
        (unbounded.power, (2, LARGEST), "limit"),
        (unbounded.shift_left, (1, 332_193), "limit"),
        (unbounded.shift_left, (1, LARGEST), "limit"),
        (unbounded.factorial, (25_206,), "limit"),
        (unbounded.factorial, (LARGEST,), "limit"),
        (unbounded.parse_number, ("1" * 100_001,), "limit"),
        (unbounded.parse_number, ("1e999",), "overflow"),
        (unbounded.add, (LARGEST, 0.5), "overflow"),
        (unbounded.multiply, (1e200, 1e200), "overflow"),
        (unbounded.divide, (LARGEST, 2), "overflow"),
        (unbounded.power, (1.5, 10**6), "overflow"),
        (unbounded.divide, (LARGEST, 0), "division-by-zero"),
        (unbounded.floor_divide, (1, 0.0), "division-by-zero"),
        (unbounded.modulo, (1, 0), "division-by-zero"),
        (unbounded.power, (0, -1), "division-by-zero"),
        (unbounded.power, (-8, 0.5), "domain"),
        (unbounded.factorial, (-1,), "domain"),
        (unbounded.shift_left, (1, -1), "negative-shift"),
        (unbounded.shift_right, (1, -1), "negative-shift"),
    ],
)
def test_faults(operation, operands, code):
    with pytest.raises(Fault) as raised:
        operation(*operands)
    assert raised.value.code == code
    assert len(raised.value.message) < 100


def test_brief_keeps_the_ends_and_counts_the_digits():
    assert unbounded.brief(-(10**20)) == "-100000000000000000000"
    assert unbounded.brief(10**30 + 7) == "100000...007 (31 digits)"
    assert unbounded.brief(-LARGEST) == "-999999...999 (100,000 digits)"
