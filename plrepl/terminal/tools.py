"""Runs the tools that take over the terminal for a while: an editor, or a slide show."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext

from prompt_toolkit.application import Application, get_app
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.layout import FormattedTextControl, HSplit, Layout, Window
from rich.text import Text

from plrepl.common.source import Source
from plrepl.shell.front_end import Slides
from plrepl.terminal.line_editor import theme_style
from plrepl.views.screen import MIN_WIDTH, Viewport, styled_runs


class TerminalTools:
    """Implements the shell's `Terminal`. The editor is imported late, for a quicker start."""

    def __init__(self, suspend: Callable[[], AbstractContextManager[None]] = nullcontext) -> None:
        self._suspend = suspend  # wraps each use, if a display must release the terminal

    def edit_file(self, path: str, line: int) -> None:
        from plrepl.terminal.external_editor import edit_file

        with self._suspend():
            edit_file(path, line)

    def edit_text(self, text: str, extension: str, keep: Callable[[str], None]) -> Source:
        from plrepl.terminal.external_editor import edit_text

        with self._suspend():
            return edit_text(text, extension, keep)

    def show_slides(self, slides: Slides, viewport: Viewport, theme: str) -> None:
        with self._suspend():
            _run_slide_show(slides, viewport, theme)


def _run_slide_show(slides: Slides, viewport: Viewport, theme: str) -> None:
    index, bindings = 0, KeyBindings()

    def bind(keys: str, target_index: Callable[[], int]) -> None:
        def handler(event: KeyPressEvent) -> None:
            nonlocal index
            index = min(max(target_index(), 0), slides.total - 1)

        for key in keys.split():
            bindings.add(key)(handler)

    bind("right space enter s pagedown", lambda: index + 1)
    bind("left backspace b pageup", lambda: index - 1)
    bind("down n", lambda: next((n for n in slides.main_slides if n > index), slides.total))
    bind("up p", lambda: next((n for n in reversed(slides.main_slides) if n < index), 0))
    bind("home g", lambda: 0)
    bind("end G", lambda: slides.total)
    for key in ("q", "c-c", "c-d", "escape"):
        bindings.add(key)(lambda event: event.app.exit())

    def current_slide() -> StyleAndTextTuples:
        rows, columns = get_app().output.get_size()
        area = viewport._replace(width=max(columns - 1, MIN_WIDTH), height=max(rows - 1, 8))
        return [fragment for row in slides.draw(index, area) for fragment in _row_fragments(row)]

    legend = viewport.glyphs(" → next  ← back  n, p skip  g, G ends  q leave")
    windows = [
        Window(FormattedTextControl(current_slide), always_hide_cursor=True),
        Window(FormattedTextControl(legend), height=1, style="reverse"),
    ]
    application: Application[None] = Application(
        Layout(HSplit(windows)), style=theme_style(theme), key_bindings=bindings, full_screen=True
    )
    # It needs its own thread, since the full-screen view's event loop may be running in this one.
    application.run(in_thread=True)


def _row_fragments(row: Text) -> Iterator[tuple[str, str]]:
    for text, styles in styled_runs(row):
        yield " ".join(f"class:{style}" for style in styles), text
    yield "", "\n"
