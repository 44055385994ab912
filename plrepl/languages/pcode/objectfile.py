"""The handout's object file: three little-endian 32-bit integers to an instruction."""

import struct
from collections.abc import Iterable

from plrepl.common.errors import UserError
from plrepl.languages.pcode.signature import MARK, Signature, find_signature

DIALECT = "dlut"
_RECORD = struct.Struct("<iii")

Triple = tuple[int, int, int]


def pack(triples: Iterable[Triple], signature: Signature | None) -> bytes:
    """A signature fills whole records after the code, where no interpreter will reach it."""
    trailer = str(signature).encode() if signature else b""
    padding = b" " * (-len(trailer) % _RECORD.size)
    return b"".join(_RECORD.pack(*triple) for triple in triples) + trailer + padding


def unpack(data: bytes) -> tuple[list[Triple], Signature | None]:
    """Raises Refusal."""
    code, mark, trailer = data.partition(MARK.encode())
    if extra := len(code) % _RECORD.size:
        raise UserError(
            f"the object file ends {extra} bytes into an instruction of {_RECORD.size}",
            'write three 32-bit integers an instruction, to a file opened with "wb"',
        )
    signature = find_signature((mark + trailer).decode(errors="replace"))
    return list(_RECORD.iter_unpack(code)), signature
