"""Restricts a script to the files that are embedded in it, and those in its own folder."""

import os
from pathlib import PurePath

from plrepl.common.reading import FileSystem, ReadError


class ScriptFolder(FileSystem):
    def __init__(self, path: str, trusted_file: str | None, cache: dict[str, bytes]) -> None:
        self.is_restricted = True
        self._path = path
        self._trusted_file = trusted_file  # named by the person who plays the script
        self._cache = cache  # what has been read, so that a replay gets the same contents
        self._embedded: dict[str, bytes] = {}

    def resolve(self, name: str) -> str:
        """Return the path for a name in the script. Raises ReadError if it may not be read."""
        path = os.path.join(self._path, name)
        if not self.is_embedded(path):
            self._check_access(path)
        return path

    def embed(self, name: str, content: bytes) -> None:
        """Make later reads of `name` return `content`. Nothing is written to the disk."""
        self._embedded[os.path.normpath(os.path.join(self._path, name))] = content

    def is_embedded(self, path: str) -> bool:
        return os.path.normpath(path) in self._embedded

    def is_file(self, path: str) -> bool:
        return self.is_embedded(path) or super().is_file(path)

    def read(self, path: str) -> bytes:
        if self.is_embedded(path):
            return self._embedded[os.path.normpath(path)]
        if not self.is_restricted:
            return super().read(path)
        if path != self._trusted_file:
            self._check_access(path)
        if (key := os.path.realpath(path)) not in self._cache:
            self._cache[key] = super().read(path)
        return self._cache[key]

    def _check_access(self, path: str) -> None:
        if not self._is_inside(path):
            hint = "put a copy beside the script"
            raise ReadError(f"a script may not read {path}, which is outside its folder", hint)
        if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            raise ReadError(f"a script may not read {path}, which is not an ordinary file")

    def _is_inside(self, path: str) -> bool:
        # Check the name before following links: on Windows, resolving \\host\share contacts it.
        forms = os.path.abspath, os.path.realpath
        try:
            return all(PurePath(form(path)).is_relative_to(form(self._path)) for form in forms)
        except (OSError, ValueError):
            return False
