"""A short report of a fault in plrepl itself, in place of a traceback."""

import os
import traceback

from plrepl import __version__
from plrepl.common.errors import UserError


def describe_bug(bug: BaseException) -> UserError:
    if isinstance(bug, MemoryError):
        return UserError("out of memory")
    places = traceback.extract_tb(bug.__traceback__)[-3:]
    path = " < ".join(f"{os.path.basename(p.filename)}:{p.lineno}" for p in reversed(places))
    return UserError(
        f"this is a bug in plrepl {__version__}: {type(bug).__name__}: {str(bug)[:200]} ({path})",
        "please report it, with what you typed",
    )
