"""Paints the scene straight into prompt_toolkit's cells.

A Window for each pane would look at every character at every step. Here the cells of a row are
made once, and most rows come round again.
"""

from functools import lru_cache

from prompt_toolkit.layout import Container, Dimension
from prompt_toolkit.layout.mouse_handlers import MouseHandlers
from prompt_toolkit.layout.screen import Char, Screen, WritePosition
from rich.text import Span, Text

from plrepl.terminal.tui.line import Line
from plrepl.terminal.tui.log import Log
from plrepl.terminal.tui.scene import Placed, Scene

_FILLED = ("present", "bar")  # the styles of rows that are coloured from edge to edge
_SECOND_HALF = Char("", "")  # of a wide character


class Canvas(Container):
    def __init__(self, scene: Scene, line: Line, log: Log, *, paper: bool) -> None:
        """With `paper`, the theme has a background of its own, and every cell is painted."""
        self._scene = scene
        self._line = line
        self._log = log
        self._paper = paper

    def reset(self) -> None:
        for child in self.get_children():
            child.reset()

    def get_children(self) -> list[Container]:
        return list(self._line.windows)

    def preferred_width(self, max_available_width: int) -> Dimension:
        return Dimension()

    def preferred_height(self, width: int, max_available_height: int) -> Dimension:
        return Dimension()

    def write_to_screen(
        self,
        screen: Screen,
        mouse_handlers: MouseHandlers,
        write_position: WritePosition,
        parent_style: str,
        erase_bg: bool,
        z_index: int | None,
    ) -> None:
        width, height = write_position.width, write_position.height
        viewport = self._log.viewport._replace(width=width, height=height)
        window, most = self._line.shown_window(), max(height // 3, 1)
        rows = min(max(window.preferred_height(width, most).preferred, 1), most) if window else 0
        frame = self._scene.compose(viewport, rows, self._line.advice())
        if self._paper:
            blank = dict.fromkeys(range(width), _cell(" ", ""))
            for y in range(height):
                screen.data_buffer[y].update(blank)
        for part in frame.parts:
            _paint(screen, part, viewport.draw("…"))
        screen.height = height
        screen.show_cursor = False
        for child, box in (window, frame.prompt), (self._line.search_window(), frame.keys):
            if child:
                place = WritePosition(*box)
                child.write_to_screen(screen, mouse_handlers, place, "", True, z_index)


def _paint(screen: Screen, part: Placed, ellipsis: str) -> None:
    box = part.box
    for y, row in enumerate(part.rows[: box.height], box.y):
        screen.data_buffer[y].update(enumerate(_row_cells(row, box.width, ellipsis), box.x))


def _row_cells(row: Text, width: int, ellipsis: str) -> list[Char]:
    return _cells(row.plain, tuple(row.spans), str(row.style), width, ellipsis)


@lru_cache(maxsize=1024)
def _cells(plain: str, spans: tuple[Span, ...], base: str, width: int, ellipsis: str) -> list[Char]:
    plain = plain.rstrip()[: 2 * width]
    styles = [base] * len(plain)
    for start, end, style in spans:
        styles[start:end] = [f"{under},{style}" for under in styles[start:end]]
    cells: list[Char] = []
    for cell in map(_cell, plain, styles):
        if cell.width == 1:
            cells.append(cell)
        elif cell.width:
            cells += [cell, *[_SECOND_HALF] * (cell.width - 1)]
        elif cells and cells[-1].char:  # an accent
            cells[-1] = Char(cells[-1].char + cell.char, cells[-1].style)
    if len(cells) > width > 0:
        end = width - 1 - (cells[width - 1] is _SECOND_HALF)
        cells[end:] = [_cell(ellipsis, f"{base},faint")]
    return cells + [_cell(" ", base)] * (width - len(cells) if base in _FILLED else 0)


@lru_cache(maxsize=8192)
def _cell(character: str, styles: str) -> Char:
    """`styles` are names in the theme, with commas between them."""
    names = styles.strip(",")
    return Char(character, f"class:{names}" if names else "")
