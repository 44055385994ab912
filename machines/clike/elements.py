"""Finds an element of an array, with the checks of type and bounds."""

from collections.abc import Sequence

from plrepl.machines.clike.arrays import Array, shape_of
from plrepl.machines.clike.values import brief, describe
from plrepl.machines.protocol import Cell, Fault, Value


def select_element(value: Value, indices: Sequence[Value]) -> Value:
    """Return the element or row at `indices`. Raises Fault."""
    for index in indices:
        if not isinstance(value, Array):
            message = f"type error: {describe(value)} is not an array, so it takes no index"
            raise Fault("type", message, "var a[5][3] declares an array that takes two indices")
        if not isinstance(index, int):
            hint = "/% divides and rounds down" if isinstance(index, float) else ""
            raise Fault("type", f"type error: an index is an integer, not {describe(index)}", hint)
        length = value.shape[0]
        if not 0 <= index < length:
            message = f"index {brief(index)} is outside the bounds 0..{length - 1}"
            hint = "indices start at 0, so the last is one less than the length"
            raise Fault("index", message, hint if index == length else "")
        value = value.get(index)
    return value


def check_shape(old: Value, new: Value) -> None:
    """Raise Fault unless `new` can take the place of the element `old`."""
    if shape_of(old) != shape_of(new):
        holds = describe(old) if isinstance(old, Array) else "a single value"
        message = f"type error: this element holds {holds}, and cannot take {describe(new)}"
        raise Fault("type", message, "an array keeps the shape that it was declared with")


def is_watched(watched: frozenset[Cell], address: int, indices: Sequence[int]) -> bool:
    """Return whether an element is a watched cell, contains one or is inside one."""
    path = (address, *indices)
    others = (cell if isinstance(cell, tuple) else (cell,) for cell in watched)
    return any(path[: len(other)] == other[: len(path)] for other in others)
