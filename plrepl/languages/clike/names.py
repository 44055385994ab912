"""What the names of a C-like program mean."""

import math
from collections.abc import Iterator

from plrepl.common.source import Span
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.symbols import Scope, Symbol, SymbolKind

MAX_LEVEL = 32  # how deep functions may nest
Kin = tuple[str, int]  # outermost functions with one name and as many parameters replace each other

_NOWHERE = Span(1, 1, 1, 1)
RANDOM = Symbol("random", SymbolKind.FUNCTION, _NOWHERE)
RANDOM_DEFAULT = 65536
PREDEFINED = {
    name: Symbol(name, SymbolKind.CONSTANT, _NOWHERE, type=DYNAMIC, value=value)
    for name, value in {"true": True, "false": False, "E": math.e, "PI": math.pi}.items()
} | {"random": RANDOM}


class Signature:
    """What a call needs to know of a function. It is filled in as the function is compiled."""

    def __init__(self) -> None:
        self.parameters: list[str] = []
        self.gives_value = False  # whether any of its returns has an expression
        # Calls from the functions inside it, whose code comes before its own.
        self.early_calls: list[int] | None = []


def signature(function: Scope) -> Signature:
    found: Signature = function.signature
    return found


def heading(function: Scope) -> str:
    return f"{function.name}({', '.join(signature(function).parameters)})"


def kin_of(function: Scope) -> Kin:
    return function.name, len(signature(function).parameters)


class Names:
    """The scopes that a compiler can see. It leaves those of the live program unchanged."""

    def __init__(self, earlier: Scope | None = None) -> None:
        self.earlier = earlier or Scope()  # the globals of the files and entries before this one
        self.outermost = Scope()
        self.scope = self.outermost
        self.uses_earlier = False

    def _tables(self) -> Iterator[dict[str, Symbol]]:
        yield from (scope.names for scope in self.scope.outward() if scope.level)
        yield from (self.outermost.names, self.earlier.names, PREDEFINED)

    def find(self, name: str) -> Symbol | None:
        for table in self._tables():
            if name in table:
                self.uses_earlier |= table is self.earlier.names
                return table[name]
        return None

    def global_named(self, name: str) -> Symbol | None:
        return self.outermost.names.get(name) or self.earlier.names.get(name)

    def visible(self) -> Iterator[str]:
        return (name for table in self._tables() for name in table)
