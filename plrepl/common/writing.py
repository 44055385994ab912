"""Writes files atomically, and keeps a command from overwriting its own input."""

import os
import stat
import sys
import tempfile
from contextlib import suppress

from plrepl.common.errors import UserError

STDIN, STDOUT = 0, 1  # file descriptors
_MAX_LINKS = 40  # in a chain of symbolic links, as Linux allows


def resolve_destination(path: str) -> str:
    """Return the file that a write to `path` changes: a.pl0 for `a.pl0/` or `nosuch/../a.pl0`."""
    try:
        return path if os.path.exists(path) else os.path.realpath(path)
    except (OSError, ValueError):
        return path


def is_same_file(first: str | int, second: str | int) -> bool:
    """Check that two paths or open descriptors are one regular file, which need not exist yet."""
    identity = _file_identity(first)
    return identity is not None and identity == _file_identity(second)


def _file_identity(file: str | int) -> tuple[int, int] | str | None:
    """Return a key for comparing files; None for a device or pipe, as writing replaces nothing."""
    target = resolve_destination(file) if isinstance(file, str) else file
    try:
        status = os.stat(target)
    except (OSError, ValueError):
        return os.path.normcase(target) if isinstance(target, str) else None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def refuse_to_overwrite(path: str, *sources: str) -> None:
    """Raise UserError if `path` is one of `sources`. `-` is the file behind standard input."""
    if any(is_same_file(path, STDIN if source == "-" else source) for source in sources if source):
        raise UserError(f"{path} is the source, and would be lost", "choose another name")


def write_atomically(path: str, content: str | bytes) -> None:
    """Write a temporary file and rename it to `path`, so that no reader sees half a file."""
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    target = resolve_destination(path)
    try:
        if (descriptor := descriptor_for_path(path)) is not None:
            # Keep the position that the descriptor was opened with, as in `>> log`.
            sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif os.path.exists(target) and not os.path.isfile(target):
            # A device or a pipe must not be replaced by a file.
            with open(target, "wb") as device:
                device.write(data)
        else:
            _replace_file(os.path.realpath(target), data)
    except (OSError, ValueError) as problem:
        cause = getattr(problem, "strerror", None) or str(problem)
        raise UserError(f"cannot write {path}: {cause.lower()}") from None


def descriptor_for_path(path: str) -> int | None:
    """Return the open descriptor that a path such as /dev/stdout or /dev/fd/3 stands for."""
    for _ in range(_MAX_LINKS):
        folder, name = os.path.split(os.path.abspath(path))
        folder = os.path.realpath(folder)
        if name.isdecimal() and folder == os.path.realpath("/dev/fd"):
            return int(name)
        if not os.path.islink(link := os.path.join(folder, name)):
            break
        path = os.path.join(folder, os.readlink(link))
    return None


def _replace_file(path: str, data: bytes) -> None:
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise PermissionError("it is read-only")
    handle, temporary = tempfile.mkstemp(dir=os.path.dirname(path), prefix=".plrepl-")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(data)
        os.chmod(temporary, _permissions_for(path))
        os.replace(temporary, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise


def _permissions_for(path: str) -> int:
    if os.path.exists(path):
        return os.stat(path).st_mode & 0o777
    mask = os.umask(0)
    os.umask(mask)
    return 0o666 & ~mask
