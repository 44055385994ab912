"""What the full-screen view remembers, apart from the session."""

from dataclasses import dataclass

from rich.text import Text

from plrepl.terminal.tui.layout import Layout, Pane

SPEEDS = (0.5, 1, 2, 4, 8, 15, 30)  # steps a second
FAR = 1 << 30  # rows: past the end of any page


@dataclass
class Page:
    """Text that is too long for the foot of the screen, and covers the panes."""

    title: str
    lines: list[Text]
    top: int = 0
    height: int = 1  # as it was last drawn
    wrapped: tuple[int, list[Text]] | None = None  # the lines at the width they were drawn at


@dataclass
class State:
    typing: bool = False  # keys go to the prompt
    running: bool = False  # an entry is at work, so the session must be left alone
    entries: int = 0  # how many have been carried out; only they change the session
    playing: bool = False
    speed: float = 2
    by_instruction: bool = False  # how far the arrows and play move
    cursor: int | None = None  # a line of source that was chosen; None follows the run
    terse: bool = False  # the reply is a move's, and keeps to its own rows
    leaving: bool = False  # the key to leave was pressed, and may yet be the start of a word
    layout: Layout = Layout.ALL
    zoom: Pane | None = None
    page: Page | None = None
