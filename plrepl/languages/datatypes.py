"""The types of variables, and how their values are shown. A size is a number of memory cells."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from plrepl.machines.protocol import Value
from plrepl.machines.unbounded import allow_long_integers, brief

_MAX_LENGTH = 200  # digits or characters, before a value is abbreviated
_SMALLEST_LONG_INTEGER = 10**_MAX_LENGTH
MAX_ITEMS_SHOWN = 12

if TYPE_CHECKING:
    Type: TypeAlias = "Scalar | Array | Record"
else:
    Type = tuple  # a forward reference in a named tuple would add 1 ms to every start


class Scalar(NamedTuple):
    name: str
    size: int = 1
    max_length: int = 0  # of a string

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


INTEGER = Scalar("integer")
BOOLEAN = Scalar("boolean")  # stored as 0 or 1
DYNAMIC = Scalar("any")  # the value carries its own type


def array_of(low: int, high: int, element: Type, index_type: Scalar = INTEGER) -> Array:
    return Array(low, high, element, index_type, (high - low + 1) * element.size)


def components(type_: Array | Record) -> Iterator[tuple[str, Type, int]]:
    """Yield the selector, type and offset of each element or field."""
    if isinstance(type_, Record):
        return ((f".{field.name}", field.type, field.offset) for field in type_.fields)
    indices, element = enumerate(range(type_.low, type_.high + 1)), type_.element
    return ((f"[{type_.index_name(index)}]", element, n * element.size) for n, index in indices)


def scalar_at(type_: Type, offset: int) -> tuple[str, Scalar]:
    """Return the selectors, such as `[3].x`, and the type of the cell at `offset`."""
    path = ""
    while not isinstance(type_, Scalar):
        if isinstance(type_, Array):
            index, offset = divmod(offset, type_.element.size)
            path, type_ = f"{path}[{type_.index_name(type_.low + index)}]", type_.element
        else:
            field = next(f for f in reversed(type_.fields) if f.offset <= offset)
            path, type_, offset = f"{path}.{field.name}", field.type, offset - field.offset
    return path, type_


def build_value(type_: Type, cells: Sequence[Value], start: int = 0) -> Value:
    """Build a value from cells: an array is a list, a record a dict, and an unset cell None."""
    if isinstance(type_, Array) and not isinstance(type_.element, Array | Record):
        row = list(cells[start : start + type_.size])
        return [v if v is None else bool(v) for v in row] if type_.element == BOOLEAN else row
    if isinstance(type_, Array):
        offsets = range(0, type_.size, type_.element.size)
        return [build_value(type_.element, cells, start + offset) for offset in offsets]
    if isinstance(type_, Record):
        return {f.name: build_value(f.type, cells, start + f.offset) for f in type_.fields}
    value = cells[start]
    return bool(value) if type_ == BOOLEAN and value is not None else value


def show_value(value: Value, max_items: int = MAX_ITEMS_SHOWN, *, in_full: bool = True) -> str:
    """Format a value, with `?` for unset. An array of more than `max_items` is folded.

    Unless `in_full` is true, a very long integer or string is shown by its ends and its length.
    """
    if value is None:
        return "?"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        if in_full or len(value) <= _MAX_LENGTH:
            return f'"{value}"'
        return f'"{value[:20]}...{value[-10:]}" ({len(value):,} characters)'
    if isinstance(value, dict):
        fields = (f"{k}: {show_value(v, max_items, in_full=in_full)}" for k, v in value.items())
        return "(" + "; ".join(fields) + ")"
    if isinstance(value, list | tuple):
        max_inner = max(max_items // 2, 3)
        if len(value) <= max_items:
            return "[" + ", ".join(show_value(v, max_inner, in_full=in_full) for v in value) + "]"
        head = ", ".join(show_value(v, max_inner, in_full=in_full) for v in value[: max_items - 2])
        last = show_value(value[-1], max_inner, in_full=in_full)
        return f"[{head}, ... {len(value) - max_items + 1} more ..., {last}]"
    if isinstance(value, int) and not in_full and abs(value) >= _SMALLEST_LONG_INTEGER:
        return brief(value)
    allow_long_integers()
    return str(value)
