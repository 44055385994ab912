"""Formats the C-like machine's values, and converts them to and from the debugger's form."""

from collections.abc import Iterable, Iterator

from plrepl.common.text import shorten
from plrepl.machines import unbounded
from plrepl.machines.clike.arrays import Array, shape_of
from plrepl.machines.protocol import Fault, Value

MAX_CHARACTERS = 100_000
MAX_DIMENSIONS = 32
MAX_LINE_LENGTH = 10_000_000  # characters


def long_string_fault() -> Fault:
    return Fault("limit", f"the string would pass the limit of {MAX_CHARACTERS:,} characters")


def long_line_fault() -> Fault:
    return Fault("limit", "these values are too long to print at once", "print them one by one")


def format_value(value: Value) -> str:
    """Return a value as `print` writes it."""
    if isinstance(value, Array):
        return "".join(limit_line_length(_array_parts(value.to_list())))
    if isinstance(value, bool):
        return "true" if value else "false"
    # Adding 0 turns -0.0 into 0.0, which it equals.
    return value if isinstance(value, str) else unbounded.format_in_full(value + 0)


def _array_parts(elements: list[Value]) -> Iterator[str]:
    for index, element in enumerate(elements):
        yield ", " if index else "["
        yield from (
            _array_parts(element) if isinstance(element, list) else [format_literal(element)]
        )
    yield "]"


def limit_line_length(parts: Iterable[str]) -> Iterator[str]:
    """Yield the parts. Raises Fault once they are too long for one `print`."""
    length = 0
    for part in parts:
        length += len(part)
        if length > MAX_LINE_LENGTH:
            raise long_line_fault()
        yield part


def format_literal(value: Value) -> str:
    """Return a value as a listing writes it: a string has the quotes and escapes of JSON."""
    if not isinstance(value, str):
        return format_value(value)
    import json

    return json.dumps(value, ensure_ascii=not value.isprintable())


def brief(value: Value) -> str:
    """Return a form of a value that is short enough for a message."""
    if isinstance(value, Array):
        return "array" + format_indices(value.shape)
    if isinstance(value, str):
        return format_literal(shorten(value))
    return format_value(value) if isinstance(value, bool) else unbounded.brief(value)


def describe(value: Value) -> str:
    """Return a value with the name of its type, for a type error."""
    if isinstance(value, Array):
        return f"an {brief(value)}"
    type_names = {str: "string", bool: "boolean", float: "float", int: "integer"}
    return f"the {type_names[type(value)]} {brief(value)}"


def format_indices(indices: Iterable[Value]) -> str:
    return "".join(f"[{brief(index)}]" for index in indices)


def export_value(value: Value) -> Value:
    """Convert a value for the debugger, where an array is a list."""
    return value.to_list() if isinstance(value, Array) else value


def import_value(value: Value) -> Value:
    """Convert a value so that a cell can hold it. Raises Fault if that is impossible."""
    if isinstance(value, list | tuple):
        elements = [import_value(element) for element in value]
        shapes = set(map(shape_of, elements))
        if len(shapes) != 1 or len(shapes.pop()) >= MAX_DIMENSIONS:
            raise Fault("type", "an array has one or more elements, all of one shape")
        return Array.from_elements(elements)
    if isinstance(value, int | float):
        return unbounded.check_size(value)
    if not isinstance(value, str | Array):
        raise Fault("type", "a cell holds a number, a boolean, a string or an array")
    if isinstance(value, str) and len(value) > MAX_CHARACTERS:
        raise long_string_fault()
    return value
