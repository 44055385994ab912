"""A machine's whole state as plain text, to hand in or to diff."""

from plrepl.languages.datatypes import show_value
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.machines.protocol import MAX_CELLS


def dump(inspector: Inspector) -> str:
    """The course's own format if it has one, and otherwise the registers and the picture's rows."""
    if own := inspector.dump():
        return own.rstrip("\n") + "\n"
    registers = inspector.machine.registers()
    lines = ["REGISTERS:", *(f"{name:<6}{show_value(v)}" for name, v in registers.items())]
    for group in inspector.picture(MAX_CELLS).groups:
        if group.slots:
            lines += ["", f"{group.title}:"]
            lines += [f"{s.address:>6} {s.value:>11}  {s.name}".rstrip() for s in group.slots]
    return "\n".join(lines) + "\n"
