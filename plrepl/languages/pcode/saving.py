"""Joins a file and the instructions typed after it into one program, for `save`."""

from plrepl.common.source import Source
from plrepl.languages.pcode.flow import ENDINGS, Code, Flow
from plrepl.languages.pcode.loader import Loaded
from plrepl.languages.program import DebugInfo, Unit
from plrepl.machines.pcode.instructions import Instruction, Op


def joined(units: list[Unit], live: Loaded) -> Unit:
    """Each file or entry, as it ends, goes on to the next. Those typed in a pause do not run."""
    code: dict[int, Instruction] = {}
    notes: dict[int, DebugInfo] = {}
    exits: list[int] = []
    for unit in units:
        if unit.start is not None and not unit.details.aside:
            code.update(dict.fromkeys(exits, Instruction(Op.JMP, 0, unit.start)))
            exits = _exits(unit.code, unit.start, live.layout.header)
        code.update(unit.code)
        notes.update(unit.debug_info)
    code = code or {0: Instruction(Op.HALT)}
    return Unit(Source(""), (), code, notes, writes_output=False, details=live)


def _exits(code: Code, start: int, header: int) -> list[int]:
    """The returns and halts that end the run of one unit."""
    flow = Flow(code, header, start)
    outermost = {address for address, owner in flow.owners.items() if owner is flow.main}
    # A typed entry's own halt is last, and a path through earlier entries may lead to it.
    last = {max(code)} if code[max(code)].op is Op.HALT else set()
    return [address for address in outermost | last if code[address].op in ENDINGS]
