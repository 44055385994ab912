"""The interface of the expressions that the debugger evaluates."""

from abc import ABC, abstractmethod
from typing import Any

from plrepl.languages.datatypes import Type, assemble
from plrepl.languages.inspecting.inspector import Place
from plrepl.machines.protocol import Frame, Machine, Value


class Expression(ABC):
    """Compiled text for `p`, `set`, `watch` and conditions. Evaluating it changes nothing."""

    type: Type
    pure = True  # it calls nothing, so a bare one need not become an entry

    @abstractmethod
    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        """Its value as the machine holds it, a cell at a time. Raises Fault."""

    @abstractmethod
    def place(self, machine: Machine[Any], frame: Frame) -> Place | None:
        """Where it is stored, if it is a variable, an element or a field. Raises Fault."""

    def value(self, machine: Machine[Any], frame: Frame) -> Value:
        return assemble(self.type, self.cells(machine, frame))
