"""The names in the remarks of our own listings, in which an edited line may contradict the rest."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from plrepl.languages.pcode.flow import Flow, Procedure
from plrepl.languages.pcode.listing import Row
from plrepl.languages.pcode.nesting import Chains
from plrepl.lexers.base import NAME
from plrepl.machines.pcode.dialect import ACCESSES


class Named(NamedTuple):
    """Something that a block declares."""

    block: Procedure
    what: int | Procedure  # a variable's offset, or an inner procedure


class Misnomer(NamedTuple):
    """An instruction that does not lead to what its remark names."""

    address: int
    remark: str
    reached: str  # the name of what it does lead to, if that has one
    meant: tuple[int, int] | None  # the level and operand that the remark's name has, if known


class Remarks:
    """Each name goes by the majority of the instructions that lead to the same place."""

    def __init__(self, flow: Flow, rows: Mapping[int, Row], chains: Chains) -> None:
        self._flow = flow
        self._chains = chains
        self._votes = {
            address: (named, rows[address].remark)
            for address in sorted(flow.owners.keys() & rows.keys())
            if re.fullmatch(NAME, rows[address].remark) and (named := self._target(address))
        }
        self.names: dict[Named, str] = {}
        self._declared: dict[tuple[Procedure, str], int | Procedure] = {}
        tally = Counter(self._votes.values())
        uses = Counter(name for _, name in self._votes.values())
        # In a tie, the name that is also used elsewhere is the likelier to have strayed.
        for named, name in sorted(tally, key=lambda vote: (-tally[vote], uses[vote[1]])):
            if named not in self.names and (named.block, name) not in self._declared:
                self.names[named] = name
                self._declared[named.block, name] = named.what

    def _target(self, address: int) -> Named | None:
        if callee := self._flow.callees.get(address):
            around = self._chains.get(callee, ())[1:]
            return Named(around[0] if around else self._flow.main, callee)
        op, level, offset, _ = self._flow.code[address]
        chain = self._chain(address)
        return Named(chain[level], offset) if op in ACCESSES and 0 <= level < len(chain) else None

    def _chain(self, address: int) -> tuple[Procedure, ...]:
        owner = self._flow.owners[address]
        return self._chains.get(owner, (owner,))

    def misnomers(self) -> Iterator[Misnomer]:
        for address, (named, remark) in self._votes.items():
            reached = self.names.get(named, "")
            if reached.lower() != remark.lower():  # the source may spell a name in either case
                yield Misnomer(address, remark, reached, self._look_up(remark, address))

    def _look_up(self, name: str, address: int) -> tuple[int, int] | None:
        for level, block in enumerate(self._chain(address)):
            if (what := self._declared.get((block, name))) is not None:
                is_call = address in self._flow.callees
                if isinstance(what, int):
                    return None if is_call else (level, what)
                return (level, what.entry) if is_call else None
        return None
