"""The machine's code, under the source lines that it was made from."""

from collections.abc import Iterable
from functools import lru_cache

from rich.text import Text

from plrepl.debugger.instructions import ExplainedInstruction
from plrepl.debugger.session import Session
from plrepl.views.carets import columns, escape
from plrepl.views.screen import Viewport, aligned, joined, stacked, styled
from plrepl.views.source import source_text
from plrepl.views.themes import tint

_LEAST_ROOM = 30  # for an explanation beside its instruction


def code_rows(
    session: Session,
    addresses: Iterable[int],
    viewport: Viewport,
    *,
    with_source: bool = True,
    digits: int = 4,
) -> list[Text]:
    program, listed = session.program, session.instructions(addresses)
    stops = {address for place in session.breakpoint_locations() for address in place.addresses}
    next_one = session.frame.pc if session.paused else None
    width = max((columns(escape(instruction.text)) for instruction in listed), default=0)
    rows, line = [], None
    for address, name, text, label in listed:
        name, text, label = name.rjust(digits), escape(text), escape(label)
        note = program.debug_info.get(address)
        if with_source and note and note.statement.line != line:
            line = note.statement.line
            rows.append(_heading(session, line, viewport))
        style = tint(note.statement.line) if note else "faint"
        tail = " " * (width - columns(text) + 2) + label if label else ""
        stop = viewport.draw("●") if address in stops else " "
        rows.append(_row(stop, name, style, text, tail, address == next_one))
    return rows


@lru_cache(maxsize=256)
def _row(stop: str, address: str, style: str, text: str, tail: str, is_next: bool) -> Text:
    """A step leaves most rows as they were. They are shared, so they must not be changed."""
    return joined(
        (stop, "breakpoint" if stop.strip() else ""),
        (">", "pointer") if is_next else " ",
        (f" {address} ", style),
        " ",
        (text, "next" if is_next else "code"),
        tail,
    )


def _heading(session: Session, line: int, viewport: Viewport) -> Text:
    text = source_text(session, line, viewport.width * 2)
    label = "" if session.program.line_names else f"line {line}:"
    gap = " " if label else ""
    return Text.assemble((label, tint(line)), gap, text[len(text) - len(text.plain.lstrip()) :])


def code_view(session: Session, addresses: Iterable[int], viewport: Viewport) -> Text:
    # Each line of a file of machine code is its own instruction, and need not be shown twice.
    compiled = not session.language.is_machine_code
    rows = code_rows(session, addresses, viewport, with_source=compiled)
    return stacked([row.copy() for row in rows], viewport.width)


def explained_view(
    done: Iterable[ExplainedInstruction], viewport: Viewport, marker: str = " "
) -> Text:
    """Instructions, each with what it does, wrapped under itself."""
    import textwrap

    done = list(done)
    heads = [(Text(f"{d.address:>4}"), styled(d.instruction)) for d in done]
    rows = []
    for one, head in zip(done, aligned(heads), strict=True):
        head.stylize(tint(one.line), 0, len(f"{one.address:>4} "))
        row = Text.assemble((marker, "pointer"), head, "   ")
        indent = row.cell_len if viewport.width - row.cell_len >= _LEAST_ROOM else 7
        lines = textwrap.wrap(styled(one.explanation).plain, max(viewport.width - indent, 10))
        if indent == row.cell_len and lines:
            row.append(lines.pop(0))
        rows += [row, *(Text(" " * indent + line) for line in lines)]
    return stacked(rows)
