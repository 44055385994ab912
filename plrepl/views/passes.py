"""The compiler at work: the whole sequence, or one moment of it."""

from collections.abc import Callable, Sequence

from pygments.lexer import Lexer
from rich.text import Text

from plrepl.debugger.compilation import Compilation, Desk, desk_after
from plrepl.languages.compiling.recorder import Act, Event
from plrepl.views.carets import shown
from plrepl.views.highlight import coloured_line
from plrepl.views.screen import Look, beside, said, stacked, wrapped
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
_GAP = 2  # columns between the rules, the symbols and the code
_RULES_WIDTH = 20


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


def _rules(rules: Sequence[str], room: int) -> Text:
    """The innermost rules, as many as fit."""
    text = " > ".join(rules)
    if len(text) > room and len(rules) > 1:
        cut = text.find(" > ", max(len(text) - room + len("..."), 0))
        text = "..." + text[cut if cut >= 0 else text.rindex(" > ") :]
    return said(text, "faint")


def _line_number(compilation: Compilation, number: int) -> tuple[str, str]:
    """Where lines carry numbers of their own, a second number would only mislead."""
    unit = compilation.unit
    digits = len(str(unit.source.first_line + unit.source.text.count("\n")))
    return "" if unit.line_names else f"{number:>{digits}}  ", "gutter"


def _fitted(rows: list[Text], width: int) -> list[Text]:
    """Rows that are too long go on below, so that nothing is cut off."""
    return [part for row in rows for part in wrapped(row, width)]


def sequence_view(compilation: Compilation, name: AddressName, look: Look) -> Text:
    """Each event, with the open rules beside it whenever they have changed."""
    source, desk = compilation.unit.source, Desk()
    lines, rows, line = source.lines, [], 0
    rules: tuple[str, ...] = ()
    for event in compilation.events:
        if event.act is Act.PASS:
            line = 0
        elif event.span and event.span.line > line:
            line = event.span.line
            for text in lines[line - source.first_line :][:1]:
                number = _line_number(compilation, line)
                rows.append(Text.assemble(number, said(text.strip(), "title")))
        row = Text.assemble("  " * (event.act is not Act.PASS), event_text(event, desk, name))
        earlier, rules = rules, event.rules
        if rules and rules != earlier:
            row.append(" " * max(28 - row.cell_len, 2))
            if row.cell_len + _rules(rules, 0).cell_len > look.width:
                rows.append(row)
                row = Text(" " * min(28, look.width // 2))
            row.append_text(_rules(rules, look.width - row.cell_len))
        rows.append(row)
        desk.note(event)
    for row in rows:
        row.rstrip()
    return stacked(_fitted(rows, look.width))


def moment_rows(
    compilation: Compilation, index: int, lexer: type[Lexer], name: AddressName, look: Look
) -> list[Text]:
    """A screenful: the source, the event, and the rules, tables and code just after it."""
    events = compilation.events
    event, desk = events[index], desk_after(events[:index])
    news = Text.assemble((look.draw("▶ "), "pointer"), event_text(event, desk, name))
    desk.note(event)
    title = f"{desk.title or 'Compiling'}: {index + 1} of {len(events)}"
    rows = [_rule(title, look.width, look), *_source(compilation, event, desk, lexer, look), Text()]
    rows += [*wrapped(news, look.width), Text()][:2]

    # The widths suit the whole compilation, so the columns stay still from one key to the next.
    longest = max((len(e.text) for e in events if e.address is not None), default=0)
    code_width = min(max(longest, 9) + 6, look.width * 9 // 20)
    longest = max((len(e.text) for e in events if e.act is Act.SYMBOL), default=0)
    spare = look.width - code_width - _GAP
    rules_are_beside = spare >= _RULES_WIDTH + _GAP + min(max(longest, 30), 40)
    if not rules_are_beside:
        path = _rules(event.rules, 2 * (look.width - _RULES_WIDTH))
        rows += [*wrapped(Text.assemble(("rules open  ", "title"), path), look.width), Text()][:2]
    width = min(spare - _RULES_WIDTH - _GAP, max(longest, 40)) if rules_are_beside else spare
    room = max(look.height - len(rows) - 1, 1)
    band = beside(
        [_rule("symbols", width, look), *_tables(event, desk, room, width, look)],
        [_rule("code", code_width, look), *_code(event, desk, name, room, code_width)],
        _GAP,
    )
    if rules_are_beside:
        rules = [said(rule) for rule in event.rules[-room:]]
        rules[-1:] = [said(rule, "value") for rule in event.rules[-1:]]
        band = beside([_rule("rules open", _RULES_WIDTH, look), *rules], band, _GAP)
    return [stacked([row], look.width) for row in rows + band][: look.height]


def _around_style(rows: list[Text], styles: Sequence[str], height: int) -> list[Text]:
    """`height` of the rows, with the first that has one of these styles among them."""
    marked = (n for n, row in enumerate(rows) if any(span.style in styles for span in row.spans))
    return [rows[n] for n in around(next(marked, len(rows) // 2), height, 0, len(rows) - 1)]


def _rule(title: str, width: int, look: Look) -> Text:
    text = said(title + " ", "title")
    return stacked([text.append(look.draw("─" * (width - text.cell_len)), "faint")], width)


def _source(
    compilation: Compilation, event: Event, desk: Desk, lexer: type[Lexer], look: Look
) -> list[Text]:
    """What has not been read is grey, and what the event is about is marked."""
    source, span, rows = compilation.unit.source, event.span, []
    lines, first = source.lines, source.first_line
    width = look.width - len(_line_number(compilation, first)[0]) - 1
    height = max(look.height // 3, 1)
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
            text = text[max(start - width * height, 0) :]
        head, *rest = wrapped(text[: 2 * width * height], width)
        rows.append(Text.assemble(" ", _line_number(compilation, number), head))
        rows += [Text.assemble(" " * (look.width - width), part) for part in rest]
    return _around_style(rows, ("next", "active"), height)


def _tables(event: Event, desk: Desk, room: int, width: int, look: Look) -> list[Text]:
    working = []
    for table, text in desk.tables.items():
        style = "changed" if event.act is Act.WORK and event.table == table else ""
        working += [_rule(table, width, look), *wrapped(said(text, style), width)[-2:]]
    room_left = max(room - len(working), 1)
    symbols = [said(text) for text in desk.symbols[-room_left:]]
    if event.act is Act.SYMBOL:
        symbols[-1].stylize("changed")
    return (_fitted(symbols, width)[-room_left:] + working)[:room]


def _code(event: Event, desk: Desk, name: AddressName, room: int, width: int) -> list[Text]:
    """`?` marks an instruction that is still to be patched, and `*` the one just written."""
    addresses, rows = sorted(desk.code), []
    centre = addresses.index(event.address) if event.address in desk.code else len(addresses)
    for address in (addresses[n] for n in around(centre, room, 0, len(addresses) - 1)):
        sign, style = ("*", "changed") if address == event.address else (" ", "code")
        sign, style = ("?", "warning") if address in desk.open else (sign, style)
        number = (f"{name(address):>3} ", "faint")
        rows.append(Text.assemble(number, said(f"{sign} {desk.code[address]}", style)))
    return _fitted(rows, width)
