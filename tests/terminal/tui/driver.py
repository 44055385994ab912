"""Runs the full-screen view in this process: keys go in, and a terminal's screen comes out."""

import io
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from prompt_toolkit.application import create_app_session
from prompt_toolkit.data_structures import Size
from prompt_toolkit.history import InMemoryHistory
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.key_binding import KeyPress
from prompt_toolkit.keys import Keys
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.output.vt100 import Vt100_Output

from plrepl.languages.registry import LANGUAGES
from plrepl.shell.core import Shell
from plrepl.shell.front_end import ShellSettings
from plrepl.terminal.tui.app import FullScreenView
from plrepl.views.screen import Screen

pyte = pytest.importorskip("pyte")

SAMPLES = {
    "pl0": "var n;\nprocedure p;\n  n := n + 35;\nbegin\n  n := 7;\n  call p;\n  ! n\nend.",
    "pcode": "INT 0 4\nLIT 0 7\nLIT 0 35\nOPR 0 2\nOPR 0 14\nOPR 0 0",
    "simple": "10 let n = 7\n20 let n = n + 35\n30 print n\n40 end",
    "sml": "+2005\n+3006\n+2107\n+1107\n+4300\n+0007\n+0035\n+0000",
    "clike": "var n;\nbegin\n  n := 7;\n  n := n + 35;\n  print(n)\nend.",
    "dragon": "begin\n  n := 7;\n  n := n + 35;\n  print n\nend",
    "dragon-asm": "push 7\npush 35\n+\nprint\nhalt",
    "micro": "a = 7;\nb = a + 35;",
}


class ViewDriver:
    """Presses keys in the view, and draws it only on request."""

    def __init__(self, shell, full_screen: FullScreenView, pipe, output):
        self.shell: Shell = shell
        self._app, self._pipe, self._output = full_screen.app, pipe, output
        self.pause = full_screen.keyboard.commit_keys
        self.size = Size(rows=40, columns=120)

    def press(self, keys):
        self.type(keys)
        self.pause()

    def type(self, keys):
        """Press keys with no pause between them or after them."""
        self._pipe.send_text(keys)
        presses = self._pipe.read_keys() + self._pipe.flush_keys()
        # Esc waits to see whether it starts a longer key, and this one ends the wait.
        presses.append(KeyPress(Keys.Ignore))
        self._app.key_processor.feed_multiple(presses)
        self._app.key_processor.process_keys()

    def draw(self):
        self._app.render_counter += 1
        self._app.renderer.render(self._app, self._app.layout)

    def capture(self, columns=None, rows=None):
        if columns:
            self.size = Size(rows, columns)
        self._app.renderer.reset()
        self._output.seek(self._output.truncate(0))
        self.draw()
        self.screen = pyte.Screen(self.size.columns, self.size.rows)
        pyte.Stream(self.screen).feed(self._output.getvalue())
        self.lines = self.screen.display
        return "\n".join(self.lines)

    def cell(self, text, offset=0):
        row = next(n for n, line in enumerate(self.lines) if text in line)
        return self.screen.buffer[row][self.lines[row].index(text) + offset]


def _reraise(bug):
    raise bug


def in_view(text, lang="pl0", theme="auto"):
    """Return a decorator that runs its function at once, inside the view. Bugs are not hidden."""

    def run(scenario):
        screen, output = Screen(theme, io.StringIO()), io.StringIO()
        shell = Shell(screen, ShellSettings(lang, max_steps=20_000, interactive=True), lang)
        with TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
            for module in ("shell.core", "terminal.tui.composer"):
                patch.setattr(f"plrepl.{module}.describe_bug", _reraise)
            path = Path(folder, f"sample{LANGUAGES[lang].extension}")
            path.write_text(text, encoding="utf-8")
            shell.handle(f"load {path}")
            assert not shell.error_count, screen.file.getvalue()
            shell.full_screen = True
            terminal = Vt100_Output(output, lambda: view.size, "xterm", ColorDepth.DEPTH_24_BIT)
            with create_pipe_input() as pipe, create_app_session(pipe, terminal):
                full_screen = FullScreenView(shell, screen, InMemoryHistory())
                view, app = ViewDriver(shell, full_screen, pipe, output), full_screen.app
                with full_screen.attach_to_shell():
                    app.run(lambda: (scenario(view), app.is_done or app.exit()))

    return run
