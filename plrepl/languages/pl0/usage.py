"""Who reads and writes each variable, and the warnings that follow from that."""

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, warning
from plrepl.common.source import Span
from plrepl.languages.pl0.blocks import Signature, signature_of
from plrepl.languages.symbols import Scope, Symbol, SymbolKind

_EFFECT_BITS = 4093


class CopyBack(NamedTuple):
    """A variable passed by value-result."""

    span: Span
    variable: Symbol
    routine: Symbol
    parameter: Symbol


class Usage:
    """Symbols are known here by the spans of their declarations."""

    def __init__(self) -> None:
        self.declared: list[Symbol] = []
        self.first_read: dict[Span, Span] = {}
        self.written: set[Span] = set()
        self.copies: list[CopyBack] = []
        self._callers: dict[Signature, set[Signature]] = {}

    def read(self, symbol: Symbol, span: Span) -> None:
        self.first_read.setdefault(symbol.span, span)

    def write(self, symbol: Symbol, inside: Scope | None) -> None:
        """`inside` is the procedure that is being declared, if one is."""
        self.written.add(symbol.span)
        if inside is None:
            return
        if symbol.level < inside.level:
            inside.signature.effects |= _bit(symbol)
        if symbol.kind is SymbolKind.PARAMETER:
            owner = next(scope for scope in inside.outward() if scope.level == symbol.level)
            owner.signature.changed.add(symbol.address)

    def call(self, routine: Symbol, inside: Scope | None) -> None:
        if inside:
            self._callers.setdefault(signature_of(routine), set()).add(inside.signature)

    def idle(self, *, with_globals: bool) -> Iterator[Diagnostic]:
        """Warn of what is never used or never set. A later entry may yet use a global."""
        for symbol in self.declared:
            name, read = symbol.name, self.first_read.get(symbol.span)
            if symbol.span in self.written or not (symbol.level or with_globals):
                continue
            if symbol.kind is SymbolKind.RESULT:
                message = f"the function {name} never sets its result"
                yield warning(symbol.span, "no-result", message, f"assign to it: {name} := ...")
            elif read:
                message = f"the variable {name} is never set, so it reads as 0"
                yield warning(read, "unset", message, "assign to it first")
            else:
                message = f"the variable {name} is never used"
                yield warning(symbol.span, "unused", message, "remove its declaration")

    def ambiguous_copies(self) -> Iterator[Diagnostic]:
        """Warn, once for each parameter, where passing by value could give another result."""
        if self.copies:
            self._spread_effects()
        warned: set[Span] = set()
        for span, variable, routine, parameter in self.copies:
            signature = signature_of(routine)
            if parameter.address in signature.changed:
                cause = f"{routine.name} changes its parameter {parameter.name}, and value-result"
                cause += f" copies that back to {variable.name}"
            elif signature.effects & _bit(variable) and variable.level <= routine.level:
                cause = f"{routine.name} may change {variable.name}, and value-result then"
                cause += f" overwrites it with the parameter {parameter.name}"
            else:
                continue
            if parameter.span not in warned:
                warned.add(parameter.span)
                message = f"{cause}; with --params value it would not"
                hint = "choose with --params value or --params value-result, or use 'var'"
                yield warning(span, "value-result", message, hint)

    def _spread_effects(self) -> None:
        """A procedure may assign to whatever those that it calls may."""
        pending = list(reversed(self._callers))
        while pending:
            callee = pending.pop()
            for caller in self._callers.get(callee, ()):
                if callee.effects & ~caller.effects:
                    caller.effects |= callee.effects
                    pending.append(caller)


def _bit(variable: Symbol) -> int:
    """Variables may share a bit. That can only add a warning, and it keeps the sets small."""
    return 1 << (variable.address + 127 * variable.level) % _EFFECT_BITS
