"""Pictures of a machine's state, as plain data that the terminal and the exported page draw.

A Picture is made of groups, such as the frames of a stack, and each group is made of slots.
"""

from enum import Enum
from typing import NamedTuple

from plrepl.machines.protocol import Cell


class Shape(Enum):
    STACK = "stack"  # the groups are frames, the top one first, and links are drawn as arrows
    GRID = "grid"  # the first group is memory, ten to a row; any others are beside it
    COLUMNS = "columns"  # the groups are side by side


class SlotRole(Enum):
    """What a slot is used for. Views choose its style by this."""

    CODE = "code"
    VARIABLE = "variable"
    CONSTANT = "constant"
    TEMPORARY = "temporary"
    FREE = "free"
    STATIC_LINK = "static link"
    DYNAMIC_LINK = "dynamic link"
    RETURN_ADDRESS = "return address"
    REGISTER = "register"
    FOLD = "fold"  # replaces cells that are left out; `name` says which

    # Views look up slots in caches at every step, and an Enum's own hash is written in Python.
    __hash__ = object.__hash__


LINK_ROLES = (SlotRole.STATIC_LINK, SlotRole.DYNAMIC_LINK)
HEADER_ROLES = (*LINK_ROLES, SlotRole.RETURN_ADDRESS)


class Slot(NamedTuple):
    """One cell as it is drawn: a row of a stack or a column, or a square of a grid."""

    cell: Cell | None  # None if it is not a cell, such as an instruction kept apart from the data
    address: str
    value: str
    name: str = ""
    role: SlotRole = SlotRole.TEMPORARY
    points_to: Cell | None = None  # the cell whose address it holds
    # The registers that point here. In a grid, "next" and "operand" mark the next instruction's.
    pointers: tuple[str, ...] = ()
    hidden_count: int = 0  # of a fold: how many cells or frames it replaces
    target_name: str = ""  # of a link: the name of the frame whose base it holds
    is_used_next: bool = False  # of a cell in a stack: the next instruction reads or writes it
    covers: tuple[str, ...] = ()  # of a fold: its first and last addresses, or some frames' names


class SlotGroup(NamedTuple):
    title: str
    slots: tuple[Slot, ...]
    base: int | None = None  # of a frame
    hidden_slots: tuple[Slot, ...] = ()  # of a frame cut to fit the screen: the cells left out


class Picture(NamedTuple):
    shape: Shape
    groups: tuple[SlotGroup, ...]


class Table(NamedTuple):
    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
