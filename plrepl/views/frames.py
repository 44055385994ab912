"""The calls in progress: the backtrace, and the static chain beside the dynamic one."""

from itertools import islice, pairwise

from rich.text import Text

from plrepl.common.text import counted
from plrepl.debugger.frames import FrameInfo, NameLookup
from plrepl.debugger.session import Session
from plrepl.languages.datatypes import show_value
from plrepl.languages.inspecting.folding import choose_rows, rows_and_folds
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.symbols import STORED
from plrepl.machines.protocol import Frame
from plrepl.views.screen import Viewport, aligned, beside, indented, stacked, styled

_INNERMOST, _OUTERMOST = 12, 3  # frames of a deep backtrace that are not folded
_PIPED_CHAIN = 12  # frames
_AROUND_CHAINS = 6  # rows for the headings, the summary and the prompt


def call_text(frame: FrameInfo) -> Text:
    """Such as `fact(n = 3)`."""
    arguments = ", ".join(
        f"{name} = {show_value(value, 4, whole=False)}" for name, value in frame.arguments.items()
    )
    text = styled(frame.name, "procedure")
    return text.append_text(styled(f"({arguments})" if arguments else ""))


def backtrace_view(session: Session, viewport: Viewport, count: int | None = None) -> Text:
    """Calls that a typed statement has set aside have no number, since they cannot be selected."""
    inspector, program = session.inspector, session.program
    frames: list[tuple[int | None, Frame]] = list(enumerate(session.frames()))
    for paused in session.paused_frames():
        frames = _with_paused(frames, paused, inspector.has_links)
    selected = next(row for row, (number, _) in enumerate(frames) if number == session.selected)
    shown = _unfolded(len(frames), count or _INNERMOST, {selected})
    cells = []
    for index in shown:
        number, frame = frames[index]
        label = styled("paused", "faint") if number is None else Text(f"#{number}")
        chosen = styled("(selected)" if 0 < index == selected else "", "pointer")
        info = session.describe_frame(frame)
        position, statement = styled(info.position, "faint"), styled(program.text(info.statement))
        cells.append((label, call_text(info), position, chosen, statement))
    rows = []
    for before, index, row in zip([-1, *shown], shown, aligned(cells), strict=False):
        rows += [styled(f"... {_more(index - before - 1)}", "fold")] * (index > before + 1) + [row]
    return stacked(rows, viewport.width)


def _with_paused(
    frames: list[tuple[int | None, Frame]], paused: list[Frame], has_links: bool
) -> list[tuple[int | None, Frame]]:
    """Put a paused run's calls under the frame in which the statement was typed."""
    bases = {frame.base for frame in paused} if has_links else {paused[-1].base}
    host = max((frame.base for _, frame in frames if frame.base in bases), default=paused[-1].base)
    row = max((n for n, (_, frame) in enumerate(frames) if frame.base >= host), default=0)
    above = [(None, frame) for frame in paused if frame.base >= host]
    return [*frames[: row + 1], *above, *frames[row + 1 :]]


def _unfolded(total: int, innermost: int, wanted: set[int]) -> list[int]:
    if total <= innermost + _OUTERMOST + 1:
        return list(range(total))
    return sorted({*range(innermost), *range(total - _OUTERMOST, total), *wanted})


def _more(count: int) -> str:
    return counted(count, "more frame")


