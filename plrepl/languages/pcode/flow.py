"""Follows every path through p-code, to find its procedures, their stacks and their nesting."""

from bisect import bisect_right
from collections import deque
from collections.abc import Mapping
from enum import Enum
from heapq import heappop, heappush
from typing import NamedTuple

from plrepl.machines.pcode.instructions import (
    CELL_ACCESSES,
    JUMPS_AND_CALLS,
    FrameLayout,
    Instruction,
    Op,
    stack_effect,
)

Code = Mapping[int, Instruction]
ENDINGS = (Op.RETURN, Op.HALT)
_MAX_LOOKAHEAD = 100  # instructions: longer than most statements
_MAX_NESTING = 100  # far above what any compiler allows; it keeps the work linear


class ProblemKind(Enum):
    """A kind of mistake in the code. The value is the diagnostic's code."""

    INVALID = "bad-instruction"
    OUT_OF_RANGE = "bad-target"
    UNPATCHED = "unpatched"
    WRONG_PROCEDURE = "wrong-procedure"
    UNDERFLOW = "stack-underflow"
    UNEVEN = "uneven-stack"
    NO_FRAME = "small-frame"
    NO_RETURN = "no-return"


class FlowProblem(NamedTuple):
    kind: ProblemKind
    address: int
    numbers: tuple[int, ...] = ()  # the cells needed and available, or a join and its two depths


class Procedure:
    def __init__(self, entry: int) -> None:
        self.entry = entry  # past any JMP that leads to it
        self.size = 0  # of its frame, as its first INT makes it
        self.max_size = 0  # the largest that any INT makes it, as some compilers emit several
        self.arguments: int | None = None  # the fewest cells that any call pushes for it
        self.calls: list[int] = []  # the addresses of the calls that it makes


# A chain is a procedure and then those that enclose it, so a level is an index into it.
# A procedure whose place is unknown has no chain.
StaticChains = Mapping[Procedure, tuple[Procedure, ...]]


