"""The C-like machine's stack: which cells are in use, and how far it may grow."""

from plrepl.machines.clike.instructions import HEADER, STATIC_LINK
from plrepl.machines.clike.memory import PAGE_CELLS, Memory, Page
from plrepl.machines.clike.values import brief
from plrepl.machines.protocol import MAX_CELLS, Fault, Value, stack_overflow

_FEW_TO_READ = 64


class Stack:
    def __init__(self) -> None:
        self.memory = Memory()
        self.b = 0
        self.top = -1
        # Variables declared during a pause cannot join the outermost frame, as other frames lie
        # above it. They take the cells from MAX_CELLS downward.
        self.late: list[Value] = []
        self.effort = 0  # what work on long values has cost since the stepper was called
        self.uncounted = 0  # cells that new values have taken since `afford` last counted all

    @property
    def limit(self) -> int:
        """The stack ends before this cell."""
        return MAX_CELLS + 1 - len(self.late)

    @property
    def ceiling(self) -> int:
        """The stack can grow up to here without asking."""
        return min(len(self.memory.cells), self.limit)

    @property
    def live(self) -> int:
        """How many cells are in use. Between CAL and INT the new links lie above the top."""
        return max(self.top + 1, self.b + HEADER)

    def up(self, base: int, levels: int) -> int:
        """Follow `levels` static links."""
        while levels:
            link = self.memory.cells[base + STATIC_LINK]
            if type(link) is not int or not 0 <= link < base:
                raise self.broken_link(base)
            base = link
            levels -= 1
        return base

    def operands(self, wanted: int) -> list[Value]:
        if self.top - wanted < self.b + HEADER - 1:
            raise self.underflow()
        return self.memory.cells[self.top + 1 - wanted : self.top + 1]

    def fetch(self, cell: Value, top: int) -> Value:
        """A cell of the stack up to `top`, or a late variable."""
        if type(cell) is int and 0 <= cell <= top:
            return self.memory.cells[cell]
        if type(cell) is int and self.limit <= cell <= MAX_CELLS:
            return self.late[MAX_CELLS - cell]
        message = f"cell {brief(cell)} is not in use: the stack ends at {top}"
        raise Fault("bad-address", message, "a frame's cells exist once its INT has run")

    def store(self, cell: int, value: Value, top: int) -> None:
        if 0 <= cell <= top:
            self.memory.cells[cell] = value
            self.memory.touched.add(cell // PAGE_CELLS)
        else:
            self.fetch(cell, top)
            self.late[MAX_CELLS - cell] = value

    def make_room(self, top: int) -> int:
        """Fault unless the stack can grow to `top`. Return the ceiling."""
        if top >= self.limit:
            raise stack_overflow()
        self.memory.reach(top)
        return self.ceiling

    def room(self) -> int:
        """How many cells are free, counting the elements of arrays and the length of values."""
        pages = *self.memory.save(self.live), Page(self.late)
        return self.limit - self.live - sum(page.bulk for page in pages)

    def afford(self, cells: int) -> None:
        """Fault if a new value of this many cells does not fit."""
        self.effort += 200
        # Counting reads the whole frame and each page beneath. On a large stack it waits until new
        # values have taken as many cells as it would read, so the fault may come that much late.
        to_read = self.live - self.b + self.live // PAGE_CELLS
        if to_read > _FEW_TO_READ and self.uncounted + cells < to_read:
            self.uncounted += cells
            return
        self.effort += self.top // PAGE_CELLS
        room = self.room()
        self.memory.unlock(self.b)  # the stepper may be in mid-run
        if cells > room:
            raise Fault(
                "limit",
                f"memory is full: the stack and its values would pass {MAX_CELLS:,} cells",
                "every call in progress has its own arrays and arguments",
            )
        self.uncounted = 0

    def underflow(self) -> Fault:
        message = "stack underflow: there are too few values above the frame's links"
        return Fault("stack-underflow", message, "a frame starts with an INT of 3 or more")

    def broken_link(self, base: int) -> Fault:
        if base == 0:
            return Fault("bad-link", "the level leads out past the outermost frame")
        return Fault("bad-link", f"the links of the frame at {base} have been overwritten")