def chains_view(session: Session, viewport: Viewport) -> Text:
    """A frame keeps its row in both columns, which shows those that a static link passes over."""
    inspector, first = session.inspector, session.selected
    frames = list(islice(session.frames(), first, None))
    static = session.static_chain(frames[0])
    on_chain = {frame.base for frame in static}
    chain = [n for n, frame in enumerate(frames) if frame.base in on_chain]
    # A frame takes two rows, and so does a fold.
    room = (
        _PIPED_CHAIN + 2 * len(chain) if viewport.piped else (viewport.height - _AROUND_CHAINS) // 2
    )
    wanted = [min(1, len(frames) - 1), *chain, len(frames) - 1, *range(min(len(frames), room))]
    kept = choose_rows(chain if viewport.piped else chain[:2], wanted, len(frames), room)
    width = max(styled(inspector.frame_name(frames[n])).cell_len for n in kept)
    last = max(kept)
    width = min(width, (viewport.width - 7) // 2 - len(f"#{first + last}   base {frames[0].base}"))
    left = [styled("static chain", "title"), styled("where names are found", "faint")]
    right = [styled("dynamic chain", "title"), styled("who called whom", "faint")]
    parents = {child: parent for child, parent in pairwise(chain) if parent in kept}
    line_ends = -1  # the frame that the static link now being drawn leads to
    for part in rows_and_folds(kept, len(frames)):
        if isinstance(part, range):
            index, label, skipped = part[-1], "", styled(f"... {_more(len(part))}", "fold")
            left.append(skipped if index > line_ends and part.start <= chain[-1] else Text())
            right.append(skipped)
        else:
            index, label = part, f"SL = {frames[part].static_link}" if part in chain else ""
            title = _title(inspector, frames[part], first + part, width)
            left.append(title if part in chain else Text())
            right.append(title)
        if index < line_ends:
            left[-1] = _link("│", "", "static_link", viewport)
        if index == len(frames) - 1:
            break
        line_ends = parents.get(index, line_ends)
        arrow = "▼" if index + 1 == line_ends else "│" if index < line_ends else " "
        left.append(_link(arrow, label, "static_link", viewport))
        # An arrow is drawn only if both of its frames are.
        label = f"DL = {frames[index + 1].base}" if index in kept else ""
        arrow = "▼" if label and index + 1 in kept else " "
        right.append(_link(arrow, label, "dynamic_link", viewport))
    rows = stacked(indented(beside(left, right, gap=5)), viewport.width)
    return stacked([rows, *_verdict(inspector, frames, static)])


def _title(inspector: Inspector, frame: Frame, index: int, width: int) -> Text:
    name = stacked([styled(inspector.frame_name(frame), "procedure")], max(width, 4))
    padding = " " * (width - name.cell_len)
    return Text.assemble((f"#{index} ", "faint"), name, padding, f"  base {frame.base}")


def _link(arrow: str, label: str, style: str, viewport: Viewport) -> Text:
    return styled(f"   {viewport.draw(arrow)} {label}".rstrip(), style)


def _verdict(inspector: Inspector, frames: list[Frame], static: list[Frame]) -> list[Text]:
    name = inspector.frame_name(frames[0])
    if len(frames) == 1:
        return [styled(f"{name} is the outermost frame, so both chains end here.")]
    caller = inspector.frame_name(frames[1])
    home = f"to {inspector.frame_name(static[1])}, where {name} is declared." if static[1:] else ""
    wrong = f"{frames[0].static_link}, which is the base of no frame below."
    return [
        Text.assemble(("Static link", "static_link"), styled(f" {home or 'is ' + wrong}")),
        Text.assemble(
            ("Dynamic link", "dynamic_link"), styled(f" to {caller}, which called {name}.")
        ),
    ]


def lookup_view(session: Session, lookup: NameLookup, viewport: Viewport) -> Text:
    """The hops by which a name is found."""
    inspector, symbol, level, chain = session.inspector, lookup.symbol, lookup.level, lookup.chain
    hops = level - symbol.level
    bases = {one.base for one in chain}
    index = {one.base: n for n, one in enumerate(session.frames()) if one.base in bases}
    width = max(styled(inspector.frame_name(one)).cell_len for one in chain)
    rows = []
    for hop, one in enumerate(chain):
        here = styled(f"{symbol.name} is here", "good") if hop == hops else None
        title = _title(inspector, one, index.get(one.base, 0), width)
        rows.append(Text.assemble(title, "   ", here or styled(f"no {symbol.name}", "faint")))
        if hop < hops:
            rows.append(
                _link("▼", f"hop {hop + 1}: SL = {one.static_link}", "static_link", viewport)
            )
    heading = (
        f"{symbol.name} is declared at level {symbol.level} and used at level {level}: "
        f"{counted(hops, 'hop')}."
    )
    found = _found(lookup) if len(chain) > hops else "The chain breaks."
    return stacked([styled(heading), stacked(indented(rows), viewport.width), styled(found)])


def _found(lookup: NameLookup) -> str:
    symbol, home, cell = lookup.symbol, lookup.chain[-1], lookup.cell
    if symbol.body:
        return f"A call of {symbol.name} from here gets {home.base} as its static link."
    if symbol.kind not in STORED:
        return f"{symbol.name} is a {symbol.kind.value}: the compiler finds it, and it has no cell."
    value = show_value(lookup.value, whole=False)
    if not isinstance(cell, int):
        return f"{symbol.name} = {value}"
    through = f", which points to cell {lookup.target}" if symbol.by_reference else ""
    sum_ = f"base {home.base} + offset {cell - home.base} = cell {cell}"
    return f"{sum_}{through}: {symbol.name} = {value}"
