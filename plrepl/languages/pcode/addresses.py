"""Checks a listing's addresses, and rebuilds the jumps that Tsinghua's listings leave out."""

from collections.abc import Collection

from plrepl.common.diagnostics import error
from plrepl.common.errors import PlreplError
from plrepl.languages.pcode.listing import Row

_JUMP_AND_FRAME = ((6, 5), (7, 6))  # the opcodes of JMP and INT: Wirth's, and those of PM/0


class AddressError(PlreplError):
    def __init__(self, row: Row, message: str, hint: str) -> None:
        super().__init__(message, hint)
        self.diagnostic = error(row.span, "address", message, hint)


def place_rows(rows: list[Row], scales: Collection[int]) -> list[Row]:
    """Return a row for each address from 0. Addresses may step by 1 or by any of `scales`."""
    if all(row.address is None for row in rows):
        return rows
    addresses = _checked_addresses(rows)
    stride = addresses[1] if len(rows) > 1 else 1
    if stride in (1, *scales) and addresses == list(range(0, stride * len(rows), stride)):
        return rows
    return rows if _are_line_numbers(rows, addresses) else _fill_gaps(rows, addresses)


def _checked_addresses(rows: list[Row]) -> list[int]:
    addresses: list[int] = []
    for row in rows:
        if row.address is None:
            hint = "give every instruction its address, or none"
            raise AddressError(row, "this instruction has no address, though others have", hint)
        if row.address < (addresses[-1] + 1 if addresses else 0):
            after = f"comes after {addresses[-1]}" if addresses else "is negative"
            hint = "addresses must ascend; is the code listed twice, or is this a trace of a run?"
            raise AddressError(row, f"address {row.address} {after}", hint)
        addresses.append(row.address)
    return addresses


def _are_line_numbers(rows: list[Row], addresses: list[int]) -> bool:
    """Return whether the rows are numbered from 1, though the first jump counts from 0."""
    first, target = rows[0], rows[0].a
    if addresses != list(range(1, len(rows) + 1)) or not 0 < target < len(rows):
        return False
    if isinstance(first.name, int):
        return (first.name, rows[target].name) in _JUMP_AND_FRAME
    return first.name == "JMP" and _is_int(rows[target])


def _fill_gaps(rows: list[Row], addresses: list[int]) -> list[Row]:
    """Put a block's JMP at each missing address. Blocks nest, so the last gap is filled first."""
    jumps: dict[int, Row] = {}
    unfilled: list[tuple[int, Row]] = []  # each missing address, with the row after its gap
    expected, previous = 0, rows[0]
    for row, address in zip(rows, addresses, strict=True):
        gap = range(expected, address)
        between_blocks = row is rows[0] or (_is_return(previous) and _is_int(row))
        if gap and (not between_blocks or address - expected > len(rows)):
            raise _missing_address_error(expected, row)
        unfilled.extend((missing, row) for missing in gap)
        if unfilled and between_blocks:
            jumps[unfilled.pop()[0]] = Row(row.span, None, "JMP", (0, address))
        expected, previous = address + 1, row
    if unfilled:
        raise _missing_address_error(*unfilled[0])
    by_address = {**jumps, **dict(zip(addresses, rows, strict=True))}
    return [by_address[address] for address in range(len(by_address))]


def _is_int(row: Row) -> bool:
    return row.name in ("INT", "INC")


def _is_return(row: Row) -> bool:
    return row.name == "RET" or (row.name == "OPR" and row.a == 0)


def _missing_address_error(address: int, row: Row) -> AddressError:
    hint = "only the JMP that starts a block may be left out; is a line lost, or misspelt?"
    return AddressError(row, f"address {address} is missing before this instruction", hint)
