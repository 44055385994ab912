"""What the verifier reports, and the terms in which it speaks of one file's code."""

from typing import NamedTuple

from plrepl.languages.pcode.flow import Procedure
from plrepl.languages.pcode.loader import Loaded
from plrepl.languages.program import Unit
from plrepl.machines.pcode.instructions import Op


class Finding(NamedTuple):
    address: int
    code: str
    message: str  # goes on from the instruction, which is its subject
    cause: str  # the bug in a compiler that usually lies behind it


class Wording:
    def __init__(self, unit: Unit, loaded: Loaded) -> None:
        spellings = loaded.dialect.spellings()
        self.dialect = loaded.dialect.name
        self.scale = loaded.layout.address_scale
        self.reserve = str(spellings.get(Op.INT, "INT"))
        self.ending = str(spellings.get(Op.RETURN, "a return"))
        self._names = {scope.entry: scope.name for scope in unit.scopes}

    def address(self, address: int) -> str:
        return str(address * self.scale)

    def name(self, procedure: Procedure) -> str:
        return self._names.get(procedure.entry, "main")

    @staticmethod
    def values(count: int) -> str:
        return {0: "no value", 1: "1 value"}.get(count, f"{count} values")
