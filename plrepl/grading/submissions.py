"""Finds the files to grade or check."""

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from plrepl.common.errors import UserError

# Anything else may be a program, since most that students hand in are called .txt.
_SKIPPED_EXTENSIONS = (".toml", ".md", ".csv", ".json", ".xml")
# Tools leave these behind. They are nobody's work, so they are not even listed as skipped.
_IGNORED_NAMES = ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini", ".DS_Store", ".git")
_MAX_NAMES = 5  # in a hint


class Submissions(NamedTuple):
    files: list[str]
    skipped: list[str]  # because of their names alone, so they may still be somebody's work


def find_submissions(paths: Sequence[str], used_files: Iterable[str | None] = ()) -> Submissions:
    """Return the named files, and those in and below the named folders, each once.

    Raises UserError if there are none. `used_files`, such as the cases, never count as skipped.
    """
    files: dict[str, str] = {}
    skipped: dict[str, str] = {}
    for path in paths:
        for file, is_program in _walk(path) if os.path.isdir(path) else [(path, True)]:
            group = files if is_program else skipped
            group[os.path.abspath(file)] = file
    used = {*files, *map(os.path.abspath, [*paths, *filter(None, used_files)])}
    unused = [file for absolute, file in skipped.items() if absolute not in used]
    if not files:
        names = unused if len(unused) <= _MAX_NAMES else [*unused[:_MAX_NAMES], "..."]
        hint = f"skipped {', '.join(names)}; give a file's name on the command line to include it"
        raise UserError(f"there are no files to read in {', '.join(paths)}", hint if unused else "")
    return Submissions(list(files.values()), unused)


def require_regular_file(path: str) -> None:
    """Raise UserError for a folder, pipe or device. Reading a pipe might never end."""
    if os.path.isdir(path):  # `find_submissions` returns only those that it could not open
        raise UserError(f"the folder {path} cannot be opened", "check its permissions")
    if os.path.exists(path) and not os.path.isfile(path):
        raise UserError(f"{path} is a pipe or a device, not a file")


def _walk(folder: str) -> Iterator[tuple[str, bool]]:
    """Yield each path below a folder, and whether it may be a program."""
    errors: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=errors.append):
        for name in sorted(filter(_is_user_file, files)):
            is_program = not (name.startswith(".") or name.lower().endswith(_SKIPPED_EXTENSIONS))
            yield os.path.join(parent, name), is_program
        paths = {name: os.path.join(parent, name) for name in filter(_is_user_file, folders)}
        folders[:] = sorted(n for n in paths if not (n.startswith(".") or os.path.islink(paths[n])))
        yield from ((paths[name], False) for name in sorted(paths.keys() - folders))
    # A folder that cannot be opened gets a row too, so that nobody's work is lost silently.
    yield from ((str(error.filename), True) for error in errors)


def _is_user_file(name: str) -> bool:
    return name not in _IGNORED_NAMES and not name.startswith("._")
