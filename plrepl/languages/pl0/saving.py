"""Joins the shell's entries into one program: sections, then procedures, then statements."""

from itertools import count
from textwrap import indent
from typing import NamedTuple

from plrepl.common.source import Source, Span
from plrepl.languages.pl0.compiler import ItemKind, TopLevelItem, UnitDetails, last_details
from plrepl.languages.pl0.parser import tokenize
from plrepl.languages.pl0.symbol_table import signature_of
from plrepl.languages.program import Unit
from plrepl.languages.symbols import Symbol, SymbolKind


class _SavedPart(NamedTuple):
    item: TopLevelItem
    text: str
    heading: str
    comment: str  # the lines above it
    references: set[str]


def join_entries(units: list[Unit]) -> str:
    """Return one program. Of a procedure that was declared again, it has the last version."""
    if len(units) == 1 and units[0].is_main:
        return units[0].source.text.rstrip("\n") + "\n"
    names = _final_names(units)
    write = "writeln" if last_details(units).conventions.writeln else "write"
    sections, statements = [], []
    routines: dict[str, _SavedPart] = {}
    for part in (part for unit in units for part in _saved_parts(unit, names)):
        if part.item.routine:
            name = names[part.item.routine.span]
            routines.pop(name, None)
            routines[name] = part
        elif part.item.kind is ItemKind.SECTION:
            sections.append(part.comment + part.text.removesuffix(";") + ";")
        elif part.item.kind is ItemKind.EXPRESSION:
            statements.append(f"{part.comment}{write}({part.text})")
        else:
            statements.append(part.comment + part.text.removesuffix(";"))
    body = indent(";\n".join(statements), "  ")
    paragraphs = [
        "\n".join([*sections, *_forward_declarations(routines)]),
        *(f"{part.comment}{part.text};" for part in routines.values()),
        f"begin\n{body}\nend." if body else "begin\nend.",
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _forward_declarations(routines: dict[str, _SavedPart]) -> list[str]:
    """Declare `forward` the procedures that are called above their bodies, or were `forward`."""
    called: set[str] = set()
    headings = []
    for name, part in routines.items():
        if name in called or not part.text.startswith(part.heading):
            headings.append(f"{part.heading}; forward;")
        called |= part.references
    return headings


def _final_names(units: list[Unit]) -> dict[Span, str]:
    """Choose a name for each declaration, by its span. Number those that a later one hides."""
    taken = {word.key for unit in units for word in tokenize(unit.source)}
    names: dict[Span, str] = {}
    successors: dict[str, tuple[Symbol, Unit]] = {}
    for unit in reversed(units):
        for symbol in unit.symbols:
            if symbol.kind is SymbolKind.TEMPORARY:
                continue
            name = symbol.name
            if name in successors:
                successor, successor_unit = successors[name]
                if not successor_unit.is_main and _can_replace(successor, symbol):
                    name = names[successor.span]
                else:
                    name = next(n for k in count(1) if (n := f"{name}_{k}").lower() not in taken)
                    taken.add(name.lower())
            names[symbol.span], successors[symbol.name] = name, (symbol, unit)
    return names


def _can_replace(new: Symbol, old: Symbol) -> bool:
    if not (new.body and old.body):
        return False
    return signature_of(new.body).call_layout == signature_of(old.body).call_layout


def _saved_parts(unit: Unit, names: dict[Span, str]) -> list[_SavedPart]:
    """Return the text of each item of a unit, with the final names in it."""
    details = unit.details_as(UnitDetails)
    lines = dict(enumerate(unit.source.lines, unit.source.first_line))
    references: dict[int, dict[Span, str]] = {}
    for span, symbol in details.references:
        references.setdefault(span.line, {})[span] = names.get(symbol.span, symbol.name)

    def text(span: Span, used: set[str]) -> str:
        rows = []
        for number in range(span.line, span.end_line + 1):
            start = span.column if number == span.line else 1
            end = span.end_column if number == span.end_line else len(lines[number]) + 1
            line = ""
            for at, name in sorted(references.get(number, {}).items()):
                if start <= at.column < end:
                    line += lines[number][start - 1 : at.column - 1] + name
                    start = at.end_column
                    used.add(name)
            rows.append(line + lines[number][start - 1 : end - 1])
        return "\n".join(rows)

    parts, last_line = [], unit.source.first_line - 1
    for item in details.items:
        above = "".join(f"{lines[n]}\n" for n in range(last_line + 1, item.span.line))
        is_comment = above.strip() and len(tokenize(Source(above))) == 1  # only END
        used: set[str] = set()
        heading = text(item.heading, set()) if item.heading else ""
        comment = above.strip("\n") + "\n" if is_comment else ""
        parts.append(_SavedPart(item, text(item.span, used), heading, comment, used))
        last_line = item.span.end_line
    return parts
