"""Why a value is what it is, and what it has been."""

from collections.abc import Iterator, Mapping, Sequence

from rich.text import Text

from plrepl.common.text import counted
from plrepl.debugger.history import Values
from plrepl.debugger.why import Cause, Origin
from plrepl.machines.protocol import Flow, Value
from plrepl.views.screen import Viewport, aligned, indented, stacked, styled
from plrepl.views.state import brief, named_value
from plrepl.views.themes import tint

_BARS = "▁▂▃▄▅▆▇█"
_LISTED = 12  # values, unless all are asked for
_SOURCES = {Flow.INPUT: "input", Flow.RANDOM: "random"}


def why_view(root: Cause, viewport: Viewport) -> Text:
    """Where both do not fit in a row, each cause's place goes under it."""
    numbers = {id(cause): f"#{number}" for number, cause in enumerate(root.rows(), 1)}
    nodes = list(_nodes(root, "", "", viewport, set(), numbers))
    rows = aligned([(head, place) for head, _, place in nodes], gap=3)
    if any(len(row.plain.rstrip()) > viewport.width for row in rows):
        rows = []
        for head, stem, place in nodes:
            joined = Text.assemble(head, "  ", place)
            fits = joined.cell_len <= viewport.width
            rows += [joined] if fits else [head, Text.assemble((stem, "faint"), place)]
    if open_rows := [numbers[id(cause)] for cause in root.rows() if cause.loops or cause.cut]:
        rows.append(styled(f"'why {open_rows[-1]}' goes on from that row.", "hint"))
    return stacked(rows, viewport.width)


def _nodes(
    cause: Cause,
    branch: str,
    stem: str,
    viewport: Viewport,
    told: set[int],
    numbers: Mapping[int, str],
) -> Iterator[tuple[Text, str, Text]]:
    """Each cause, the lines that lead on past it, and where it came from."""
    head = Text.assemble((viewport.draw(branch), "faint"), _what(cause))
    number = numbers[id(cause)].ljust(len(f"#{len(numbers)} "))
    place = Text.assemble((number, "title"), _whence(cause, not branch))
    if cause.repeats:
        place.append("  as above" if cause.step in told else "  as below", "hint")
    else:
        place.append("  and so on" * cause.loops, "hint")
        told.add(cause.step)
    yield head, viewport.draw(stem + ("│  " if cause.operands else "   ")), place
    for index, operand in enumerate(cause.operands):
        last = index == len(cause.operands) - 1 and not cause.cut
        forks = ("└─ ", "   ") if last else ("├─ ", "│  ")
        yield from _nodes(operand, stem + forks[0], stem + forks[1], viewport, told, numbers)
    if cause.cut:
        yield styled(viewport.draw(stem + "└─ ..."), "faint"), "", Text()


def _what(cause: Cause) -> Text:
    value = brief(cause.value)
    name = cause.name or cause.expression
    if not cause.name and (cause.flow in _SOURCES or name in ("", value, cause.statement)):
        return styled(value, "value")
    return named_value(name, value)


def _whence(cause: Cause, is_root: bool) -> Text:
    if cause.origin is Origin.SET:
        return styled(f"you typed '{cause.instruction}', at step {cause.step:,}", "faint")
    if cause.value is None:
        return styled("nothing has been assigned to it", "warning")
    if cause.origin is Origin.START:
        return styled("there from the start", "faint")
    instruction = f"{cause.instruction} {cause.label}".rstrip()
    text = styled(f"step {cause.step:,}, ", "faint")
    if cause.name:
        text.append(cause.position, tint(cause.line))
        text.append_text(styled(f": {cause.statement}" if cause.statement else ""))
        text.append_text(styled(f"  ({cause.instruction})" * is_root, "faint"))
    else:
        text.append_text(styled(instruction, tint(cause.line)))
    remark = _SOURCES.get(cause.flow, "constant" if cause.flow is Flow.CONSTANT else "")
    return text.append(f"  {remark}" if remark else "", "hint")


def values_view(name: str, values: Values, viewport: Viewport, everything: bool = False) -> Text:
    held = values.held
    if not held:
        return styled(f"Nothing has been assigned to {name} so far.")
    count = counted(len(held), "value") if values.complete else f"its last {len(held)} values"
    line = sparkline([one.value for one in held][-max(viewport.width - 30, 10) :])
    rows = [Text.assemble(styled(f"{name}: {count}  "), (viewport.draw(line), "number"))]
    listed = held if everything else held[-_LISTED:]
    if earlier := len(held) - len(listed):
        rows.append(styled(f"  ... {earlier} earlier; 'values {name} all' lists them", "fold"))
    cells = [
        (
            styled(f"step {one.step:,}", "faint"),
            styled(brief(one.value), "value"),
            styled(one.position, tint(one.line or 0)),
            styled(one.statement),
        )
        for one in listed
    ]
    return stacked([*rows, *indented(aligned(cells, right=(1,)))], viewport.width)


def sparkline(values: Sequence[Value]) -> str:
    """Empty unless there are two or more, and all are finite numbers."""
    numbers = [v for v in values if isinstance(v, int) or (isinstance(v, float) and v - v == 0)]
    if len(numbers) < max(len(values), 2):
        return ""
    from fractions import Fraction  # an unbounded integer may be too large for a float

    low, high = Fraction(min(numbers)), Fraction(max(numbers))
    steps = ((Fraction(n) - low) / (high - low or 1) * (len(_BARS) - 1) for n in numbers)
    return "".join(_BARS[round(step)] for step in steps)
