import pytest

from plrepl.machines.integers import MAX_INT, MIN_INT, parse_integer, quotient, remainder
from plrepl.machines.protocol import Fault


@pytest.mark.parametrize(
    ("dividend", "divisor", "quotient_", "remainder_"),
    [(7, 2, 3, 1), (-7, 2, -3, -1), (7, -2, -3, 1), (-7, -2, 3, -1), (0, -5, 0, 0), (6, 3, 2, 0)],
)
def test_division_truncates_toward_zero(dividend, divisor, quotient_, remainder_):
    assert (quotient(dividend, divisor), remainder(dividend, divisor)) == (quotient_, remainder_)


@pytest.mark.parametrize("operation", [quotient, remainder])
def test_a_zero_divisor_is_a_fault(operation):
    with pytest.raises(Fault, match="5 is divided by 0"):
        operation(5, 0)


@pytest.mark.parametrize(
    ("word", "value"),
    [("+7", 7), ("-007", -7), ("１２", 12), (str(MIN_INT), MIN_INT), (str(MAX_INT), MAX_INT)],
)
def test_input_words(word, value):
    assert parse_integer(word) == value


@pytest.mark.parametrize("word", ["x", "1.5", "1_0", "-", "", str(MAX_INT + 1), "9" * 10_000])
def test_bad_input_is_a_short_fault(word):
    with pytest.raises(Fault) as raised:
        parse_integer(word)
    assert raised.value.code == "bad-input"
    assert len(raised.value.message) < 80
