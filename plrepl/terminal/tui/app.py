"""Builds the full-screen application, runs it, and restores the terminal afterwards."""

import signal
import sys
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from threading import Event, Lock, Thread

from prompt_toolkit import Application
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import History
from prompt_toolkit.key_binding import merge_key_bindings
from prompt_toolkit.key_binding.bindings.auto_suggest import load_auto_suggest_bindings
from prompt_toolkit.keys import Keys
from prompt_toolkit.layout import CompletionsMenu, Float, FloatContainer, Layout
from prompt_toolkit.styles import Style, merge_styles

from plrepl.shell.core import Shell
from plrepl.terminal.interrupts import handle_signal, pause_on_interrupt
from plrepl.terminal.line_editor import theme_style
from plrepl.terminal.multiline import EntryEditor
from plrepl.terminal.tools import TerminalTools
from plrepl.terminal.tui.canvas import Canvas
from plrepl.terminal.tui.command_line import CommandLine
from plrepl.terminal.tui.composer import Composer
from plrepl.terminal.tui.controller import Action, Controller
from plrepl.terminal.tui.key_bindings import actions_by_key, view_bindings
from plrepl.terminal.tui.keyboard import Keyboard
from plrepl.terminal.tui.state import Log, ViewState
from plrepl.views.screen import MIN_WIDTH, Screen, Viewport, join_lines, styled
from plrepl.views.source import position_view
from plrepl.views.state import status_text

_ESCAPE_TIMEOUT = 0.05  # seconds to wait, in case Esc is the start of a longer key
_POLL_INTERVAL = 0.02  # seconds
_POLLS_PER_REDRAW = 5

# The styles that only this view has. The light and dark themes set their own background, so that
# a lecturer can have a light screen in a dark terminal.
_VIEW_STYLES = {
    "auto": {"current-line": "bold"},
    "light": {"": "#000000 bg:#ffffff", "current-line": "bg:#ffffd7", "bar": "bg:#e4e4e4"},
    "dark": {"": "#e4e4e4 bg:#1c1c1c", "current-line": "bg:#3a3a3a", "bar": "bg:#303030"},
    "high-contrast": {"current-line": "bold", "bar": "reverse"},
}


