"""Compiles the expressions that commands are given.

They are in the program's language, but may also name a register or `*ADDRESS`.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import CompileError, UserError
from plrepl.common.source import Source, line_span
from plrepl.languages.inspecting.inspector import Expression, Inspector, Place
from plrepl.languages.language import Context, Language
from plrepl.languages.symbols import Scope
from plrepl.machines.protocol import Fault, Frame, Machine, Value

Terms = list[tuple[int, int]]  # the start and end of each register and `*ADDRESS` in a text

# A `*` starts an address where an operand should stand. The second one in `x ** 5` does not.
_CELL = r"(?:^|[-+/(\[<>=#,&|]|\*\s|\b(?:and|or|not|odd|mod|div)\s)\s*(?P<cell>\*\d*)"
_TERM = rf"""'[^']*'|"[^"]*"|{_CELL}|(?<![\w.])(?P<name>\$?[^\W\d]\w*)"""


def compile_expression(
    language: Language, inspector: Inspector, text: str, scope: Scope
) -> Expression:
    """Compile in the language, or else with the calculator. Raises CompileError."""

    def in_language(text: str) -> Expression:
        context = Context(inspector.program, inspector.machine, scope)
        return language.compile_expression(context, Source(text))

    if text.startswith("$") and not _machine_terms(inspector, text, scope):
        text = text[1:]
    try:
        return in_language(text)
    except CompileError as error:
        terms = _machine_terms(inspector, text, scope)
        source = error.source
        errors = tuple(_improve_hint(inspector, text, d, scope) for d in error.diagnostics)
    if not terms:
        raise CompileError(source, errors)
    calculation = None
    with suppress(CompileError):
        calculation = _calculation(inspector, text, scope)
    # The calculator is quicker, and knows where a cell is. Variables get the language's arithmetic.
    if calculation and not any(map(scope.find, re.findall(r"\w+", text))):
        return calculation
    try:
        return _WithMachineTerms(inspector, text, terms, in_language)
    except CompileError:
        if calculation:
            return calculation
        # The language does not know the registers and cells, so its errors about them are false.
        columns = {start + 1 for start, _ in terms}
        if errors[0].span.column in columns:
            raise
        real = tuple(error for error in errors if error.span.column not in columns)
        raise CompileError(source, real) from None


def _calculation(inspector: Inspector, text: str, scope: Scope) -> Expression:
    from plrepl.languages.inspecting.calculator import compile_calculation

    return compile_calculation(inspector, Source(text), scope)


def _machine_terms(inspector: Inspector, text: str, scope: Scope) -> Terms:
    """Find the registers and `*ADDRESS`es. gdb writes a register as $pc."""
    machine, terms = inspector.machine, []
    registers = {"step", *machine.registers(), *machine.register_cells}
    for term in re.finditer(_TERM, text):
        name = term["name"] or ""
        is_declared = any(outer.find_ignoring_case(name) for outer in scope.scope_chain())
        if term["cell"]:
            terms.append(term.span("cell"))
        elif name.removeprefix("$") in registers and not is_declared:
            terms.append(term.span("name"))
    return terms


def register_remarks(inspector: Inspector, text: str, scope: Scope) -> list[str]:
    """Return a remark for each name that means a register, though a procedure declares it too."""
    names = dict.fromkeys(text[start:end] for start, end in _machine_terms(inspector, text, scope))
    owners = {name: _declaring_scope(inspector, name) for name in names}
    return [
        f"{name} is the register here. The variable is {owner.name}.{name}, and is not in scope."
        for name, owner in owners.items()
        if owner
    ]


class _WithMachineTerms(Expression):
    """Text that is compiled with the current number in the place of each register and cell."""

    def __init__(
        self, inspector: Inspector, text: str, terms: Terms, compile_: Callable[[str], Expression]
    ) -> None:
        edges = [0, *(edge for term in terms for edge in term), len(text)]
        self._between = [text[a:b] for a, b in zip(edges[::2], edges[1::2], strict=True)]
        self._terms = [_calculation(inspector, text[a:b], Scope()) for a, b in terms]
        self._compile = lru_cache(maxsize=64)(compile_)
        try:
            sample = self._compile(self._text([1] * len(terms)))
        except CompileError as error:
            diagnostic = error.diagnostics[0]._replace(span=line_span(1, text))
            raise CompileError(Source(text), (diagnostic,)) from None
        self.type, self.is_pure = sample.type, sample.is_pure

    def cells(self, machine: Machine[Any], frame: Frame) -> list[Value]:
        return self._compile_now(machine, frame).cells(machine, frame)

    def place(self, machine: Machine[Any], frame: Frame) -> Place | None:
        return self._compile_now(machine, frame).place(machine, frame)

    def _compile_now(self, machine: Machine[Any], frame: Frame) -> Expression:
        values = [term.value(machine, frame) or 0 for term in self._terms]
        if not all(isinstance(value, int | float) for value in values):
            raise Fault("type", "a register or a cell in an expression must hold a number")
        try:
            return self._compile(self._text(values))
        except CompileError as error:
            raise Fault("type", str(error)) from None

    def _text(self, values: list[Value]) -> str:
        """Put the numbers in as sums, since some languages have no minus sign before a number."""
        numbers = [f"(0 {'-' if value < 0 else '+'} {abs(value)})" for value in values]
        return "".join(map(str.__add__, self._between, [*numbers, ""]))


def _declaring_scope(inspector: Inspector, name: str) -> Scope | None:
    return next((scope for scope in inspector.program.scopes if name in scope.names), None)


def _improve_hint(inspector: Inspector, text: str, error: Diagnostic, scope: Scope) -> Diagnostic:
    """Replace the hint to declare a name, if that is another procedure's variable."""
    name = text[error.span.column - 1 : error.span.end_column - 1]
    owner = _declaring_scope(inspector, name)
    if owner is None or scope.find(name):
        return error
    hint = (
        f"{name} is local to {owner.name}: stop there, or select its frame with 'up' or 'down'; "
        f"'values {owner.name}.{name}' lists it in all calls"
    )
    return error._replace(hint=hint)


def find_place(language: Language, inspector: Inspector, text: str, frame: Frame) -> Place:
    """Find where a variable, an element, `*ADDRESS` or a register is. Raises PlreplError."""
    if text.isdecimal() and language.is_machine_code:
        text = "*" + text
    expression = compile_expression(language, inspector, text, inspector.scope_of(frame))
    place = expression.place(inspector.machine, frame)
    if place is None:
        registers = "".join(f", {name}" for name in inspector.machine.register_cells)
        hint = f"name a variable, an element{registers} or *ADDRESS"
        raise UserError(f"'{text}' is not stored anywhere", hint)
    for cell in place.cells[:1]:
        inspector.machine.read(cell)
    return place
