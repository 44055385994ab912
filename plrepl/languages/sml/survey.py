"""Tells code from data in a memory that marks neither, by following the branches from 00."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from plrepl.languages.program import Unit
from plrepl.machines.simpletron import strings
from plrepl.machines.simpletron.instructions import (
    ARITHMETIC,
    BRANCHES,
    CONDITIONAL,
    FETCHING,
    STORING,
    Dialect,
    Op,
    Word,
)


class Survey:
    """Of the words as they were loaded."""

    def __init__(self, words: Mapping[int, Word], dialect: Dialect, padded: bool = False) -> None:
        self.words = words
        self.padded = padded  # the file fills memory, so a zero in it may be mere padding
        self.dialect = dialect
        decoded = {address: dialect.decode(words[address]) for address in sorted(words)}
        # Every word that spells an instruction, whether or not it ever runs.
        self.spelt = {address: (op, at) for address, (op, at) in decoded.items() if op}
        # The words that the program fills with instructions that it has built.
        self.built = self._built()
        self._ways_back = [
            self.spelt[at][1]
            for op, at in self.spelt.values()
            if op is Op.LOAD and at in self.spelt and self.spelt[at][0] is Op.BRANCH
        ]
        self.reached = self.reach([0])
        # With built instructions in play, code may run that no branch is seen to lead to.
        self.open_ended = not self.built.isdisjoint(self.reached)
        self.fetchers = self._users(FETCHING)
        self.storers = self._users(STORING)

    def successors(self, address: int) -> list[int]:
        op, operand = self.spelt.get(address, (None, 0))
        if address in self.built and op in (None, Op.BRANCH):
            return self._ways_back
        if op is None or op is Op.HALT:
            return []
        return [address + 1] * (op is not Op.BRANCH) + [operand] * (op in BRANCHES)

    def reach(self, starts: Iterable[int]) -> dict[int, int | None]:
        """Each address that can come to be run, with one that leads to it."""
        found: dict[int, int | None] = dict.fromkeys(starts)
        waiting = list(found)
        for address in waiting:
            for successor in self.successors(address):
                if successor not in found:
                    found[successor] = address
                    waiting.append(successor)
        return found

    def is_data(self, address: int) -> bool:
        return address in self.fetchers or address in self.storers

    @property
    def halts(self) -> list[int]:
        return [address for address, (op, _) in self.spelt.items() if op is Op.HALT]

    def never_set(self) -> list[int]:
        """The words that are fetched, though the file does not give them and nothing stores."""
        strings_read = [at for op, at in self.spelt.values() if op is Op.READSTRING]
        return [
            address
            for address in self.fetchers
            if self._left_out(address) and address not in self.storers and not self.open_ended
            if not any(
                0 <= address - at < strings.words_for(strings.LONGEST) for at in strings_read
            )
        ]

    def _left_out(self, address: int) -> bool:
        """Programs load 0 and compare with it, but have no reason to compute with it."""
        if address not in self.words:
            return True
        computed_with = any(
            self.spelt[user][0] in ARITHMETIC
            and self.spelt.get(user + 1, (None,))[0] not in CONDITIONAL
            for user in self.fetchers[address]
        )
        return self.padded and self.words[address] == 0 and computed_with

    def _users(self, ops: tuple[Op, ...]) -> dict[int, list[int]]:
        """By operand, the instructions that use it so."""
        # Past a word that is no instruction lies what the author meant to run.
        unsure = self.open_ended or not self.reached.keys() <= self.spelt.keys()
        users = defaultdict(list)
        for address, (op, operand) in self.spelt.items():
            if op in ops and (unsure or address in self.reached):
                users[operand].append(address)
        return dict(users)

    def _built(self) -> set[int]:
        """A STORE builds an instruction if its value comes from a word as large as one."""
        feeds: dict[int, list[int]] = defaultdict(list)
        sources: list[int] = []
        for op, operand in self.spelt.values():
            if op is Op.LOAD:
                sources = [operand]
            elif op in ARITHMETIC:
                sources.append(operand)
            elif op is Op.STORE:
                for source in sources:
                    feeds[source].append(operand)
        least = min(self.dialect.operations, default=1) * self.dialect.size
        waiting = [address for address in feeds if abs(self.words.get(address, 0)) >= least]
        built: set[int] = set()
        for address in waiting:
            fresh = set(feeds.get(address, ())) - built
            built |= fresh
            waiting += fresh
        return built


def survey_of(unit: Unit) -> Survey:
    return Survey(unit.code, unit.details.dialect, unit.details.padded)
