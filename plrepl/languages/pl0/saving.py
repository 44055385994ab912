"""Gathers the shell's entries into one program: sections, then procedures, then statements."""

from itertools import count
from textwrap import indent
from typing import NamedTuple

from plrepl.common.source import Source, Span
from plrepl.languages.compiling.cursor import scan
from plrepl.languages.pl0.blocks import signature_of
from plrepl.languages.pl0.routines import Piece, Role
from plrepl.languages.program import Unit
from plrepl.languages.symbols import Symbol, SymbolKind
from plrepl.lexers.pl0 import PL0Lexer


class _Part(NamedTuple):
    piece: Piece
    text: str
    heading: str
    comment: str  # the lines above it
    mentions: set[str]


def gather(units: list[Unit]) -> str:
    """A procedure that was declared again is saved as it now stands."""
    if len(units) == 1 and units[0].main:
        return units[0].source.text.rstrip("\n") + "\n"
    names = _final_names(units)
    parts = [part for unit in units for part in _parts(unit, names)]
    sections = [
        part.comment + part.text.removesuffix(";") + ";"
        for part in parts
        if part.piece.role is Role.SECTION
    ]
    routines: dict[str, _Part] = {}
    for part in parts:
        if part.piece.routine:
            name = names[part.piece.routine.span]
            routines.pop(name, None)
            routines[name] = part
    write = "writeln" if units and units[-1].details.conventions.writeln else "write"
    statements = [
        part.comment + (f"{write}({part.text})" if shows else part.text.removesuffix(";"))
        for part in parts
        if (shows := part.piece.role is Role.EXPRESSION) or part.piece.role is Role.STATEMENT
    ]
    body = indent(";\n".join(statements), "  ")
    paragraphs = [
        "\n".join([*sections, *_forwards(routines)]),
        *(f"{part.comment}{part.text};" for part in routines.values()),
        f"begin\n{body}\nend." if body else "begin\nend.",
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _forwards(routines: dict[str, _Part]) -> list[str]:
    """For those that are called above their bodies, or that had a `forward` heading."""
    called: set[str] = set()
    headings = []
    for name, part in routines.items():
        if name in called or not part.text.startswith(part.heading):
            headings.append(f"{part.heading}; forward;")
        called |= part.mentions
    return headings


def _final_names(units: list[Unit]) -> dict[Span, str]:
    """By the place of each declaration. One that a later one hides gets a numbered name."""
    taken = {word.key for unit in units for word in scan(PL0Lexer(), unit.source, ignore_case=True)}
    names: dict[Span, str] = {}
    successors: dict[str, tuple[Symbol, Unit]] = {}
    for unit in reversed(units):
        for symbol in unit.symbols:
            if symbol.kind is SymbolKind.TEMPORARY:
                continue
            name = symbol.name
            if name in successors:
                successor, its_unit = successors[name]
                if not its_unit.main and _replaces(successor, symbol):
                    name = names[successor.span]
                else:
                    name = next(n for k in count(1) if (n := f"{name}_{k}").lower() not in taken)
                    taken.add(name.lower())
            names[symbol.span], successors[symbol.name] = name, (symbol, unit)
    return names


def _replaces(new: Symbol, old: Symbol) -> bool:
    return bool(new.body and old.body) and signature_of(new).shape == signature_of(old).shape


def _parts(unit: Unit, names: dict[Span, str]) -> list[_Part]:
    lines = dict(enumerate(unit.source.lines, unit.source.first_line))
    mentions: dict[int, dict[Span, str]] = {}
    for span, symbol in unit.details.mentions:
        mentions.setdefault(span.line, {})[span] = names.get(symbol.span, symbol.name)

    def text(span: Span, used: set[str]) -> str:
        written = []
        for number in range(span.line, span.end_line + 1):
            start = span.column if number == span.line else 1
            end = span.end_column if number == span.end_line else len(lines[number]) + 1
            line = ""
            for at, name in sorted(mentions.get(number, {}).items()):
                if start <= at.column < end:
                    line += lines[number][start - 1 : at.column - 1] + name
                    start = at.end_column
                    used.add(name)
            written.append(line + lines[number][start - 1 : end - 1])
        return "\n".join(written)

    parts, done = [], unit.source.first_line - 1
    for piece in unit.details.pieces:
        above = "".join(f"{lines[n]}\n" for n in range(done + 1, piece.span.line))
        is_comment = above.strip() and _is_comment(above)
        used: set[str] = set()
        heading = text(piece.heading, set()) if piece.heading else ""
        comment = above.strip("\n") + "\n" if is_comment else ""
        parts.append(_Part(piece, text(piece.span, used), heading, comment, used))
        done = piece.span.end_line
    return parts


def _is_comment(text: str) -> bool:
    return len(scan(PL0Lexer(), Source(text))) == 1
