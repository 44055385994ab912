"""Views of a variable's past: the tree of causes for `why`, and the list for `values`."""

from collections.abc import Iterator, Sequence
from math import isfinite

from rich.text import Text

from plrepl.common.text import pluralize
from plrepl.debugger.history import ValueHistory
from plrepl.debugger.why import Cause, ValueOrigin
from plrepl.machines.protocol import DataFlow, Value
from plrepl.views.screen import Viewport, align_columns, concat, indent_lines, join_lines, styled
from plrepl.views.state import brief_value, named_value
from plrepl.views.themes import tint

_BARS = "▁▂▃▄▅▆▇█"
_MAX_VALUES = 12  # unless all are asked for
_EXTERNAL_FLOWS = {DataFlow.INPUT: "input", DataFlow.RANDOM: "random"}


def why_view(root: Cause, viewport: Viewport) -> Text:
    """Draw a tree of values. Each has its origin beside it, or under it if that does not fit."""
    numbers = {id(cause): f"#{number}" for number, cause in enumerate(root.rows(), 1)}
    drawn_steps: set[int] = set()

    def walk(cause: Cause, branch: str, indent: str) -> Iterator[tuple[Text, str, Text]]:
        """Yield each node's value, the lines of the tree that pass under it, and its origin."""
        number = numbers[id(cause)].ljust(len(f"#{len(numbers)} "))
        origin = concat((number, "title"), _origin_text(cause, is_root=not branch))
        if cause.repeats:
            origin.append("  as above" if cause.step in drawn_steps else "  as below", "hint")
        else:
            origin.append("  and so on" if cause.loops else "", "hint")
            drawn_steps.add(cause.step)
        value = concat((viewport.glyphs(branch), "faint"), _value_text(cause))
        yield value, viewport.glyphs(indent + ("│  " if cause.operands else "   ")), origin
        for index, operand in enumerate(cause.operands, 1):
            if index == len(cause.operands) and not cause.cut:
                yield from walk(operand, indent + "└─ ", indent + "   ")
            else:
                yield from walk(operand, indent + "├─ ", indent + "│  ")
        if cause.cut:
            yield styled(viewport.glyphs(indent + "└─ ..."), "faint"), "", Text()

    nodes = list(walk(root, "", ""))
    rows = align_columns([(value, origin) for value, _, origin in nodes], gap=3)
    if any(len(row.plain.rstrip()) > viewport.width for row in rows):
        rows = []
        for value, indent, origin in nodes:
            row = concat(value, "  ", origin)
            fits = row.cell_len <= viewport.width
            rows += [row] if fits else [value, concat((indent, "faint"), origin)]
    if unfinished := [numbers[id(cause)] for cause in root.rows() if cause.loops or cause.cut]:
        rows.append(styled(f"'why {unfinished[-1]}' continues from that row.", "hint"))
    return join_lines(rows, viewport.width)


def _value_text(cause: Cause) -> Text:
    value, name = brief_value(cause.value), cause.name or cause.expression
    if not cause.name and (cause.flow in _EXTERNAL_FLOWS or name in ("", value, cause.statement)):
        return styled(value, "value")
    return named_value(name, value)


def _origin_text(cause: Cause, is_root: bool) -> Text:
    if cause.origin is ValueOrigin.SET:
        return styled(f"you typed '{cause.instruction}', at step {cause.step:,}", "faint")
    if cause.value is None:
        return styled("nothing has been assigned to it", "warning")
    if cause.origin is ValueOrigin.START:
        return styled("there from the start", "faint")
    text = styled(f"step {cause.step:,}, ", "faint")
    if cause.name:
        text.append(cause.position, tint(cause.line))
        text.append_text(styled(f": {cause.statement}" if cause.statement else ""))
        text.append_text(styled(f"  ({cause.instruction})" if is_root else "", "faint"))
    else:
        text.append_text(styled(f"{cause.instruction} {cause.label}".rstrip(), tint(cause.line)))
    label = "constant" if cause.flow is DataFlow.CONSTANT else _EXTERNAL_FLOWS.get(cause.flow)
    return text.append(f"  {label}" if label else "", "hint")


def values_view(
    name: str, values: ValueHistory, viewport: Viewport, everything: bool = False
) -> Text:
    """List the latest values that a variable has had, under a small chart of them."""
    history = values.values
    if not history:
        return styled(f"Nothing has been assigned to {name} so far.")
    total = len(history)
    count = pluralize(total, "value") if values.complete else f"its last {total} values"
    chart = _sparkline([item.value for item in history][-max(viewport.width - 30, 10) :])
    rows = [concat(styled(f"{name}: {count}  "), (viewport.glyphs(chart), "number"))]
    listed = history if everything else history[-_MAX_VALUES:]
    if omitted := total - len(listed):
        rows.append(styled(f"  ... {omitted} earlier; 'values {name} all' lists them", "fold"))
    cells = []
    for item in listed:
        step = styled(f"step {item.step:,}", "faint")
        value = styled(brief_value(item.value), "value")
        position = styled(item.position, tint(item.line or 0))
        cells.append((step, value, position, styled(item.statement)))
    return join_lines([*rows, *indent_lines(align_columns(cells, right=(1,)))], viewport.width)


def _sparkline(values: Sequence[Value]) -> str:
    """Return a bar for each value, or "" unless there are two or more, all finite numbers."""
    numbers = [v for v in values if isinstance(v, int) or (isinstance(v, float) and isfinite(v))]
    if len(numbers) < max(len(values), 2):
        return ""
    from fractions import Fraction  # an unbounded integer may be too large for a float

    low, high = Fraction(min(numbers)), Fraction(max(numbers))
    heights = ((Fraction(n) - low) / (high - low or 1) * (len(_BARS) - 1) for n in numbers)
    return "".join(_BARS[round(height)] for height in heights)
