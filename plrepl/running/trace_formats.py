"""A trace as lines of a table, of CSV or of JSON. Each line depends on its own row alone."""

import json
from collections.abc import Callable, Iterator

from plrepl.common.csv_output import csv_line
from plrepl.common.text import printable
from plrepl.languages.datatypes import show_value
from plrepl.running.json_output import to_json
from plrepl.running.trace import Change, Row, Trace

_MOST_CHANGES = 8  # in a row of the table
_WIDEST_INSTRUCTION = 24


def table(trace: Trace) -> Iterator[str]:
    machine, code = trace.machine, trace.unit.code
    widest = max((len(machine.show(address)) for address in code), default=0)
    width = min(max(widest, len("instruction")), _WIDEST_INSTRUCTION)
    widths = {name: max(len(name), 5) for name in machine.registers()}

    def line(step: object, at: str, text: str, number: object, cells: list[str], end: str) -> str:
        registers = " ".join(c.rjust(w) for c, w in zip(cells, widths.values(), strict=False))
        whole = f"{step:>6} {at:>7}  {text:{width}} {number:>4} {registers}  {end}"
        return printable(whole.rstrip()).replace("\n", "\\n")

    yield line("step", "address", "instruction", "line", list(widths), "written")
    for row in trace.rows():
        values = [show_value(value) for value in row.registers.values()]
        address = machine.address_name(row.address)
        number = "" if row.line is None else row.line
        yield line(row.step, address, row.instruction, number, values, _written(row))


def _written(row: Row) -> str:
    parts = [_named(change) for change in row.changes[:_MOST_CHANGES]]
    if len(row.changes) > _MOST_CHANGES:
        parts.append(f"and {len(row.changes) - _MOST_CHANGES:,} more")
    if row.output:
        parts.append("output " + json.dumps(row.output, ensure_ascii=False))
    return " ".join(parts)


def _named(change: Change) -> str:
    return _assignment(change) + (f" ({change.name})" if change.name else "")


def _assignment(change: Change) -> str:
    parts = change.cell if isinstance(change.cell, tuple) else (change.cell,)
    return "".join(f"[{part}]" for part in parts) + "=" + show_value(change.value)


def csv(trace: Trace) -> Iterator[str]:
    registers, scale = trace.machine.registers(), trace.machine.address_scale
    yield csv_line(["step", "address", "instruction", "line", *registers, "written", "output"])
    for row in trace.rows():
        place = [row.step, row.address * scale, row.instruction]
        values = [show_value(value) for value in row.registers.values()]
        written = " ".join(map(_assignment, row.changes))
        yield csv_line([*place, "" if row.line is None else row.line, *values, written, row.output])


def jsonl(trace: Trace) -> Iterator[str]:
    for row in trace.rows():
        yield to_json(
            {
                "step": row.step,
                "address": row.address * trace.machine.address_scale,
                "instruction": row.instruction,
                "line": row.line,
                "registers": row.registers,
                "written": [change._asdict() for change in row.changes],
                "output": row.output,
            }
        )


FORMATS: dict[str, Callable[[Trace], Iterator[str]]] = {"table": table, "csv": csv, "jsonl": jsonl}
