"""Runs the user's text editor, for the `edit` command."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from plrepl.common.errors import UserError
from plrepl.common.reading import decode
from plrepl.common.source import Source

_DEFAULT_EDITORS = ("nano", "vi", "notepad")
_EDITORS_WITH_LINE_OPTION = ("vi", "vim", "nvim", "nano", "emacs", "micro", "gedit")


def edit_file(path: str, line: int) -> None:
    """Edit a file at a line. Raise UserError if the editor cannot start, or reports a failure."""
    editor, *arguments = _editor_command()
    if os.path.basename(editor) in _EDITORS_WITH_LINE_OPTION:
        arguments.append(f"+{line}")
    command = [shutil.which(editor) or editor, *arguments, os.path.abspath(path)]
    try:
        with _ignore_keyboard_signals():
            status = subprocess.run(command).returncode
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise UserError(f"cannot start {editor}: {cause}", "set EDITOR to your editor") from None
    if status:
        raise UserError(f"{editor} ended with status {status}, so nothing is reloaded")


def edit_text(text: str, extension: str, keep: Callable[[str], None]) -> Source:
    """Edit text that is in no file. `keep` gets what was saved, even if the editor then fails."""
    with tempfile.TemporaryDirectory(prefix="plrepl-") as folder:
        path = os.path.join(folder, "entries" + extension)
        with open(path, "w", encoding="utf-8", errors="replace") as file:
            file.write(text)
        try:
            edit_file(path, 1)
        finally:
            with open(path, "rb") as file:
                edited = decode(file.read())
            if edited != text and edited.strip():
                keep(edited)
        return Source(edited)


@contextmanager
def _ignore_keyboard_signals() -> Iterator[None]:
    """Ignore Ctrl-C and Ctrl-\\, which the terminal sends to us as well as to the editor."""
    if sys.platform == "win32":
        signals = (signal.SIGINT, signal.SIGBREAK)
    else:
        signals = (signal.SIGINT, signal.SIGQUIT)
    with ExitStack() as cleanup:
        if threading.current_thread() is threading.main_thread():
            for number in signals:
                # The editor would inherit SIG_IGN, but it does not inherit a handler.
                previous = signal.signal(number, lambda number, frame: None)
                cleanup.callback(signal.signal, number, previous)
        yield


def _editor_command() -> list[str]:
    setting = os.environ.get("VISUAL") or os.environ.get("EDITOR") or ""
    try:
        words = [word.strip('"') for word in shlex.split(setting, posix=os.name != "nt")]
    except ValueError:
        words = [setting]
    if command := words or [name for name in _DEFAULT_EDITORS if shutil.which(name)][:1]:
        return command
    raise UserError("no editor was found", "set EDITOR to your editor")
