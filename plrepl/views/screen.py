"""Shows views on a terminal or a pipe, and has the functions that lay out their text.

A view is a rich `Text` whose styles are the names in `themes`. Users' text goes into one only
through `styled`, `escape` or `escape_controls`, and never as markup.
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

MIN_WIDTH = 20

# Views draw with these, and `Viewport.glyphs` replaces them if the terminal needs ASCII.
_ASCII = str.maketrans(
    "─│┌┐└┘├┤┬┴┼╭╮╰╯◀▶▲▼●○…▁▂▃▄▅▆▇█░→←═·━▌↑↓◆", "-|..''+++++..''<>^v@o~_.:-=+*#.><=.=|^v!"
)

_LinePart = Text | tuple[str, str] | str  # of a line; a pair is text and its style
_Pairs = tuple[tuple[str, str], ...]


class Viewport(NamedTuple):
    """The space that a view has, and what the terminal can draw. A pipe has the default size."""

    width: int = 100
    height: int = 60
    unicode: bool = True
    styled: bool = True  # if not, an underline must be drawn with characters
    shows_source: bool = False  # if so, a stop need not quote it
    piped: bool = False  # if so, nothing scrolls out of sight, and a picture need not fit

    def glyphs(self, glyphs: str) -> str:
        """Return drawing characters as they are, or in ASCII if the terminal needs that."""
        return glyphs if self.unicode else glyphs.translate(_ASCII)


def text_from_pieces(pieces: Pieces) -> Text:
    text = Text.assemble(*pieces)
    text.rstrip()
    return text


def concat(*parts: _LinePart) -> Text:
    """Concatenate parts. This is `Text.assemble` at a third of its cost."""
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


def surround(before: _Pairs, line: Text, after: _Pairs = ()) -> Text:
    """Put text before and after a line. The result is cached, so it must not be changed."""
    return _surround(before, line.plain, str(line.style), tuple(line.spans), after)


@lru_cache(maxsize=512)
def _surround(
    before: _Pairs, plain: str, style: str, spans: tuple[Span, ...], after: _Pairs
) -> Text:
    return concat(*before, Text(plain, style, spans=list(spans)), *after)


def join_lines(lines: list[Text], width: int | None = None) -> Text:
    """Join lines into one view. With `width`, longer lines are first cut, in place."""
    for line in lines:
        line.rstrip()
        if width and line.cell_len > width:
            line.truncate(max(width - 3, 0))
            line.append("...", "faint")
    return Text("\n").join(lines)


def side_by_side(left: list[Text], right: list[Text], gap: int = 3) -> list[Text]:
    """Put two blocks of lines side by side."""
    width = max((line.cell_len for line in left), default=0) + gap
    pairs = zip_longest(left, right, fillvalue=Text())
    return [concat(a, " " * (width - a.cell_len), b) for a, b in pairs]


def align_columns(
    rows: Sequence[Sequence[Text]], right: Container[int] = (), gap: int = 2
) -> list[Text]:
    """Align cells in columns: to the left, except for the columns whose index is in `right`.

    This takes a third of the time of rich's Table. An empty column takes no space.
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
        lines.append(concat(*parts))
    return lines


def fill_rows(items: Iterable[Text], width: int, gap: str = "   ") -> list[Text]:
    """Fill each row with as many items as fit."""
    rows: list[Text] = []
    for item in items:
        if rows and rows[-1].cell_len + len(gap) + item.cell_len <= width:
            rows[-1].append(gap).append_text(item)
        else:
            rows.append(Text.assemble(item))
    return rows


def wrap_line(line: Text, width: int) -> list[Text]:
    """Wrap a long line, and indent its continuation lines."""
    if line.cell_len <= width:
        return [line]
    indent = min(len(line) - len(line.plain.lstrip()) + 2, width // 4)
    first, *rest = line.wrap(get_console(), max(width - indent, 2))
    return [first, *(Text.assemble(" " * indent, part) for part in rest)]


def wrap_lines(lines: Iterable[Text], width: int) -> list[Text]:
    return [row for line in lines for row in wrap_line(line, width)]


def styled_runs(row: Text) -> Iterator[tuple[str, list[str]]]:
    """Cut a row wherever a style starts or ends. Yield each part with all of its styles."""
    text, spans = row.plain, row.spans
    edges = {0, len(text), *(min(edge, len(text)) for span in spans for edge in span[:2])}
    for start, end in pairwise(sorted(edges)):
        yield text[start:end], [str(s.style) for s in spans if s.start <= start < s.end]


def indent_lines(lines: Iterable[Text]) -> list[Text]:
    return [Text.assemble("  ", line) for line in lines]


def styled(text: str, style: str = "") -> Text:
    """Escape any text, including a user's, and give it a style."""
    return concat((escape(text), style))


class Screen:
    """Writes views to a terminal, or as plain text to a pipe."""

    def __init__(self, theme: str = "auto", file: TextIO | None = None) -> None:
        self.theme = theme
        self.file = file or sys.stdout
        self.is_terminal = self.file.isatty()
        self._console = Console(
            file=self.file, theme=Theme(THEMES[theme]), markup=False, highlight=False, emoji=False
        )
        self._is_mid_line = False

    @property
    def viewport(self) -> Viewport:
        encoding = getattr(self.file, "encoding", None) or "utf-8"
        # GBK has box characters too, but so wide that arrows would break.
        unicode = encoding.lower().replace("-", "").startswith("utf")
        if not self.is_terminal:
            return Viewport(unicode=unicode, styled=False, piped=True)
        width, height = self._console.size
        has_styles = not self._console.is_dumb_terminal
        return Viewport(max(width, MIN_WIDTH), max(height, 10), unicode, has_styles)

    def show(self, view: Text) -> None:
        self.end_line()
        if self.is_terminal:
            self.file.write("\r")  # over the ^C that a terminal echoes
            lines = wrap_lines(view.split(allow_blank=True), self.viewport.width)
            self._console.print(Text("\n").join(lines), soft_wrap=True)
        else:
            self.file.write(view.plain + "\n")
        self.file.flush()

    def write(self, text: str) -> None:
        """Write a program's output, which must already be printable."""
        if text:
            self.file.write(text)
            self.file.flush()
            self._is_mid_line = not text.endswith("\n")

    def end_line(self) -> None:
        if self._is_mid_line:
            self.write("\n")
