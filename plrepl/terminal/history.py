"""Entries from earlier sittings, in prompt_toolkit's file format."""

import os
from collections.abc import Iterable
from contextlib import suppress

from prompt_toolkit.history import FileHistory, History, InMemoryHistory

_LONGEST_ENTRY = 100_000  # characters; a larger paste is better kept in a file


def history_path() -> str:
    """Empty if there is to be none."""
    if "PLREPL_HISTORY" in os.environ:
        return os.environ["PLREPL_HISTORY"]
    state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
    return os.path.join(state or os.path.expanduser("~/.local/state"), "plrepl", "history")


def open_history() -> History:
    return _ForgivingHistory(path) if (path := history_path()) else InMemoryHistory()


class _ForgivingHistory(FileHistory):
    """A file that cannot be read or written costs only the history."""

    def load_history_strings(self) -> Iterable[str]:
        try:
            return list(super().load_history_strings())
        except (OSError, ValueError):
            return []

    def store_string(self, string: str) -> None:
        if len(string) <= _LONGEST_ENTRY:
            with suppress(OSError, ValueError):
                os.makedirs(os.path.dirname(os.path.abspath(self.filename)), exist_ok=True)
                super().store_string(string)
