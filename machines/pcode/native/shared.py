"""Lays out the memory that Python and native code share, and makes the code that accesses it.

Breakpoints, watches and ignore counts are in tables here. Only a new filter needs a translation.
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
    NEEDS_SPACE = 8
    BULK_FUEL = 9  # how many more cells the instructions on many cells may write
    MUTED = 10
    END_STEP = 11  # the step count once the fuel is used up
    LOG = 12  # the bytes that are in use in each column of the log
    TEXT = 13  # and those of the text


WORD = 8
TABLE_LENGTH = 1 << 15
SLOT_MASK = (1 << 16) - 1
LOG_FULL = 16384 * WORD  # the bytes in a column of the log, or in the text
LOG_ROOM = 2 * LOG_FULL  # a block that has begun may write past the end
WATCH_STOPS, WATCH_IS_FILTERED = 1, 2  # the flags of a watched cell
BULK_FUEL_PER_CALL = 4_000_000  # cells: a few milliseconds
INFINITE_FUEL = 2**62  # more fuel than any run has

# Byte offsets.
COSTS = 256  # by block: the fuel that it needs, or INFINITE_FUEL if it has a breakpoint
COUNTS = COSTS + TABLE_LENGTH * WORD  # by block: how often it ran
LOAD_MINIMUMS = COUNTS + TABLE_LENGTH * WORD  # by load: a lower value must be reported as unset
SLOTS = LOAD_MINIMUMS + TABLE_LENGTH * WORD  # by address & SLOT_MASK: the tree that starts there
IGNORE_COUNTS = SLOTS + (SLOT_MASK + 1) * WORD  # by filter: how many more hits it may pass
# The log has a row for each output and each recorded store, in these four columns.
LOG_STEPS = IGNORE_COUNTS + TABLE_LENGTH * WORD
LOG_EVENTS = LOG_STEPS + LOG_ROOM  # the index into `Translation.events`
LOG_VALUES = LOG_EVENTS + LOG_ROOM
LOG_STARTS = LOG_VALUES + LOG_ROOM  # where in the text it starts
TEXT = LOG_STARTS + LOG_ROOM  # in UTF-8
WATCHED = TEXT + LOG_ROOM  # by cell: a byte of flags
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


def set_register(name: Register, code: str) -> str:
    return f"(i64.store {word(0, name)} {code})"


def cell_bytes(cell: str) -> str:
    return f"(i32.shl (i32.wrap_i64 {cell}) (i32.const 3))"


def cell_at(cell: str, offset: int = 0) -> str:
    return _with_offset(cell_bytes(cell), CELLS + offset * CELL_BYTES)


def watch_flag_at(cell: str, offset: int = 0) -> str:
    return byte_at(WATCHED + offset, cell)


def byte_at(table: int, position: str) -> str:
    return _with_offset(f"(i32.wrap_i64 {position})", table)


def _with_offset(address: str, offset: int) -> str:
    if offset < 0:
        return f"(i32.add {address} (i32.const {offset}))"
    return f"offset={offset} {address}"
