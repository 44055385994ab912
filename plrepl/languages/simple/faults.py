"""The faults that are Simple's own, in the same words whether it is compiled or interpreted."""

from plrepl.machines.protocol import Fault
from plrepl.machines.simpletron.arithmetic import show_number
from plrepl.machines.simpletron.instructions import Word
from plrepl.machines.simpletron.strings import LONGEST


def bad_index(name: str, index: Word, last: int) -> Fault:
    element = f"{name}({show_number(index)})"
    if isinstance(index, float):
        return Fault("bad-index", f"there is no {element}: an index has no decimal point")
    return Fault("bad-index", f"there is no {element}: the index is out of range, 0 to {last}")


def too_long(name: str, length: int, room: int) -> Fault:
    message = f"the string has {length} characters, and {name} has room for {room}"
    hint = f"declare it with dim {name}({length})" if length <= LONGEST else ""
    return Fault("bad-string", message, hint)


def stray_return() -> Fault:
    hint = "put an end or a goto before the subroutine, so that the program cannot run into it"
    return Fault("stray-return", "return without gosub", hint)
