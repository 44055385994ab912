"""Formats the output of `print`."""

import re
from collections.abc import Iterator
from math import prod

from plrepl.machines import unbounded
from plrepl.machines.clike.arrays import extra_size, shape_of
from plrepl.machines.clike.instructions import Op
from plrepl.machines.clike.values import describe, format_value, limit_line_length, long_line_fault
from plrepl.machines.protocol import Fault, Value

_PLACEHOLDER = re.compile(r"%%|%d|%(?:\.\d\d?)?f")
# The extra size of the numbers and strings that one `print` may write: about a million characters.
_MAX_PRINTED_SIZE = 2000


def placeholders(template: str) -> list[str]:
    """Return each `%d` and `%f` in a format."""
    return [placeholder for placeholder in _PLACEHOLDER.findall(template) if placeholder != "%%"]


def output_parts(op: Op, values: list[Value]) -> Iterator[tuple[str, Value]]:
    """Yield a line of output, in parts that each have at most one value."""
    if sum(extra_size(v) - prod(shape_of(v)) for v in values) > _MAX_PRINTED_SIZE:
        raise long_line_fault()
    if op is Op.PRINTF:
        yield from _format_parts(values[0], values[1:])
    elif not values:
        yield "\n", None
    else:
        for count, text in enumerate(limit_line_length(map(format_value, values)), 1):
            yield text + (" " if count < len(values) else "\n"), values[count - 1]


def _format_parts(template: Value, values: list[Value]) -> Iterator[tuple[str, Value]]:
    if not isinstance(template, str) or len(placeholders(template)) != len(values):
        raise Fault("type", f"{describe(template)} is not a format for {len(values)} values")
    rest, start = iter(values), 0
    for match in _PLACEHOLDER.finditer(template):
        before, placeholder, start = template[start : match.start()], match[0], match.end()
        if placeholder == "%%":
            yield before + "%", None
            continue
        value = next(rest)
        if not isinstance(value, int | float):
            message = f"type error: {placeholder} takes a number, but has {describe(value)}"
            raise Fault("type", message, 'print needs no format for it: print("name:", name)')
        if placeholder == "%d":
            yield before + format_value(int(value)), int(value)
        else:
            number = unbounded.add(value, 0.0)
            yield before + placeholder % number, number
    yield template[start:] + "\n", None
