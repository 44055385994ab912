"""Views of the calls in progress: the backtrace, the two chains of links, and a name's lookup."""

from itertools import pairwise
from typing import NamedTuple

from rich.text import Text

from plrepl.common.text import pluralize
from plrepl.debugger.frames import FrameInfo, NameLookup
from plrepl.debugger.session import Session
from plrepl.languages.datatypes import show_value
from plrepl.languages.inspecting.call_stack import CallStack
from plrepl.languages.inspecting.folding import choose_rows, rows_and_folds
from plrepl.languages.symbols import STORED_KINDS
from plrepl.machines.protocol import Frame
from plrepl.views.screen import (
    Viewport,
    align_columns,
    concat,
    indent_lines,
    join_lines,
    side_by_side,
    styled,
)

_INNERMOST, _OUTERMOST = 12, 3  # frames of a deep backtrace that are not folded
_PIPED_FRAMES = 12  # shown in the chains on a pipe, besides those of the static chain
_RESERVED_ROWS = 6  # around the chains: the headings, the summary and the prompt


class _Calls(NamedTuple):
    """Consecutive rows of a backtrace."""

    stack: CallStack
    indexes: range
    is_paused: bool  # such a call cannot be selected, and has no number

    def has_frame_at(self, base: int) -> bool:
        index = self.stack.index_of(base)
        return index is not None and index in self.indexes


def call_text(frame: FrameInfo) -> Text:
    """Show a call with its arguments, such as `fact(n = 3)`."""
    values = frame.arguments.items()
    arguments = ", ".join(f"{name} = {show_value(v, 4, in_full=False)}" for name, v in values)
    return concat(styled(frame.name, "procedure"), styled(f"({arguments})" if arguments else ""))


def backtrace_view(session: Session, viewport: Viewport, count: int | None = None) -> Text:
    """List the calls, innermost first. A deep stack is folded after `count` of them."""
    stack = session.call_stack()
    groups = [_Calls(stack, range(len(stack)), is_paused=False)]
    for paused in session.paused_frames():
        groups = _with_paused_calls(groups, paused, session.inspector.has_links)
    total, selected = sum(len(group.indexes) for group in groups), _row_of(groups, session.selected)
    visible = _unfolded_rows(total, count or _INNERMOST, selected)
    cells = []
    for index in visible:
        group, number = _call_at(groups, index)
        frame = group.stack[number]
        label = styled("paused", "faint") if group.is_paused else Text(f"#{number}")
        marker = styled("(selected)" if 0 < index == selected else "", "pointer")
        info = session.describe_frame(frame)
        statement = styled(session.program.text(info.statement))
        cells.append((label, call_text(info), styled(info.position, "faint"), marker, statement))
    lines = dict(zip(visible, align_columns(cells), strict=True))
    parts = rows_and_folds(visible, total)
    rows = [_fold(part) if isinstance(part, range) else lines[part] for part in parts]
    return join_lines(rows, viewport.width)


def _with_paused_calls(groups: list[_Calls], paused: CallStack, has_links: bool) -> list[_Calls]:
    """Insert a paused run's calls under the frame in which the statement was typed."""
    shared = (f.base for f in paused if any(group.has_frame_at(f.base) for group in groups))
    base = next(shared, paused[-1].base) if has_links else paused[-1].base
    inserted = _Calls(paused, range(paused.count_above(base - 1)), is_paused=True)
    ends = [min(group.stack.count_above(base - 1), group.indexes.stop) for group in groups]
    last = max((n for n, group in enumerate(groups) if ends[n] > group.indexes.start), default=0)
    group = groups[last]
    above = group._replace(indexes=range(group.indexes.start, max(ends[last], 1)))
    below = group._replace(indexes=range(above.indexes.stop, group.indexes.stop))
    return [*groups[:last], above, inserted, below, *groups[last + 1 :]]


def _row_of(groups: list[_Calls], number: int) -> int:
    """Return the row of the frame that has this number."""
    row = 0
    for group in groups:
        if not group.is_paused and number in group.indexes:
            return row + group.indexes.index(number)
        row += len(group.indexes)
    return 0


def _call_at(groups: list[_Calls], row: int) -> tuple[_Calls, int]:
    """Return the group that has a row, and the index of the row's frame in its stack."""
    for group in groups:
        if row < len(group.indexes):
            break
        row -= len(group.indexes)
    return group, group.indexes[row]


def _unfolded_rows(total: int, innermost: int, selected: int) -> list[int]:
    if total <= innermost + _OUTERMOST + 1:
        return list(range(total))
    return sorted({*range(innermost), *range(total - _OUTERMOST, total), selected})


def _fold(frames: range) -> Text:
    return styled(f"... {pluralize(len(frames), 'more frame')}", "fold")


