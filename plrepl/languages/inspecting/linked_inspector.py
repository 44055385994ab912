"""The inspector of machines whose frames have static and dynamic links."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

from plrepl.languages.inspecting.inspector import CellOwner, Inspector
from plrepl.languages.symbols import Symbol
from plrepl.machines.protocol import MAX_CELLS, Cell, Frame

if TYPE_CHECKING:
    from plrepl.languages.inspecting.call_stack import CallStack, LinkedMachine, LinkIndex
    from plrepl.languages.inspecting.pictures import Picture


class LinkedInspector(Inspector):
    has_links = True
    base_name = "base"  # what the course calls the base register
    _link_index: LinkIndex | None = None

    @property
    @abstractmethod
    def top(self) -> int:
        """The last cell in use."""

    @property
    def header(self) -> Mapping[int, str]:
        """The names of a frame's first cells, by offset. The links are "SL", "DL" and "RA"."""
        return {0: "SL", 1: "DL", 2: "RA"}

    def call_stack(self) -> CallStack:
        from plrepl.languages.inspecting.call_stack import LinkIndex

        self._link_index = self._link_index or LinkIndex(cast("LinkedMachine", self.machine))
        return self._link_index.call_stack()

    def is_off_stack(self, cell: int) -> bool:
        """Return whether a cell is off the stack, like a variable declared during a pause."""
        # Such variables are kept in the upper half of memory.
        return cell > max(self.top, MAX_CELLS // 2)

    def is_allocated(self, symbol: Symbol, frame: Frame) -> bool:
        cell = self.first_cell(symbol, frame)
        if isinstance(cell, int) and cell > self.top and not self.is_off_stack(cell):
            # When a run ends, its variables are above the top but still have their values.
            return self.machine.halted and self.machine.steps > 0
        return True

    def owner(self, cell: Cell) -> CellOwner | None:
        owner = super().owner(cell)
        if owner or not isinstance(cell, int) or cell > self.top:
            return owner
        for frame in self.frames_near(cell):
            scope = self.scope_of(frame)
            # Parameters may lie below their frame's base.
            if scope.parent and (owner := self.owner_in(frame, scope, cell)):
                return owner
            if frame.base <= cell:
                break
        return None

    def picture(self, rows: int) -> Picture:
        from plrepl.languages.inspecting.stack_picture import LinkedStack, stack_picture

        stack = LinkedStack(self, self.header, self.base_name)
        return self.add_names(stack_picture(stack, rows, self.is_off_stack), stack.frames)

    def add_names(self, picture: Picture, frames: CallStack) -> Picture:
        """Name more of a picture's cells, where a language knows what they hold."""
        return picture
