"""The C-like machine's stack, with checked access to its cells and to the elements of arrays."""

from collections.abc import Sequence

from plrepl.machines.clike.arrays import Array, extra_size, shape_of
from plrepl.machines.clike.instructions import HEADER, STATIC_LINK
from plrepl.machines.clike.memory import PAGE_CELLS, Memory, Page
from plrepl.machines.clike.values import brief, describe
from plrepl.machines.protocol import MAX_CELLS, Cell, Fault, Value, stack_overflow

_MAX_CHEAP_COUNT = 64


class Stack:
    def __init__(self) -> None:
        self.memory = Memory()
        self.b = 0
        self.top = -1
        # Variables declared during a pause cannot join the outermost frame, as other frames lie
        # above it. They take the cells from MAX_CELLS downward.
        self.late: list[Value] = []
        self.cost = 0  # what work on long values has cost since the stepper was called
        self.uncounted_cells = 0  # taken by new values since `reserve` last counted the free cells

    @property
    def limit(self) -> int:
        """The stack ends before this cell."""
        return MAX_CELLS + 1 - len(self.late)

    @property
    def capacity(self) -> int:
        """The stack can grow to this size without a call of `make_room`."""
        return min(len(self.memory.cells), self.limit)

    @property
    def in_use(self) -> int:
        """The number of cells in use. Between CAL and INT, the new links lie above the top."""
        return max(self.top + 1, self.b + HEADER)

    def base_of(self, base: int, levels: int) -> int:
        """Follow `levels` static links, and return the base of that frame."""
        while levels:
            link = self.memory.cells[base + STATIC_LINK]
            if type(link) is not int or not 0 <= link < base:
                raise self.link_fault(base)
            base = link
            levels -= 1
        return base

    def operands(self, count: int) -> list[Value]:
        if self.top - count < self.b + HEADER - 1:
            raise self.underflow_fault()
        return self.memory.cells[self.top + 1 - count : self.top + 1]

    def fetch(self, cell: Value, top: int) -> Value:
        """Return the value of a cell of the stack up to `top`, or of a late variable."""
        if type(cell) is int and 0 <= cell <= top:
            return self.memory.cells[cell]
        if type(cell) is int and self.limit <= cell <= MAX_CELLS:
            return self.late[MAX_CELLS - cell]
        message = f"cell {brief(cell)} is not in use: the stack ends at {top}"
        raise Fault("bad-address", message, "a frame's cells exist once its INT has run")

    def store(self, cell: int, value: Value, top: int) -> None:
        if 0 <= cell <= top:
            self.memory.cells[cell] = value
            self.memory.dirty_pages.add(cell // PAGE_CELLS)
        else:
            self.fetch(cell, top)
            self.late[MAX_CELLS - cell] = value

    def store_element(self, cell: Value, indices: Sequence[Value], value: Value, top: int) -> None:
        """Change an element of the array in `cell`, with the checks of type and bounds."""
        array = self.fetch(cell, top)
        old = select_element(array, indices)
        if (type(old) is Array or type(value) is Array) and shape_of(old) != shape_of(value):
            holds = describe(old) if isinstance(old, Array) else "a single value"
            message = f"type error: this element holds {holds}, and cannot take {describe(value)}"
            raise Fault("type", message, "an array keeps the shape that it was declared with")
        growth = extra_size(value) - extra_size(old)
        if growth > 0:
            self.reserve(growth)
        self.store(cell, array.put(indices, value, growth), top)

    def make_room(self, top: int) -> int:
        """Let the stack grow to `top`, or raise Fault. Return the new capacity."""
        if top >= self.limit:
            raise stack_overflow()
        self.memory.grow_to(top)
        return self.capacity

    def room(self) -> int:
        """Count the free cells, allowing for arrays and long values. This takes a snapshot."""
        pages = *self.memory.save(self.in_use), Page(self.late)
        return self.limit - self.in_use - sum(page.extra_size for page in pages)

    def reserve(self, cells: int) -> None:
        """Account for a new value of this many cells. Raises Fault if it does not fit."""
        self.cost += 200
        # Counting reads the whole frame and each page below. On a large stack it waits until new
        # values have taken as many cells as it would read, so the fault may come that much late.
        to_read = self.in_use - self.b + self.in_use // PAGE_CELLS
        if to_read > _MAX_CHEAP_COUNT and self.uncounted_cells + cells < to_read:
            self.uncounted_cells += cells
            return
        self.cost += self.top // PAGE_CELLS
        room = self.room()
        self.memory.mark_dirty_from(self.b)  # the stepper may still be running
        if cells > room:
            message = f"memory is full: the stack and its values would pass {MAX_CELLS:,} cells"
            raise Fault("limit", message, "every call in progress has its own arrays and arguments")
        self.uncounted_cells = 0

    def underflow_fault(self) -> Fault:
        message = "stack underflow: there are too few values above the frame's links"
        return Fault("stack-underflow", message, "a frame starts with an INT of 3 or more")

    def link_fault(self, base: int) -> Fault:
        if base == 0:
            return Fault("bad-link", "the level leads out past the outermost frame")
        return Fault("bad-link", f"the links of the frame at {base} have been overwritten")


def select_element(value: Value, indices: Sequence[Value]) -> Value:
    """Return the element or row at `indices`, with the checks of type and bounds."""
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


def is_watched(watched: frozenset[Cell], address: int, indices: Sequence[int]) -> bool:
    """Return whether an element is a watched cell, contains one or is inside one."""
    path = (address, *indices)
    others = (cell if isinstance(cell, tuple) else (cell,) for cell in watched)
    return any(path[: len(other)] == other[: len(path)] for other in others)
