"""Where the live program calls each outermost function, for when one is declared again."""

from collections import defaultdict

from plrepl.languages.clike.names import Kin, kin_of
from plrepl.languages.program import Program, Unit
from plrepl.languages.symbols import Scope
from plrepl.machines.clike.instructions import Op


class CallIndex:
    """Reads each unit once, unless units are taken back."""

    def __init__(self) -> None:
        self._units: list[Unit] = []
        self._kin_at: dict[int, Kin] = {}
        self._latest: dict[Kin, Scope] = {}
        self._calls: defaultdict[Kin, set[int]] = defaultdict(set)

    def catch_up(self, program: Program) -> None:
        if program.added_since(self._units) is None:
            self._units.clear()
            self._kin_at.clear()
            self._latest.clear()
            self._calls.clear()
        for unit in program.units[len(self._units) :]:
            self._units.append(unit)
            for function in unit.scopes:
                if function.level == 1:
                    self._kin_at[function.entry] = kin = kin_of(function)
                    self._latest[kin] = function
            for address, (op, _, target) in unit.code.items():
                if op is Op.CAL and target in self._kin_at:
                    self._calls[self._kin_at[target]].add(address)

    def kin_at(self, entry: int) -> Kin | None:
        return self._kin_at.get(entry)

    def latest(self, kin: Kin) -> Scope | None:
        return self._latest.get(kin)

    def calls_of(self, kin: Kin) -> list[int]:
        return sorted(self._calls[kin])
