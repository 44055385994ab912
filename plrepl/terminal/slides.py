"""Shows numbered screenfuls, a key at a time, forwards and back."""

from collections.abc import Callable, Iterator

from prompt_toolkit.application import Application, get_app
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.layout import FormattedTextControl, HSplit, Layout, Window
from rich.text import Text

from plrepl.shell.front_end import Slides
from plrepl.terminal.line_editor import style_for
from plrepl.views.screen import NARROWEST, Viewport, styled_runs


def show_slides(slides: Slides, viewport: Viewport, theme: str) -> None:
    count, draw, leaps = slides
    index, keys = 0, KeyBindings()

    def bind(names: str, move: Callable[[], int]) -> None:
        def press(event: KeyPressEvent) -> None:
            nonlocal index
            index = min(max(move(), 0), count - 1)

        for name in names.split():
            keys.add(name)(press)

    bind("right space enter s pagedown", lambda: index + 1)
    bind("left backspace b pageup", lambda: index - 1)
    bind("down n", lambda: next((leap for leap in leaps if leap > index), count))
    bind("up p", lambda: next((leap for leap in reversed(leaps) if leap < index), 0))
    bind("home g", lambda: 0)
    bind("end G", lambda: count)
    for name in ("q", "c-c", "c-d", "escape"):
        keys.add(name)(lambda event: event.app.exit())

    def slide() -> StyleAndTextTuples:
        rows, columns = get_app().output.get_size()
        room = viewport._replace(width=max(columns - 1, NARROWEST), height=max(rows - 1, 8))
        return [part for row in draw(index, room) for part in (*_fragments(row), ("", "\n"))]

    legend = viewport.draw(" → next  ← back  n, p leap  g, G ends  q leave")
    windows = [
        Window(FormattedTextControl(slide), always_hide_cursor=True),
        Window(FormattedTextControl(legend), height=1, style="reverse"),
    ]
    application: Application[None] = Application(
        Layout(HSplit(windows)), style=style_for(theme), key_bindings=keys, full_screen=True
    )
    # In a thread, since the full-screen view's own loop may be running in this one.
    application.run(in_thread=True)


def _fragments(row: Text) -> Iterator[tuple[str, str]]:
    for text, styles in styled_runs(row):
        yield " ".join(f"class:{name}" for name in styles), text
