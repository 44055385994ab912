"""Where views are shown.

A view is a rich `Text` whose styles are the names in `themes`. Users' text goes into one only
through `shown` or `printable`, and never as markup.
"""

import sys
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise, zip_longest
from typing import NamedTuple, TextIO

from rich import get_console
from rich.console import Console
from rich.text import Span, Text
from rich.theme import Theme

from plrepl.views.carets import Pieces, escape
from plrepl.views.themes import THEMES

PIPED_WIDTH = 100
PIPED_HEIGHT = 60
NARROWEST = 20

# Views draw with these, and `Viewport.draw` swaps them for ASCII where it must.
_ASCII = str.maketrans(
    "─│┌┐└┘├┤┬┴┼╭╮╰╯◀▶▲▼●○…▁▂▃▄▅▆▇█░→←═·━▌↑↓◆", "-|..''+++++..''<>^v@o~_.:-=+*#.><=.=|^v!"
)

Part = Text | tuple[str, str] | str  # of a line; a pair is text and its style
Pairs = tuple[tuple[str, str], ...]


class Viewport(NamedTuple):
    """The room that a view has, and what the terminal can draw."""

    width: int = PIPED_WIDTH
    height: int = PIPED_HEIGHT
    unicode: bool = True
    styled: bool = True  # if not, an underline has to be spelt out
    source_in_sight: bool = False  # if so, a stop need not quote it
    piped: bool = False  # if so, nothing scrolls out of sight, and a picture need not fit

    def draw(self, glyphs: str) -> str:
        return glyphs if self.unicode else glyphs.translate(_ASCII)


def can_draw(encoding: str | None) -> bool:
    """GBK has box characters too, but at double width, which would bend every arrow."""
    return (encoding or "").lower().replace("-", "").startswith("utf")


def assembled(pieces: Pieces) -> Text:
    text = Text.assemble(*pieces)
    text.rstrip()
    return text


def joined(*parts: Part) -> Text:
    """`Text.assemble` at a third of its cost, for the rows that are drawn at every step."""
    plain, spans = "", []
    for part in parts:
        start = len(plain)
        if isinstance(part, str):
            plain += part
            continue
        text, style = part if isinstance(part, tuple) else (part.plain, part.style)
        plain += text
        if style and text:
            spans.append(Span(start, len(plain), style))
        if not isinstance(part, tuple):
            spans += [Span(start + a, start + b, inner) for a, b, inner in part.spans]
    return Text(plain, spans=spans)


def surrounded(before: Pairs, line: Text, after: Pairs = ()) -> Text:
    """A line between other text. The result is shared between calls, and must not be changed."""
    return _flanked(before, line.plain, str(line.style), tuple(line.spans), after)


@lru_cache(maxsize=512)
def _flanked(before: Pairs, plain: str, style: str, spans: tuple[Span, ...], after: Pairs) -> Text:
    return joined(*before, Text(plain, style, spans=list(spans)), *after)


def stacked(lines: list[Text], width: int | None = None) -> Text:
    """Lines as one view. With `width`, those that are too long are cut and not wrapped."""
    for line in lines:
        line.rstrip()
        if width and line.cell_len > width:
            line.truncate(max(width - 3, 0))
            line.append("...", "faint")
    return Text("\n").join(lines)


def beside(left: list[Text], right: list[Text], gap: int = 3) -> list[Text]:
    """Two blocks of lines, side by side."""
    width = max((line.cell_len for line in left), default=0) + gap
    pairs = zip_longest(left, right, fillvalue=Text())
    return [joined(one, " " * (width - one.cell_len), other) for one, other in pairs]


def aligned(rows: Sequence[Sequence[Text]], right: Container[int] = (), gap: int = 2) -> list[Text]:
    """Rows of cells in columns, which are flush left but for those in `right`.

    This is a third of the cost of rich's Table. A column with nothing in it takes no room.
    """
    sizes = [[cell.cell_len for cell in row] for row in rows]
    widths = [max(column) for column in zip(*sizes, strict=True)]
    lines = []
    for row, size in zip(rows, sizes, strict=True):
        parts: list[Text | str] = []
        for index, width in enumerate(widths):
            if width:
                padding, cell = " " * (width - size[index]), row[index]
                parts.append(" " * gap if parts else "")
                parts += (padding, cell) if index in right else (cell, padding)
        lines.append(joined(*parts))
    return lines


def flowed(items: Iterable[Text], width: int, gap: str = "   ") -> list[Text]:
    """As many items to a row as fit."""
    rows: list[Text] = []
    for item in items:
        if rows and rows[-1].cell_len + len(gap) + item.cell_len <= width:
            rows[-1].append(gap).append_text(item)
        else:
            rows.append(Text.assemble(item))
    return rows


def wrapped(line: Text, width: int) -> list[Text]:
    """A long line goes on under itself, a little further in."""
    if line.cell_len <= width:
        return [line]
    indent = min(len(line) - len(line.plain.lstrip()) + 2, width // 4)
    first, *rest = line.wrap(get_console(), max(width - indent, 2))
    return [first, *(Text.assemble(" " * indent, part) for part in rest)]


def styled_runs(row: Text) -> Iterator[tuple[str, list[str]]]:
    """A row cut wherever a style starts or ends. Spans may overlap, so a run may have several."""
    text, spans = row.plain, row.spans
    edges = {0, len(text), *(min(edge, len(text)) for span in spans for edge in span[:2])}
    for start, end in pairwise(sorted(edges)):
        yield text[start:end], [str(s.style) for s in spans if s.start <= start < s.end]


def indented(lines: Iterable[Text]) -> list[Text]:
    return [Text.assemble("  ", line) for line in lines]


def styled(text: str, style: str = "") -> Text:
    """Any text, users' too, as part of a view."""
    return joined((escape(text), style))


class Screen:
    """A terminal, or a pipe, which gets plain text."""

    def __init__(self, theme: str = "auto", file: TextIO | None = None) -> None:
        self.theme = theme
        self.file = file or sys.stdout
        self.is_terminal = self.file.isatty()
        self._console = Console(
            file=self.file, theme=Theme(THEMES[theme]), markup=False, highlight=False, emoji=False
        )
        self._mid_line = False

    @property
    def viewport(self) -> Viewport:
        unicode = can_draw(getattr(self.file, "encoding", None) or "utf-8")
        if not self.is_terminal:
            return Viewport(unicode=unicode, styled=False, piped=True)
        width, height = self._console.size
        return Viewport(
            max(width, NARROWEST), max(height, 10), unicode, not self._console.is_dumb_terminal
        )

    def show(self, view: Text) -> None:
        self.end_line()
        if self.is_terminal:
            self.file.write("\r")  # over the ^C that a terminal echoes
            width = self.viewport.width
            lines = [part for line in view.split(allow_blank=True) for part in wrapped(line, width)]
            self._console.print(Text("\n").join(lines), soft_wrap=True)
        else:
            self.file.write(view.plain + "\n")
        self.file.flush()

    def write(self, text: str) -> None:
        """A program's output, already made printable."""
        if text:
            self.file.write(text)
            self.file.flush()
            self._mid_line = not text.endswith("\n")

    def end_line(self) -> None:
        if self._mid_line:
            self.write("\n")
