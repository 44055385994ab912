"""The p-code operations that are too long for the stepper's loop: I/O, and moves of many cells."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from plrepl.machines.integers import check_range, parse_integer
from plrepl.machines.pcode.instructions import OUTPUTS, Op
from plrepl.machines.pcode.memory import UNSET
from plrepl.machines.pcode.stepper import UNARY
from plrepl.machines.protocol import Channel, Fault, OutputEvent

if TYPE_CHECKING:
    from plrepl.machines.pcode.machine import PCodeMachine

# Looking up a member on its enum costs as much as the rest of an instruction.
STI, LDM, WRS, WRITE, NEWLINE = Op.STI, Op.LDM, Op.WRS, Op.WRITE, Op.NEWLINE
OUTPUT = Channel.OUTPUT

_POP_ONE = {Op.WRITE, Op.WRITE_LINE, Op.WRITE_BOOLEAN, Op.LDM, Op.LDI, Op.CHK, *UNARY}


def perform(m: PCodeMachine, op: Op, frame: int, a: int) -> Sequence[int] | None:
    """Execute one operation, leaving pc as it is. Return the cells written, or None for input."""
    if a < 0 and op in (STI, LDM, WRS):
        raise Fault("bad-instruction", f"{m.disassemble(m.pc)} has a negative count")
    pops = a + 1 if op is STI else a if op is WRS else 1 if op in _POP_ONE else 0
    if m.top - pops < m.layout.base - 1:
        raise m.underflow()
    if op is STI:
        return _store_indirect(m, a)
    if op in OUTPUTS:
        s, top = m.memory.cells, m.top
        value = _decode_string(s[top - a + 1 : top + 1]) if op is WRS else s[top] if pops else 0
        write_output(m, m.steps, m.pc, op, value)
        m.top -= pops
        return ()
    if op in UNARY:
        m.memory.cells[m.top] = check_range(UNARY[op](m.memory.cells[m.top]))
        return (m.top,)
    if op is LDM:
        return _load_many(m, a)
    if op is Op.LDT:
        m.check_cell(m.top - a)
        return _push(m, m.top - a)
    if op is Op.READ or op is Op.READ_INTO:
        return _read(m, op, frame + a)
    if not 0 <= m.pc < len(m.code) or m.code[m.pc] is None:
        raise m.no_instruction(m.pc)
    raise Fault("bad-instruction", f"{m.disassemble(m.pc)} is not an instruction of this machine")


def _push(m: PCodeMachine, value: int) -> tuple[int]:
    m.ensure_room(m.top + 1)
    m.top += 1
    m.memory.cells[m.top] = value
    return (m.top,)


def _checked_range(m: PCodeMachine, first: int, count: int) -> range:
    if not m.layout.base <= first < first + count <= m.ceiling:
        m.check_cell(first)
        m.check_cell(first + max(count - 1, 0))
        if first < m.memory.limit <= first + count - 1:
            raise m.no_such_cell(m.memory.limit)
    return range(first, first + count)


def _load_many(m: PCodeMachine, count: int) -> range:
    s, start = m.memory.cells, m.top
    source = _checked_range(m, s[start], count)
    m.ensure_room(start + count - 1)
    s[start : start + count] = s[source.start : source.stop]
    m.top = start + count - 1
    return range(start, start + count)


def _store_indirect(m: PCodeMachine, count: int) -> range:
    s, start = m.memory.cells, m.top - count + 1
    target = _checked_range(m, s[start - 1], count)
    s[target.start : target.stop] = s[start : start + count]
    m.top = start - 2
    if m.records_stores and not m.muted:
        for cell in target:
            m.record_store(m.steps, m.pc, s[cell])
    return target


def _read(m: PCodeMachine, op: Op, cell: int) -> tuple[int] | None:
    if (word := m.next_input()) is None:
        return None
    value = parse_integer(word)
    if op is Op.READ:
        (cell,) = _push(m, value)
    else:
        m.check_cell(cell)
        m.memory.cells[cell] = value
        if m.records_stores:
            m.record_store(m.steps, m.pc, value)
    m.tape_position += 1
    return (cell,)


def write_output(m: PCodeMachine, step: int, address: int, op: Op, value: int | str) -> None:
    """Append the output of the instruction at `address`, which popped `value`."""
    number = None
    if op is NEWLINE:
        text = "\n"
    elif isinstance(value, str):
        text = value
    else:
        number = 0 if value == UNSET else value
        if op is WRITE:
            text = str(number)
        elif op is Op.WRITE_LINE:
            text = f"{number}\n"
        else:
            text, number = "true" if number else "false", None
    if text:
        if m.needs_space and not text[0].isspace():
            text = " " + text
        m.needs_space = not text[-1].isspace()
    if not m.muted:
        m.output.append(OutputEvent(step + 1, address, OUTPUT, text, number))


def is_character(code: int) -> bool:
    return 0 <= code <= 0x10FFFF and not 0xD800 <= code <= 0xDFFF


def _decode_string(cells: Sequence[int]) -> str:
    codes = [0 if code == UNSET else code for code in cells]
    for code in codes:
        if not is_character(code):
            raise Fault("bad-character", f"{code} is not the code of a character")
    return "".join(map(chr, codes))
