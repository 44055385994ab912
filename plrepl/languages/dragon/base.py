"""The base class of the two languages that run on the Dragon Book's stack machine."""

from typing import Any

from plrepl.common.source import Source
from plrepl.languages.compiling.listing import write_listing
from plrepl.languages.dragon.inspector import DragonInspector
from plrepl.languages.inspecting.expression import Expression
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.language import Context, Language
from plrepl.languages.program import Program, Unit
from plrepl.machines.dragon.instructions import ARITHMETIC, Op
from plrepl.machines.dragon.machine import DragonMachine
from plrepl.machines.protocol import Machine

_OPERATORS = {op.value: operate for op, operate in ARITHMETIC.items()} | {"%": ARITHMETIC[Op.MOD]}


class StackLanguage(Language):
    target_language = "dragon-asm"

    def create_machine(self, unit: Unit | None) -> DragonMachine:
        return DragonMachine()

    def create_inspector(self, program: Program, machine: Machine[Any]) -> Inspector:
        return DragonInspector(program, machine)

    def compile_expression(self, context: Context, source: Source) -> Expression:
        """Use the calculator, as breakpoints need comparisons and `set` needs a minus sign."""
        from plrepl.languages.inspecting.calculator import compile_calculation

        inspector = self.create_inspector(context.program, context.machine)
        return compile_calculation(inspector, source, context.scope, _OPERATORS)

    def write_code(self, unit: Unit, form: str) -> str:
        if form != "listing":
            raise self.unsupported_format(form)
        return write_listing(unit, "dragon-asm", "#", lambda at: f"{at:>4}  {unit.code[at]}")

    @staticmethod
    def can_be_main(context: Context | None) -> bool:
        """Return whether a pasted program may become what `run` runs: no file, and no pause."""
        return not context or not (context.is_paused or context.program.source_name(1))
