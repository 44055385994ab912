"""Simple's own run-time faults, which read the same whether it is compiled or interpreted."""

from collections.abc import Callable
from typing import Any

from plrepl.machines.protocol import Fault, Machine
from plrepl.machines.simpletron.arithmetic import show_number
from plrepl.machines.simpletron.instructions import Word
from plrepl.machines.simpletron.strings import MAX_LENGTH

# Gives the Simple fault, such as a bad index, that a machine fault at some instruction means.
FaultTranslator = Callable[[Machine[Any]], Fault | None]


def bad_index(name: str, index: Word, last: int) -> Fault:
    element = f"{name}({show_number(index)})"
    if isinstance(index, float):
        return Fault("bad-index", f"there is no {element}: an index has no decimal point")
    return Fault("bad-index", f"there is no {element}: the index is out of range, 0 to {last}")


def string_too_long(name: str, length: int, max_length: int) -> Fault:
    message = f"the string has {length} characters, and {name} has room for {max_length}"
    hint = f"declare it with dim {name}({length})" if length <= MAX_LENGTH else ""
    return Fault("bad-string", message, hint)


def return_without_gosub() -> Fault:
    hint = "put an 'end' or a 'goto' before the subroutine, so that the program cannot run into it"
    return Fault("stray-return", "return without gosub", hint)
