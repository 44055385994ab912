"""Edits the program that the shell stores, as BASIC does: each line is known by its number."""

import re

from plrepl.common.diagnostics import in_source_order
from plrepl.common.source import Source
from plrepl.common.text import normalize_characters, shorten
from plrepl.languages.compiling.cursor import Cursor, Token
from plrepl.languages.language import Context
from plrepl.languages.program import Unit
from plrepl.languages.simple.memory_map import EntryKind, MemoryMap
from plrepl.languages.simple.parser import MAX_LINE_DIGITS, Parser, tokenize
from plrepl.languages.simple.translator import Translator
from plrepl.machines.protocol import Cell, Value

_LINE_NUMBER = re.compile(r"\s*(\d{1,9})(?!\d)")
_MAX_BLANK_LINES = 100_000


class StoredSource(Source):
    """The stored program's text. It is in no file, so only its own line numbers mean anything."""

    __slots__ = ()


def store_lines(
    translator: Translator, context: Context, source: Source, tokens: list[Token]
) -> Unit:
    """Add, replace or delete lines. Only syntax is checked, as other lines may be still to come."""
    old_lines, typed_lines = MemoryMap.latest(context.program.units).source.lines, source.lines
    stored = {number: line for line in old_lines if (number := _number_of(line)) is not None}
    # `tree` shows the typed lines, and `passes` the whole program that they make.
    recorder = translator.recorder
    cursor = Cursor(tokens, recorder if recorder and recorder.syntax_only else None)
    parser = Parser(cursor, translator.dialect)

    def delete_line(number: Token) -> None:
        if len(number.text) > MAX_LINE_DIGITS or not stored.pop(int(number.text), ""):
            message = f"there is no line {shorten(number.text)} to delete"
            cursor.error(number.span, "no-line", message, "a bare number deletes that line")

    def edit_lines() -> None:
        while not cursor.at_end:
            first = cursor.token
            if cursor.at("\n"):
                cursor.skip()
            elif first.text.isdecimal() and cursor.peek().key in ("\n", ""):
                delete_line(cursor.skip())
            elif (number := parser.line().number) is not None:
                stored[number] = typed_lines[first.span.line - source.first_line].strip()

    cursor.parse(edit_lines)
    if cursor.error_count:
        return renumber_errors(Unit(source, in_source_order(cursor.diagnostics)))
    text = "".join(stored[number] + "\n" for number in sorted(stored))
    line_names = dict(enumerate(sorted(stored), 1))
    if cursor.recorder:
        return Unit(source, (), line_names=line_names)
    unit = _recompile(translator, context, StoredSource(text))
    return unit._replace(diagnostics=(), start=None, is_replacement=True, line_names=line_names)


def _recompile(translator: Translator, context: Context, source: Source) -> Unit:
    """Compile the stored program if possible. Either way, the variables keep their values."""
    old = MemoryMap.latest(context.program.units).by_name(EntryKind.VARIABLE)
    unit = translator.translate(source, tokenize(source), variables=old.values())
    if unit.failed:
        unit = translator.make_placeholder(source, old.values())
    size = 0 if translator.options.interpret else translator.dialect.size
    data: dict[Cell, Value] = {**dict.fromkeys(range(size), 0), **unit.data}
    for name, entry in unit.details_as(MemoryMap).by_name(EntryKind.VARIABLE).items():
        if name in old and old[name].type == entry.type:
            values = map(context.machine.read, old[name].cells)
            data.update(zip(entry.cells, values, strict=True))
    return unit._replace(data=data)


def renumber_errors(unit: Unit) -> Unit:
    """Return a failed unit in which the errors of `30 goto 99` are at line 30 of the source.

    The new source has only the faulty lines, with blank ones between them. The unit is returned
    unchanged unless each of those lines has a number, and a different one.
    """
    lines, offset = unit.source.lines, unit.source.first_line
    texts = {d.span.line: lines[d.span.line - offset] for d in unit.diagnostics}
    numbers = {line: n for line, text in texts.items() if (n := _number_of(text)) is not None}
    faulty = {number: texts[line] for line, number in numbers.items()}
    if len(faulty) < len(texts) or max(faulty) - min(faulty) > _MAX_BLANK_LINES:
        return unit
    text = "\n".join(faulty.get(number, "") for number in range(min(faulty), max(faulty) + 1))
    moved = []
    for diagnostic in unit.diagnostics:
        number = numbers[diagnostic.span.line]
        span = diagnostic.span._replace(line=number, end_line=number)
        moved.append(diagnostic._replace(span=span))
    return Unit(Source(text, first_line=min(faulty)), tuple(moved))


def _number_of(line: str) -> int | None:
    match = _LINE_NUMBER.match(normalize_characters(line))
    return int(match[1]) if match else None
