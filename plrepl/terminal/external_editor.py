"""Runs the user's own editor."""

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

_FALLBACKS = ("nano", "vi", "notepad")
_KNOW_PLUS_LINE = ("vi", "vim", "nvim", "nano", "emacs", "micro", "gedit")


def edit_file(path: str, line: int) -> None:
    """Raises Refusal if the editor cannot be started, or if it reports a failure."""
    words = _editor()
    at_line = [f"+{line}"] if os.path.basename(words[0]) in _KNOW_PLUS_LINE else []
    command = [shutil.which(words[0]) or words[0], *words[1:], *at_line, os.path.abspath(path)]
    try:
        with _keys_left_to_editor():
            status = subprocess.run(command).returncode
    except OSError as problem:
        cause = (problem.strerror or str(problem)).lower()
        raise UserError(f"cannot start {words[0]}: {cause}", "set EDITOR to your editor") from None
    if status:
        raise UserError(f"{words[0]} ended with status {status}, so nothing is reloaded")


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
def _keys_left_to_editor() -> Iterator[None]:
    """Ignore Ctrl-C and Ctrl-\\, which the terminal sends to us as well as to the editor."""
    if sys.platform == "win32":
        keys = (signal.SIGINT, signal.SIGBREAK)
    else:
        keys = (signal.SIGINT, signal.SIGQUIT)
    with ExitStack() as restore:
        for key in keys if threading.current_thread() is threading.main_thread() else ():
            # The editor would inherit SIG_IGN, but it does not inherit a handler.
            restore.callback(signal.signal, key, signal.signal(key, lambda number, frame: None))
        yield


def _editor() -> list[str]:
    named = os.environ.get("VISUAL") or os.environ.get("EDITOR") or ""
    try:
        words = [word.strip('"') for word in shlex.split(named, posix=os.name != "nt")]
    except ValueError:
        words = [named]
    if words := words or [name for name in _FALLBACKS if shutil.which(name)][:1]:
        return words
    raise UserError("no editor is found", "set EDITOR to your editor")
