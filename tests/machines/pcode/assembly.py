"""Builds machines for tests from p-code written as text."""

from plrepl.machines.output import Channel, each_event
from plrepl.machines.pcode.instructions import Instruction, Op
from plrepl.machines.pcode.machine import TEXTBOOK_LAYOUT, PCodeMachine


def assemble(text, origin=0):
    """Assemble text such as `loop: LOD 0 3; ADD; JMP loop`. A line end works like `;`."""
    lines = [line.split() for line in text.replace(";", "\n").splitlines() if line.strip()]
    labels = {w.pop(0)[:-1]: n for n, w in enumerate(lines, origin) if w[0].endswith(":")}
    code = {}
    for address, (name, *operands) in enumerate(lines, origin):
        numbers = [labels[word] if word in labels else int(word) for word in operands]
        code[address] = Instruction(Op[name], *[0, 0, *numbers][-2:])
    return code


def boot(code, layout=TEXTBOOK_LAYOUT, tape="", native=False):
    machine = PCodeMachine(layout, native)
    machine.load(assemble(code) if isinstance(code, str) else code)
    machine.tape = tape.split()
    machine.enter(0)
    return machine


def printed(machine):
    return "".join(
        item.text for item in each_event(machine.output) if item.channel is Channel.OUTPUT
    )
