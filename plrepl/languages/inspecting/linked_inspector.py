"""The inspector of machines whose frames have static and dynamic links."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING

from plrepl.languages.inspecting.inspector import Inspector, Owner
from plrepl.languages.symbols import Symbol
from plrepl.machines.protocol import MAX_CELLS, Cell, Frame

if TYPE_CHECKING:
    from plrepl.languages.inspecting.pictures import Picture


class LinkedInspector(Inspector):
    has_links = True
    base_name = "base"  # what the course calls the register

    @property
    @abstractmethod
    def top(self) -> int:
        """The last cell in use."""

    @property
    def header(self) -> Mapping[int, str]:
        """The cells that start a frame, by offset. "SL", "DL" and "RA" are the three links."""
        return {0: "SL", 1: "DL", 2: "RA"}

    def is_late(self, cell: int) -> bool:
        """Variables declared during a pause are kept off the stack, in the upper half of memory."""
        return cell > max(self.top, MAX_CELLS // 2)

    def exists(self, symbol: Symbol, frame: Frame) -> bool:
        cell = self.home(symbol, frame)
        unmade = isinstance(cell, int) and cell > self.top and not self.is_late(cell)
        return not unmade or self._has_ended

    @property
    def _has_ended(self) -> bool:
        return self.machine.halted and self.machine.steps > 0

    def owner(self, cell: Cell) -> Owner | None:
        found = super().owner(cell)
        if found or not isinstance(cell, int) or cell > self.top:
            return found
        for frame in self.frames():
            scope = self.scope_of(frame)
            # Parameters may lie below their frame's base.
            if scope.parent and (found := self.owner_in(frame, scope, cell)):
                return found
            if frame.base <= cell:
                break
        return None

    def picture(self, rows: int) -> Picture:
        from plrepl.languages.inspecting.stack_picture import stack_picture

        return stack_picture(self, rows)
