"""Paints the composed screen directly into prompt_toolkit's cells.

A `Window` for each pane would process every character at every step. Here the cells of each row
are cached, and most rows are the same as at an earlier step.
"""

from functools import lru_cache

from prompt_toolkit.layout import Container, Dimension
from prompt_toolkit.layout.mouse_handlers import MouseHandlers
from prompt_toolkit.layout.screen import Char, Screen, WritePosition
from rich.text import Span

from plrepl.terminal.tui.command_line import CommandLine
from plrepl.terminal.tui.composer import Composer, Region
from plrepl.terminal.tui.state import Log

_FULL_WIDTH_STYLES = ("current-line", "bar")  # such rows are coloured from edge to edge
_WIDE_PADDING = Char("", "")  # the second cell of a wide character


class Canvas(Container):
    def __init__(
        self, composer: Composer, command_line: CommandLine, log: Log, *, has_background: bool
    ) -> None:
        self._composer = composer
        self._command_line = command_line
        self._log = log
        self._has_background = has_background  # the theme sets one, so every cell is painted

    def reset(self) -> None:
        for child in self.get_children():
            child.reset()

    def get_children(self) -> list[Container]:
        return list(self._command_line.windows)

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
        prompt, search = self._command_line.visible_window(), self._command_line.search_window()
        prompt_rows, max_rows = 0, max(height // 3, 1)
        if prompt:
            prompt_rows = min(max(prompt.preferred_height(width, max_rows).preferred, 1), max_rows)
        composition = self._composer.compose(viewport, prompt_rows, self._command_line.hints())
        if self._has_background:
            blank_row = dict.fromkeys(range(width), _cell(" ", ""))
            for y in range(height):
                screen.data_buffer[y].update(blank_row)
        for region in composition.regions:
            _paint(screen, region, viewport.glyphs("…"))
        screen.height = height
        screen.show_cursor = False
        for window, box in (prompt, composition.prompt_box), (search, composition.key_bar_box):
            if window:
                position = WritePosition(*box)
                window.write_to_screen(screen, mouse_handlers, position, "", True, z_index)


def _paint(screen: Screen, region: Region, ellipsis: str) -> None:
    box = region.box
    for y, row in enumerate(region.rows[: box.height], box.y):
        cells = _row_cells(row.plain, tuple(row.spans), str(row.style), box.width, ellipsis)
        screen.data_buffer[y].update(enumerate(cells, box.x))


@lru_cache(maxsize=1024)
def _row_cells(
    text: str, spans: tuple[Span, ...], row_style: str, width: int, ellipsis: str
) -> list[Char]:
    """Convert a row to cells. If it is wider than `width`, it ends with the ellipsis."""
    text = text.rstrip()[: 2 * width]
    styles = [row_style] * len(text)
    for start, end, style in spans:
        styles[start:end] = [f"{outer},{style}" for outer in styles[start:end]]
    cells: list[Char] = []
    for cell in map(_cell, text, styles):
        if cell.width == 1:
            cells.append(cell)
        elif cell.width:
            cells += [cell, *[_WIDE_PADDING] * (cell.width - 1)]
        elif cells and cells[-1].char:  # a combining accent
            cells[-1] = Char(cells[-1].char + cell.char, cells[-1].style)
    if len(cells) > width > 0:
        end = width - 2 if cells[width - 1] is _WIDE_PADDING else width - 1
        cells[end:] = [_cell(ellipsis, f"{row_style},faint")]
    if row_style in _FULL_WIDTH_STYLES:
        cells += [_cell(" ", row_style)] * (width - len(cells))
    return cells


@lru_cache(maxsize=8192)
def _cell(character: str, styles: str) -> Char:
    """Return a cell with the given styles: names in the theme, separated by commas."""
    names = styles.strip(",")
    return Char(character, f"class:{names}" if names else "")
