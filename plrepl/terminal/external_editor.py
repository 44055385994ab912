"""Runs the user's text editor, for the `edit` command."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable

from plrepl.common.errors import UserError
from plrepl.common.reading import decode
from plrepl.common.source import Source
from plrepl.terminal.interrupts import handle_signal

_DEFAULT_EDITORS = ("nano", "vi", "notepad")
_EDITORS_WITH_LINE_OPTION = ("vi", "vim", "nvim", "nano", "emacs", "micro", "gedit")
if sys.platform == "win32":
    _QUIT_SIGNAL = signal.SIGBREAK
else:
    _QUIT_SIGNAL = signal.SIGQUIT


def edit_file(path: str, line: int) -> None:
    """Edit a file at a line. Raise UserError if the editor cannot start, or reports a failure."""
    editor, *arguments = _editor_command()
    if os.path.basename(editor) in _EDITORS_WITH_LINE_OPTION:
        arguments.append(f"+{line}")
    command = [shutil.which(editor) or editor, *arguments, os.path.abspath(path)]
    try:
        # The terminal sends Ctrl-C and Ctrl-\ to us as well as to the editor.
        with handle_signal(signal.SIGINT, _ignore), handle_signal(_QUIT_SIGNAL, _ignore):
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


def _ignore(number: int, frame: object) -> None:
    """Ignore a signal. The editor would inherit SIG_IGN, but it does not inherit a handler."""


def _editor_command() -> list[str]:
    setting = os.environ.get("VISUAL") or os.environ.get("EDITOR") or ""
    try:
        words = [word.strip('"') for word in shlex.split(setting, posix=os.name != "nt")]
    except ValueError:
        words = [setting]
    if command := words or [name for name in _DEFAULT_EDITORS if shutil.which(name)][:1]:
        return command
    raise UserError("no editor was found", "set EDITOR to your editor")