class PCodeFlow:
    """The result of following the code from `start`.

    A depth is the number of cells from the frame's base to the top, before an instruction runs.
    """

    def __init__(self, code: Code, header: int, start: int = 0, depth: int = 0) -> None:
        self.code = code
        self.header = header
        self.problems: list[FlowProblem] = []
        self.owners: dict[int, Procedure] = {}  # of each address that a path reaches
        self.depths: dict[int, int] = {}
        self.procedures: dict[int, Procedure] = {}  # by entry
        self.callees: dict[int, Procedure] = {}  # by the address of the call
        self.predecessors: dict[int, int] = {}  # where the first path to each address came from
        self._final_targets: dict[int, int] = {}
        self._pending: list[int] = []  # a heap, so that both branches are visited before their join
        self._far_jumps: list[tuple[int, int]] = []  # jumps over an entry, with their depths
        self._pending_calls: list[int] = []
        self._uses_frames = any(i.op is Op.CAL or i.op in CELL_ACCESSES for i in code.values())
        self.block_jumps = self._find_block_jumps()  # each block's first JMP, by its entry
        self.main = self._add_procedure(self.final_target(start), depth)
        self.main.arguments = 0
        targets = {self.final_target(i.a) for i in code.values() if i.op is Op.CAL}
        entries = {*filter(self._opens_frame, targets), *self.block_jumps}
        for entry in sorted(entries - {self.main.entry}):
            self._add_procedure(entry)
        self._entries = sorted(self.procedures)
        self._follow_paths()

    # ---- Where procedures start

    def _op_at(self, address: int) -> Op | None:
        instruction = self.code.get(address)
        return instruction.op if instruction else None

    def final_target(self, address: int) -> int:
        """Return where a chain of valid forward jumps from `address` ends."""
        chain = []
        while address not in self._final_targets and self._op_at(address) is Op.JMP:
            target = self.code[address].a
            if target <= address or target not in self.code:
                break
            chain.append(address)
            address = target
        address = self._final_targets.get(address, address)
        self._final_targets.update(dict.fromkeys(chain, address))
        return address

    def _opens_frame(self, address: int) -> bool:
        if self._op_at(address) is not Op.INT:
            return False
        return self.code[address].a >= self.header or self._op_at(address - 1) in (Op.JMP, *ENDINGS)

    def _find_block_jumps(self) -> dict[int, int]:
        """Find blocks by the textbook's layout, which includes procedures that nothing calls."""
        jumps = {address: i.a for address, i in sorted(self.code.items()) if i.op is Op.JMP}
        branched_to = {i.a for i in self.code.values() if i.op is Op.JPC}
        block_jumps: dict[int, int] = {}
        last = -1
        for address, target in jumps.items():
            after_block = address == last + 1 or self._op_at(address - 1) in ENDINGS
            over_blocks = target == address + 1 or self._op_at(target - 1) in ENDINGS
            # An `else` next to an `exit` looks the same, but a JPC leads to it.
            in_statement = not branched_to.isdisjoint((address, address + 1, target))
            if after_block and over_blocks and target > address and not in_statement:
                is_int = self._op_at(target) is Op.INT
                if is_int and self.code[target].a >= self.header - 1 and target not in block_jumps:
                    block_jumps[target] = last = address
        return block_jumps

    def _add_procedure(self, entry: int, depth: int = 0) -> Procedure:
        procedure = self.procedures[entry] = Procedure(entry)
        self._schedule(entry, procedure, depth)
        return procedure

    # ---- Following paths

    def _follow_paths(self) -> None:
        """Visit all reachable code. Near code comes first, so that a wrong far jump is blamed."""
        while self._pending or self._far_jumps or self._pending_calls:
            if self._pending:
                self._visit(heappop(self._pending))
            elif self._far_jumps:
                address, depth = self._far_jumps.pop()
                self._follow_edge(address, self.code[address].a, depth)
            else:
                self._follow_call(self._pending_calls.pop())

    def check_target(self, address: int) -> FlowProblem | None:
        """Return what is wrong with the target of a jump or call, in whatever procedure."""
        target = self.code[address].a
        if target not in self.code:
            return FlowProblem(ProblemKind.OUT_OF_RANGE, address)
        is_unpatched = target == 0 and self.code[0].op in (Op.JMP, Op.INT)
        return FlowProblem(ProblemKind.UNPATCHED, address) if is_unpatched else None

    def _report(self, kind: ProblemKind, address: int, *numbers: int) -> None:
        self.problems.append(FlowProblem(kind, address, numbers))

    def _schedule(self, address: int, procedure: Procedure, depth: int) -> None:
        self.owners[address], self.depths[address] = procedure, depth
        heappush(self._pending, address)

    def _visit(self, address: int) -> None:
        instruction = self.code[address]
        op, target = instruction.op, instruction.a
        if op is Op.INVALID:
            self._report(ProblemKind.INVALID, address)
            return
        depth = self._apply_stack_effect(address, instruction)
        if op is Op.INT:
            self.owners[address].max_size = max(self.owners[address].max_size, depth)
        if op in JUMPS_AND_CALLS:
            if problem := self.check_target(address):
                self.problems.append(problem)
            elif op is Op.CAL:
                self._pending_calls.append(address)
            elif bisect_right(self._entries, address) != bisect_right(self._entries, target):
                self._far_jumps.append((address, depth))
            else:
                self._follow_edge(address, target, depth)
        if op is not Op.JMP and op not in ENDINGS:
            self._follow_edge(address, address + 1, depth)

    def _apply_stack_effect(self, address: int, instruction: Instruction) -> int:
        """Return the depth after an instruction. The first INT also sets the frame's size."""
        procedure, depth = self.owners[address], self.depths[address]
        pops, pushes = stack_effect(instruction.op, instruction.a)
        if not procedure.size and not depth and (pushes or instruction.op is Op.CAL):
            is_int = instruction.op is Op.INT
            procedure.size = pushes if is_int else 0
            # Plain arithmetic, with no variable and no call, needs no frame.
            if (is_int or self._uses_frames) and procedure.size < self.header:
                self._report(ProblemKind.NO_FRAME, address)
                procedure.size = pushes if is_int else self.header
                return procedure.size + (0 if is_int else pushes)
        is_exit = instruction.op is Op.INT and self._op_at(address + 1) in ENDINGS
        available = depth if is_exit else max(depth - procedure.size, 0)
        if pops > available:
            self._report(ProblemKind.UNDERFLOW, address, pops, available)
        return depth - min(pops, available) + pushes

    def _follow_edge(self, source: int, address: int, depth: int) -> None:
        procedure, owner = self.owners[source], self.owners.get(address)
        if address not in self.code:
            self._report(ProblemKind.NO_RETURN, source)
        elif owner is None:
            self.predecessors[address] = source
            self._schedule(address, procedure, depth)
        elif owner is not procedure:
            is_jump = self.code[source].op in (Op.JMP, Op.JPC) and self.code[source].a == address
            # Without its return, a block runs on into the JMP that starts the next one.
            falls_through = address == source + 1 == owner.entry or not is_jump
            kind = ProblemKind.NO_RETURN if falls_through else ProblemKind.WRONG_PROCEDURE
            self._report(kind, source)
        elif depth != self.depths[address]:
            self._report_uneven(source, address, depth)

    def _report_uneven(self, source: int, join: int, depth: int) -> None:
        """Report the path whose depth does not suit the code after the join. Keep the other."""
        other_source, other_depth = self.predecessors.get(join), self.depths[join]
        if other_source is not None and join > source:
            low, high = sorted((depth, other_depth))
            expected = high if self._needs_more(join, low - self.owners[join].size) else low
            if depth == expected:
                self.depths[join], self.predecessors[join] = depth, source
                source, depth, other_depth = other_source, other_depth, depth
        self._report(ProblemKind.UNEVEN, source, join, depth, other_depth)

    def _needs_more(self, start: int, available: int) -> bool:
        """Return whether the straight-line code from `start` pops more than is available."""
        for address in range(start, start + _MAX_LOOKAHEAD):
            if address not in self.code:
                break
            op, _, a, _ = self.code[address]
            pops, pushes = stack_effect(op, a)
            if pops > available:
                return True
            if op in (*JUMPS_AND_CALLS, *ENDINGS):
                break
            available += pushes - pops
        return False

    def _follow_call(self, address: int) -> None:
        entry = self.final_target(self.code[address].a)
        if entry not in self.owners:
            self._add_procedure(entry)
        callee = self.procedures.get(entry)
        if callee is None or callee is self.main:
            self._report(ProblemKind.WRONG_PROCEDURE, address)
        else:
            self.callees[address], caller = callee, self.owners[address]
            caller.calls.append(address)
            pushed = max(self.depths[address] - caller.size, 0)
            if callee.arguments is None or pushed < callee.arguments:
                callee.arguments = pushed

    # ---- Other compilers' conventions

    def is_argument_store(self, address: int) -> bool:
        """Return whether a STO writes above the top, where a callee's frame is about to be."""
        code, depth = self.code, self.depths[address]
        op, level, offset, _ = code[address]
        if op is not Op.STO or level or offset < depth - 1 + self.header:
            return False
        following = (n for n in range(address, address + _MAX_LOOKAHEAD) if n in code)
        call = next((n for n in following if code[n].op in JUMPS_AND_CALLS), -1)
        return call in self.callees and offset < depth - 1 + self.callees[call].size

    def find_store_above_top(self, layout: FrameLayout) -> int | None:
        """Return the first store of an argument or a result that must survive above the top."""
        for address in sorted(self.owners):
            op, _, offset, _ = self.code[address]
            is_result = op is Op.STO and 0 <= offset < layout.header and offset not in layout.links
            if is_result or self.is_argument_store(address):
                return address
        return None

    # ---- How procedures nest: the code does not say, but its calls and its layout show it

    def chains_from_calls(self) -> StaticChains:
        """Use the calls: with `CAL l`, the callee's parent is l levels out from the caller."""
        chains: dict[Procedure, tuple[Procedure, ...]] = {}

        def follow_calls(root: Procedure, enclosing: tuple[Procedure, ...]) -> None:
            chains[root] = (root, *enclosing)
            callers = deque([root])
            while callers:
                caller = callers.popleft()
                for address in sorted(caller.calls):
                    callee, level = self.callees[address], self.code[address].level
                    if callee not in chains and 0 <= level < len(chains[caller]) < _MAX_NESTING:
                        chains[callee] = (callee, *chains[caller][level:])
                        callers.append(callee)

        follow_calls(self.main, ())
        for uncalled, chain in self.chains_from_layout().items():
            if uncalled not in chains:
                follow_calls(uncalled, chains[chain[1]])
        return chains

    def chains_from_layout(self) -> StaticChains:
        """Use the JMP by which a textbook block skips its procedures; empty for other layouts."""
        jumps = self.block_jumps
        if jumps.keys() != self.procedures.keys() or jumps[self.main.entry] != 0:
            return {}
        chains = {}
        enclosing: tuple[Procedure, ...] = ()
        for entry, jump in jumps.items():
            enclosing = tuple(procedure for procedure in enclosing if procedure.entry > jump)
            if (jump and not enclosing) or len(enclosing) >= _MAX_NESTING:
                return {}
            enclosing = chains[self.procedures[entry]] = (self.procedures[entry], *enclosing)
        return chains
