"""Views of the machine's code: listings, and instructions with their explanations."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from rich.text import Text

from plrepl.debugger.instructions import ExplainedInstruction, InstructionInfo
from plrepl.debugger.session import Session
from plrepl.views.carets import display_width, escape
from plrepl.views.screen import Viewport, align_columns, concat, join_lines, styled
from plrepl.views.source import source_text
from plrepl.views.themes import tint

_MIN_EXPLANATION_WIDTH = 30  # with fewer columns, it goes under its instruction


def code_rows(
    session: Session, instructions: Sequence[InstructionInfo], viewport: Viewport, digits: int = 4
) -> list[Text]:
    """Return a row for each instruction, with a dot for a breakpoint, and `>` if it is next."""
    breakpoints = {a for location in session.breakpoint_locations() for a in location.addresses}
    next_address = session.frame.pc if session.paused else None
    width = max((display_width(escape(item.text)) for item in instructions), default=0)
    rows = []
    for address, name, text, label in instructions:
        name, text, label = name.rjust(digits), escape(text), escape(label)
        info = session.program.debug_info.get(address)
        style = tint(info.statement.line) if info else "faint"
        suffix = " " * (width - display_width(text) + 2) + label if label else ""
        dot = viewport.glyphs("●") if address in breakpoints else ""
        rows.append(_code_row(dot, name, style, text, suffix, address == next_address))
    return rows


@lru_cache(maxsize=256)
def _code_row(dot: str, address: str, style: str, text: str, suffix: str, is_next: bool) -> Text:
    """Build a row. A step leaves most rows the same, so they are cached and must not be changed."""
    return concat(
        (dot, "breakpoint") if dot else " ",
        (">", "pointer") if is_next else " ",
        (f" {address} ", style),
        " ",
        (text, "next" if is_next else "code"),
        suffix,
    )


def _source_heading(session: Session, line: int, viewport: Viewport) -> Text:
    text = source_text(session, line, viewport.width * 2)
    text = text[len(text) - len(text.plain.lstrip()) :]
    return text if session.program.line_names else concat((f"line {line}:", tint(line)), " ", text)


def code_view(session: Session, addresses: Iterable[int], viewport: Viewport) -> Text:
    """List the instructions, with each source line above its code."""
    instructions = session.instructions(addresses)
    rows, line = [], None
    for item, row in zip(instructions, code_rows(session, instructions, viewport), strict=True):
        info = session.program.debug_info.get(item.address)
        # In machine code, each source line is its own instruction, and need not be shown twice.
        if info and info.statement.line != line and not session.language.is_machine_code:
            line = info.statement.line
            rows.append(_source_heading(session, line, viewport))
        rows.append(row.copy())
    return join_lines(rows, viewport.width)


def explanations_view(
    instructions: Sequence[ExplainedInstruction], viewport: Viewport, marker: str = " "
) -> Text:
    """Show each instruction with its explanation, which is wrapped to fit."""
    import textwrap

    cells = [(Text(f"{item.address:>4}"), styled(item.instruction)) for item in instructions]
    rows = []
    for item, code in zip(instructions, align_columns(cells), strict=True):
        code.stylize(tint(item.line), 0, len(f"{item.address:>4} "))
        row = Text.assemble((marker, "pointer"), code, "   ")
        indent = row.cell_len if viewport.width - row.cell_len >= _MIN_EXPLANATION_WIDTH else 7
        lines = textwrap.wrap(escape(item.explanation), max(viewport.width - indent, 10))
        if indent == row.cell_len and lines:
            row.append(lines.pop(0))
        rows += [row, *(Text(" " * indent + line) for line in lines)]
    return join_lines(rows)
