"""Instructions explained with their real values: the next one, and those that have just run."""

from typing import NamedTuple

from plrepl.debugger.timeline import Timeline
from plrepl.languages.inspecting.inspector import Inspector


class ExplainedInstruction(NamedTuple):
    address: str
    instruction: str
    explanation: str
    line: int  # in the source
    statement: str


def upcoming(inspector: Inspector) -> ExplainedInstruction:
    machine, program = inspector.machine, inspector.program
    span = inspector.statement_at(machine.pc)
    return ExplainedInstruction(
        machine.address_name(machine.pc),
        machine.show(machine.pc),
        machine.explain(inspector.name_for_explaining),
        span.line,
        program.text(span),
    )


def trail(timeline: Timeline, count: int) -> list[ExplainedInstruction]:
    """The last `count` instructions, oldest first."""
    done = []
    with timeline.preserve_position():
        for step in range(max(timeline.step - count, 0), timeline.step):
            timeline.seek(step)
            done.append(upcoming(timeline.inspector))
    return done
