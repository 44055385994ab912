"""The types of variables, and how their values are shown. Each cell holds one scalar."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plrepl.machines.protocol import Value
from plrepl.machines.unbounded import allow_long_integers as allow_long_integers
from plrepl.machines.unbounded import brief

_LONG = 200  # digits or characters
_LONG_INTEGER = 10**_LONG
FOLDED_AFTER = 12


class Scalar(NamedTuple):
    name: str
    size: int = 1

    def __str__(self) -> str:
        return self.name


class Array(NamedTuple):
    low: int
    high: int
    element: Type
    index_type: Scalar
    size: int

    def index_name(self, index: int) -> str:
        return show_value(bool(index) if self.index_type == BOOLEAN else index)

    def __str__(self) -> str:
        bounds = f"{self.index_name(self.low)}..{self.index_name(self.high)}"
        return f"array [{bounds}] of {self.element}"


class Field(NamedTuple):
    name: str
    type: Type
    offset: int


class Record(NamedTuple):
    fields: tuple[Field, ...]
    size: int

    def __str__(self) -> str:
        return "record " + "; ".join(f"{f.name}: {f.type}" for f in self.fields) + " end"


Type = Scalar | Array | Record
INTEGER = Scalar("integer")
BOOLEAN = Scalar("boolean")  # held as 0 or 1
DYNAMIC = Scalar("any")  # the value carries its own type


def array_of(low: int, high: int, element: Type, index_type: Scalar = INTEGER) -> Array:
    return Array(low, high, element, index_type, (high - low + 1) * element.size)


def parts(of: Array | Record) -> Iterator[tuple[str, Type, int]]:
    """The selector, type and offset of each element or field."""
    if isinstance(of, Record):
        return ((f".{field.name}", field.type, field.offset) for field in of.fields)
    return (
        (f"[{of.index_name(index)}]", of.element, (index - of.low) * of.element.size)
        for index in range(of.low, of.high + 1)
    )


def scalar_at(of: Type, offset: int) -> tuple[str, Scalar]:
    """The selectors, such as `[3].x`, and the type of the cell at `offset`."""
    path = ""
    while not isinstance(of, Scalar):
        if isinstance(of, Array):
            index, offset = divmod(offset, of.element.size)
            path, of = f"{path}[{of.index_name(of.low + index)}]", of.element
        else:
            field = next(f for f in reversed(of.fields) if f.offset <= offset)
            path, of, offset = f"{path}.{field.name}", field.type, offset - field.offset
    return path, of


def assemble(of: Type, cells: Sequence[Value], start: int = 0) -> Value:
    """A value in Python's terms: arrays are lists, records are dicts, and unset is None."""
    if isinstance(of, Array) and not isinstance(of.element, Array | Record):
        row = list(cells[start : start + of.size])
        return [v if v is None else bool(v) for v in row] if of.element == BOOLEAN else row
    if isinstance(of, Array):
        return [assemble(of.element, cells, start + n) for n in range(0, of.size, of.element.size)]
    if isinstance(of, Record):
        return {f.name: assemble(f.type, cells, start + f.offset) for f in of.fields}
    value = cells[start]
    return bool(value) if of == BOOLEAN and value is not None else value


def show_value(value: Value, room: int = FOLDED_AFTER, *, whole: bool = True) -> str:
    """`?` for unset. An array of more than `room` elements is folded.

    Unless `whole`, a very long integer or string is shown by its ends and its length.
    """
    if value is None:
        return "?"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        if whole or len(value) <= _LONG:
            return f'"{value}"'
        return f'"{value[:20]}...{value[-10:]}" ({len(value):,} characters)'
    if isinstance(value, dict):
        fields = (f"{k}: {show_value(v, room, whole=whole)}" for k, v in value.items())
        return "(" + "; ".join(fields) + ")"
    if isinstance(value, list | tuple):
        inner = max(room // 2, 3)
        if len(value) <= room:
            return "[" + ", ".join(show_value(v, inner, whole=whole) for v in value) + "]"
        head = ", ".join(show_value(v, inner, whole=whole) for v in value[: room - 2])
        last = show_value(value[-1], inner, whole=whole)
        return f"[{head}, ... {len(value) - room + 1} more ..., {last}]"
    if isinstance(value, int) and not whole and abs(value) >= _LONG_INTEGER:
        return brief(value)
    allow_long_integers()
    return str(value)
