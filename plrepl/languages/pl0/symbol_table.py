"""The symbol table, and what it records about a procedure."""

from collections.abc import Iterator

from plrepl.common.source import Span
from plrepl.languages.symbols import Scope, Symbol, SymbolKind

VARIABLES = (SymbolKind.VARIABLE, SymbolKind.PARAMETER)
ROUTINES = (SymbolKind.PROCEDURE, SymbolKind.FUNCTION)


class SymbolTable:
    """The scopes that are open. `earlier` holds the names that earlier shell entries declared."""

    def __init__(self, earlier: Scope | None = None) -> None:
        self.globals = Scope()  # what this text adds; `earlier` is never changed
        self.scope = earlier or self.globals  # of the block whose code is being emitted
        self.routine: Scope | None = None  # the procedure being declared, if there is one
        self.routines: list[Scope] = []  # all that this text has declared
        self.references: list[tuple[Span, Symbol]] = []  # to global names, in source order
        self.out_of_scope: dict[str, Scope] = {}  # where each name of a closed block was declared
        self._visible = [self.globals, earlier] if earlier else [self.globals]  # innermost first
        self._outer: list[tuple[Scope, Scope | None]] = []

    @property
    def result(self) -> Symbol | None:
        """The cell for the result of the function being declared."""
        return signature_of(self.routine).result if self.routine else None

    def open_scope(self, routine: Scope) -> None:
        self._outer.append((self.scope, self.routine))
        self._visible.insert(0, routine)
        self.routines.append(routine)
        self.scope = self.routine = routine

    def close_scope(self) -> None:
        closed = self._visible.pop(0)
        self.out_of_scope.update(dict.fromkeys(closed.names, closed))
        self.scope, self.routine = self._outer.pop()

    def select_frame(self, scope: Scope, sees_locals: bool = True) -> None:
        """Continue inside a procedure that the debugger has paused."""
        self.scope = scope
        if sees_locals:
            self._visible[:0] = [outer for outer in scope.scope_chain() if outer.parent]

    def scope_for(self, level: int) -> Scope:
        """Return the scope that a new symbol of this level goes into."""
        return self.scope if level else self.globals

    def find(self, name: str) -> Symbol | None:
        """Look up a name: with its exact spelling if possible, and otherwise ignoring case."""
        for scope in self._visible:
            if name in scope.names:
                return scope.names[name]
        for scope in self._visible:
            if symbol := scope.find_ignoring_case(name):
                return symbol
        return None

    def kind_of(self, name: str) -> SymbolKind | None:
        symbol = self.find(name)
        return symbol.kind if symbol else None

    def add_reference(self, span: Span, symbol: Symbol) -> None:
        if symbol.level == 0:
            self.references.append((span, symbol))

    def __iter__(self) -> Iterator[Symbol]:
        for scope in self._visible:
            yield from scope.names.values()


class Signature:
    """How to call a procedure. The caller pushes its result and arguments, at offsets below 0."""

    def __init__(self, parameters: tuple[Symbol, ...], result: Symbol | None) -> None:
        self.parameters = parameters
        self.result = result
        self.has_error = False  # in its heading, so calls are not checked against it
        self.is_forward = False  # it is declared 'forward', and its code has not started yet
        self.forward_calls: list[int] = []  # the CAL instructions to patch when it starts
        self.assigned_parameters: set[int] = set()  # their offsets
        self.side_effects = 0  # a bit for each outer variable that a call may assign to

    @property
    def call_layout(self) -> tuple[object, ...]:
        """Everything that the code of a call depends on."""
        passed = [(parameter.type, parameter.by_reference) for parameter in self.parameters]
        return *passed, self.result.type if self.result else None


def signature_of(body: Scope | None) -> Signature:
    assert body and isinstance(body.signature, Signature)
    return body.signature


def where_declared(symbol: Symbol) -> str:
    return f"{symbol.name} is declared on line {symbol.span.line}"
