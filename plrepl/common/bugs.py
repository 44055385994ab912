"""Reports a bug in plrepl itself in one line, instead of a traceback."""

import os
import traceback

from plrepl import __version__
from plrepl.common.errors import UserError


def describe_bug(bug: BaseException) -> UserError:
    if isinstance(bug, MemoryError):
        return UserError("out of memory")
    frames = traceback.extract_tb(bug.__traceback__)[-3:]
    path = " < ".join(f"{os.path.basename(f.filename)}:{f.lineno}" for f in reversed(frames))
    cause = f"{type(bug).__name__}: {str(bug)[:200]} ({path})"
    hint = "please report it, with what you typed"
    return UserError(f"this is a bug in plrepl {__version__}: {cause}", hint)
