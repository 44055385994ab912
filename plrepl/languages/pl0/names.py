"""The symbol table: the blocks that are open, and what earlier entries declared."""

from collections.abc import Iterator

from plrepl.common.source import Span
from plrepl.languages.symbols import Scope, Symbol


class Names:
    def __init__(self, earlier: Scope | None = None) -> None:
        self.globals = Scope()  # what this text adds; `earlier` is never changed
        self.visible = [self.globals, earlier] if earlier else [self.globals]  # innermost first
        self.mentions: list[tuple[Span, Symbol]] = []  # of outermost names, in source order
        self.closed: dict[str, Scope] = {}  # where each name now out of scope was declared

    def open(self, scope: Scope) -> None:
        self.visible.insert(0, scope)

    def close(self) -> None:
        scope = self.visible.pop(0)
        self.closed.update(dict.fromkeys(scope.names, scope))

    def find(self, name: str) -> Symbol | None:
        """A name matches exactly if it can, and otherwise ignoring case."""
        for scope in self.visible:
            if name in scope.names:
                return scope.names[name]
        for scope in self.visible:
            if symbol := scope.ignoring_case(name):
                return symbol
        return None

    def mention(self, span: Span, symbol: Symbol) -> None:
        if symbol.level == 0:
            self.mentions.append((span, symbol))

    def __iter__(self) -> Iterator[Symbol]:
        for scope in self.visible:
            yield from scope.names.values()
