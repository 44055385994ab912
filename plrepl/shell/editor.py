"""Runs the user's own editor."""

import os
import shlex
import shutil
import subprocess
import tempfile

from plrepl.languages.diagnostics import Refusal
from plrepl.languages.reader import decode
from plrepl.languages.source import Source

_FALLBACKS = ("nano", "vi", "notepad")
_KNOW_PLUS_LINE = ("vi", "vim", "nvim", "nano", "emacs", "micro", "gedit")


def edit_file(path: str, line: int) -> None:
    words = _editor()
    at_line = [f"+{line}"] if os.path.basename(words[0]) in _KNOW_PLUS_LINE else []
    program = shutil.which(words[0]) or words[0]
    try:
        status = subprocess.run([program, *words[1:], *at_line, os.path.abspath(path)]).returncode
    except OSError as problem:
        cause = (problem.strerror or str(problem)).lower()
        raise Refusal(f"cannot start {words[0]}: {cause}", "set EDITOR to your editor") from None
    if status:
        raise Refusal(f"{words[0]} ended with status {status}, so nothing is reloaded")


def edit_text(text: str, extension: str) -> Source:
    with tempfile.TemporaryDirectory(prefix="plrepl-") as folder:
        path = os.path.join(folder, "entries" + extension)
        with open(path, "w", encoding="utf-8", errors="replace") as file:
            file.write(text)
        edit_file(path, 1)
        with open(path, "rb") as edited:
            return Source(decode(edited.read()))


def _editor() -> list[str]:
    named = os.environ.get("VISUAL") or os.environ.get("EDITOR") or ""
    try:
        words = [word.strip('"') for word in shlex.split(named, posix=os.name != "nt")]
    except ValueError:
        words = [named]
    if words := words or [name for name in _FALLBACKS if shutil.which(name)][:1]:
        return words
    raise Refusal("no editor is found", "set EDITOR to your editor")
