"""Writing files whole, or not at all."""

import os
import stat
import sys
import tempfile
from contextlib import suppress

from plrepl.common.errors import UserError

STDIN, STDOUT = 0, 1  # their descriptors
_MOST_LINKS = 40  # in a chain of symbolic links, as Linux allows


class Unwritable(UserError):
    """A file that could not be written. What it held before is still there."""


def destination(path: str) -> str:
    """The file that a write to `path` changes. That of `a.pl0/` or `nosuch/../a.pl0` is a.pl0."""
    try:
        return path if os.path.exists(path) else os.path.realpath(path)
    except (OSError, ValueError):
        return path


def same_file(one: str | int, other: str | int) -> bool:
    """Whether two paths, or open descriptors, lead to one ordinary file. It need not exist yet."""
    identity = _identity(one)
    return identity is not None and identity == _identity(other)


def _identity(file: str | int) -> tuple[int, int] | str | None:
    """None for a terminal, a pipe or another device, where writing replaces nothing."""
    target = destination(file) if isinstance(file, str) else file
    try:
        status = os.stat(target)
    except (OSError, ValueError):
        return os.path.normcase(target) if isinstance(target, str) else None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def refuse_to_overwrite(path: str, *sources: str) -> None:
    """A source called `-` is whatever file standard input comes from."""
    if any(same_file(path, STDIN if source == "-" else source) for source in sources if source):
        raise Unwritable(f"{path} is the source, and would be lost", "choose another name")


def write_whole(path: str, content: str | bytes) -> None:
    """Write beside `path` and then rename, so that no reader ever sees half a file."""
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    target = destination(path)
    try:
        if (descriptor := descriptor_named(path)) is not None:
            # Whoever opened it has chosen where writing goes on, as with `>> log`.
            sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif os.path.exists(target) and not os.path.isfile(target):
            # A device or a pipe must not be replaced by a file.
            with open(target, "wb") as device:
                device.write(data)
        else:
            _replace(os.path.realpath(target), data)
    except (OSError, ValueError) as problem:
        cause = getattr(problem, "strerror", None) or str(problem)
        raise Unwritable(f"cannot write {path}: {cause.lower()}") from None


def descriptor_named(path: str) -> int | None:
    """The open descriptor that a name such as /dev/stdout or /dev/fd/3 stands for."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(os.path.abspath(path))
        folder = os.path.realpath(folder)
        if name.isdecimal() and folder == os.path.realpath("/dev/fd"):
            return int(name)
        if not os.path.islink(link := os.path.join(folder, name)):
            break
        path = os.path.join(folder, os.readlink(link))
    return None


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
