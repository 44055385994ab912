"""The verifier's checks of levels and offsets, which depend on how the procedures nest."""

from collections.abc import Iterator

from plrepl.languages.pcode.findings import Finding, Wording
from plrepl.languages.pcode.flow import Flaw, Flow, Procedure
from plrepl.languages.pcode.nesting import Chains, by_calls, by_layout
from plrepl.machines.pcode.dialect import ACCESSES
from plrepl.machines.pcode.instructions import Layout, Op

_LEVEL_RULE = "the level is the current block's level minus that of the name's declaration"


def check_levels(flow: Flow, layout: Layout, words: Wording) -> list[Finding]:
    """One wrong CAL misplaces its callee, and makes sound code in there look wrong.

    So if the nesting that the calls give has faults, that of the layout is tried too.
    """
    found = list(_Checker(flow, layout, words, by_calls(flow)).check())
    if found and (written := by_layout(flow)):
        others = list(_Checker(flow, layout, words, written).check())
        if len(others) <= len(found):
            return others
    return found


class _Checker:
    def __init__(self, flow: Flow, layout: Layout, words: Wording, chains: Chains) -> None:
        self.flow = flow
        self.words = words
        self.chains = chains
        self.links = layout.links
        # Some compilers add to a frame after its first INT: inner procedures see that much of it.
        self.sizes = {procedure: procedure.size for procedure in flow.procedures.values()}
        for address in flow.callees:
            caller = flow.owners[address]
            self.sizes[caller] = max(self.sizes[caller], flow.depths[address])
        self.frameless = {flow.owners[p.address] for p in flow.problems if p.flaw is Flaw.NO_FRAME}
        self.reported: set[tuple[Procedure, int]] = set()
        self.overruns: dict[Procedure, list[int]] = {}  # the accesses past the end of each frame

    def check(self) -> Iterator[Finding]:
        for address, procedure in sorted(self.flow.owners.items()):
            op, level, _, _ = self.flow.code[address]
            if op is not Op.CAL and op not in ACCESSES:
                continue
            chain = self.chains.get(procedure)
            if level < 0 or (chain and level >= len(chain)):
                yield self._bad_level(address, procedure, level)
            elif op is Op.CAL and chain:
                yield from self._check_call(address, chain)
            elif op is not Op.CAL and (chain or level == 0):
                yield from self._check_offset(address, chain[level] if chain else procedure)
        yield from (self._overrun(home, addresses) for home, addresses in self.overruns.items())

    def _bad_level(self, address: int, procedure: Procedure, level: int) -> Finding:
        if level < 0:
            cause = f"usually the subtraction is the wrong way round: {_LEVEL_RULE}"
            return Finding(address, "bad-level", "has a negative level", cause)
        depth, name = len(self.chains[procedure]) - 1, self.words.name(procedure)
        nested = f"is nested only {depth} deep" if depth else "is the outermost block"
        cause = f"usually the compiler forgets to subtract: {_LEVEL_RULE}"
        return Finding(address, "bad-level", f"has level {level}, but {name} {nested}", cause)

    def _check_call(self, address: int, chain: tuple[Procedure, ...]) -> Iterator[Finding]:
        callee = self.flow.callees.get(address)
        if callee is None or callee not in self.chains:
            return
        link, parent = chain[self.flow.code[address].level], self.chains[callee][1]
        if link is not parent:
            name = self.words.name
            message = (
                f"gives {name(callee)} a static link to {name(link)}, "
                f"but {name(callee)} belongs inside {name(parent)}"
            )
            cause = f"usually the call goes to the wrong procedure; if not, {_LEVEL_RULE}"
            if parent in chain:
                cause = f"it should have level {chain.index(parent)}: {_LEVEL_RULE}"
            yield Finding(address, "bad-level", message, cause)

    def _check_offset(self, address: int, home: Procedure) -> Iterator[Finding]:
        op, level, offset, _ = self.flow.code[address]
        name, depth = self.words.name(home), self.flow.depths[address]
        size = self.sizes[home] if level else depth - (op is Op.STO and depth > home.size)
        if (home, offset) in self.reported or home in self.frameless:
            return
        if offset in self.links:
            message = f"reaches the {self.links[offset]} of {name}, not a variable"
            first = self.flow.header
            cause = f"variables start at offset {first}: usually the compiler counts them from 0"
        elif home.arguments is not None and offset < -home.arguments:
            pushed = self.words.values(home.arguments)
            message = f"reaches below the frame of {name}, which is passed {pushed}"
            cause = "usually a parameter's offset is off by one, or a call leaves out an argument"
        else:
            if offset >= size and not self.flow.passes_argument(address):
                self.overruns.setdefault(home, []).append(address)
            return
        self.reported.add((home, offset))
        yield Finding(address, "bad-offset", message, cause)

    def _overrun(self, home: Procedure, addresses: list[int]) -> Finding:
        """One small INT puts many accesses out of the frame, and they make one finding."""
        first, words, entry = addresses[0], self.words, self.flow.code[home.entry]
        message = f"reaches past the frame of {words.name(home)}, which has {home.size} cells"
        if entry.op is Op.INT:
            message += f" ({entry} at {words.address(home.entry)})"
        if len(addresses) > 1:
            others = ", ".join(map(words.address, addresses[1:6])) + ", ..." * (len(addresses) > 6)
            message += f"; so does the code at {others}"
        needed = max(self.flow.code[address].a for address in addresses) + 1
        cause = (
            f"usually that block's {words.reserve} is too small: it must be {self.flow.header} "
            f"plus the number of variables, so at least {needed}"
        )
        if len(self.chains.get(self.flow.owners[first], ())) > 1:
            cause += ". Or the level is wrong, and the variable is another block's"
        return Finding(first, "bad-offset", message, cause)
