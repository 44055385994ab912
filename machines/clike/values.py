"""The C-like machine's values: how they are written, and how they pass in and out of it."""

from collections.abc import Iterable, Iterator

from plrepl.common.text import shortened
from plrepl.machines import unbounded
from plrepl.machines.clike.arrays import Array, shape_of
from plrepl.machines.protocol import Fault, Value

MAX_CHARACTERS = 100_000
MAX_DIMENSIONS = 32
MAX_LINE = 10_000_000  # characters


def long_string() -> Fault:
    return Fault("limit", f"the string would pass the limit of {MAX_CHARACTERS:,} characters")


def long_line() -> Fault:
    return Fault("limit", "these values are too long to print at once", "print them one by one")


def printed(value: Value) -> str:
    """As `print` writes it."""
    if isinstance(value, Array):
        return "".join(within_a_line(_listed(value.to_list())))
    if isinstance(value, bool):
        return "true" if value else "false"
    # Adding 0 turns -0.0, which equals 0.0, into that.
    return value if isinstance(value, str) else unbounded.in_full(value + 0)


def _listed(elements: list[Value]) -> Iterator[str]:
    for index, element in enumerate(elements):
        yield ", " if index else "["
        yield from _listed(element) if isinstance(element, list) else [literal(element)]
    yield "]"


def within_a_line(parts: Iterable[str]) -> Iterator[str]:
    """The parts, for as long as one `print` may write them."""
    length = 0
    for part in parts:
        length += len(part)
        if length > MAX_LINE:
            raise long_line()
        yield part


def literal(value: Value) -> str:
    """As a listing writes it: a string has the quotes and escapes of JSON."""
    if not isinstance(value, str):
        return printed(value)
    import json

    return json.dumps(value, ensure_ascii=not value.isprintable())


def brief(value: Value) -> str:
    """Short enough for a message."""
    if isinstance(value, Array):
        return "array" + subscripts(value.shape)
    if isinstance(value, str):
        return literal(shortened(value))
    return printed(value) if isinstance(value, bool) else unbounded.brief(value)


def described(value: Value) -> str:
    """With its type, for a type error."""
    if isinstance(value, Array):
        return f"an {brief(value)}"
    kinds = {str: "string", bool: "boolean", float: "float", int: "integer"}
    return f"the {kinds[type(value)]} {brief(value)}"


def subscripts(indices: tuple[Value, ...]) -> str:
    return "".join(f"[{brief(index)}]" for index in indices)


def exported(value: Value) -> Value:
    """As the debugger takes it: an array is a list."""
    return value.to_list() if isinstance(value, Array) else value


def imported(value: Value) -> Value:
    """As a cell holds it. Raises Fault if none can."""
    if isinstance(value, list | tuple):
        elements = [imported(element) for element in value]
        shapes = set(map(shape_of, elements))
        if len(shapes) != 1 or len(shapes.pop()) >= MAX_DIMENSIONS:
            raise Fault("type", "an array has one or more elements, all of one shape")
        return Array.of(elements)
    if isinstance(value, int | float):
        return unbounded.checked(value)
    if not isinstance(value, str | Array):
        raise Fault("type", "a cell holds a number, a boolean, a string or an array")
    if isinstance(value, str) and len(value) > MAX_CHARACTERS:
        raise long_string()
    return value
