"""Compiles the expressions that commands are given."""

import re

from plrepl.languages.calculator import calculate
from plrepl.languages.diagnostics import Diagnostic, Refusal
from plrepl.languages.inspector import Inspector, Place
from plrepl.languages.language import Context, Expression, Invalid, Language
from plrepl.languages.source import Source
from plrepl.languages.symbols import Scope
from plrepl.machines.protocol import Frame

_CELL = re.compile(r"(^|[-+*/(<>=#])\s*\*")


def compile_expression(
    language: Language, inspector: Inspector, text: str, scope: Scope
) -> Expression:
    """In the language itself; or else over registers and `*ADDRESS`. Raises Invalid."""
    source = Source(re.sub(r"^\$(?=\w)", "", text))  # gdb writes a register as $pc
    try:
        return language.expression(Context(inspector.program, inspector.machine, scope), source)
    except Invalid as invalid:
        registers = {"step", *inspector.machine.registers(), *inspector.machine.register_cells}
        named = (word for word in re.findall(r"\w+", text) if not scope.find(word))
        if _CELL.search(text) or registers.intersection(named):
            return calculate(inspector, source, scope)
        found = tuple(_out_of_sight(inspector, source, d, scope) for d in invalid.diagnostics)
        raise Invalid(invalid.source, found) from None


def _out_of_sight(
    inspector: Inspector, source: Source, found: Diagnostic, scope: Scope
) -> Diagnostic:
    """Someone who asks for another procedure's variable does not want to declare one."""
    name = source.text[found.span.column - 1 : found.span.end_column - 1]
    home = next((other for other in inspector.program.scopes if name in other.names), None)
    if home is None or scope.find(name):
        return found
    hint = f"{name} is local to {home.name}: stop there, or select its frame with up or down"
    return found._replace(hint=hint)


def find_place(language: Language, inspector: Inspector, text: str, frame: Frame) -> Place:
    """Where a variable, an element, `*ADDRESS` or a register is. Raises Refusal, Invalid, Fault."""
    expression = compile_expression(language, inspector, text, inspector.scope_of(frame))
    place = expression.place(inspector.machine, frame)
    if place is None:
        registers = "".join(f", {name}" for name in inspector.machine.register_cells)
        hint = f"name a variable, an element{registers} or *ADDRESS"
        raise Refusal(f"'{text}' is not stored anywhere", hint)
    for cell in place.cells[:1]:
        inspector.machine.read(cell)
    return place
