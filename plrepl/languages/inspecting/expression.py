"""The interface of the expressions that the debugger evaluates."""

from abc import ABC, abstractmethod
from typing import Any

from plrepl.languages.datatypes import Type, build_value
from plrepl.languages.inspecting.inspector import Place
from plrepl.machines.protocol import Frame, Machine, Value


class Expression(ABC):
    """A compiled expression for `p`, `set`, `watch` or a condition. It never changes the state."""

    type: Type
    is_pure = True  # it calls nothing, so typed alone it need not be compiled as an entry

    @abstractmethod
    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        """Evaluate it, and return the result as a list of cell values. Raises Fault."""

    @abstractmethod
    def place(self, machine: Machine[Any], frame: Frame) -> Place | None:
        """Return where it is stored, if it is a variable, an element or a field. Raises Fault."""

    def value(self, machine: Machine[Any], frame: Frame) -> Value:
        return build_value(self.type, self.cells(machine, frame))
