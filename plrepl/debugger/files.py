"""Writing files whole, or not at all."""

import os
import tempfile
from contextlib import suppress

from plrepl.languages.diagnostics import Refusal


class Unwritable(Refusal):
    """A file that could not be written. What it held before is still there."""


def same_file(one: str, other: str) -> bool:
    try:
        return os.path.samefile(one, other)
    except (OSError, ValueError):
        return False


def refuse_to_overwrite(path: str, *sources: str) -> None:
    if any(same_file(path, source) for source in sources):
        raise Unwritable(f"{path} is the source, and would be lost", "choose another name")


def write_whole(path: str, content: str | bytes) -> None:
    """Write beside `path` and then rename, so that no reader ever sees half a file."""
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A device or a pipe must not be replaced by a file.
            with open(path, "wb") as device:
                device.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except (OSError, ValueError) as problem:
        cause = getattr(problem, "strerror", None) or str(problem)
        raise Unwritable(f"cannot write {path}: {cause.lower()}") from None


def _replace(path: str, data: bytes) -> None:
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise PermissionError("it is read-only")
    handle, temporary = tempfile.mkstemp(dir=os.path.dirname(path), prefix=".plrepl-")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(data)
        os.chmod(temporary, _mode_for(path))
        os.replace(temporary, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise


def _mode_for(path: str) -> int:
    if os.path.exists(path):
        return os.stat(path).st_mode & 0o777
    mask = os.umask(0)
    os.umask(mask)
    return 0o666 & ~mask
