"""The compiler at work: the whole sequence, or one moment of it."""

from collections.abc import Callable

from pygments.lexer import Lexer
from rich.text import Text

from plrepl.debugger.compilation import Compilation, Desk, desk_after
from plrepl.languages.passes import Act, Event
from plrepl.views.carets import shown
from plrepl.views.highlight import coloured_line
from plrepl.views.screen import Look, beside, said, stacked
from plrepl.views.source import around

AddressName = Callable[[int], str]

_STYLES = {
    Act.TOKEN: "faint",
    Act.SYMBOL: "variable",
    Act.EMIT: "code",
    Act.OPEN: "warning",
    Act.PATCH: "changed",
    Act.WORK: "constant",
}
_REMARKS = {Act.OPEN: "to be patched"}


def event_text(event: Event, desk: Desk, name: AddressName) -> Text:
    """One line. `desk` is what there was before the event."""
    if event.act is Act.PASS:
        return said(event.text, "title")
    verb = event.table if event.act is Act.WORK else event.act.value
    text = said(f"{verb:7} ", _STYLES[event.act])
    if event.address is not None:
        text.append(f"{name(event.address)}: ", "faint")
    text.append_text(said(event.text or "(empty)", "" if event.act is Act.TOKEN else "value"))
    was = desk.code.get(event.address) if event.address is not None else None
    remark = f"was {was}" if event.act is Act.PATCH and was else _REMARKS.get(event.act, "")
    return text.append_text(said(f"  ({remark})" if remark else "", "faint"))


def _rules(event: Event, room: int) -> Text:
    """The innermost rules, as many as fit."""
    text = " > ".join(event.rules)
    while len(text) > room and " > " in text.removeprefix("... > "):
        text = "... > " + text.removeprefix("... > ").partition(" > ")[2]
    return said(text, "faint")


def sequence_view(compilation: Compilation, name: AddressName, look: Look) -> Text:
    """Each event, with the open rules beside it whenever they have changed."""
    source, desk = compilation.unit.source, Desk()
    lines, rows, line, rules = source.lines, [], 0, None
    for event in compilation.events:
        if event.act is Act.PASS:
            line = 0
        elif event.span and event.span.line > line:
            line = event.span.line
            rows += [said(text.strip(), "title") for text in lines[line - source.first_line :][:1]]
        row = Text.assemble("  " * (event.act is not Act.PASS), event_text(event, desk, name))
        if event.rules != rules and event.rules:
            row.append(" " * max(28 - row.cell_len, 2))
            row.append_text(_rules(event, look.width - row.cell_len))
        rows.append(row)
        rules = event.rules
        desk.note(event)
    return stacked(rows, look.width)


def moment_rows(
    compilation: Compilation, index: int, lexer: type[Lexer], name: AddressName, look: Look
) -> list[Text]:
    """A screenful: the source, the event, and the rules, tables and code just after it."""
    event, desk = compilation.events[index], desk_after(compilation.events[:index])
    news = event_text(event, desk, name)
    desk.note(event)
    height = min(len(compilation.unit.source.lines), max(look.height // 3, 1))
    title = f"{desk.title or 'Compiling'}: {index + 1} of {len(compilation.events)}"
    rows = [_rule(title, look.width, look), *_source(compilation, event, desk, lexer, height, look)]
    rows += [Text(), Text.assemble((look.draw("▶ "), "pointer"), news), Text()]
    room = look.height - len(rows) - 1
    longest = max((len(e.text) for e in compilation.events if e.address is not None), default=0)
    narrow, code = min(look.width // 4, 20), min(max(longest, 9) + 6, look.width * 9 // 20)
    widths = [narrow, min(look.width - narrow - code - 4, 40), code]
    rules = [said(rule) for rule in event.rules]
    rules[-1:] = [said(rule, "value") for rule in event.rules[-1:]]
    columns = (
        ("rules open", rules[-room:]),
        ("symbols", _tables(event, desk, room, widths[1], look)),
        ("code", _code(event, desk, name, room)),
    )
    band: list[Text] = []
    for (heading, content), width in zip(columns, widths, strict=True):
        column = [_rule(heading, width, look), *(stacked([row], width) for row in content)]
        band = beside(band, column, gap=2) if band else column
    return [stacked([row], look.width) for row in rows + band]


def _rule(title: str, width: int, look: Look) -> Text:
    text = said(title + " ", "title")
    return stacked([text.append(look.draw("─" * (width - text.cell_len)), "faint")], width)


def _source(
    compilation: Compilation, event: Event, desk: Desk, lexer: type[Lexer], height: int, look: Look
) -> list[Text]:
    """What has not been read is grey, and what the event is about is marked."""
    source, span, rows = compilation.unit.source, event.span, []
    lines, first = source.lines, source.first_line
    centre = span.line if span else desk.read_up_to[0]
    for number in around(centre, height, first, first + len(lines) - 1):
        line = lines[number - first]
        read_line, read_column = desk.read_up_to
        read = len(line) if number < read_line else read_column - 1 if number == read_line else 0
        pieces = coloured_line(lexer, source.text, number - first)
        text = Text.assemble(*((shown(piece), style) for piece, style in pieces))
        text = text[: len(shown(line[:read]))].append(shown(line[read:]), "faint")
        if span and span.line <= number <= span.end_line:
            start = len(shown(line[: span.column - 1])) if number == span.line else 0
            end = len(shown(line[: span.end_column - 1])) if number == span.end_line else len(text)
            text.stylize("next" if event.act is Act.TOKEN else "active", start, end)
            text = text[max(min(start, end - look.width + 12), 0) :]
        rows.append(Text.assemble("  ", text))
    return rows


def _tables(event: Event, desk: Desk, room: int, width: int, look: Look) -> list[Text]:
    working = []
    for table, text in desk.tables.items():
        style = "changed" if event.act is Act.WORK and event.table == table else ""
        working += [_rule(table, width, look), said(text[-width:], style)]
    symbols = [said(text) for text in desk.symbols[-max(room - len(working), 1) :]]
    if event.act is Act.SYMBOL:
        symbols[-1].stylize("changed")
    return (symbols + working)[:room]


def _code(event: Event, desk: Desk, name: AddressName, room: int) -> list[Text]:
    """`?` marks an instruction that is still to be patched, and `*` the one just written."""
    addresses, rows = sorted(desk.code), []
    centre = addresses.index(event.address) if event.address in desk.code else len(addresses)
    for address in (addresses[n] for n in around(centre, room, 0, len(addresses) - 1)):
        sign, style = ("*", "changed") if address == event.address else (" ", "code")
        sign, style = ("?", "warning") if address in desk.open else (sign, style)
        number = (f"{name(address):>3} ", "faint")
        rows.append(Text.assemble(number, said(f"{sign} {desk.code[address]}", style)))
    return rows
