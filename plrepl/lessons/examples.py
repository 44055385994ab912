"""Finds the example programs that come with plrepl, by the names that the lessons use."""

import os

import plrepl.tutorials
from plrepl.common.reading import is_file

FOLDER = os.path.dirname(os.path.realpath(plrepl.tutorials.__file__))


def shipped_example(path: str) -> str | None:
    """Our own file for a name such as `examples/scopes.pl0`, if the user has none of that name."""
    folder, name = os.path.split(os.path.normpath(path))
    ours = os.path.join(FOLDER, folder, name)
    is_ours = folder in ("examples", "exercises") and os.path.isfile(ours)
    return ours if is_ours and not is_file(path) else None


def is_example(path: str) -> bool:
    return os.path.dirname(os.path.dirname(path)) == FOLDER
