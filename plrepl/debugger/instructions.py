"""Lists the machine's instructions, and explains them with their real values."""

from collections.abc import Iterable
from typing import NamedTuple

from plrepl.debugger.timeline import Timeline
from plrepl.languages.inspecting.inspector import Inspector


class InstructionInfo(NamedTuple):
    """One row of a listing."""

    address: int
    address_name: str  # as the course writes it
    text: str
    label: str  # the name or operator that it was made from


class ExplainedInstruction(NamedTuple):
    address: str
    instruction: str
    explanation: str
    line: int  # in the source
    statement: str


def list_instructions(inspector: Inspector, addresses: Iterable[int]) -> list[InstructionInfo]:
    machine = inspector.machine
    return [
        InstructionInfo(address, machine.address_name(address), text, inspector.label(address))
        for address in addresses
        if (text := machine.disassemble(address))
    ]


def explain_next(inspector: Inspector) -> ExplainedInstruction:
    """Explain the instruction that is about to run."""
    machine, program = inspector.machine, inspector.program
    span = inspector.statement_at(machine.pc)
    address, instruction = machine.address_name(machine.pc), machine.disassemble(machine.pc)
    explanation = machine.explain(inspector.namer())
    return ExplainedInstruction(address, instruction, explanation, span.line, program.text(span))


def explain_last(timeline: Timeline, count: int) -> list[ExplainedInstruction]:
    """Explain the last `count` instructions that ran, oldest first."""
    explained = []
    with timeline.preserve_position():
        for step in range(max(timeline.step - count, 0), timeline.step):
            timeline.seek(step)
            explained.append(explain_next(timeline.inspector))
    return explained
