"""A Simpletron, looked at as words: for SML, and as the base for compiled Simple."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING

from plrepl.common.diagnostics import Diagnostic, warning
from plrepl.common.errors import UserError
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.sml.survey import Survey, survey_of
from plrepl.machines.protocol import Fault, OutputEvent
from plrepl.machines.simpletron.instructions import FETCHING, Op
from plrepl.machines.simpletron.machine import Simpletron

if TYPE_CHECKING:
    from plrepl.languages.inspecting.pictures import Picture, Role, Table


class SimpletronInspector(Inspector):
    machine: Simpletron

    @abstractmethod
    def roles(self) -> dict[int, Role]:
        """By address. The other words are free."""

    def word_name(self, address: int) -> str:
        return ""

    def picture(self, rows: int) -> Picture:
        from plrepl.languages.sml.grid import grid

        return grid(self.machine, self.roles(), self.word_name)

    def stack(self, rows: int) -> Picture:
        raise UserError("the Simpletron has no stack", "memory shows its words and its accumulator")

    def show_cell(self, address: int) -> str:
        self.machine.read(address)
        return self.machine.show(address)

    def dump(self) -> str:
        from plrepl.languages.sml.grid import dump

        return dump(self.machine)

    def with_registers(self, fault: Fault) -> Fault:
        machine, dialect = self.machine, self.machine.dialect
        state = f"counter {machine.address_name(machine.pc)}"
        if word := machine.show(machine.pc):
            state += f", instruction {word} {dialect.mnemonic(machine.read(machine.pc))}".rstrip()
        message = f"{fault.message} [{state}, accumulator {dialect.show(machine.accumulator)}]"
        return Fault(fault.code, message, fault.hint)


class WordInspector(SimpletronInspector):
    """With no symbol table to go by, it works out what each word is for."""

    _surveyed: tuple[int, Survey] | None = None

    @property
    def survey(self) -> Survey:
        if not self._surveyed or self._surveyed[0] != self.program.version:
            units = self.program.units
            survey = survey_of(units[-1]) if units else Survey({}, self.machine.dialect)
            self._surveyed = self.program.version, survey
        return self._surveyed[1]

    def is_code(self, address: int) -> bool:
        survey = self.survey
        return address in survey.spelt and (
            address in survey.reached or not survey.is_data(address)
        )

    def roles(self) -> dict[int, Role]:
        from plrepl.languages.inspecting.pictures import Role

        survey = self.survey
        return {
            **{address: Role.CONSTANT for address, word in survey.words.items() if word},
            **dict.fromkeys(survey.fetchers, Role.CONSTANT),
            **dict.fromkeys(survey.storers, Role.VARIABLE),
            **dict.fromkeys(filter(self.is_code, survey.spelt), Role.CODE),
        }

    def label(self, address: int) -> str:
        if address < self.machine.dialect.size and (
            self.is_code(address) or address == self.machine.pc
        ):
            return self.machine.dialect.mnemonic(self.machine.read(address))
        return ""

    def symbol_table(self) -> Table:
        from plrepl.languages.inspecting.pictures import Table

        survey, name = self.survey, self.machine.address_name
        rows = tuple(
            (
                name(address),
                "V" if address in survey.storers else "C",
                " ".join(map(name, survey.storers.get(address, ()))),
                " ".join(map(name, survey.fetchers.get(address, ()))),
            )
            for address in sorted({*survey.storers, *survey.fetchers})
        )
        return Table(("location", "type", "stored at", "used at"), rows)

    # ---- Faults

    def diagnose(self, fault: Fault) -> Diagnostic:
        from plrepl.languages.sml import homework

        machine, survey = self.machine, self.survey
        op, operand = machine.decode(machine.pc)
        if fault.code in ("bad-opcode", "off-the-end"):
            word = machine.memory[machine.pc] if fault.code == "bad-opcode" else 0
            fault = homework.not_an_instruction(survey, machine.pc, word)
        elif op in FETCHING and operand in survey.never_set():
            cause = homework.never_set(survey, machine.pc, operand)
            fault = Fault(fault.code, f"{fault.message}; {cause.message}", cause.hint)
        elif hint := self.spoilt_code() or self.stalled_loop():
            fault = Fault(fault.code, fault.message, hint)
        return super().diagnose(self.with_registers(fault))

    def spoilt_code(self) -> str:
        """Data that lands on an instruction may happen to spell another."""
        from plrepl.languages.sml.verifier import overwrites

        changed = (
            fault.message
            for writer, fault in overwrites(self.survey)
            if self.machine.read(at := self.survey.spelt[writer][1]) != self.survey.words[at]
        )
        return next(changed, "")

    def stalled_loop(self) -> str:
        """A loop that cannot end often overflows first."""
        from plrepl.languages.sml.homework import stalled
        from plrepl.languages.sml.stalls import stalls

        here = (stalled(self.survey, s) for s in stalls(self.survey) if self.machine.pc in s.loop)
        return next((f"{cause.message}: {cause.hint}" for cause in here), "")

    def diagnose_loop(self) -> str:
        from plrepl.languages.sml import homework
        from plrepl.languages.sml.verifier import unpatched, zero_steps

        survey, never_set = self.survey, self.survey.never_set()
        causes = [fault for _, fault in (*unpatched(survey), *zero_steps(survey))]
        for address, readers in survey.fetchers.items():
            adds = [reader for reader in readers if survey.spelt[reader][0] is Op.ADD]
            if address in never_set:
                causes.append(homework.never_set(survey, (adds or readers)[0], address))
            elif adds and address not in survey.storers and not self.machine.read(address):
                causes.append(homework.always_zero(survey, adds[0], address))
        return self.spoilt_code() or next((f"{c.message}: {c.hint}" for c in causes), "")

    def diagnose_unset(self, written: OutputEvent) -> Diagnostic:
        from plrepl.languages.sml.homework import never_set

        found = never_set(self.survey, written.address, written.value)
        return warning(self.span_at(written.address), found.code, found.message, found.hint)