class FullScreenView:
    def __init__(self, shell: Shell, screen: Screen, history: History) -> None:
        self._shell = shell
        self._screen = screen
        self._has_unicode = screen.viewport.unicode
        self._state = state = ViewState()
        self._log = log = Log(self._viewport)
        self._controller = controller = Controller(shell, state, log, self._run_action)
        editor = EntryEditor(shell)
        self._command_line = command_line = CommandLine(editor, state, history, controller.submit)
        styles = _VIEW_STYLES[screen.theme]
        canvas = Canvas(Composer(shell, state, log), command_line, log, has_background="" in styles)
        menu = Float(CompletionsMenu(max_height=8), xcursor=True, ycursor=True)
        self.keyboard = Keyboard(controller, command_line, actions_by_key(controller))
        bindings = view_bindings(controller, command_line, self.keyboard)
        all_bindings = [load_auto_suggest_bindings(), editor.key_bindings(), bindings]
        self.app: Application[None] = Application(
            Layout(FloatContainer(canvas, [menu]), command_line.active_window()),
            merge_styles([Style.from_dict(styles), theme_style(screen.theme)]),
            include_default_pygments_style=False,
            key_bindings=merge_key_bindings(all_bindings),
            full_screen=True,
            erase_when_done=True,
            enable_page_navigation_bindings=False,
        )
        self.app.ttimeoutlen = self.app.timeoutlen = _ESCAPE_TIMEOUT
        self.app.key_processor.after_key_press += lambda _: command_line.restore_remainder()
        self.app.key_processor.after_key_press += lambda _: self._sync_with_shell()
        self._poller = _InputPoller(self.app, self._interrupt_if_typing)

    def run(self, first_action: Action | None = None) -> None:
        """Run until the user leaves. Then show the log and the position on the ordinary screen."""
        shell = self._shell
        # SIGTERM becomes SystemExit, so that the terminal is restored even after `kill`.
        exit_on_sigterm = handle_signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        with self.attach_to_shell(), exit_on_sigterm:
            try:
                self.app.run(lambda: self._start(first_action))
            except EOFError:
                shell.finished = True
        shell.full_screen = False
        self._log.copy_to(self._screen)
        if shell.session.paused and not shell.finished:
            status = styled(f"Paused in {status_text(shell.session)}", "faint")
            shell.show(join_lines([status, position_view(shell.session, shell.viewport)]))

    @contextmanager
    def attach_to_shell(self) -> Iterator[None]:
        """Make this view the shell's display and terminal, for the length of a `with` block."""
        shell = self._shell
        previous = shell.display, shell.terminal
        shell.display, shell.terminal = self._log, TerminalTools(self._poller.release_terminal)
        try:
            yield
        finally:
            shell.display, shell.terminal = previous

    def _start(self, first_action: Action | None) -> None:
        if first_action:
            self._controller.execute(first_action)
        self._state.is_typing = not self._shell.session.paused and not self._shell.session.steps
        self._sync_with_shell()

    def _viewport(self) -> Viewport:
        rows, columns = self.app.output.get_size()
        return Viewport(max(columns - 1, MIN_WIDTH), rows, self._has_unicode, shows_source=True)

    def _run_action(self, action: Action) -> None:
        self._state.is_running = True
        try:
            with pause_on_interrupt(self._shell), self._poller.poll_in_background():
                action()
        finally:
            self._state.is_running = False
        self._sync_with_shell()
        self.app.invalidate()

    def _interrupt_if_typing(self, queued_keys: str) -> None:
        """Stop a run that the `c` of a typed `continue` has started, since it may never end."""
        if self.keyboard.detector.would_detect_typing(queued_keys):
            self._shell.session.interrupt()

    def _sync_with_shell(self) -> None:
        """Exit if the shell has left this view. Otherwise, focus the window that takes the keys."""
        app, window = self.app, self._command_line.active_window()
        if self._shell.finished or not self._shell.full_screen:
            self._state.is_playing = False
            if app.is_running and not app.is_done:
                app.exit()
        elif window and not is_searching() and not app.layout.has_focus(window):
            app.layout.focus(window)


class _InputPoller:
    """Reads the keys and redraws the screen from a second thread, while an entry runs.

    The entry runs on the main thread, as at the ordinary prompt. But in this view Ctrl-C is only a
    key, so the second thread turns it into the usual signal.
    """

    def __init__(self, app: Application[None], on_poll: Callable[[str], None]) -> None:
        self._app = app
        self._on_poll = on_poll  # gets the keys that have been pressed since the entry began
        self._terminal_lock = Lock()

    @contextmanager
    def poll_in_background(self) -> Iterator[None]:
        done = Event()
        thread = Thread(target=copy_context().run, args=(self._poll, done), daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    @contextmanager
    def release_terminal(self) -> Iterator[None]:
        """Stop polling and clear the screen, so that a program such as an editor can use it."""
        with self._terminal_lock, self._app.input.cooked_mode():
            self._app.renderer.erase()
            yield

    def _poll(self, done: Event) -> None:
        app, keys, poll_count = self._app, self._app.key_processor, 0
        while not done.wait(_POLL_INTERVAL):
            with self._terminal_lock:
                # Other keys stay in the queue, unless Ctrl-C discards them, as a terminal does.
                keys.feed_multiple(app.input.read_keys())
                if app.input.closed or any(k.key == Keys.ControlC for k in keys.input_queue):
                    keys.empty_queue()
                    interrupt_main()
                self._on_poll("".join(key.data for key in keys.input_queue))
                poll_count += 1
                if poll_count % _POLLS_PER_REDRAW == 0 and app.is_running:
                    app.renderer.render(app, app.layout)
