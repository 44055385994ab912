"""The shell as a live BASIC: numbered lines are stored, and statements run at once."""

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.common.source import Source
from plrepl.languages.compiling.cursor import Cursor, Token, TokenKind
from plrepl.languages.language import Context
from plrepl.languages.program import Unit
from plrepl.languages.simple.parser import Parser, stream_of, tokens_of
from plrepl.languages.simple.stored import Stored, by_number, placed_by_number
from plrepl.languages.simple.syntax import Next
from plrepl.languages.simple.table import WAY_BACK, Layout, Use, layout_of
from plrepl.languages.simple.translation import Translator
from plrepl.lexers.simple import STATEMENTS
from plrepl.machines.protocol import Cell, Value
from plrepl.machines.simpletron.instructions import Dialect

_LONG = 100_000  # characters; such an entry is not read more often than it must be


def extend(translator: Translator, context: Context, source: Source) -> Unit:
    if len(source.text) > _LONG and (refusal := translator.refusal(stream_of(source))):
        return Unit(source, (refusal,))
    tokens = tokens_of(source)
    if _is_numbered(tokens):
        return _store(translator, context, source, tokens)
    if _is_expression(tokens):
        tokens.insert(0, Token(TokenKind.KEYWORD, "print", "print", tokens[0].span))
    layout = layout_of(context.program)
    if translator.options.interpret or _entry_is_running(context, layout):
        unit = translator.entry(source, tokens, layout, context.program.end)
    else:
        unit = _in_place_of_the_last(translator, context, source, tokens)
    if layout.program.text and not layout.named(Use.LINE):
        return unit._replace(diagnostics=tuple(map(_blame_the_program, unit.diagnostics)))
    return unit


def _in_place_of_the_last(
    translator: Translator, context: Context, source: Source, tokens: list[Token]
) -> Unit:
    """Words are scarce, so an entry takes those that the last one borrowed."""
    layout = layout_of(context.program)
    unit = translator.entry(source, tokens, _given_back(layout), layout.code_end)
    old_code = range(layout.code_end, context.program.end)
    cleared = [*old_code, *(cell for entry in layout.borrowed for cell in entry.cells)]
    if not context.paused and (way_back := layout.named(Use.TEMPORARY).get(WAY_BACK)):
        cleared.append(way_back.location)  # no gosub is in progress, whatever the last run left
    data: dict[Cell, Value] = dict.fromkeys(cleared, 0)
    return unit._replace(code={**dict.fromkeys(old_code), **unit.code}, data=data | {**unit.data})


def _blame_the_program(found: Diagnostic) -> Diagnostic:
    if found.code != "no-line":
        return found
    message = "the stored program does not compile yet, so there is no code to go to"
    return found._replace(message=message, hint="run shows what is wrong with it")


def is_statement(text: str, dialect: Dialect) -> bool:
    """`input x` is, and `input 3 5` is not. `next` is, but only inside an entry."""
    if len(text) > _LONG:
        return True
    cursor, lines = Cursor(tokens_of(Source(text))), []
    if _is_numbered(cursor.tokens):
        return True
    parser = Parser(cursor, dialect._replace(strict=False), numbered=False)
    cursor.parse(lambda: lines.append(parser.line()))
    return not cursor.error_count and not any(isinstance(a, Next) for a in lines[0].actions)


def is_stored_line(text: str, dialect: Dialect) -> bool:
    """Whether it is a numbered line that has no mistake of its own."""
    if len(text) > _LONG:
        return False
    cursor = Cursor(tokens_of(Source(text)))
    cursor.parse(Parser(cursor, dialect).line)
    return not cursor.error_count


def saved(units: list[Unit]) -> str:
    """The stored program; or, if there is none, the statements typed, with numbers."""
    layout: Layout = units[-1].details if units else Layout()
    if layout.program.text:
        return layout.program.text.rstrip("\n") + "\n"
    lines = [
        "print " * _is_expression(tokens_of(unit.source)) + line.strip()
        for unit in units
        for line in unit.source.lines
        if line.strip()
    ]
    return "".join(f"{n * 10} {line}\n" for n, line in enumerate([*lines, "end"], 1))


def _is_numbered(tokens: list[Token]) -> bool:
    """`10 print x` is, and `10 + x` is not."""
    first = next(n for n, token in enumerate(tokens) if token.key != "\n")
    return tokens[first].text.isdecimal() and tokens[first + 1].kind is not TokenKind.SYMBOL


def _is_expression(tokens: list[Token]) -> bool:
    if len(tokens) > 2 and tokens[0].kind is TokenKind.NAME and tokens[1].text.isalpha():
        return False
    return len(tokens) > 1 and not any(token.key in ("=", *STATEMENTS) for token in tokens)


def _entry_is_running(context: Context, layout: Layout) -> bool:
    """Whether a paused run will yet come to the words that earlier entries have borrowed."""
    machine = context.machine
    pcs = [machine.pc, *(pc for pc, *_ in machine.suspended)]
    callers = [call.branch for call in layout.calls]
    return context.paused and max(*pcs, *callers, 0) >= layout.code_end


def _given_back(layout: Layout) -> Layout:
    return layout._replace(
        borrowed=(),
        calls=tuple(call for call in layout.calls if call.branch < layout.code_end),
        guards={at: guard for at, guard in layout.guards.items() if at < layout.code_end},
    )


def _store(translator: Translator, context: Context, source: Source, tokens: list[Token]) -> Unit:
    """Only a line's own syntax is checked now, as the lines that it needs may be still to come."""
    layout = layout_of(context.program)
    stored = by_number(layout.program)
    # `tree` shows the typed lines, and `passes` the whole program that they make.
    recorder = translator.recorder
    cursor = Cursor(tokens, recorder if recorder and recorder.syntax_only else None)
    parser = Parser(cursor, translator.dialect)

    def edit() -> None:
        while not cursor.at_end:
            first = cursor.token
            if cursor.at("\n"):
                cursor.skip()
            elif not (first.text.isdecimal() and cursor.peek().key in ("\n", "")):
                if (number := parser.line().number) is not None:
                    stored[number] = typed[first.span.line - source.first_line].strip()
            elif cursor.skip() and (len(first.text) > 9 or not stored.pop(int(first.text), "")):
                message = f"there is no line {first} to delete".replace("'", "")
                cursor.error(first.span, "no-line", message, "a bare number deletes that line")

    typed = source.lines
    cursor.parse(edit)
    if cursor.error_count:
        return placed_by_number(Unit(source, in_source_order(cursor.diagnostics)))
    text = "".join(stored[number] + "\n" for number in sorted(stored))
    names = dict(enumerate(sorted(stored), 1))
    if cursor.recorder:
        return Unit(source, (), line_names=names)
    unit = _with_live_variables(translator, context, Stored(text))
    return unit._replace(diagnostics=(), start=None, replaces=True, line_names=names)


def _with_live_variables(translator: Translator, context: Context, source: Source) -> Unit:
    """The program, if it compiles yet. Either way the variables keep their values."""
    machine, old = context.machine, layout_of(context.program).named(Use.VARIABLE)
    unit = translator.program(source, stream_of(source), old.values())
    if unit.failed:
        unit = translator.variables_alone(source, old.values())
    size = 0 if translator.options.interpret else translator.dialect.size
    data: dict[Cell, Value] = {**dict.fromkeys(range(size), 0), **unit.data}
    for name, entry in unit.details.named(Use.VARIABLE).items():
        if name in old and old[name].type == entry.type:
            data.update(zip(entry.cells, map(machine.read, old[name].cells), strict=True))
    return unit._replace(data=data)
