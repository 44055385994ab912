"""Runs the programs that take over the terminal for a while: an editor, or a slide show."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from plrepl.common.source import Source
from plrepl.shell.front_end import Slides
from plrepl.views.screen import Viewport


class TerminalTools:
    """The shell's `Terminal`. Its modules are imported late, so that the prompt comes sooner."""

    def __init__(self, suspend: Callable[[], AbstractContextManager[None]] = nullcontext) -> None:
        self._suspend = suspend  # wraps each use, for a display that must give up the terminal

    def edit_file(self, path: str, line: int) -> None:
        from plrepl.terminal.external_editor import edit_file

        with self._suspend():
            edit_file(path, line)

    def edit_text(self, text: str, extension: str, keep: Callable[[str], None]) -> Source:
        from plrepl.terminal.external_editor import edit_text

        with self._suspend():
            return edit_text(text, extension, keep)

    def show_slides(self, slides: Slides, viewport: Viewport, theme: str) -> None:
        from plrepl.terminal.slides import show_slides

        with self._suspend():
            show_slides(slides, viewport, theme)
