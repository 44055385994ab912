"""The compiler at work: the whole sequence, or one moment of it."""

from collections.abc import Callable, Sequence

from pygments.lexer import Lexer
from rich.text import Text

from plrepl.debugger.compilation import Compilation, CompilerState, state_after
from plrepl.languages.compiling.recorder import CompilerEvent, EventKind
from plrepl.views.carets import escape
from plrepl.views.highlight import coloured_line
from plrepl.views.screen import Viewport, beside, stacked, styled, wrapped
from plrepl.views.source import around

AddressName = Callable[[int], str]

_STYLES = {
    EventKind.TOKEN: "faint",
    EventKind.SYMBOL: "variable",
    EventKind.EMIT: "code",
    EventKind.OPEN: "warning",
    EventKind.PATCH: "changed",
    EventKind.WORK: "constant",
}
_REMARKS = {EventKind.OPEN: "to be patched"}
_GAP = 2  # columns between the rules, the symbols and the code
_RULES_WIDTH = 20


def event_text(event: CompilerEvent, desk: CompilerState, name: AddressName) -> Text:
    """One line. `desk` is what there was before the event."""
    if event.kind is EventKind.PASS:
        return styled(event.text, "title")
    verb = event.table if event.kind is EventKind.WORK else event.kind.value
    text = styled(f"{verb:7} ", _STYLES[event.kind])
    if event.address is not None:
        text.append(f"{name(event.address)}: ", "faint")
    text.append_text(
        styled(event.text or "(empty)", "" if event.kind is EventKind.TOKEN else "value")
    )
    was = desk.code.get(event.address) if event.address is not None else None
    remark = f"was {was}" if event.kind is EventKind.PATCH and was else _REMARKS.get(event.kind, "")
    return text.append_text(styled(f"  ({remark})" if remark else "", "faint"))


def _rules(rules: Sequence[str], room: int) -> Text:
    """The innermost rules, as many as fit."""
    text = " > ".join(rules)
    if len(text) > room and len(rules) > 1:
        cut = text.find(" > ", max(len(text) - room + len("..."), 0))
        text = "..." + text[cut if cut >= 0 else text.rindex(" > ") :]
    return styled(text, "faint")


def _line_number(compilation: Compilation, number: int) -> tuple[str, str]:
    """Where lines carry numbers of their own, a second number would only mislead."""
    unit = compilation.unit
    digits = len(str(unit.source.first_line + unit.source.text.count("\n")))
    return "" if unit.line_names else f"{number:>{digits}}  ", "gutter"


def _fitted(rows: list[Text], width: int) -> list[Text]:
    """Rows that are too long go on below, so that nothing is cut off."""
    return [part for row in rows for part in wrapped(row, width)]


