"""Reads and decodes users' files. Every program, lecture, dialect and case file comes this way."""

import codecs
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from plrepl.common.errors import UserError
from plrepl.common.source import Source

MAX_FILE_BYTES = 5 * 1024 * 1024

_BINARY_SIGNATURES = {
    "a PDF document": (b"%PDF-",),
    "a Word document or a zip archive": (b"PK\x03\x04",),
    "a Word document": (b"\xd0\xcf\x11\xe0",),
    "a rich-text document": (b"{\\rtf",),
    "an executable": (b"\x7fELF", b"MZ\x90", b"MZP\x00", b"MZ\x00", b"\xcf\xfa\xed\xfe"),
    "an executable or a Java class": (b"\xca\xfe\xba\xbe",),
    "a picture": (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"),
    "a compressed archive": (b"\x1f\x8b", b"Rar!", b"7z\xbc\xaf"),
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class ReadError(UserError):
    """A file that cannot be opened, or is in no format that we read."""


class FileSystem:
    """The source of files. A lecture replaces it by a subclass that allows only some paths."""

    def is_file(self, path: str) -> bool:
        return os.path.isfile(path)

    def read(self, path: str) -> bytes:
        """Read a file, up to one byte over the size limit. Raises OSError or `ReadError`."""
        if path == "-":
            if sys.stdin is None:
                raise ReadError("standard input is closed")
            return sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        if os.path.isdir(path):
            raise ReadError(f"{path} is a folder, not a file")
        with open(path, "rb") as file:
            return file.read(MAX_FILE_BYTES + 1)


_file_systems = [FileSystem()]


@contextmanager
def use_file_system(file_system: FileSystem) -> Iterator[None]:
    """Read all files through `file_system` in this block, even those that another file names."""
    _file_systems.append(file_system)
    try:
        yield
    finally:
        _file_systems.pop()


def is_file(path: str) -> bool:
    return _file_systems[-1].is_file(path)


def read_source(path: str | os.PathLike[str], encoding: str | None = None) -> Source:
    """Read a program, as text or as an object file. `-` is standard input."""
    name = "<stdin>" if path == "-" else os.fspath(path)
    data = _read_bytes(path, name)
    for description, signatures in _BINARY_SIGNATURES.items():
        if data.startswith(signatures):
            raise ReadError(f"{name} is {description}, not plain text")
    if not encoding and _is_object_file(data):
        return Source("", name, binary=data)
    text, guessed = _decode_or_guess(data, encoding, name)
    if not text.strip():
        raise ReadError(f"{name} is empty")
    return Source(text, name, guessed_encoding=guessed)


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    source = read_source(path, encoding)
    if source.binary:
        raise ReadError(f"{source.name} is an object file, not plain text")
    return source.text


def decode(data: bytes, encoding: str | None = None, name: str = "the text") -> str:
    text, _ = _decode_or_guess(data, encoding, name)
    return text


def _decode_or_guess(data: bytes, encoding: str | None, name: str) -> tuple[str, str]:
    """Return the cleaned text, and its encoding if that had to be guessed."""
    chosen = encoding or _detect_unicode_encoding(data)
    try:
        text, guessed = (_decode_as(data, chosen), "") if chosen else _decode_unmarked(data)
    except LookupError:
        raise ReadError(f"there is no text encoding called '{encoding}'") from None
    except ValueError:
        hint = "try another --encoding, or none" if encoding else "name its --encoding"
        raise ReadError(f"{name} is not valid {chosen}", hint) from None
    return _clean_text(text, name), guessed


def _clean_text(text: str, name: str) -> str:
    """Convert line ends to "\\n", and remove the padding that old editors leave at the end."""
    text = text.removeprefix("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.replace("\r", "\n")
    body = text.rstrip("\0\x1a\n \t")
    tail = text[len(body) :].replace("\0", "").replace("\x1a", "")
    if body.count("\0") > max(2, len(body) // 100):
        raise ReadError(f"{name} is binary data, not plain text")
    return body + tail


def _read_bytes(path: str | os.PathLike[str], name: str) -> bytes:
    try:
        data = _file_systems[-1].read(os.fspath(path))
    except (OSError, ValueError) as problem:
        cause = getattr(problem, "strerror", None) or str(problem)
        raise ReadError(f"cannot read {name}: {cause.lower()}") from None
    if len(data) > MAX_FILE_BYTES:
        raise ReadError(f"{name} is larger than the limit of 5 MB")
    return data


def _is_object_file(data: bytes) -> bool:
    """Check for a small 32-bit opcode at the start, which no text has."""
    return len(data) >= 12 and data[0] < 9 and data[1:4] == b"\0\0\0" and bool(data.strip(b"\0"))


def _detect_unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 can be detected by the zero byte beside each ASCII character.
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
