"""Separates code from data in a memory that marks neither, by following the branches from 00."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from plrepl.languages.program import Unit
from plrepl.languages.sml.dialects import SMLDetails
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.instructions import (
    ARITHMETIC,
    CONDITIONAL,
    MEMORY_READS,
    MEMORY_WRITES,
    Dialect,
    Op,
    Word,
)


class Analysis:
    """What can be known about a program from its words as they were loaded."""

    def __init__(self, words: Mapping[int, Word], dialect: Dialect, padded: bool = False) -> None:
        self.words = words
        self.padded = padded  # the file fills memory, so a zero in it may be only padding
        self.dialect = dialect
        decoded = {address: dialect.decode(words[address]) for address in sorted(words)}
        # Every word that decodes as an instruction, whether or not it ever runs.
        self.decoded = {address: (op, at) for address, (op, at) in decoded.items() if op}
        # The words that the program fills with instructions that it has built.
        self.built = self._find_built()
        loaded = (self.decoded.get(at) for op, at in self.decoded.values() if op is Op.LOAD)
        self._return_addresses = [target for op, target in filter(None, loaded) if op is Op.BRANCH]
        self.reached = self.reachable_from([0])
        self.live_code = {at: self.decoded[at] for at in self.decoded if at in self.reached}
        # A built instruction may lead to code that no visible branch does.
        self.is_dynamic = not self.built.isdisjoint(self.reached)
        self.fetchers = self._find_users(MEMORY_READS)
        self.storers = self._find_users(MEMORY_WRITES)

    def successors(self, address: int) -> list[int]:
        op, operand = self.decoded.get(address, (None, 0))
        if address in self.built and op in (None, Op.BRANCH):
            return self._return_addresses
        if op is None or op is Op.HALT:
            return []
        if op is Op.BRANCH:
            return [operand]
        return [address + 1, operand] if op in CONDITIONAL else [address + 1]

    def reachable_from(self, starts: Iterable[int]) -> dict[int, int | None]:
        """Return each address that can be reached from `starts`, with one that leads to it."""
        predecessors: dict[int, int | None] = dict.fromkeys(starts)
        pending = list(predecessors)
        for address in pending:
            for successor in self.successors(address):
                if successor not in predecessors:
                    predecessors[successor] = address
                    pending.append(successor)
        return predecessors

    def is_data(self, address: int) -> bool:
        return address in self.fetchers or address in self.storers

    @property
    def halts(self) -> list[int]:
        return [address for address, (op, _) in self.decoded.items() if op is Op.HALT]

    def never_set(self) -> list[int]:
        """Return the words that are fetched, though neither the file nor a store sets them."""
        string_starts = [at for op, at in self.decoded.values() if op is Op.READSTRING]
        size = strings.words_for(strings.MAX_LENGTH)
        return [
            address
            for address in self.fetchers
            if self._is_omitted(address) and address not in self.storers and not self.is_dynamic
            if not any(0 <= address - at < size for at in string_starts)
        ]

    def _is_omitted(self, address: int) -> bool:
        """Return whether the file lacks a word. A 0 that is used in arithmetic may be padding."""
        if address not in self.words:
            return True
        is_computed_with = any(
            self.decoded[user][0] in ARITHMETIC
            and self.decoded.get(user + 1, (None,))[0] not in CONDITIONAL
            for user in self.fetchers[address]
        )
        return self.padded and self.words[address] == 0 and is_computed_with

    def _find_users(self, ops: tuple[Op, ...]) -> dict[int, list[int]]:
        """Return the addresses of the instructions with these operations, by their operand."""
        # The code after a word that is not an instruction was still meant to run.
        is_incomplete = self.is_dynamic or not self.reached.keys() <= self.decoded.keys()
        users: dict[int, list[int]] = {}
        for address, (op, operand) in (self.decoded if is_incomplete else self.live_code).items():
            if op in ops:
                users.setdefault(operand, []).append(address)
        return users

    def _find_built(self) -> set[int]:
        """Find the words whose stored value comes from a word as large as an instruction."""
        destinations: dict[int, list[int]] = defaultdict(list)
        sources: list[int] = []
        for op, operand in self.decoded.values():
            if op is Op.LOAD:
                sources = [operand]
            elif op in ARITHMETIC:
                sources.append(operand)
            elif op is Op.STORE:
                for source in sources:
                    destinations[source].append(operand)
        lowest = min(self.dialect.operations, default=1) * self.dialect.size
        pending = [at for at in destinations if abs(self.words.get(at, 0)) >= lowest]
        built: set[int] = set()
        for address in pending:
            new = set(destinations.get(address, ())) - built
            built |= new
            pending += new
        return built


def analyse(unit: Unit) -> Analysis:
    details = unit.details_as(SMLDetails)
    return Analysis(unit.code, details.dialect, details.padded)
