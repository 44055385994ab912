"""Records where variables are read and assigned, and gives the warnings that follow from that."""

from collections.abc import Iterator
from typing import NamedTuple

from plrepl.common.diagnostics import Diagnostic, warning
from plrepl.common.source import Span
from plrepl.languages.pl0.symbol_table import Signature, SymbolTable, signature_of
from plrepl.languages.symbols import Symbol, SymbolKind

_EFFECT_BITS = 4093


class ValueResultArgument(NamedTuple):
    span: Span
    variable: Symbol
    routine: Symbol
    parameter: Symbol


class Usage:
    """A symbol is identified here by the span of its declaration."""

    def __init__(self, symbols: SymbolTable) -> None:
        self.symbols = symbols
        self.declared: list[Symbol] = []
        self.first_read: dict[Span, Span] = {}
        self.assigned: set[Span] = set()
        self.copies: list[ValueResultArgument] = []
        self._callers: dict[Signature, set[Signature]] = {}

    def record_read(self, symbol: Symbol, span: Span) -> None:
        self.first_read.setdefault(symbol.span, span)

    def record_write(self, symbol: Symbol) -> None:
        self.assigned.add(symbol.span)
        if (routine := self.symbols.routine) is None:
            return
        if symbol.level < routine.level:
            signature_of(routine).side_effects |= _bit(symbol)
        if symbol.kind is SymbolKind.PARAMETER:
            owner = next(scope for scope in routine.scope_chain() if scope.level == symbol.level)
            signature_of(owner).assigned_parameters.add(symbol.address)

    def record_call(self, callee: Symbol) -> None:
        if caller := self.symbols.routine:
            self._callers.setdefault(signature_of(callee.body), set()).add(signature_of(caller))

    def unused_warnings(self, *, with_globals: bool) -> Iterator[Diagnostic]:
        """Warn of what is never used or never set. A later entry may still use a global."""
        for symbol in self.declared:
            name, read = symbol.name, self.first_read.get(symbol.span)
            if symbol.span in self.assigned or not (symbol.level or with_globals):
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

    def value_result_warnings(self) -> Iterator[Diagnostic]:
        """Warn, once for each parameter, where passing by value could give another result."""
        if self.copies:
            self._propagate_side_effects()
        warned: set[Span] = set()
        for span, variable, routine, parameter in self.copies:
            signature = signature_of(routine.body)
            if parameter.address in signature.assigned_parameters:
                cause = f"{routine.name} changes its parameter {parameter.name}, and value-result"
                cause += f" copies that back to {variable.name}"
            elif signature.side_effects & _bit(variable) and variable.level <= routine.level:
                cause = f"{routine.name} may change {variable.name}, and value-result then"
                cause += f" overwrites it with the parameter {parameter.name}"
            else:
                continue
            if parameter.span not in warned:
                warned.add(parameter.span)
                message = f"{cause}; with --params value it would not"
                hint = "choose with --params value or --params value-result, or use 'var'"
                yield warning(span, "value-result", message, hint)

    def _propagate_side_effects(self) -> None:
        """Add the side effects of each procedure to those of its callers."""
        pending = list(reversed(self._callers))
        while pending:
            callee = pending.pop()
            for caller in self._callers.get(callee, ()):
                if callee.side_effects & ~caller.side_effects:
                    caller.side_effects |= callee.side_effects
                    pending.append(caller)


def _bit(variable: Symbol) -> int:
    """Return a variable's bit. Sharing bits keeps the sets small, and can only add a warning."""
    return 1 << (variable.address + 127 * variable.level) % _EFFECT_BITS
