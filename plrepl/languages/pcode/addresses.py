"""Puts a listing's rows at their addresses, and rebuilds the jumps that Tsinghua's leave out."""

from collections.abc import Collection

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.languages.pcode.listing import Row

_JUMP_AND_FRAME = ((6, 5), (7, 6))  # the opcodes of JMP and INT: Wirth's, and those of PM/0


class Misplaced(Exception):
    def __init__(self, row: Row, message: str, hint: str) -> None:
        super().__init__(message)
        self.diagnostic: Diagnostic = error(row.span, "address", message, hint)


def arrange(rows: list[Row], scales: Collection[int]) -> list[Row]:
    """A row for each address from 0 on; they may step by any of `scales`. Raises Misplaced."""
    if all(row.address is None for row in rows):
        return rows
    addresses = _ascending(rows)
    stride = addresses[1] if len(rows) > 1 else 1
    if stride in (1, *scales) and addresses == list(range(0, stride * len(rows), stride)):
        return rows
    return rows if _are_line_numbers(rows, addresses) else _fill_gaps(rows, addresses)


def _ascending(rows: list[Row]) -> list[int]:
    addresses: list[int] = []
    for row in rows:
        if row.address is None:
            hint = "give every instruction its address, or none"
            raise Misplaced(row, "this instruction has no address, though others have", hint)
        if row.address < (addresses[-1] + 1 if addresses else 0):
            after = f"comes after {addresses[-1]}" if addresses else "is negative"
            hint = "addresses must ascend; is the code listed twice, or is this a trace of a run?"
            raise Misplaced(row, f"address {row.address} {after}", hint)
        addresses.append(row.address)
    return addresses


def _are_line_numbers(rows: list[Row], addresses: list[int]) -> bool:
    """Whether the rows are numbered from 1, though the first jump counts from 0."""
    first, target = rows[0], rows[0].a
    if addresses != list(range(1, len(rows) + 1)) or not 0 < target < len(rows):
        return False
    if isinstance(first.name, int):
        return (first.name, rows[target].name) in _JUMP_AND_FRAME
    return first.name == "JMP" and _opens_frame(rows[target])


def _fill_gaps(rows: list[Row], addresses: list[int]) -> list[Row]:
    """Each missing address is a block's JMP. Blocks nest, so the last one opened ends first."""
    jumps: dict[int, Row] = {}
    waiting: list[tuple[int, Row]] = []  # each missing address, with the row after its gap
    expected, previous = 0, rows[0]
    for row, address in zip(rows, addresses, strict=True):
        gap = range(expected, address)
        between_blocks = row is rows[0] or (_returns(previous) and _opens_frame(row))
        if gap and (not between_blocks or address - expected > len(rows)):
            raise _missing(expected, row)
        waiting.extend((missing, row) for missing in gap)
        if waiting and between_blocks:
            jumps[waiting.pop()[0]] = Row(row.span, None, "JMP", (0, address))
        expected, previous = address + 1, row
    if waiting:
        raise _missing(*waiting[0])
    placed = {**jumps, **dict(zip(addresses, rows, strict=True))}
    return [placed[address] for address in range(len(placed))]


def _opens_frame(row: Row) -> bool:
    return row.name in ("INT", "INC")


def _returns(row: Row) -> bool:
    return row.name == "RET" or (row.name == "OPR" and row.a == 0)


def _missing(address: int, row: Row) -> Misplaced:
    hint = "only the JMP that starts a block may be left out; is a line lost, or misspelt?"
    return Misplaced(row, f"address {address} is missing before this instruction", hint)
