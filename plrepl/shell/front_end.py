"""What a front end gives the shell: its settings, a display, and perhaps a terminal."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from rich.text import Text

from plrepl.common.source import Source
from plrepl.languages.language import Options
from plrepl.views.screen import Viewport


class ShellSettings(NamedTuple):
    """The command line's choices, which hold for every program that the shell loads."""

    lang: str | None = None  # only if it was chosen
    options: Options = Options()
    encoding: str | None = None
    max_steps: int | None = None
    stores: bool = False
    interactive: bool = False  # there is a person to ask
    theme: str = "auto"
    budget: int | None = None  # the steps after which a move returns; see `Shell.proceed`


class Display(Protocol):
    """Where the shell shows things. `views.screen.Screen` is one."""

    @property
    def viewport(self) -> Viewport: ...

    def show(self, view: Text) -> None: ...

    def write(self, text: str) -> None:
        """Show a program's output, which is already printable."""


class Slides(NamedTuple):
    """Screenfuls to go through, forwards and back."""

    total: int
    draw: Callable[[int, Viewport], list[Text]]
    main_slides: Sequence[int]  # those that the up and down keys go between, in order


class Terminal(Protocol):
    """The things that only a front end with a real terminal can do."""

    def edit_file(self, path: str, line: int) -> None: ...

    def edit_text(self, text: str, extension: str, keep: Callable[[str], None]) -> Source:
        """Edit text that is in no file. `keep` gets what was saved, even if the editor fails."""

    def show_slides(self, slides: Slides, viewport: Viewport, theme: str) -> None: ...
