"""Shows a lecture's output a page at a time, so that the top of a long reply can be read."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.text import Text

from plrepl.views.screen import Screen, Viewport, wrap_lines

_MAX_PAGES = 5  # nobody pages through more, so a longer reply is shown all at once


class Pager:
    """A `Display` that passes everything straight to the screen, except inside `paginate`."""

    def __init__(self, screen: Screen) -> None:
        self.pending_rows: list[Text] = []  # not yet shown
        self._screen = screen
        self._free_rows = 0  # on the current page
        self._is_paging = False
        self._buffered_output = ""

    @property
    def viewport(self) -> Viewport:
        return self._screen.viewport

    @property
    def _page_height(self) -> int:
        return self.viewport.height - 1  # the hints take a row

    def show(self, view: Text) -> None:
        if self._is_paging:
            self._flush_output()
            self._add(view)
        else:
            self._screen.show(view)

    def write(self, text: str) -> None:
        if self._is_paging:
            self._buffered_output += text
        else:
            self._screen.write(text)

    @contextmanager
    def paginate(self) -> Iterator[None]:
        """Show the first page of a reply as it arrives, and keep the rest."""
        self._is_paging, self._free_rows = True, self._page_height
        try:
            yield
        finally:
            self._is_paging = False
            self._flush_output()
            if len(self.pending_rows) > _MAX_PAGES * self.viewport.height:
                self.show_rest()

    def show_next_page(self) -> None:
        self._show_pending(self._page_height)

    def show_rest(self) -> None:
        self._show_pending(len(self.pending_rows))

    def _show_pending(self, max_rows: int) -> None:
        rows, self.pending_rows = self.pending_rows[:max_rows], self.pending_rows[max_rows:]
        self._free_rows = max_rows - len(rows)
        if rows:
            self._screen.show(Text("\n").join(rows))

    def _flush_output(self) -> None:
        output, self._buffered_output = self._buffered_output, ""
        if output:
            self._add(Text(output.removesuffix("\n")))

    def _add(self, view: Text) -> None:
        self.pending_rows += wrap_lines(view.split(allow_blank=True), self.viewport.width)
        if self._free_rows == self._page_height and not view.plain:
            self._free_rows += 1  # the blank row between two steps may scroll away
        self._show_pending(self._free_rows)
