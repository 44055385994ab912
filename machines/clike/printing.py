"""What `print` writes."""

import re
from collections.abc import Iterator
from math import prod

from plrepl.machines import unbounded
from plrepl.machines.clike.arrays import bulk, shape_of
from plrepl.machines.clike.instructions import Op
from plrepl.machines.clike.values import described, long_line, printed, within_a_line
from plrepl.machines.protocol import Fault, Value

_PLACEHOLDER = re.compile(r"%%|%d|%(?:\.\d\d?)?f")
# The bulk of the long numbers and strings that one `print` may write: about a million characters.
_MAX_PRINTED = 2000


def placeholders(template: str) -> list[str]:
    """The `%d` and `%f` of a format."""
    return [mark for mark in _PLACEHOLDER.findall(template) if mark != "%%"]


def pieces(op: Op, values: list[Value]) -> Iterator[tuple[str, Value]]:
    """A line of output, in parts that each hold at most one value."""
    if sum(bulk(v) - prod(shape_of(v)) for v in values) > _MAX_PRINTED:
        raise long_line()
    if op is Op.PRINTF:
        yield from _formatted(values[0], values[1:])
    elif not values:
        yield "\n", None
    else:
        for count, text in enumerate(within_a_line(map(printed, values)), 1):
            yield text + (" " if count < len(values) else "\n"), values[count - 1]


def _formatted(template: Value, values: list[Value]) -> Iterator[tuple[str, Value]]:
    if not isinstance(template, str) or len(placeholders(template)) != len(values):
        raise Fault("type", f"{described(template)} is not a format for {len(values)} values")
    rest, start = iter(values), 0
    for found in _PLACEHOLDER.finditer(template):
        before, mark, start = template[start : found.start()], found[0], found.end()
        if mark == "%%":
            yield before + "%", None
            continue
        value = next(rest)
        if not isinstance(value, int | float):
            message = f"type error: {mark} takes a number, but has {described(value)}"
            raise Fault("type", message, 'print needs no format for it: print("name:", name)')
        if mark == "%d":
            yield before + printed(int(value)), int(value)
        else:
            number = unbounded.add(value, 0.0)
            yield before + mark % number, number
    yield template[start:] + "\n", None
