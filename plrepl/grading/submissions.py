"""Finds the files to grade or check."""

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from plrepl.common.errors import UserError

# Anything else may be a program, since most that students hand in are called .txt.
_NOT_PROGRAMS = (".toml", ".md", ".csv", ".json", ".xml")
# What tools leave behind is nobody's work, and is passed over in silence.
_CLUTTER = ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini", ".DS_Store", ".git")
_MOST_NAMED = 5


class Submissions(NamedTuple):
    files: list[str]
    skipped: list[str]  # by their names alone, so they may yet be somebody's work


def find_submissions(paths: Sequence[str], settings: Iterable[str | None] = ()) -> Submissions:
    """The files named, and those in and below the folders named, each once.

    `settings` are files that the command uses otherwise. Raises Refusal if there are no others.
    """
    files: dict[str, str] = {}
    skipped: dict[str, str] = {}
    for path in paths:
        for file, taken in _below(path) if os.path.isdir(path) else [(path, True)]:
            (files if taken else skipped)[os.path.abspath(file)] = file
    used = {*files, *map(os.path.abspath, filter(None, settings))}
    used.update(map(os.path.abspath, paths))
    left = [file for whole, file in skipped.items() if whole not in used]
    if not files:
        names = ", ".join(left[:_MOST_NAMED]) + ", ..." * (len(left) > _MOST_NAMED)
        hint = f"skipped {names}; name a file to have it read" if left else ""
        raise UserError(f"there are no files to read in {', '.join(paths)}", hint)
    return Submissions(list(files.values()), left)


def refuse_endless(path: str) -> None:
    """Reading a pipe that nobody writes to would never end."""
    if os.path.isdir(path):  # one that could be searched would not be among the files
        raise UserError(f"the folder {path} cannot be opened", "check its permissions")
    if os.path.exists(path) and not os.path.isfile(path):
        raise UserError(f"{path} is a pipe or a device, not a file")


def _below(folder: str) -> Iterator[tuple[str, bool]]:
    """Each path, and whether to take it."""
    closed: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=closed.append):
        for name in sorted(filter(_is_work, files)):
            taken = not (name.startswith(".") or name.lower().endswith(_NOT_PROGRAMS))
            yield os.path.join(parent, name), taken
        inner = {name: os.path.join(parent, name) for name in sorted(filter(_is_work, folders))}
        folders[:] = [n for n in inner if not (n.startswith(".") or os.path.islink(inner[n]))]
        yield from ((inner[name], False) for name in sorted(inner.keys() - folders))
    # A folder that cannot be opened gets a row too, so that nobody's work goes missing unseen.
    yield from ((str(problem.filename), True) for problem in closed)


def _is_work(name: str) -> bool:
    return name not in _CLUTTER and not name.startswith("._")
