"""Lays out the memory that Python and native code share, and makes the code that accesses it.

Whatever the debugger changes between runs is in a table here, and never in the translated code.
"""

from enum import IntEnum

from plrepl.machines.pcode.memory import CELL_BYTES, MEMORY_BYTES, MEMORY_CELLS


class Register(IntEnum):
    """The first words of the memory."""

    PC = 0
    BASE = 1
    TOP = 2
    FUEL = 3  # the steps left in the budget
    FLOOR = 4  # the stack may be written from here
    CEILING = 5  # up to here: no cell in between is watched, and snapshots cover them all
    LIMIT = 6  # the lowest of the variables declared during a pause
    RETURN_BASE = 7  # only the stepper may return from a frame with this base or a lower one
    LOG = 8  # the bytes of the log that are in use
    LOG_STRIDE = 9  # 0 when muted, so that the log never fills
    NEEDS_SPACE = 10
    BULK_FUEL = 11  # how many more cells the instructions on many cells may write


WORD = 8
TABLE_LENGTH = 1 << 15
SLOT_MASK = (1 << 16) - 1
LOG_RECORD_WORDS = 3  # the fuel left, the number of the event, and a value
LOG_FULL = 4096 * LOG_RECORD_WORDS * WORD
BULK_FUEL_PER_CALL = 4_000_000  # cells: a few milliseconds
INFINITE_FUEL = 2**62  # more fuel than any run has

# Byte offsets.
COSTS = 256  # by block: the fuel that it needs, or INFINITE_FUEL if it has a breakpoint
COUNTS = COSTS + TABLE_LENGTH * WORD  # by block: how often it ran
LOAD_MINIMUMS = COUNTS + TABLE_LENGTH * WORD  # by load: a lower value must be reported as unset
SLOTS = LOAD_MINIMUMS + TABLE_LENGTH * WORD  # by address & SLOT_MASK: the tree that starts there
LOG = SLOTS + (SLOT_MASK + 1) * WORD  # output and recorded stores, with room for a last block's
WATCHED = LOG + 2 * LOG_FULL  # by cell: a byte that is 1 if the cell is watched
CELLS = WATCHED + MEMORY_CELLS + 2048
PAGES = (CELLS + MEMORY_BYTES) // 65536 + 1


def const(number: int) -> str:
    return f"(i64.const {number})"


def plus(value: str, number: int) -> str:
    return f"(i64.add {value} {const(number)})" if number else value


def frame(level: int) -> str:
    """Return the code for the base of the frame `level` static links out."""
    return f"(local.get $frame{level})"


def word(table: int, index: int) -> str:
    """Return the operand of a load or a store, as `cell_at` and `watch_flag_at` also do."""
    return f"(i32.const {table + index * WORD})"


def register(name: Register) -> str:
    return f"(i64.load {word(0, name)})"


def cell_bytes(cell: str) -> str:
    return f"(i32.shl (i32.wrap_i64 {cell}) (i32.const 3))"


def cell_at(cell: str, offset: int = 0) -> str:
    return _with_offset(cell_bytes(cell), CELLS + offset * CELL_BYTES)


def watch_flag_at(cell: str, offset: int = 0) -> str:
    return _with_offset(f"(i32.wrap_i64 {cell})", WATCHED + offset)


def _with_offset(address: str, offset: int) -> str:
    if offset < 0:
        return f"(i32.add {address} (i32.const {offset}))"
    return f"offset={offset} {address}"
