"""The signature that marks plrepl's own p-code files, and the binary object file.

The object file is the handout's: three little-endian 32-bit integers for each instruction.
"""

import re
import struct
from collections.abc import Iterable
from typing import NamedTuple

from plrepl.common.errors import UserError
from plrepl.languages.compiling.listing import FORMAT, header_prefix

OBJECT_FILE_DIALECT = "dlut"
_RECORD = struct.Struct("<iii")
_PREFIX = header_prefix("pcode") + " "
_NO_STORES = ", prints no stores"
_SUFFIX = rf"(?:, dialect (.{{1,255}}?))?({_NO_STORES})?[ \t]*$"
_SIGNATURE = re.compile(_PREFIX + "([0-9]{1,9})" + _SUFFIX, re.MULTILINE)

Triple = tuple[int, int, int]


class Signature(NamedTuple):
    """The listing header, extended with the dialect."""

    dialect: str | None
    hides_stores: bool = False  # the source had output statements, though the code has none
    format: int = FORMAT

    def __str__(self) -> str:
        text = f"{_PREFIX}{self.format}, dialect {self.dialect}"
        return text + _NO_STORES if self.hides_stores else text


def find_signature(text: str) -> Signature | None:
    match = _SIGNATURE.search(text)
    return Signature(match[2], bool(match[3]), int(match[1])) if match else None


def pack_object_file(triples: Iterable[Triple], signature: Signature | None) -> bytes:
    """Return an object file. The signature follows the code, where no interpreter reaches it."""
    trailer = str(signature).encode() if signature else b""
    padding = b" " * (-len(trailer) % _RECORD.size)
    return b"".join(_RECORD.pack(*triple) for triple in triples) + trailer + padding


def unpack_object_file(data: bytes) -> tuple[list[Triple], Signature | None]:
    code, prefix, trailer = data.partition(_PREFIX.encode())
    if remainder := len(code) % _RECORD.size:
        message = f"the object file ends {remainder} bytes into an instruction of {_RECORD.size}"
        hint = 'write three 32-bit integers for each instruction, to a file opened with "wb"'
        raise UserError(message, hint)
    signature = find_signature((prefix + trailer).decode(errors="replace"))
    return list(_RECORD.iter_unpack(code)), signature
