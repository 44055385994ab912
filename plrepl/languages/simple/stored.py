"""The program that the shell stores, whose lines are known by their own numbers alone."""

import re

from plrepl.common.source import Source
from plrepl.common.text import normalize_characters
from plrepl.languages.program import Unit

_LINE_NUMBER = re.compile(r"\s*(\d{1,9})(?!\d)")
_MOST_BLANK_LINES = 100_000


class Stored(Source):
    """Its text is in no file, so a place in that text would mean nothing to anyone."""

    __slots__ = ()


def number_of(line: str) -> int | None:
    found = _LINE_NUMBER.match(normalize_characters(line))
    return int(found[1]) if found else None


def by_number(program: Source) -> dict[int, str]:
    """Each line of a program that is stored starts with its number, or else is blank."""
    return {number: line for line in program.lines if (number := number_of(line)) is not None}


def placed_by_number(unit: Unit) -> Unit:
    """A failed unit, with the mistakes of `30 goto 99` at line 30 of its source.

    The new source has the faulty lines alone, with blank ones between. The unit stays as it is
    unless each of them has a number to itself.
    """
    lines, offset = unit.source.lines, unit.source.first_line
    texts = {found.span.line: lines[found.span.line - offset] for found in unit.diagnostics}
    numbers = {place: n for place, text in texts.items() if (n := number_of(text)) is not None}
    faulty = {number: texts[place] for place, number in numbers.items()}
    if len(faulty) < len(texts) or max(faulty) - min(faulty) > _MOST_BLANK_LINES:
        return unit
    text = "\n".join(faulty.get(number, "") for number in range(min(faulty), max(faulty) + 1))
    placed = []
    for found in unit.diagnostics:
        number = numbers[found.span.line]
        placed.append(found._replace(span=found.span._replace(line=number, end_line=number)))
    return Unit(Source(text, first_line=min(faulty)), tuple(placed))
