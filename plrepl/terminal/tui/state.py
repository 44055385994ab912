"""The full-screen view's own state, and its log of what the shell has shown."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from rich.text import Text

from plrepl.terminal.tui.layout import Pane, PaneLayout
from plrepl.views.screen import Screen, Viewport, styled

PLAY_SPEEDS = (0.5, 1, 2, 4, 8, 15, 30)  # steps a second
MAX_SCROLL = 1 << 30  # rows; this is past the end of any page
MAX_LOG_LINES = 1000
_MAX_PARTIAL_LINE = 2000  # characters kept of a line of output that never ends


@dataclass
class Page:
    """Text that is too long for the bottom of the screen, and so covers the panes."""

    title: str
    lines: list[Text]
    top: int = 0
    height: int = 1  # when it was last drawn
    wrap_cache: tuple[int, list[Text]] | None = None  # a width, and the lines wrapped to it


@dataclass
class ViewState:
    is_typing: bool = False  # keys go to the command line
    is_running: bool = False  # an entry is running, so the session must not be read
    entry_count: int = 0  # how many have run; only an entry changes the session
    is_playing: bool = False
    play_speed: float = 2
    by_instruction: bool = False  # how far the arrow keys and play move
    cursor_line: int | None = None  # the source line that the user chose; None follows the run
    is_reply_brief: bool = False  # the reply is to a move, and must not take rows from the panes
    is_leaving: bool = False  # `q` was pressed, but it may still be the start of a word
    layout: PaneLayout = PaneLayout.ALL
    zoomed_pane: Pane | None = None
    page: Page | None = None


class Log:
    """The shell's `Display` in the full-screen view. It stores the lines, and draws nothing."""

    def __init__(self, get_viewport: Callable[[], Viewport]) -> None:
        self._get_viewport = get_viewport
        self.reply: list[Text] = []  # the lines shown since the last entry
        self._lines: list[Text | str] = []  # a string is the program's output
        self._has_partial_line = False
        self._is_truncated = False

    @property
    def viewport(self) -> Viewport:
        return self._get_viewport()

    def echo(self, prompt: str, entry: str) -> None:
        """Add an entry as the ordinary prompt shows it, and start a new reply."""
        first, *rest = entry.split("\n")
        continuation = ("... ".rjust(len(prompt)), "faint")
        self._append([Text.assemble((prompt, "prompt"), styled(first))])
        self._append(Text.assemble(continuation, styled(line)) for line in rest)
        self.reply = []

    def show(self, view: Text) -> None:
        lines = list(view.split(allow_blank=True))
        self.reply += lines
        self._append(lines)

    def write(self, text: str) -> None:
        if not text:
            return
        if self._has_partial_line:
            text = str(self._lines.pop())[-_MAX_PARTIAL_LINE:] + text
        self._append(text.removesuffix("\n").split("\n"))
        self._has_partial_line = not text.endswith("\n")

    def tail(self, count: int = MAX_LOG_LINES) -> list[Text]:
        return [styled(line) if isinstance(line, str) else line for line in self._lines[-count:]]

    def copy_to(self, screen: Screen) -> None:
        """Show the log on the ordinary screen, as if its entries had been typed there."""
        lines = self.tail()
        if self._is_truncated or len(self._lines) > MAX_LOG_LINES:
            lines.insert(0, styled(f"(the last {MAX_LOG_LINES:,} lines)", "faint"))
        if lines:
            screen.show(Text("\n").join(lines))

    def _append(self, lines: Iterable[Text | str]) -> None:
        self._lines += lines
        self._has_partial_line = False
        if len(self._lines) > 2 * MAX_LOG_LINES:
            self._lines, self._is_truncated = self._lines[-MAX_LOG_LINES:], True
