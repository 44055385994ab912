"""Compiles what is typed at the prompt: a numbered line is stored, and a statement runs at once."""

import re

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.common.source import Source
from plrepl.common.text import normalize_characters, shorten
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind
from plrepl.languages.language import Context
from plrepl.languages.program import Unit
from plrepl.languages.simple.compiler import RETURN_WORD
from plrepl.languages.simple.memory_map import EntryKind, MemoryMap
from plrepl.languages.simple.parser import MAX_LINE_DIGITS, Parser, tokenize
from plrepl.languages.simple.syntax import Next
from plrepl.languages.simple.translator import Translator
from plrepl.lexers.simple import STATEMENTS
from plrepl.machines.protocol import Cell, Value
from plrepl.machines.simpletron.instructions import Dialect

_MAX_RESCANNED = 100_000  # characters; a longer entry is scanned as few times as possible
_LINE_NUMBER = re.compile(r"\s*(\d{1,9})(?!\d)")
_MAX_BLANK_LINES = 100_000


def compile_entry(translator: Translator, context: Context, source: Source) -> Unit:
    if len(source.text) > _MAX_RESCANNED and (size_error := translator.check_size(source)):
        return Unit(source, (size_error,))
    tokens = list(tokenize(source))
    if _is_numbered(tokens):
        return _store_lines(translator, context, source, tokens)
    if _is_expression(tokens):
        tokens.insert(0, Token(TokenKind.KEYWORD, "print", "print", tokens[0].span))
    memory_map = MemoryMap.latest(context.program.units)
    if translator.options.interpret or _is_entry_running(context, memory_map):
        unit = translator.translate(source, tokens, memory_map, context.program.end)
    else:
        unit = _replace_last_entry(translator, context, source, tokens)
    if memory_map.source.text and not memory_map.by_name(EntryKind.LINE):
        return unit._replace(diagnostics=tuple(map(_explain_missing_line, unit.diagnostics)))
    return unit


def _replace_last_entry(
    translator: Translator, context: Context, source: Source, tokens: list[Token]
) -> Unit:
    """Compile an entry into the words that the last one used, because memory is so small."""
    old = MemoryMap.latest(context.program.units)
    base = old._replace(
        scratch=(),
        gosubs={a: gosub for a, gosub in old.gosubs.items() if gosub.branch < old.code_end},
        fault_translators={a: t for a, t in old.fault_translators.items() if a < old.code_end},
    )
    unit = translator.translate(source, tokens, base, old.code_end)
    old_code = range(old.code_end, context.program.end)
    cleared = [*old_code, *(cell for entry in old.scratch for cell in entry.cells)]
    if not context.is_paused and (return_word := old.by_name(EntryKind.TEMPORARY).get(RETURN_WORD)):
        cleared.append(return_word.location)  # no gosub is in progress, whatever the last run left
    data: dict[Cell, Value] = dict.fromkeys(cleared, 0)
    return unit._replace(code={**dict.fromkeys(old_code), **unit.code}, data=data | {**unit.data})


def _is_entry_running(context: Context, memory_map: MemoryMap) -> bool:
    """Return whether a paused run may still reach the code of an earlier entry."""
    machine = context.machine
    pcs = [machine.pc, *(pc for pc, *_ in machine.paused_runs)]
    callers = [gosub.branch for gosub in memory_map.gosubs.values()]
    return context.is_paused and max(*pcs, *callers, 0) >= memory_map.code_end


def _explain_missing_line(diagnostic: Diagnostic) -> Diagnostic:
    if diagnostic.code != "no-line":
        return diagnostic
    message = "the stored program does not compile yet, so there is no code to go to"
    return diagnostic._replace(message=message, hint="'run' shows what is wrong with it")


def is_statement(text: str, dialect: Dialect) -> bool:
    """Return True for a statement like `input x`, and False for a command: `input 3 5`, `next`."""
    if len(text) > _MAX_RESCANNED:
        return True
    cursor, lines = Cursor(list(tokenize(Source(text)))), []
    if _is_numbered(cursor.tokens):
        return True
    parser = Parser(cursor, dialect._replace(strict=False), is_numbered=False)
    cursor.parse(lambda: lines.append(parser.line()))
    return not cursor.error_count and not isinstance(lines[0].statement, Next)


def is_stored_line(text: str, dialect: Dialect) -> bool:
    """Return whether the text is a numbered line with no syntax error."""
    if len(text) > _MAX_RESCANNED:
        return False
    cursor = Cursor(list(tokenize(Source(text))))
    cursor.parse(Parser(cursor, dialect).line)
    return not cursor.error_count


def to_source(units: list[Unit]) -> str:
    """Return the stored program or, if there is none, the typed statements with line numbers."""
    if stored_text := MemoryMap.latest(units).source.text:
        return stored_text.rstrip("\n") + "\n"
    lines: list[str] = []
    for unit in units:
        prefix = "print " if _is_expression(list(tokenize(unit.source))) else ""
        lines += (prefix + line.strip() for line in unit.source.lines if line.strip())
    return "".join(f"{n * 10} {line}\n" for n, line in enumerate([*lines, "end"], 1))


def _is_numbered(tokens: list[Token]) -> bool:
    """Return True for `10 print x`, and False for `10 + x`."""
    first = next(n for n, token in enumerate(tokens) if token.key != "\n")
    return tokens[first].text.isdecimal() and tokens[first + 1].kind is not TokenKind.SYMBOL


def _is_expression(tokens: list[Token]) -> bool:
    if len(tokens) > 2 and tokens[0].kind is TokenKind.NAME and tokens[1].text.isalpha():
        return False  # a misspelt keyword, which the lexer has split into letters
    return len(tokens) > 1 and not any(token.key in ("=", *STATEMENTS) for token in tokens)


# ---- The stored program, which is edited as in BASIC: each line is known by its number


class StoredSource(Source):
    """The stored program's text. It is in no file, so only its own line numbers mean anything."""

    __slots__ = ()


def _store_lines(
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
