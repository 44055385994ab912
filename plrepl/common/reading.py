"""The one reader of users' files: programs, lectures, dialects and cases."""

import codecs
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from plrepl.common.errors import UserError
from plrepl.common.source import Source

MAX_FILE_BYTES = 5 * 1024 * 1024

_SIGNATURES = {
    b"%PDF-": "a PDF document",
    b"PK\x03\x04": "a Word document or a zip archive",
    b"\xd0\xcf\x11\xe0": "a Word document",
    b"{\\rtf": "a rich-text document",
    b"\x7fELF": "an executable",
    b"MZ\x90": "an executable",
    b"MZP\x00": "an executable",
    b"MZ\x00": "an executable",
    b"\xcf\xfa\xed\xfe": "an executable",
    b"\xca\xfe\xba\xbe": "an executable or a Java class",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"Rar!": "a compressed archive",
    b"7z\xbc\xaf": "a compressed archive",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Unreadable(UserError):
    """A file that cannot be opened, or that holds nothing we read."""


class Disk:
    """Where files come from. A lecture puts a narrower one in its place."""

    def has(self, path: str) -> bool:
        return os.path.isfile(path)

    def read(self, path: str) -> bytes:
        """At most one byte more than the limit. Raises OSError or Unreadable."""
        if path == "-":
            if sys.stdin is None:
                raise Unreadable("standard input is closed")
            return sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        if os.path.isdir(path):
            raise Unreadable(f"{path} is a folder, not a file")
        with open(path, "rb") as file:
            return file.read(MAX_FILE_BYTES + 1)


_disks = [Disk()]


@contextmanager
def reading_from(disk: Disk) -> Iterator[None]:
    """Every file is read through `disk`, even one that another file names."""
    _disks.append(disk)
    try:
        yield
    finally:
        _disks.pop()


def is_file(path: str) -> bool:
    return _disks[-1].has(path)


def read_source(path: str | os.PathLike[str], encoding: str | None = None) -> Source:
    """Read a program, as text or as an object file. `-` is standard input."""
    name = "<stdin>" if path == "-" else os.fspath(path)
    data = _read_bytes(path, name)
    for signature, what in _SIGNATURES.items():
        if data.startswith(signature):
            raise Unreadable(f"{name} is {what}, not plain text")
    if not encoding and _is_object_file(data):
        return Source("", name, binary=data)
    text, guessed = _characters(data, encoding, name)
    text = _tidied(text, name)
    if not text.strip():
        raise Unreadable(f"{name} is empty")
    return Source(text, name, guessed_encoding=guessed)


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    source = read_source(path, encoding)
    if source.binary:
        raise Unreadable(f"{source.name} is an object file, not plain text")
    return source.text


def decode(data: bytes, encoding: str | None = None, name: str = "the text") -> str:
    """Text with "\\n" for line ends, and without the padding that old editors leave at the end."""
    text, _ = _characters(data, encoding, name)
    return _tidied(text, name)


def _characters(data: bytes, encoding: str | None, name: str) -> tuple[str, str]:
    """The text, and its encoding if that had to be guessed."""
    chosen = encoding or _marked_encoding(data)
    try:
        return (_decode_as(data, chosen), "") if chosen else _decode_unmarked(data)
    except LookupError:
        raise Unreadable(f"there is no text encoding called '{encoding}'") from None
    except ValueError:
        hint = "try another --encoding, or none" if encoding else "name its --encoding"
        raise Unreadable(f"{name} is not valid {chosen}", hint) from None


def _tidied(text: str, name: str) -> str:
    text = text.removeprefix("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.replace("\r", "\n")
    body = text.rstrip("\0\x1a\n \t")
    tail = text[len(body) :].replace("\0", "").replace("\x1a", "")
    if body.count("\0") > max(2, len(body) // 100):
        raise Unreadable(f"{name} is binary data, not plain text")
    return body + tail


def _read_bytes(path: str | os.PathLike[str], name: str) -> bytes:
    try:
        data = _disks[-1].read(os.fspath(path))
    except (OSError, ValueError) as problem:
        cause = getattr(problem, "strerror", None) or str(problem)
        raise Unreadable(f"cannot read {name}: {cause.lower()}") from None
    if len(data) > MAX_FILE_BYTES:
        raise Unreadable(f"{name} is larger than the limit of 5 MB")
    return data


def _is_object_file(data: bytes) -> bool:
    """An object file starts with a small 32-bit opcode, as no text does."""
    return len(data) >= 12 and data[0] < 9 and data[1:4] == b"\0\0\0" and bool(data.strip(b"\0"))


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte beside each ASCII character.
    sample = data[:4096].rstrip(b"\0")
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 5 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    if encoding.startswith("utf-16") and len(data) % 2 and data[-1] in b"\0\x1a":
        data = data[:-1]
    return data.decode(encoding)


def _decode_unmarked(data: bytes) -> tuple[str, str]:
    try:
        return data.decode("utf-8"), ""
    except UnicodeDecodeError:
        from plrepl.common.encodings import decode_legacy

        return decode_legacy(data)
