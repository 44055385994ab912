"""Views of a compiler at work, for `passes`: all its events in a list, or one event as a slide."""

from collections.abc import Callable, Sequence

from pygments.lexer import Lexer
from rich.text import Text

from plrepl.debugger.compilation import Compilation, CompilerState, state_after
from plrepl.languages.compiling.recorder import CompilerEvent, EventKind
from plrepl.languages.program import Unit
from plrepl.views.carets import escape
from plrepl.views.highlight import highlight_line
from plrepl.views.screen import Viewport, concat, join_lines, side_by_side, styled, wrap_lines
from plrepl.views.source import range_around

AddressNamer = Callable[[int], str]

_STYLES = {
    EventKind.TOKEN: "faint",
    EventKind.SYMBOL: "variable",
    EventKind.EMIT: "code",
    EventKind.EMIT_UNPATCHED: "warning",
    EventKind.PATCH: "changed",
    EventKind.TABLE: "constant",
}
_RULES_COLUMN = 28  # where the open rules start, in the list
_RULES_WIDTH = 20  # of their panel, on a slide
_GAP = 2  # columns between panels


def event_list_view(compilation: Compilation, name: AddressNamer, viewport: Viewport) -> Text:
    """List the events under their source lines, with the open rules wherever those change."""
    unit, state = compilation.unit, CompilerState()
    lines = dict(enumerate(unit.source.lines, unit.source.first_line))
    rows, line = [], 0
    previous_rules: tuple[str, ...] = ()
    for event in compilation.events:
        if event.kind is EventKind.PASS:
            line = 0
        elif event.span and event.span.line > line:
            line = event.span.line
            if line in lines:
                rows.append(concat(_gutter(unit, line), styled(lines[line].strip(), "title")))
        indent = "" if event.kind is EventKind.PASS else "  "
        row, rules = concat(indent, _event_text(event, state, name)), event.rules
        if rules and rules != previous_rules:
            row.append(" " * max(_RULES_COLUMN - row.cell_len, 2))
            if row.cell_len + _rule_path(rules, 0).cell_len > viewport.width:
                rows.append(row)
                row = Text(" " * min(_RULES_COLUMN, viewport.width // 2))
            row.append_text(_rule_path(rules, viewport.width - row.cell_len))
        rows.append(row)
        previous_rules = rules
        state.apply(event)
    for row in rows:
        row.rstrip()
    return join_lines(wrap_lines(rows, viewport.width))


def _event_text(event: CompilerEvent, state_before: CompilerState, name: AddressNamer) -> Text:
    if event.kind is EventKind.PASS:
        return styled(event.text, "title")
    verb = event.table if event.kind is EventKind.TABLE else event.kind.value
    text = styled(f"{verb:7} ", _STYLES[event.kind])
    if event.address is not None:
        text.append(f"{name(event.address)}: ", "faint")
    style = "" if event.kind is EventKind.TOKEN else "value"
    text.append_text(styled(event.text or "(empty)", style))
    old_text = None if event.address is None else state_before.code.get(event.address)
    if event.kind is EventKind.EMIT_UNPATCHED:
        text.append("  (to be patched)", "faint")
    elif event.kind is EventKind.PATCH and old_text:
        text.append_text(styled(f"  (was {old_text})", "faint"))
    return text


def _rule_path(rules: Sequence[str], width: int) -> Text:
    """Show as many of the innermost rules as fit, and at least one."""
    text = " > ".join(rules)
    if len(text) > width and len(rules) > 1:
        start = text.find(" > ", max(len(text) - width + len("..."), 0))
        text = "..." + text[start if start >= 0 else text.rindex(" > ") :]
    return styled(text, "faint")


def _gutter(unit: Unit, line: int) -> Text:
    """Show a line's number, unless the lines have their own: a second one would mislead."""
    digits = len(str(unit.source.first_line + unit.source.text.count("\n")))
    return styled("" if unit.line_names else f"{line:>{digits}}  ", "gutter")


def slide_rows(
    compilation: Compilation, index: int, lexer: type[Lexer], name: AddressNamer, viewport: Viewport
) -> list[Text]:
    """Draw one event's slide: the source, the event, and the rules, symbols and code after it."""
    events = compilation.events
    event, state = events[index], state_after(events[:index])
    headline = concat((viewport.glyphs("▶ "), "pointer"), _event_text(event, state, name))
    state.apply(event)
    title = f"{state.title or 'Compiling'}: {index + 1} of {len(events)}"
    rows = [_heading(title, viewport.width, viewport)]
    rows += _source_panel(compilation.unit, event, state, lexer, viewport)
    rows += [Text(), *_as_two_rows(headline, viewport.width)]

    symbols_width, code_width, has_rules_panel = _panel_layout(events, viewport.width)
    if not has_rules_panel:
        path = _rule_path(event.rules, 2 * (viewport.width - _RULES_WIDTH))
        rows += _as_two_rows(concat(("rules open  ", "title"), path), viewport.width)
    height = max(viewport.height - len(rows) - 1, 1)
    symbols = _symbols_panel(event, state, viewport._replace(width=symbols_width, height=height))
    code = _code_panel(event, state, name, viewport._replace(width=code_width, height=height))
    panels = side_by_side(symbols, code, _GAP)
    if has_rules_panel:
        rules = [styled(rule) for rule in event.rules[-height:]]
        if rules:
            rules[-1].stylize("value")
        heading = _heading("rules open", _RULES_WIDTH, viewport)
        panels = side_by_side([heading, *rules], panels, _GAP)
    return [join_lines([row], viewport.width) for row in rows + panels][: viewport.height]


def _panel_layout(events: Sequence[CompilerEvent], width: int) -> tuple[int, int, bool]:
    """Return the widths of the symbols and the code, and whether the rules fit beside them."""
    # The widths suit all the events, so the panels do not move from one slide to the next.
    longest_code = max((len(e.text) for e in events if e.address is not None), default=0)
    longest_symbol = max((len(e.text) for e in events if e.kind is EventKind.SYMBOL), default=0)
    code_width = min(max(longest_code, 9) + 6, width * 9 // 20)
    remaining = width - code_width - _GAP
    if remaining - _RULES_WIDTH - _GAP < min(max(longest_symbol, 30), 40):
        return remaining, code_width, False
    return min(remaining - _RULES_WIDTH - _GAP, max(longest_symbol, 40)), code_width, True


def _as_two_rows(text: Text, width: int) -> list[Text]:
    return [*wrap_lines([text], width), Text()][:2]


def _heading(title: str, width: int, viewport: Viewport) -> Text:
    text = styled(title + " ", "title")
    return join_lines([text.append(viewport.glyphs("─" * (width - text.cell_len)), "faint")], width)


def _source_panel(
    unit: Unit, event: CompilerEvent, state: CompilerState, lexer: type[Lexer], viewport: Viewport
) -> list[Text]:
    """Show the source around the event, which is marked. Text that has not been read is grey."""
    lines, first, span = unit.source.lines, unit.source.first_line, event.span
    width, height = viewport.width - len(_gutter(unit, first)) - 1, max(viewport.height // 3, 1)
    mark = "next" if event.kind is EventKind.TOKEN else "active"
    read_line, read_column = state.read_up_to
    centre = span.line if span else read_line
    rows = []
    for number in range_around(centre, height, first, first + len(lines) - 1):
        line = lines[number - first]
        read = len(line) if number < read_line else read_column - 1 if number == read_line else 0
        pieces = highlight_line(lexer, unit.source.text, number - first)
        text = Text.assemble(*((escape(piece), style) for piece, style in pieces))
        text = text[: len(escape(line[:read]))].append(escape(line[read:]), "faint")
        if span and span.line <= number <= span.end_line:
            start = len(escape(line[: span.column - 1])) if number == span.line else 0
            end = len(escape(line[: span.end_column - 1])) if number == span.end_line else len(text)
            text.stylize(mark, start, end)
            text = text[max(start - width * height, 0) :]
        head, *rest = wrap_lines([text[: 2 * width * height]], width)
        rows.append(concat(" ", _gutter(unit, number), head))
        rows += [concat(" " * (viewport.width - width), part) for part in rest]
    # Long lines have wrapped, so there may be too many rows. Keep those around the mark.
    marked = (n for n, row in enumerate(rows) if any(part.style == mark for part in row.spans))
    return [rows[n] for n in range_around(next(marked, len(rows) // 2), height, 0, len(rows) - 1)]


def _symbols_panel(event: CompilerEvent, state: CompilerState, panel: Viewport) -> list[Text]:
    """Show the latest symbols, and under them the compiler's working tables."""
    width, tables = panel.width, []
    for table, text in state.tables.items():
        style = "changed" if event.kind is EventKind.TABLE and event.table == table else ""
        tables += [_heading(table, width, panel), *wrap_lines([styled(text, style)], width)[-2:]]
    height = max(panel.height - len(tables), 1)
    symbols = [styled(text) for text in state.symbols[-height:]]
    if event.kind is EventKind.SYMBOL:
        symbols[-1].stylize("changed")
    rows = wrap_lines(symbols, width)[-height:] + tables
    return [_heading("symbols", width, panel), *rows[: panel.height]]


def _code_panel(
    event: CompilerEvent, state: CompilerState, name: AddressNamer, panel: Viewport
) -> list[Text]:
    """Show the code. `?` marks what is still to be patched, and `*` what was just written."""
    addresses, rows = sorted(state.code), []
    centre = addresses.index(event.address) if event.address in state.code else len(addresses)
    for index in range_around(centre, panel.height, 0, len(addresses) - 1):
        address = addresses[index]
        sign, style = ("*", "changed") if address == event.address else (" ", "code")
        if address in state.unpatched:
            sign, style = "?", "warning"
        instruction = styled(f"{sign} {state.code[address]}", style)
        rows.append(concat((f"{name(address):>3} ", "faint"), instruction))
    return [_heading("code", panel.width, panel), *wrap_lines(rows, panel.width)]
