"""Finds the example programs that come with plrepl. It is imported at start-up: keep it light."""

import os

import plrepl.tutorials
from plrepl.common.reading import is_file

TUTORIALS_FOLDER = os.path.dirname(os.path.realpath(plrepl.tutorials.__file__))


def find_example(path: str) -> str | None:
    """Return our file for a name such as `examples/scopes.pl0`, unless the user has that file."""
    folder, name = os.path.split(os.path.normpath(path))
    example = os.path.join(TUTORIALS_FOLDER, folder, name)
    exists = folder in ("examples", "exercises") and os.path.isfile(example)
    return example if exists and not is_file(path) else None


def is_example(path: str) -> bool:
    return os.path.dirname(os.path.dirname(path)) == TUTORIALS_FOLDER
