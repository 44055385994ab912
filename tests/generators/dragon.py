"""Random programs in CMPE 230's Simple. Each halts without a fault, and prints something."""

import random
from typing import NamedTuple

VARIABLES = ("a", "b", "A", "total", "x1")
_IN_PYTHON = {"div": "//", "mod": "%"}


class Twins(NamedTuple):
    """One program in two languages, so that Python can say what it should print."""

    source: str
    python: str


def program(rng: random.Random) -> str:
    return twins(rng).source


def printed(python: str) -> list[float]:
    values: list[float] = []
    exec(python, {"print": values.append, **dict.fromkeys(VARIABLES, 0)})
    return values


def twins(rng: random.Random) -> Twins:
    starts = [_assignment(name, _number(rng)) for name in VARIABLES]
    body = [each for _ in range(rng.randint(2, 6)) for each in _statements(rng, 0)]
    ends = [Twins(f"print {name}", f"print({name})") for name in VARIABLES]
    parts = [*starts, *body, *ends]
    return Twins(_block(parts).source + "\n", "\n".join(part.python for part in parts))


def _statements(rng: random.Random, depth: int) -> list[Twins]:
    kind = rng.choice(["assign", "assign", "print", *(["if", "while"] if depth < 3 else [])])
    value = _expression(rng, 2)
    if kind == "assign":
        bounded = _operation(_bracketed(value), "mod", Twins("1000", "1000"))
        return [_assignment(rng.choice(VARIABLES), bounded)]
    if kind == "print":
        return [Twins(f"print {value.source}", f"print({value.python})")]
    body = [each for _ in range(rng.randint(1, 3)) for each in _statements(rng, depth + 1)]
    if kind == "if":
        test, block = _operation(_bracketed(value), "mod", Twins("3", "3")), _block(body)
        return [Twins(f"if {test.source} then {block.source}", f"if {test.python}:{block.python}")]
    n, rounds = f"n{depth}", str(rng.randint(0, 4))
    block = _block([*body, _assignment(n, Twins(f"{n} - 1", f"{n} - 1"))])
    loop = Twins(f"while {n} do {block.source}", f"while {n}:{block.python}")
    return [_assignment(n, Twins(rounds, rounds)), loop]


def _block(statements: list[Twins]) -> Twins:
    source = "\n" + ";\n".join(each.source for each in statements)
    python = "\n" + "\n".join(each.python for each in statements)
    return Twins("begin" + source.replace("\n", "\n  ") + "\nend", python.replace("\n", "\n  "))


def _assignment(name: str, value: Twins) -> Twins:
    return Twins(f"{name} := {value.source}", f"{name} = {value.python}")


def _expression(rng: random.Random, depth: int) -> Twins:
    """Values stay far below 2**53, where Python's floats are as exact as integers."""
    if depth == 0 or rng.random() < 0.2:
        name = rng.choice(VARIABLES)
        return Twins(name, name) if rng.random() < 0.6 else _number(rng)
    left, sign = _expression(rng, depth - 1), rng.choice([*"++--**/", "div", "mod"])
    right = _expression(rng, depth - 1) if sign in "+-*" else _number(rng)
    result = _operation(left, sign, right)
    return _bracketed(result) if rng.random() < 0.4 else result


def _number(rng: random.Random) -> Twins:
    digits = str(rng.randint(1, 20))
    return Twins(digits, digits)


def _operation(left: Twins, sign: str, right: Twins) -> Twins:
    python = f"{left.python} {_IN_PYTHON.get(sign, sign)} {right.python}"
    return Twins(f"{left.source} {sign} {right.source}", python)


def _bracketed(value: Twins) -> Twins:
    return Twins(f"({value.source})", f"({value.python})")
