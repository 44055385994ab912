"""Expressions over machine code's cells and registers."""

import pytest

from plrepl.debugger.session import Session
from plrepl.languages.language import Options
from plrepl.machines.protocol import Fault


def value(text):
    return Session("sml", Options()).value(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("acc != 0 and 10 / acc > 1", False),
        ("acc = 0 || 10 / acc > 1", True),
        ("1 or 1 and 0", True),
        ("(1 or 1) && 0", False),
        ("(" * 200 + "-7 / 2" + ")" * 200, -3),
    ],
    ids=lambda text: str(text)[:30],
)
def test_the_value(text, expected):
    assert value(text) == expected


def test_a_term_that_is_needed_can_fault():
    with pytest.raises(Fault):
        value("acc = 0 and 10 / acc > 1")
