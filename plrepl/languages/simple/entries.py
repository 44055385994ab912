"""Compiles what is typed at the prompt: a numbered line is stored, and a statement runs at once."""

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind
from plrepl.languages.language import Context
from plrepl.languages.program import Unit
from plrepl.languages.simple.compiler import RETURN_WORD
from plrepl.languages.simple.memory_map import EntryKind, MemoryMap
from plrepl.languages.simple.parser import Parser, tokenize
from plrepl.languages.simple.stored_program import store_lines
from plrepl.languages.simple.syntax import Next
from plrepl.languages.simple.translator import Translator
from plrepl.lexers.simple import STATEMENTS
from plrepl.machines.protocol import Cell, Value
from plrepl.machines.simpletron.instructions import Dialect

_MAX_RESCANNED = 100_000  # characters; a longer entry is scanned as few times as possible


def compile_entry(translator: Translator, context: Context, source: Source) -> Unit:
    if len(source.text) > _MAX_RESCANNED and (size_error := translator.check_size(source)):
        return Unit(source, (size_error,))
    tokens = list(tokenize(source))
    if _is_numbered(tokens):
        return store_lines(translator, context, source, tokens)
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
        gosubs=tuple(gosub for gosub in old.gosubs if gosub.branch < old.code_end),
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
    callers = [gosub.branch for gosub in memory_map.gosubs]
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
