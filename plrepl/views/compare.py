"""The report of `plrepl compare`."""

from itertools import zip_longest

from rich.text import Text

from plrepl.common.text import printable
from plrepl.compare.account import Account
from plrepl.compare.behaviour import Agreement
from plrepl.compare.blame import brief
from plrepl.compare.steps import Role, Step, Stretch
from plrepl.compare.walk import Parting
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.views.carets import columns, diagnostic_pieces, escape, line_of
from plrepl.views.screen import Viewport, assembled, stacked

_HEADLINES = {
    Agreement.SAME: "passed",
    Agreement.DIFFERENT: "error",
    Agreement.UNDECIDED: "warning",
}
_WITH_VALUE = (Role.CONSTANT, Role.INPUT, Role.LOAD, Role.COMPUTE, Role.STORE, Role.OUTPUT)
_BEFORE, _AFTER = 6, 4  # instructions shown around the first two that differ
_WIDEST_COLUMN = 44
_LEAST_LABEL, _LEAST_VALUE = 8, 8  # columns


def comparison_view(account: Account, viewport: Viewport) -> Text:
    """That of a difference leads up to the command, which must be printed unwrapped."""
    agreement = account.behaviour.agreement
    style = "warning" if account.proves_little else _HEADLINES[agreement]
    lines = [Text(printable(account.headline), style)]
    if account.behaviour.agreed:
        lines.append(Text(f"  both        {account.agreed}, and then"))
    differs = agreement is Agreement.DIFFERENT
    actual = Text(printable(account.actual), "error" if differs else "value")
    lines.append(Text.assemble("  the source  ", (printable(account.expected), "value")))
    lines.append(Text.assemble("  your code   ", actual))
    if not differs:
        return stacked(lines)
    lines += [Text(), _source_line(account, viewport)]
    if account.parting:
        lines += [Text(), *_side_by_side(account, account.parting, viewport)]
    finding = diagnostic_pieces(account.finding, account.sides.theirs.unit.source.name, None)
    lines += [Text(), assembled(finding), Text(), Text("To open the debugger at that step:")]
    return stacked(lines)


def _source_line(account: Account, viewport: Viewport) -> Text:
    span, source = account.source_span, account.sides.ours.unit.source
    place = account.finding._replace(span=span, hint="")
    pieces = diagnostic_pieces(place, "", line_of(source, span.line), viewport.width)
    excerpt = pieces[next((n for n, p in enumerate(pieces) if p[1] == "gutter"), len(pieces)) :]
    opening = "They first part" if account.parting else "It shows"
    heading = f"{opening} at line {account.ours.program.line_name(span.line)}:\n"
    return assembled([(heading, "title"), *excerpt])


def _side_by_side(account: Account, parting: Parting, viewport: Viewport) -> list[Text]:
    """The first two steps that differ share a row. The one at fault has a mark."""
    culprit = parting.blame.culprit
    our_past, our_rest = _around(parting.ours, parting.pair.ours)
    their_past, their_rest = _around(parting.theirs, parting.pair.theirs)
    rows: list[tuple[Step | None, Step | None]] = [
        *reversed(list(zip_longest(our_past[::-1], their_past[::-1]))),
        *zip_longest(our_rest, their_rest),
    ]
    earlier = culprit.number < (their_past or their_rest)[0].number
    if earlier:
        rows.insert(0, (parting.blame.counterpart, culprit))
    room = min(viewport.width // 2 - 1, _WIDEST_COLUMN)
    left = _column(account.ours, [row[0] for row in rows], room)
    right = _column(account.theirs, [row[1] for row in rows], room, culprit, parting.pair.theirs)
    width = max(len("  expected"), *(cell.cell_len for cell in left)) + 2
    lines = [Text(f"{'  expected':{width}}  yours", "faint")]
    lines += [a + Text(" " * (width - a.cell_len)) + b for a, b in zip(left, right, strict=True)]
    if earlier:
        lines.insert(2, Text(f"{'  ...':{width}}  ...", "fold"))
    return lines


def _around(stretch: Stretch, step: Step) -> tuple[Stretch, Stretch]:
    at = stretch.index(step)
    rest = [each for each in stretch[at : at + 1 + _AFTER] if each.text or each is step]
    return stretch[max(at - _BEFORE, 0) : at], rest


def _column(
    inspector: Inspector,
    steps: list[Step | None],
    room: int,
    culprit: Step | None = None,
    different: Step | None = None,
) -> list[Text]:
    """Address, instruction, label and outcome. Where room is short, the labels go first."""
    name = inspector.machine.address_name
    fields = [
        (name(s.address), escape(s.text), escape(inspector.label(s.address)), _outcome(s))
        if s
        else ("", "", "", "")
        for s in steps
    ]
    widths = [max(map(columns, column)) for column in zip(*fields, strict=True)]
    spare = room - widths[0] - widths[1] - min(widths[3], _LEAST_VALUE) - len(">     ")
    widths[2] = min(widths[2], spare) if spare >= min(widths[2], _LEAST_LABEL) else 0
    cells = []
    for step, (address, text, label, outcome) in zip(steps, fields, strict=True):
        marked = step is not None and step is culprit
        cell = Text.assemble(
            ("> " if marked else "  ", "error"),
            (f"{address:>{widths[0]}} ", "gutter"),
            _fitted(text, widths[1], "title" if marked else "code"),
            _fitted(label, widths[2], "faint"),
            (f" {outcome}", "error" if step is different else "value"),
        )
        cells.append(stacked([cell], room))
    return cells


def _fitted(text: str, width: int, style: str) -> Text:
    if not width:
        return Text()
    fitted = stacked([Text(text, style)], width)
    return fitted + Text(" " * (width + 1 - fitted.cell_len))


def _outcome(step: Step) -> str:
    if step.role in _WITH_VALUE:
        return escape(brief(step.value)).replace("\n", "\\n")
    if step.role is Role.TEST:
        return "goes on" if step.leap == 1 else "jumps"
    return "faults" if step.role is Role.FAULT else ""
