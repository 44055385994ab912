"""The shell's display while the screen is full. It keeps what is said, for the scrollback."""

from collections.abc import Callable

from rich.text import Text

from plrepl.views.screen import Screen, Viewport, styled

KEPT = 1000  # lines
_LONGEST_OUTPUT = 2000  # characters of a line that never ends


class Log:
    def __init__(self, viewport: Callable[[], Viewport]) -> None:
        self._viewport = viewport
        self.reply: list[Text] = []  # the lines shown since the last entry
        self._lines: list[Text | str] = []  # a string is the program's output
        self._mid_line = False
        self._dropped = False

    @property
    def viewport(self) -> Viewport:
        return self._viewport()

    def echo(self, prompt: str, entry: str) -> None:
        first, *rest = entry.split("\n")
        self._keep([Text.assemble((prompt, "prompt"), styled(first))])
        self._keep([Text.assemble(("... ".rjust(len(prompt)), "faint"), styled(r)) for r in rest])
        self.reply = []

    def show(self, view: Text) -> None:
        lines = list(view.split(allow_blank=True))
        self.reply += lines
        self._keep(list(lines))

    def write(self, text: str) -> None:
        if not text:
            return
        if self._mid_line:
            text = str(self._lines.pop())[-_LONGEST_OUTPUT:] + text
        self._keep(list(text.removesuffix("\n").split("\n")))
        self._mid_line = not text.endswith("\n")

    def tail(self, count: int = KEPT) -> list[Text]:
        return [styled(line) if isinstance(line, str) else line for line in self._lines[-count:]]

    def replay(self, screen: Screen) -> None:
        """Show it all on the ordinary screen, as if it had been typed there."""
        cut = self._dropped or len(self._lines) > KEPT
        lines = [styled(f"(the last {KEPT:,} lines)", "faint")] * cut + self.tail()
        if lines:
            screen.show(Text("\n").join(lines))

    def _keep(self, lines: list[Text | str]) -> None:
        self._lines += lines
        self._mid_line = False
        if len(self._lines) > 2 * KEPT:
            self._lines, self._dropped = self._lines[-KEPT:], True
