"""The base class of the two languages that run on the Dragon Book's stack machine."""

from typing import Any

from plrepl.languages.compiling.listing import write_listing
from plrepl.languages.dragon.inspector import DragonInspector
from plrepl.languages.language import Context, Language
from plrepl.languages.program import Program, Unit
from plrepl.machines.dragon.instructions import ARITHMETIC, Op
from plrepl.machines.dragon.machine import DragonMachine
from plrepl.machines.protocol import Machine

_OPERATORS = {op.value: operate for op, operate in ARITHMETIC.items()} | {"%": ARITHMETIC[Op.MOD]}


class StackLanguage(Language):
    target_language = "dragon-asm"
    # The debugger uses the calculator, as breakpoints need comparisons and `set` a minus sign.
    calculator_operators = _OPERATORS

    def create_machine(self, unit: Unit | None) -> DragonMachine:
        return DragonMachine(self.options.native)

    def create_inspector(self, program: Program, machine: Machine[Any]) -> DragonInspector:
        return DragonInspector(program, machine)

    def write_code(self, unit: Unit, form: str) -> str:
        if form != "listing":
            raise self.unsupported_format(form)
        return write_listing(unit, "dragon-asm", "#", lambda at: f"{at:>4}  {unit.code[at]}")

    @staticmethod
    def can_be_main(context: Context | None) -> bool:
        """Return whether a pasted program may become what `run` runs: no file, and no pause."""
        return not context or not (context.is_paused or context.program.source_name(1))
