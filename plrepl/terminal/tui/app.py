"""Takes over the terminal, and gives it back."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from prompt_toolkit import Application
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import History
from prompt_toolkit.key_binding import merge_key_bindings
from prompt_toolkit.key_binding.bindings.auto_suggest import load_auto_suggest_bindings
from prompt_toolkit.layout import CompletionsMenu, Float, FloatContainer, Layout
from prompt_toolkit.styles import Style, merge_styles

from plrepl.shell.core import Shell
from plrepl.terminal.interrupts import pausing_on_interrupt
from plrepl.terminal.line_editor import style_for
from plrepl.terminal.multiline import Editor, entry_keys
from plrepl.terminal.tools import TerminalTools
from plrepl.terminal.tui.canvas import Canvas
from plrepl.terminal.tui.controls import Controls, Work
from plrepl.terminal.tui.keys import bindings, keyboard_for
from plrepl.terminal.tui.line import Line
from plrepl.terminal.tui.log import Log
from plrepl.terminal.tui.scene import Scene
from plrepl.terminal.tui.state import State
from plrepl.terminal.tui.watcher import Watcher
from plrepl.views.screen import NARROWEST, Screen, Viewport, stacked, styled
from plrepl.views.source import position_view
from plrepl.views.state import status_text

_ESCAPE_WAIT = 0.05  # seconds in which Esc may turn out to start a longer key

# The styles that only this view has. A theme that is chosen by name brings its own background, so
# a lecturer can have a light screen in a dark terminal.
_SURFACES = {
    "auto": {"present": "bold"},
    "light": {"": "#000000 bg:#ffffff", "present": "bg:#ffffd7", "bar": "bg:#e4e4e4"},
    "dark": {"": "#e4e4e4 bg:#1c1c1c", "present": "bg:#3a3a3a", "bar": "bg:#303030"},
    "high-contrast": {"present": "bold", "bar": "reverse"},
}


class FullScreen:
    def __init__(self, shell: Shell, screen: Screen, history: History) -> None:
        self._shell = shell
        self._screen = screen
        self._unicode = screen.viewport.unicode
        self._state = state = State()
        self._log = log = Log(self._viewport)
        self.controls = Controls(shell, state, log, self._run)
        editor = Editor(shell)
        self._line = line = Line(editor, state, history, self.controls.enter)
        surfaces = _SURFACES[screen.theme]
        canvas = Canvas(Scene(shell, state, log), line, log, paper="" in surfaces)
        menu = Float(CompletionsMenu(max_height=8), xcursor=True, ycursor=True)
        self.keyboard = keyboard_for(self.controls, line)
        own_keys = bindings(self.controls, line, self.keyboard)
        keys = [load_auto_suggest_bindings(), entry_keys(editor), own_keys]
        self.app: Application[None] = Application(
            Layout(FloatContainer(canvas, [menu]), line.window()),
            merge_styles([Style.from_dict(surfaces), style_for(screen.theme)]),
            include_default_pygments_style=False,
            key_bindings=merge_key_bindings(keys),
            full_screen=True,
            erase_when_done=True,
            enable_page_navigation_bindings=False,
        )
        self.app.ttimeoutlen = self.app.timeoutlen = _ESCAPE_WAIT
        self.app.key_processor.after_key_press += lambda _: line.resume()
        self.app.key_processor.after_key_press += lambda _: self._settle()
        self._watcher = Watcher(self.app, self._pause_if_typing)

    def run(self, first: Work | None = None) -> None:
        """Until the person leaves. Then say on the ordinary screen what happened, and where to."""
        shell = self._shell
        with self.attached(), _ending_in_order():
            try:
                self.app.run(lambda: self._open(first))
            except EOFError:
                shell.finished = True
        shell.full_screen = False
        self._log.replay(self._screen)
        if shell.session.paused and not shell.finished:
            status = styled(f"Paused in {status_text(shell.session)}", "faint")
            shell.show(stacked([status, position_view(shell.session, shell.viewport)]))

    @contextmanager
    def attached(self) -> Iterator[None]:
        shell = self._shell
        before = shell.display, shell.terminal
        shell.display, shell.terminal = self._log, TerminalTools(self._watcher.lending_terminal)
        try:
            yield
        finally:
            shell.display, shell.terminal = before

    def _open(self, first: Work | None) -> None:
        if first:
            self.controls.carry_out(first)
        self._state.typing = not self._shell.session.paused and not self._shell.session.steps
        self._settle()

    def _viewport(self) -> Viewport:
        rows, columns = self.app.output.get_size()
        return Viewport(max(columns - 1, NARROWEST), rows, self._unicode, source_in_sight=True)

    def _run(self, work: Work) -> None:
        self._state.running = True
        try:
            with pausing_on_interrupt(self._shell), self._watcher.watching():
                work()
        finally:
            self._state.running = False
        self._settle()
        self.app.invalidate()

    def _pause_if_typing(self, waiting: str) -> None:
        """The `c` of a typed `continue` may have started a run that never ends."""
        if self.keyboard.burst.becomes_typing_with(waiting):
            self._shell.session.interrupt()

    def _settle(self) -> None:
        """Bring the focus into line with the shell, or leave if it says so."""
        app, window = self.app, self._line.window()
        if self._shell.finished or not self._shell.full_screen:
            self._state.playing = False
            if app.is_running and not app.is_done:
                app.exit()
        elif window and not is_searching() and not app.layout.has_focus(window):
            app.layout.focus(window)


@contextmanager
def _ending_in_order() -> Iterator[None]:
    """Even `kill` leaves the terminal as it was found."""
    before = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