def sequence_view(compilation: Compilation, name: AddressName, viewport: Viewport) -> Text:
    """Each event, with the open rules beside it whenever they have changed."""
    source, desk = compilation.unit.source, CompilerState()
    lines, rows, line = source.lines, [], 0
    rules: tuple[str, ...] = ()
    for event in compilation.events:
        if event.kind is EventKind.PASS:
            line = 0
        elif event.span and event.span.line > line:
            line = event.span.line
            for text in lines[line - source.first_line :][:1]:
                number = _line_number(compilation, line)
                rows.append(Text.assemble(number, styled(text.strip(), "title")))
        row = Text.assemble(
            "  " * (event.kind is not EventKind.PASS), event_text(event, desk, name)
        )
        earlier, rules = rules, event.rules
        if rules and rules != earlier:
            row.append(" " * max(28 - row.cell_len, 2))
            if row.cell_len + _rules(rules, 0).cell_len > viewport.width:
                rows.append(row)
                row = Text(" " * min(28, viewport.width // 2))
            row.append_text(_rules(rules, viewport.width - row.cell_len))
        rows.append(row)
        desk.note(event)
    for row in rows:
        row.rstrip()
    return stacked(_fitted(rows, viewport.width))


def moment_rows(
    compilation: Compilation, index: int, lexer: type[Lexer], name: AddressName, viewport: Viewport
) -> list[Text]:
    """A screenful: the source, the event, and the rules, tables and code just after it."""
    events = compilation.events
    event, desk = events[index], state_after(events[:index])
    news = Text.assemble((viewport.draw("▶ "), "pointer"), event_text(event, desk, name))
    desk.note(event)
    title = f"{desk.title or 'Compiling'}: {index + 1} of {len(events)}"
    rows = [
        _rule(title, viewport.width, viewport),
        *_source(compilation, event, desk, lexer, viewport),
        Text(),
    ]
    rows += [*wrapped(news, viewport.width), Text()][:2]

    # The widths suit the whole compilation, so the columns stay still from one key to the next.
    longest = max((len(e.text) for e in events if e.address is not None), default=0)
    code_width = min(max(longest, 9) + 6, viewport.width * 9 // 20)
    longest = max((len(e.text) for e in events if e.kind is EventKind.SYMBOL), default=0)
    spare = viewport.width - code_width - _GAP
    rules_are_beside = spare >= _RULES_WIDTH + _GAP + min(max(longest, 30), 40)
    if not rules_are_beside:
        path = _rules(event.rules, 2 * (viewport.width - _RULES_WIDTH))
        rows += [*wrapped(Text.assemble(("rules open  ", "title"), path), viewport.width), Text()][
            :2
        ]
    width = min(spare - _RULES_WIDTH - _GAP, max(longest, 40)) if rules_are_beside else spare
    room = max(viewport.height - len(rows) - 1, 1)
    band = beside(
        [_rule("symbols", width, viewport), *_tables(event, desk, room, width, viewport)],
        [_rule("code", code_width, viewport), *_code(event, desk, name, room, code_width)],
        _GAP,
    )
    if rules_are_beside:
        rules = [styled(rule) for rule in event.rules[-room:]]
        rules[-1:] = [styled(rule, "value") for rule in event.rules[-1:]]
        band = beside([_rule("rules open", _RULES_WIDTH, viewport), *rules], band, _GAP)
    return [stacked([row], viewport.width) for row in rows + band][: viewport.height]


def _around_style(rows: list[Text], styles: Sequence[str], height: int) -> list[Text]:
    """`height` of the rows, with the first that has one of these styles among them."""
    marked = (n for n, row in enumerate(rows) if any(span.style in styles for span in row.spans))
    return [rows[n] for n in around(next(marked, len(rows) // 2), height, 0, len(rows) - 1)]


def _rule(title: str, width: int, viewport: Viewport) -> Text:
    text = styled(title + " ", "title")
    return stacked([text.append(viewport.draw("─" * (width - text.cell_len)), "faint")], width)


def _source(
    compilation: Compilation,
    event: CompilerEvent,
    desk: CompilerState,
    lexer: type[Lexer],
    viewport: Viewport,
) -> list[Text]:
    """What has not been read is grey, and what the event is about is marked."""
    source, span, rows = compilation.unit.source, event.span, []
    lines, first = source.lines, source.first_line
    width = viewport.width - len(_line_number(compilation, first)[0]) - 1
    height = max(viewport.height // 3, 1)
    centre = span.line if span else desk.read_up_to[0]
    for number in around(centre, height, first, first + len(lines) - 1):
        line = lines[number - first]
        read_line, read_column = desk.read_up_to
        read = len(line) if number < read_line else read_column - 1 if number == read_line else 0
        pieces = coloured_line(lexer, source.text, number - first)
        text = Text.assemble(*((escape(piece), style) for piece, style in pieces))
        text = text[: len(escape(line[:read]))].append(escape(line[read:]), "faint")
        if span and span.line <= number <= span.end_line:
            start = len(escape(line[: span.column - 1])) if number == span.line else 0
            end = len(escape(line[: span.end_column - 1])) if number == span.end_line else len(text)
            text.stylize("next" if event.kind is EventKind.TOKEN else "active", start, end)
            text = text[max(start - width * height, 0) :]
        head, *rest = wrapped(text[: 2 * width * height], width)
        rows.append(Text.assemble(" ", _line_number(compilation, number), head))
        rows += [Text.assemble(" " * (viewport.width - width), part) for part in rest]
    return _around_style(rows, ("next", "active"), height)


def _tables(
    event: CompilerEvent, desk: CompilerState, room: int, width: int, viewport: Viewport
) -> list[Text]:
    working = []
    for table, text in desk.tables.items():
        style = "changed" if event.kind is EventKind.WORK and event.table == table else ""
        working += [_rule(table, width, viewport), *wrapped(styled(text, style), width)[-2:]]
    room_left = max(room - len(working), 1)
    symbols = [styled(text) for text in desk.symbols[-room_left:]]
    if event.kind is EventKind.SYMBOL:
        symbols[-1].stylize("changed")
    return (_fitted(symbols, width)[-room_left:] + working)[:room]


def _code(
    event: CompilerEvent, desk: CompilerState, name: AddressName, room: int, width: int
) -> list[Text]:
    """`?` marks an instruction that is still to be patched, and `*` the one just written."""
    addresses, rows = sorted(desk.code), []
    centre = addresses.index(event.address) if event.address in desk.code else len(addresses)
    for address in (addresses[n] for n in around(centre, room, 0, len(addresses) - 1)):
        sign, style = ("*", "changed") if address == event.address else (" ", "code")
        sign, style = ("?", "warning") if address in desk.open else (sign, style)
        number = (f"{name(address):>3} ", "faint")
        rows.append(Text.assemble(number, styled(f"{sign} {desk.code[address]}", style)))
    return _fitted(rows, width)
