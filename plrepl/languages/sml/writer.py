"""Writes SML that `run` loads. Either form includes the constants."""

from collections.abc import Mapping

from plrepl.languages.compiling import listing
from plrepl.languages.program import Unit
from plrepl.languages.sml.loader import sentinel
from plrepl.machines.simpletron.instructions import Dialect

_COMMENT = "#"


def write_listing(unit: Unit, dialect: Dialect, names: Mapping[int, str]) -> str:
    """Address, word and meaning, under the source lines. `names` has the words of data."""

    def row(address: int) -> str:
        meaning = names[address] if address in names else unit.debug_info[address].label
        word = f"{dialect.address_name(address)} {dialect.show(unit.data[address])}"
        return f"{word}  {_COMMENT} {meaning}" if meaning else word

    data = "".join(row(address) + "\n" for address in sorted(names))
    return listing.write_listing(unit, "sml", _COMMENT, row) + (data and f"{_COMMENT} data\n{data}")


def write_words(unit: Unit, dialect: Dialect) -> str:
    """For any Simpletron: bare words from 00, and the sentinel. Only then comes our header."""
    size = max((cell for cell in unit.data if isinstance(cell, int)), default=-1) + 1
    lines = [dialect.show(unit.data.get(address, 0)) for address in range(size)]
    header = f"{_COMMENT} {listing.header('sml')}"
    return "\n".join([*lines, str(sentinel(dialect)), header]) + "\n"
