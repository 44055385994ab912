"""Reads the Simpletron's state, for SML and as the base for compiled Simple."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING

from plrepl.common.diagnostics import Diagnostic, warning
from plrepl.common.errors import UserError
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.sml.reachability import Analysis, analyse
from plrepl.machines.output import OutputEvent
from plrepl.machines.protocol import Fault
from plrepl.machines.simpletron.machine import Simpletron

if TYPE_CHECKING:
    from plrepl.languages.inspecting.pictures import Picture, SlotRole, Table


class SimpletronInspector(Inspector):
    machine: Simpletron

    @abstractmethod
    def roles(self) -> dict[int, SlotRole]:
        """Return the role of each word that is in use, by address."""

    def word_name(self, address: int) -> str:
        return ""

    def picture(self, rows: int) -> Picture:
        from plrepl.languages.sml.grid import draw

        return draw(self.machine, self.roles(), self.word_name)

    def stack(self, rows: int) -> Picture:
        hint = "'memory' shows its words and its accumulator"
        raise UserError("the Simpletron has no stack", hint)

    def show_cell(self, address: int) -> str:
        self.machine.read(address)  # raises Fault if there is no such word
        return self.machine.disassemble(address)

    def dump(self) -> str:
        from plrepl.languages.sml.grid import dump

        return dump(self.machine)

    def with_registers(self, fault: Fault) -> Fault:
        machine, dialect = self.machine, self.machine.dialect
        state = f"counter {machine.address_name(machine.pc)}"
        if word := machine.disassemble(machine.pc):
            state += f", instruction {word} {dialect.mnemonic(machine.read(machine.pc))}".rstrip()
        message = f"{fault.message} [{state}, accumulator {dialect.show(machine.accumulator)}]"
        return Fault(fault.code, message, fault.hint)


class SMLInspector(SimpletronInspector):
    """Works out what each word is for, since SML has no symbol table."""

    _cache: tuple[int, Analysis] | None = None  # with the program's version

    @property
    def analysis(self) -> Analysis:
        if not self._cache or self._cache[0] != self.program.version:
            units = self.program.units
            analysis = analyse(units[-1]) if units else Analysis({}, self.machine.dialect)
            self._cache = self.program.version, analysis
        return self._cache[1]

    def is_code(self, address: int) -> bool:
        is_only_data = address not in self.analysis.reached and self.analysis.is_data(address)
        return address in self.analysis.decoded and not is_only_data

    def roles(self) -> dict[int, SlotRole]:
        from plrepl.languages.inspecting.pictures import SlotRole

        analysis = self.analysis
        return {
            **{address: SlotRole.CONSTANT for address, word in analysis.words.items() if word},
            **dict.fromkeys(analysis.fetchers, SlotRole.CONSTANT),
            **dict.fromkeys(analysis.storers, SlotRole.VARIABLE),
            **dict.fromkeys(filter(self.is_code, analysis.decoded), SlotRole.CODE),
        }

    def label(self, address: int) -> str:
        machine = self.machine
        if address < machine.dialect.size and (self.is_code(address) or address == machine.pc):
            return machine.dialect.mnemonic(machine.read(address))
        return ""

    def symbol_table(self) -> Table:
        from plrepl.languages.inspecting.pictures import Table

        analysis, name = self.analysis, self.machine.address_name
        rows = []
        for address in sorted({*analysis.storers, *analysis.fetchers}):
            stores = " ".join(map(name, analysis.storers.get(address, ())))
            uses = " ".join(map(name, analysis.fetchers.get(address, ())))
            rows.append((name(address), "V" if stores else "C", stores, uses))
        return Table(("location", "type", "stored at", "used at"), tuple(rows))

    def diagnose(self, fault: Fault) -> Diagnostic:
        from plrepl.languages.sml.verifier import explain_fault

        fault = explain_fault(self.analysis, self.machine, fault)
        return super().diagnose(self.with_registers(fault))

    def diagnose_loop(self) -> str:
        from plrepl.languages.sml.verifier import explain_loop

        return explain_loop(self.analysis, self.machine)

    def diagnose_unset(self, event: OutputEvent) -> Diagnostic:
        from plrepl.languages.sml.verifier import never_set

        fault = never_set(self.analysis, event.address, event.value)
        return warning(self.span_at(event.address), fault.code, fault.message, fault.hint)
