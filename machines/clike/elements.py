"""Reading and writing the elements of arrays, with the checks of type and bounds."""

from collections.abc import Sequence

from plrepl.machines.clike.arrays import Array, bulk, shape_of
from plrepl.machines.clike.stack import Stack
from plrepl.machines.clike.values import brief, described
from plrepl.machines.protocol import Cell, Fault, Value


def select(value: Value, indices: Sequence[Value]) -> Value:
    """The element, or the row, at `indices`."""
    for index in indices:
        if not isinstance(value, Array):
            message = f"type error: {described(value)} is not an array, so it takes no index"
            raise Fault("type", message, "var a[5][3] declares an array that takes two indices")
        if not isinstance(index, int):
            hint = "/% divides and rounds down" if isinstance(index, float) else ""
            raise Fault("type", f"type error: an index is an integer, not {described(index)}", hint)
        length = value.shape[0]
        if not 0 <= index < length:
            message = f"index {brief(index)} is outside the bounds 0..{length - 1}"
            hint = "indices start at 0, so the last is one less than the length"
            raise Fault("index", message, hint if index == length else "")
        value = value.get(index)
    return value


def store(stack: Stack, address: Value, indices: Sequence[Value], value: Value, top: int) -> None:
    """Change an element of the array in the cell at `address`, which is no higher than `top`."""
    whole = stack.fetch(address, top)
    old = select(whole, indices)
    if (type(old) is Array or type(value) is Array) and shape_of(old) != shape_of(value):
        wanted = described(old) if isinstance(old, Array) else "a single value"
        message = f"type error: this element holds {wanted}, and cannot take {described(value)}"
        raise Fault("type", message, "an array keeps the shape that it was declared with")
    growth = bulk(value) - bulk(old)
    if growth > 0:
        stack.afford(growth)
    stack.store(address, whole.put(indices, value, growth), top)


def among(watched: frozenset[Cell], address: int, indices: Sequence[int]) -> bool:
    """Whether an element is a watched cell, holds one or lies in one."""
    path = (address, *indices)
    others = (cell if isinstance(cell, tuple) else (cell,) for cell in watched)
    return any(path[: len(other)] == other[: len(path)] for other in others)
