"""The files that a script may read: those written in it, and those in its own folder."""

import os
from collections.abc import Callable
from pathlib import PurePath

from plrepl.common.reading import Disk, Unreadable


class Folder(Disk):
    def __init__(self, path: str, trusted: str | None, seen: dict[str, bytes]) -> None:
        """`trusted` is a file that the person playing the script has named.

        `seen` keeps what has been read, so that playing it again meets the same files.
        """
        self._seen = seen
        self.confined = True
        self._path = path
        self._trusted = trusted
        self._held: dict[str, bytes] = {}

    def locate(self, name: str) -> str:
        """The path of what a script calls `name`. Raises Unreadable if it may not be read."""
        path = os.path.join(self._path, name)
        if not self.holds(path):
            self._check(path)
        return path

    def hold(self, name: str, content: bytes) -> None:
        """From now on this is what `name` holds. Nothing is written."""
        self._held[os.path.normpath(os.path.join(self._path, name))] = content

    def holds(self, path: str) -> bool:
        return os.path.normpath(path) in self._held

    def has(self, path: str) -> bool:
        return self.holds(path) or super().has(path)

    def read(self, path: str) -> bytes:
        if self.holds(path):
            return self._held[os.path.normpath(path)]
        if not self.confined:
            return super().read(path)
        if path != self._trusted:
            self._check(path)
        if (key := os.path.realpath(path)) not in self._seen:
            self._seen[key] = super().read(path)
        return self._seen[key]

    def _check(self, path: str) -> None:
        # The name is looked at first: on Windows, merely resolving \\host\share goes to the host.
        if not all(self._is_inside(path, form) for form in (os.path.abspath, os.path.realpath)):
            hint = "put a copy beside the script"
            raise Unreadable(f"a script may not read {path}, which is outside its folder", hint)
        if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            raise Unreadable(f"a script may not read {path}, which is not an ordinary file")

    def _is_inside(self, path: str, form: Callable[[str], str]) -> bool:
        try:
            return PurePath(form(path)).is_relative_to(form(self._path))
        except (OSError, ValueError):
            return False
