"""The real program in a pseudo-terminal, and a screen that shows what a person would see."""

import os
import sys
import time

import pytest

pexpect = pytest.importorskip("pexpect")
pyte = pytest.importorskip("pyte")
if not hasattr(pexpect, "spawn"):
    pytest.skip("this system has no pseudo-terminals", allow_module_level=True)

PATIENCE = 30  # seconds; only a failing test waits this long
ENTER, TAB, CTRL_C, CTRL_D, CTRL_R = "\r", "\t", "\x03", "\x04", "\x12"
UP, DOWN, RIGHT, LEFT = "\x1b[A", "\x1b[B", "\x1b[C", "\x1b[D"


class Terminal:
    def __init__(self, *arguments, columns=80, rows=24, cwd=None, **environment):
        inherited = {
            k: v for k, v in os.environ.items() if k not in ("NO_COLOR", "COLUMNS", "LINES")
        }
        usual = {"TERM": "xterm-256color", "PYTHONIOENCODING": "utf-8", "PLREPL_HISTORY": ""}
        self.screen = pyte.Screen(columns, rows)
        self.received = b""
        self._stream = pyte.ByteStream(self.screen)
        self.child = pexpect.spawn(
            sys.executable,
            ["-m", "plrepl", *map(str, arguments)],
            cwd=cwd,
            env={**inherited, **usual, **environment},
            dimensions=(rows, columns),
        )
        self.child.delaybeforesend = None
        # The program asks where the cursor is, and shows its toolbar only once it knows.
        self.screen.write_process_input = self.child.send

    def __enter__(self):
        return self

    def __exit__(self, *problem):
        self.child.close(force=True)

    @property
    def lines(self):
        return [line.rstrip() for line in self.screen.display]

    @property
    def text(self):
        return "\n".join(self.lines)

    @property
    def before_cursor(self):
        return self.screen.display[self.screen.cursor.y][: self.screen.cursor.x]

    def send(self, keys):
        self.child.send(keys)

    def paste(self, text):
        self.send("\x1b[200~" + text.replace("\n", "\r") + "\x1b[201~")

    def enter(self, line, prompt):
        """Type a line, and wait for the prompt that should follow it."""
        self.send(line)
        self.wait(lambda: self.before_cursor.endswith(line))
        mark = len(self.received)
        self.send(ENTER)
        self.wait(lambda: b"\n" in self.received[mark:] and self._is_at(prompt))

    def wait_for_prompt(self, prompt):
        self.wait(lambda: self._is_at(prompt))

    def wait_for(self, text):
        self.wait(lambda: text in self.text)

    def wait(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            alive = self._read()
            assert (alive and time.monotonic() < deadline) or condition(), self.text

    def wait_until_still(self):
        """Until nothing more is being drawn."""
        seen = -1
        while seen != len(self.received):
            seen = len(self.received)
            self._read()

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        self.child.setwinsize(rows, columns)

    def wait_for_exit(self):
        self.wait(lambda: not self._read())

    def exit_status(self):
        self.wait_for_exit()
        self.child.close()
        return self.child.exitstatus

    def looks(self, text, on_line_with=""):
        """The characters, with their colours, of the last place that shows `text`."""
        row = max(n for n, line in enumerate(self.lines) if text in line and on_line_with in line)
        column = self.lines[row].index(text)
        return [self.screen.buffer[row][column + n] for n in range(len(text))]

    def _is_at(self, prompt):
        return self.before_cursor.strip() == prompt.strip()

    def _read(self):
        """A redraw comes in pieces, so go on while they follow one another closely."""
        for timeout in (0.05, *[0.005] * 16):
            try:
                data = self.child.read_nonblocking(65536, timeout)
            except pexpect.TIMEOUT:
                break
            except pexpect.EOF:
                return False
            self.received += data
            self._stream.feed(data)
        return True
