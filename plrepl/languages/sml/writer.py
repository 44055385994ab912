"""Writes SML files that `plrepl run` can load. Both forms include the constants."""

from collections.abc import Mapping

from plrepl.languages.compiling import listing
from plrepl.languages.program import Unit
from plrepl.languages.sml.loader import sentinel
from plrepl.machines.simpletron.instructions import Dialect

_COMMENT = "#"


def write_listing(unit: Unit, dialect: Dialect, names: Mapping[int, str]) -> str:
    """Write address, word and meaning under each source line. `names` labels the data words."""

    def row(address: int) -> str:
        meaning = names[address] if address in names else unit.debug_info[address].label
        word = f"{dialect.address_name(address)} {dialect.show(unit.data[address])}"
        return f"{word}  {_COMMENT} {meaning}" if meaning else word

    code = listing.write_listing(unit, "sml", _COMMENT, row)
    data = "".join(row(address) + "\n" for address in sorted(names))
    return f"{code}{_COMMENT} data\n{data}" if data else code


def write_words(unit: Unit, dialect: Dialect) -> str:
    """Write bare words from 00 and the sentinel, for any Simpletron. Our header comes last."""
    size = max((cell for cell in unit.data if isinstance(cell, int)), default=-1) + 1
    lines = [dialect.show(unit.data.get(address, 0)) for address in range(size)]
    header = f"{_COMMENT} {listing.header('sml')}"
    return "\n".join([*lines, str(sentinel(dialect)), header]) + "\n"
