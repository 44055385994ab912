"""Formats a machine's whole state as plain text, to hand in or to diff."""

from plrepl.languages.datatypes import show_value
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.machines.protocol import MAX_CELLS


def dump_state(inspector: Inspector) -> str:
    """Return the state in the course's format, or if it has none, as registers and memory rows."""
    if course_dump := inspector.dump():
        return course_dump.rstrip("\n") + "\n"
    registers = inspector.machine.registers()
    lines = ["REGISTERS:", *(f"{name:<6}{show_value(value)}" for name, value in registers.items())]
    for group in inspector.picture(MAX_CELLS).groups:
        if group.slots:
            lines += ["", f"{group.title}:"]
            lines += [f"{s.address:>6} {s.value:>11}  {s.name}".rstrip() for s in group.slots]
    return "\n".join(lines) + "\n"