def chains_view(session: Session, viewport: Viewport) -> Text:
    """Draw the static chain beside the dynamic chain. A frame is on the same row in both."""
    first, frame_name = session.selected, session.inspector.frame_name
    frames = session.call_stack().starting_at(first)
    static_chain = session.static_chain(frames[0])
    indexes = (frames.index_of(frame.base) for frame in static_chain)
    chain = [index for index in indexes if index is not None]
    kept = _choose_frames(chain, len(frames), viewport)
    label_width = len(f"#{first + max(kept)}   base {frames[0].base}")
    width = max(styled(frame_name(frames[n])).cell_len for n in kept)
    width = min(width, (viewport.width - 7) // 2 - label_width)
    titles = {n: _frame_title(session, frames[n], first + n, width) for n in kept}
    left = _static_column(frames, titles, chain, viewport)
    rows = indent_lines(side_by_side(left, _dynamic_column(frames, titles, viewport), gap=5))
    summary = _link_summary(session, frames, static_chain)
    return join_lines([join_lines(rows, viewport.width), *summary])


def _choose_frames(chain: list[int], count: int, viewport: Viewport) -> set[int]:
    """Return the indexes of the frames to draw. A frame takes two rows, and so does a fold."""
    if viewport.piped:
        required, limit = chain, _PIPED_FRAMES + 2 * len(chain)
    else:
        required, limit = chain[:2], (viewport.height - _RESERVED_ROWS) // 2
    preferred = [min(1, count - 1), *chain, count - 1, *range(min(count, limit))]
    return choose_rows(required, preferred, count, limit)


def _static_column(
    frames: CallStack, titles: dict[int, Text], chain: list[int], viewport: Viewport
) -> list[Text]:
    """Draw the frames whose indexes are in `chain`. A static link passes over the others."""
    rows = [styled("static chain", "title"), styled("where names are found", "faint")]
    parents = {child: parent for child, parent in pairwise(chain) if parent in titles}
    target = -1  # the frame that the current link leads to
    for part in rows_and_folds(titles, len(frames)):
        index = part[-1] if isinstance(part, range) else part
        if index < target:
            rows.append(_link("│", "", "static_link", viewport))
        elif isinstance(part, range):
            rows.append(_fold(part) if part.start <= chain[-1] else Text())
        else:
            rows.append(titles[part] if part in chain else Text())
        target = parents.get(index, target)
        arrow = "▼" if index + 1 == target else "│" if index < target else " "
        label = f"SL = {frames[index].static_link}" if part in chain else ""
        rows.append(_link(arrow, label, "static_link", viewport))
    return rows[:-1]  # no link leaves the last frame


def _dynamic_column(frames: CallStack, titles: dict[int, Text], viewport: Viewport) -> list[Text]:
    rows = [styled("dynamic chain", "title"), styled("who called whom", "faint")]
    for part in rows_and_folds(titles, len(frames)):
        if isinstance(part, range):
            rows += [_fold(part), Text()]
        else:
            arrow = "▼" if part + 1 in titles else " "  # only if both of its frames are drawn
            label = f"DL = {frames[part + 1].base}" if part + 1 < len(frames) else ""
            rows += [titles[part], _link(arrow, label, "dynamic_link", viewport)]
    return rows[:-1]


def _frame_title(session: Session, frame: Frame, number: int, width: int) -> Text:
    name = join_lines([styled(session.inspector.frame_name(frame), "procedure")], max(width, 4))
    padding = " " * (width - name.cell_len)
    return concat((f"#{number} ", "faint"), name, padding, f"  base {frame.base}")


def _link(arrow: str, label: str, style: str, viewport: Viewport) -> Text:
    return styled(f"   {viewport.glyphs(arrow)} {label}".rstrip(), style)


def _link_summary(session: Session, frames: CallStack, static_chain: list[Frame]) -> list[Text]:
    frame_name = session.inspector.frame_name
    name = frame_name(frames[0])
    if len(frames) == 1:
        return [styled(f"{name} is the outermost frame, so both chains end here.")]
    if len(static_chain) > 1:
        static = f" to {frame_name(static_chain[1])}, where {name} is declared."
    else:
        static = f" is {frames[0].static_link}, which is the base of no frame below."
    dynamic = f" to {frame_name(frames[1])}, which called {name}."
    return [
        concat(("Static link", "static_link"), styled(static)),
        concat(("Dynamic link", "dynamic_link"), styled(dynamic)),
    ]


def lookup_view(session: Session, lookup: NameLookup, viewport: Viewport) -> Text:
    """Show each static link that is followed to find a name."""
    name, chain, hops = lookup.symbol.name, lookup.chain, lookup.level - lookup.symbol.level
    frames = session.call_stack()
    width = max(styled(session.inspector.frame_name(frame)).cell_len for frame in chain)
    rows = []
    for hop, frame in enumerate(chain):
        title = _frame_title(session, frame, frames.index_of(frame.base) or 0, width)
        if hop == hops:
            rows.append(concat(title, "   ", styled(f"{name} is here", "good")))
        else:
            rows.append(concat(title, "   ", styled(f"no {name}", "faint")))
            label = f"hop {hop + 1}: SL = {frame.static_link}"
            rows.append(_link("▼", label, "static_link", viewport))
    levels = f"{name} is declared at level {lookup.symbol.level} and used at level {lookup.level}"
    heading = styled(f"{levels}: {pluralize(hops, 'hop')}.")
    result = _lookup_result(lookup) if len(chain) > hops else "The chain breaks."
    return join_lines([heading, join_lines(indent_lines(rows), viewport.width), styled(result)])


def _lookup_result(lookup: NameLookup) -> str:
    symbol, base, cell = lookup.symbol, lookup.chain[-1].base, lookup.cell
    if symbol.body:
        return f"A call of {symbol.name} from here gets {base} as its static link."
    if symbol.kind not in STORED_KINDS:
        return f"{symbol.name} is a {symbol.kind.value}: the compiler finds it, and it has no cell."
    binding = f"{symbol.name} = {show_value(lookup.value, in_full=False)}"
    if not isinstance(cell, int):
        return binding
    reference = f", which points to cell {lookup.target}" if symbol.by_reference else ""
    return f"base {base} + offset {cell - base} = cell {cell}{reference}: {binding}"
