"""The shell as the book's `00 ?` prompt: each word goes to the next address."""

import re
from collections import Counter

from plrepl.common.source import Source
from plrepl.common.text import normalize_characters
from plrepl.languages.language import Context
from plrepl.languages.program import Program, Unit
from plrepl.languages.sml.loader import Image, load
from plrepl.machines.protocol import Cell, Value
from plrepl.machines.simpletron.instructions import Dialect

_MORE_WORDS = re.compile(r"[\s,]*[+-]?\d")


def next_address(program: Program) -> int:
    image: Image | None = program.units[-1].details if program.units else None
    return image.following if image else 0


def extend(context: Context, source: Source, dialect: Dialect) -> Unit:
    """The program with these words in it, freshly loaded. The sentinel runs it."""
    program = context.program
    typed = load(source, dialect, next_address(program))
    if typed.failed:
        return typed
    rows = _rows(program.units[-1], dialect) if program.units else {}
    rows.update(_rows(typed, dialect))
    unit = load(Source("".join(rows[address] + "\n" for address in sorted(rows))), dialect)
    data: dict[Cell, Value] = {"acc": 0}
    data.update((address, unit.data.get(address, 0)) for address in range(dialect.size))
    start = 0 if typed.details.ended else None
    return unit._replace(data=data, start=start, replaces=True, details=typed.details)


def _rows(unit: Unit, dialect: Dialect) -> dict[int, str]:
    """A line for each word, with its address, and with its comment if it has a line to itself."""
    lines, rows = unit.source.lines, {}
    words_on = Counter(note.span.line for note in unit.debug_info.values())
    for address, note in unit.debug_info.items():
        line, column, _, end = note.span
        text = lines[line - unit.source.first_line]
        # An empty word may have been written as its address alone.
        word = (
            text[column - 1 : end - 1] if unit.code[address] else dialect.show(unit.code[address])
        )
        comment = text[end - 1 :] if words_on[line] == 1 else ""
        if _MORE_WORDS.match(normalize_characters(comment)):
            comment = " ;" + comment  # a sentinel there would cut off the rows below
        rows[address] = f"{dialect.address_name(address)}: {word}{comment}".rstrip()
    return rows
