"""Follows every path through the code, to find its procedures and the depth of their stacks."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping
from enum import Enum
from heapq import heappop, heappush
from typing import NamedTuple

from plrepl.machines.pcode.dialect import ACCESSES, TRANSFERS
from plrepl.machines.pcode.instructions import Instruction, Layout, Op, stack_effect

Code = Mapping[int, Instruction]
ENDINGS = (Op.RETURN, Op.HALT)
_LOOKAHEAD = 100  # instructions: longer than most statements


class Flaw(Enum):
    """The value is the code of the diagnostic."""

    INVALID = "bad-instruction"
    OUT_OF_RANGE = "bad-target"
    UNPATCHED = "unpatched"
    TRESPASS = "wrong-procedure"
    UNDERFLOW = "stack-underflow"
    UNEVEN = "uneven-stack"
    NO_FRAME = "small-frame"
    NO_RETURN = "no-return"


class Problem(NamedTuple):
    flaw: Flaw
    address: int
    numbers: tuple[int, ...] = ()  # the cells needed and there, or a join and its two depths


class Procedure:
    def __init__(self, entry: int) -> None:
        self.entry = entry  # past any JMP that leads to it
        self.size = 0  # of its frame, as its first INT makes it
        self.extent = 0  # the most that any INT makes it, since some compilers have several
        self.arguments: int | None = None  # the fewest cells that any call pushes for it
        self.calls: list[int] = []  # the addresses of the calls that it makes


class Flow:
    """A depth counts cells from the frame's base, before the instruction runs."""

    def __init__(self, code: Code, header: int, start: int = 0, depth: int = 0) -> None:
        self.code = code
        self.header = header
        self.problems: list[Problem] = []
        self.owners: dict[int, Procedure] = {}
        self.depths: dict[int, int] = {}
        self.procedures: dict[int, Procedure] = {}  # by entry
        self.callees: dict[int, Procedure] = {}  # by the address of the call
        self.sources: dict[int, int] = {}  # for each address, where the first path came from
        self._landings: dict[int, int] = {}
        self._waiting: list[int] = []  # lowest first, so that both arms are in before a join
        self._far: list[tuple[int, int]] = []  # jumps that pass over an entry, with their depths
        self._calls: list[int] = []
        self._uses_frames = any(i.op is Op.CAL or i.op in ACCESSES for i in code.values())
        self.heads = self._find_heads()  # the JMP that starts each textbook block, by its entry
        self.main = self._open(self.landing(start), depth)
        self.main.arguments = 0
        called = {self.landing(i.a) for i in code.values() if i.op is Op.CAL}
        for entry in sorted({*filter(self._opens_frame, called), *self.heads} - {self.main.entry}):
            self._open(entry)
        self._entries = sorted(self.procedures)
        self._follow()

    # ---- Where procedures start

    def _op(self, address: int) -> Op | None:
        instruction = self.code.get(address)
        return instruction.op if instruction else None

    def landing(self, address: int) -> int:
        """Where a chain of sound forward jumps from `address` ends."""
        chain = []
        while address not in self._landings and self._op(address) is Op.JMP:
            target = self.code[address].a
            if target <= address or target not in self.code:
                break
            chain.append(address)
            address = target
        landing = self._landings.get(address, address)
        self._landings.update(dict.fromkeys(chain, landing))
        return landing

    def _opens_frame(self, address: int) -> bool:
        if self._op(address) is not Op.INT:
            return False
        return self.code[address].a >= self.header or self._op(address - 1) in (Op.JMP, *ENDINGS)

    def _find_heads(self) -> dict[int, int]:
        """Finding blocks by their layout also finds the procedures that nothing calls."""
        jumps = {n: i.a for n, i in sorted(self.code.items()) if i.op is Op.JMP}
        branched_to = {i.a for i in self.code.values() if i.op is Op.JPC}
        heads: dict[int, int] = {}
        last = -1
        for address, target in jumps.items():
            after_block = address == last + 1 or self._op(address - 1) in ENDINGS
            over_blocks = target == address + 1 or self._op(target - 1) in ENDINGS
            # An `else` next to an `exit` has the same look, but a JPC leads to it.
            in_statement = not branched_to.isdisjoint((address, address + 1, target))
            if after_block and over_blocks and target > address and not in_statement:
                opens = self._op(target) is Op.INT and self.code[target].a >= self.header - 1
                if opens and target not in heads:
                    heads[target] = last = address
        return heads

    def _open(self, entry: int, depth: int = 0) -> Procedure:
        procedure = self.procedures[entry] = Procedure(entry)
        self._claim(entry, procedure, depth)
        return procedure

    # ---- Following paths

    def _follow(self) -> None:
        """Each procedure claims the code near it first, so that a stray jump takes the blame."""
        while self._waiting or self._far or self._calls:
            if self._waiting:
                self._visit(heappop(self._waiting))
            elif self._far:
                address, depth = self._far.pop()
                self._arrive(address, self.code[address].a, depth)
            else:
                self._call(self._calls.pop())

    def _claim(self, address: int, procedure: Procedure, depth: int) -> None:
        self.owners[address], self.depths[address] = procedure, depth
        heappush(self._waiting, address)

    def _visit(self, address: int) -> None:
        instruction = self.code[address]
        op = instruction.op
        if op is Op.INVALID:
            self.problems.append(Problem(Flaw.INVALID, address))
            return
        depth = self._depth_after(address, instruction)
        if op is Op.INT:
            self.owners[address].extent = max(self.owners[address].extent, depth)
        if op in TRANSFERS and self._has_target(address):
            if op is Op.CAL:
                self._calls.append(address)
            elif bisect_right(self._entries, address) != bisect_right(self._entries, instruction.a):
                self._far.append((address, depth))
            else:
                self._arrive(address, instruction.a, depth)
        if op is not Op.JMP and op not in ENDINGS:
            self._arrive(address, address + 1, depth)

    def _depth_after(self, address: int, instruction: Instruction) -> int:
        procedure, depth = self.owners[address], self.depths[address]
        pops, pushes = stack_effect(instruction.op, instruction.a)
        if not procedure.size and not depth and (pushes or instruction.op is Op.CAL):
            opens = instruction.op is Op.INT
            procedure.size = pushes if opens else 0
            # Plain arithmetic, with no variable and no call, needs no frame.
            if (opens or self._uses_frames) and procedure.size < self.header:
                self.problems.append(Problem(Flaw.NO_FRAME, address))
                procedure.size = pushes if opens else self.header
                return procedure.size + (0 if opens else pushes)
        leaving = instruction.op is Op.INT and self._op(address + 1) in ENDINGS
        spare = depth if leaving else max(depth - procedure.size, 0)
        if pops > spare:
            self.problems.append(Problem(Flaw.UNDERFLOW, address, (pops, spare)))
        return depth - min(pops, spare) + pushes

    def _has_target(self, address: int) -> bool:
        flaw = target_flaw(self.code, address)
        if flaw:
            self.problems.append(Problem(flaw, address))
        return not flaw

    def _arrive(self, source: int, address: int, depth: int) -> None:
        procedure, owner = self.owners[source], self.owners.get(address)
        if address not in self.code:
            self.problems.append(Problem(Flaw.NO_RETURN, source))
        elif owner is None:
            self.sources[address] = source
            self._claim(address, procedure, depth)
        elif owner is not procedure:
            jumps = self.code[source].op in (Op.JMP, Op.JPC) and self.code[source].a == address
            # Without its return, a block runs on into the JMP that starts the next one.
            runs_on = address == source + 1 == owner.entry or not jumps
            self.problems.append(Problem(Flaw.NO_RETURN if runs_on else Flaw.TRESPASS, source))
        elif depth != self.depths[address]:
            self._uneven(source, address, depth)

    def _uneven(self, source: int, join: int, depth: int) -> None:
        """Blame the path whose depth does not suit what follows, and go on with the other's."""
        other, theirs = self.sources.get(join), self.depths[join]
        if other is not None and join > source:
            spare = min(depth, theirs) - self.owners[join].size
            suits = max(depth, theirs) if self._needs_more(join, spare) else min(depth, theirs)
            if depth == suits:
                self.depths[join], self.sources[join] = depth, source
                source, depth, theirs = other, theirs, depth
        self.problems.append(Problem(Flaw.UNEVEN, source, (join, depth, theirs)))

    def _needs_more(self, start: int, spare: int) -> bool:
        """Whether the straight code from `start` on takes more than `spare` values."""
        for address in range(start, start + _LOOKAHEAD):
            if address not in self.code:
                break
            op, _, a, _ = self.code[address]
            pops, pushes = stack_effect(op, a)
            if pops > spare:
                return True
            if op in (*TRANSFERS, *ENDINGS):
                break
            spare += pushes - pops
        return False

    def _call(self, address: int) -> None:
        entry = self.landing(self.code[address].a)
        if entry not in self.owners:
            self._open(entry)
        callee = self.procedures.get(entry)
        if callee is None or callee is self.main:
            self.problems.append(Problem(Flaw.TRESPASS, address))
        else:
            self.callees[address], caller = callee, self.owners[address]
            caller.calls.append(address)
            pushed = max(self.depths[address] - caller.size, 0)
            if callee.arguments is None or pushed < callee.arguments:
                callee.arguments = pushed

    # ---- Other compilers' conventions

    def passes_argument(self, address: int) -> bool:
        """Some compilers store arguments above the top, where the callee's frame will be."""
        code, depth = self.code, self.depths[address]
        op, level, offset, _ = code[address]
        if op is not Op.STO or level or offset < depth - 1 + self.header:
            return False
        following = (n for n in range(address, address + _LOOKAHEAD) if n in code)
        call = next((n for n in following if code[n].op in TRANSFERS), -1)
        return call in self.callees and offset < depth - 1 + self.callees[call].size

    def hand_over(self, layout: Layout) -> int | None:
        """The first store of an argument or a result that has to last while above the top."""
        for address in sorted(self.owners):
            op, _, offset, _ = self.code[address]
            is_result = op is Op.STO and 0 <= offset < layout.header and offset not in layout.links
            if is_result or self.passes_argument(address):
                return address
        return None


def target_flaw(code: Code, address: int) -> Flaw | None:
    """What is wrong with the target of a jump or call, whatever procedure it is in."""
    target = code[address].a
    if target not in code:
        return Flaw.OUT_OF_RANGE
    return Flaw.UNPATCHED if target == 0 and code[0].op in (Op.JMP, Op.INT) else None
