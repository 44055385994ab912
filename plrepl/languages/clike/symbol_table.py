"""The symbol table of the C-like compiler, and the signatures of functions."""

import math
from collections.abc import Iterator

from plrepl.common.source import Span
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.machines.clike.instructions import HEADER
from plrepl.machines.protocol import MAX_CELLS

MAX_LEVEL = 32  # how deep functions may nest
# A name and a number of parameters. A global function replaces an earlier one with the same key.
FunctionKey = tuple[str, int]

_NO_SPAN = Span(1, 1, 1, 1)
_PREDEFINED = {
    name: Symbol(name, SymbolKind.CONSTANT, _NO_SPAN, type=DYNAMIC, value=value)
    for name, value in {"true": True, "false": False, "E": math.e, "PI": math.pi}.items()
} | {"random": Symbol("random", SymbolKind.FUNCTION, _NO_SPAN)}


class Signature:
    """What a call needs to know about a function. It is filled in as the function is compiled."""

    def __init__(self) -> None:
        self.parameters: list[str] = []
        self.returns_value = False  # whether any of its `return` statements has an expression
        # The code of its inner functions comes before its own, so their calls of it must be
        # patched. This is None once its address is known.
        self.unpatched_calls: list[int] | None = []


def signature_of(scope: Scope) -> Signature:
    """Return the signature of a function, or an empty one for the outermost scope."""
    return scope.signature if isinstance(scope.signature, Signature) else Signature()


def heading_of(function: Scope) -> str:
    return f"{function.name}({', '.join(signature_of(function).parameters)})"


def key_of(function: Scope) -> FunctionKey:
    return function.name, len(signature_of(function).parameters)


class SymbolTable:
    """Looks up names and allocates global cells. It never changes the live program's scopes."""

    def __init__(self, earlier: Scope | None = None) -> None:
        self.outermost = Scope()
        self.scope = self.outermost  # the one that is being compiled
        self.earlier = earlier  # the globals of the files and entries before this text
        self.uses_earlier = False
        self.globals: list[Symbol] = []  # every outermost declaration in this text
        self.functions: list[Scope] = []
        self.latest_functions: dict[FunctionKey, Scope] = {}  # global ones only
        self.data_end = HEADER  # the size of the outermost frame
        self.free_cells = MAX_CELLS - HEADER  # for the arrays of one block
        self._earlier_names = earlier.names if earlier else {}

    def _tables(self) -> Iterator[dict[str, Symbol]]:
        yield from (scope.names for scope in self.scope.scope_chain() if scope.level)
        yield from (self.outermost.names, self._earlier_names, _PREDEFINED)

    def look_up(self, name: str) -> Symbol | None:
        """Return the innermost symbol with this name, and note whether it is an earlier one."""
        for table in self._tables():
            if name in table:
                self.uses_earlier |= table is self._earlier_names
                return table[name]
        return None

    def visible_names(self) -> Iterator[str]:
        return (name for table in self._tables() for name in table)

    def redeclared_global(self, name: str) -> Symbol | None:
        """Return the global that a declaration of `name` in the current scope would replace."""
        if self.scope.level:
            return None
        return self.outermost.names.get(name) or self._earlier_names.get(name)

    def latest_function(self, key: FunctionKey) -> Scope | None:
        return self.latest_functions.get(key)

    def add_function(self, name: str) -> Scope:
        """Make the scope of a function that is declared in the current scope."""
        function = Scope(name, self.scope if self.scope.level else self.earlier or self.outermost)
        function.signature = Signature()
        self.functions.append(function)
        return function

    def allocate(self, name: str) -> int:
        """Return the offset of a new variable or parameter in the current frame."""
        if self.scope.level:
            return HEADER + len(self.scope.cells)
        # A variable that is declared again keeps its cell, so earlier functions still share it.
        old = self.redeclared_global(name)
        return old.address if old and old.kind is SymbolKind.VARIABLE else self.allocate_global()

    def allocate_global(self) -> int:
        self.data_end += 1
        return self.data_end - 1
