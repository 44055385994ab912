"""Formats a trace as a table, as CSV or as JSON lines. Each line is ready when its row is."""

import json
from collections.abc import Iterator

from plrepl.common.csv_output import csv_line
from plrepl.common.text import escape_controls
from plrepl.languages.datatypes import show_value
from plrepl.running.json_output import to_json
from plrepl.running.trace import CellChange, Trace, TraceRow

_MAX_CHANGES = 8  # in a row of the table
_MAX_INSTRUCTION_WIDTH = 24


def _table_lines(trace: Trace) -> Iterator[str]:
    machine, code = trace.machine, trace.unit.code
    widest = max((len(machine.disassemble(address)) for address in code), default=0)
    width = min(max(widest, len("instruction")), _MAX_INSTRUCTION_WIDTH)
    register_widths = {name: max(len(name), 5) for name in machine.registers()}

    def align(step: object, pc: str, text: str, line: object, values: list[str], end: str) -> str:
        registers = " ".join(map(str.rjust, values, register_widths.values()))
        columns = f"{step:>6} {pc:>7}  {text:{width}} {line:>4} {registers}  {end}"
        return escape_controls(columns.rstrip()).replace("\n", "\\n")

    yield align("step", "address", "instruction", "line", list(register_widths), "written")
    for row in trace.rows():
        values = [show_value(value) for value in row.registers.values()]
        address = machine.address_name(row.address)
        line = "" if row.line is None else row.line
        yield align(row.step, address, row.instruction, line, values, _format_effects(row))


def _format_effects(row: TraceRow) -> str:
    parts = [
        _format_change(change) + (f" ({change.name})" if change.name else "")
        for change in row.written[:_MAX_CHANGES]
    ]
    if len(row.written) > _MAX_CHANGES:
        parts.append(f"and {len(row.written) - _MAX_CHANGES:,} more")
    if row.output:
        parts.append("output " + json.dumps(row.output, ensure_ascii=False))
    return " ".join(parts)


def _format_change(change: CellChange) -> str:
    indices = change.cell if isinstance(change.cell, tuple) else (change.cell,)
    return "".join(f"[{index}]" for index in indices) + "=" + show_value(change.value)


def _csv_lines(trace: Trace) -> Iterator[str]:
    registers, scale = trace.machine.registers(), trace.machine.address_scale
    yield csv_line(["step", "address", "instruction", "line", *registers, "written", "output"])
    for row in trace.rows():
        line = "" if row.line is None else row.line
        place = [row.step, row.address * scale, row.instruction, line]
        values = [show_value(value) for value in row.registers.values()]
        yield csv_line([*place, *values, " ".join(map(_format_change, row.written)), row.output])


def _json_lines(trace: Trace) -> Iterator[str]:
    for row in trace.rows():
        address = row.address * trace.machine.address_scale
        written = [change._asdict() for change in row.written]
        yield to_json(row._asdict() | {"address": address, "written": written})


FORMATS = {"table": _table_lines, "csv": _csv_lines, "jsonl": _json_lines}
