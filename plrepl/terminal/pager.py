"""Holds back what does not fit on the screen, so that the top of a long reply is seen."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.text import Text

from plrepl.views.screen import Screen, Viewport, wrapped

_MOST_PAGES = 5  # nobody pages through more, so it is let scroll by


class Pager:
    def __init__(self, screen: Screen) -> None:
        self.screen = screen
        self.rows: list[Text] = []  # not yet shown
        self._room = 0  # how many more rows this page takes
        self._holding = False
        self._output = ""

    @property
    def viewport(self) -> Viewport:
        return self.screen.viewport

    def show(self, view: Text) -> None:
        if self._holding:
            self._end_output()
            self._add(view)
        else:
            self.screen.show(view)

    def write(self, text: str) -> None:
        if self._holding:
            self._output += text
        else:
            self.screen.write(text)

    @contextmanager
    def holding(self) -> Iterator[None]:
        """Show as much of a step's reply as fits, as it comes, and keep the rest."""
        self._holding, self._room = True, self.viewport.height - 1  # the hints take a row
        try:
            yield
        finally:
            self._holding = False
            self._end_output()
            if len(self.rows) > _MOST_PAGES * self.viewport.height:
                self.turn(everything=True)

    def turn(self, *, everything: bool = False) -> None:
        self._room = len(self.rows) if everything else self.viewport.height - 1
        self._fill()

    def _fill(self) -> None:
        page, self.rows = self.rows[: self._room], self.rows[self._room :]
        self._room -= len(page)
        if page:
            self.screen.show(Text("\n").join(page))

    def _end_output(self) -> None:
        output, self._output = self._output, ""
        if output:
            self._add(Text(output.removesuffix("\n")))

    def _add(self, view: Text) -> None:
        width = self.viewport.width
        self.rows += [row for line in view.split(allow_blank=True) for row in wrapped(line, width)]
        # The blank row that parts this step from the last may scroll away.
        self._room += self._room == self.viewport.height - 1 and not view.plain
        self._fill()
