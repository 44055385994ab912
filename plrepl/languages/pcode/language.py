"""Connects loaded and typed p-code to the debugger."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source
from plrepl.languages.language import Context, Language, Options
from plrepl.languages.pcode.dialects import dialect_named
from plrepl.languages.pcode.inspector import LoadedCodeInspector
from plrepl.languages.pcode.loader import PCodeDetails, load
from plrepl.languages.program import Program, Unit
from plrepl.lexers.pcode import PCodeLexer
from plrepl.machines.pcode.dialect_file import BUILT_IN, load_built_in
from plrepl.machines.pcode.instructions import Op
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.protocol import Machine

if TYPE_CHECKING:
    from plrepl.languages.compiling.recorder import Recorder

# Dialects read, write and halt with different instructions.
_COUNTED_AS = {Op.READ_INTO: Op.READ, Op.WRITE_LINE: Op.WRITE, Op.HALT: Op.RETURN}


class PCode(Language):
    lexer = PCodeLexer
    target_language = "pcode"
    is_machine_code = True
    help_text = """\
P-code is what a PL/0 compiler emits. Type an instruction to run it, or load
your own compiler's listing. A frame starts with its static link, dynamic link
and return address; up(l) follows l static links from base.

  LIT 0 a   push a
  LOD l a   push cell up(l) + a
  STO l a   pop into cell up(l) + a
  CAL l a   call a, with up(l) as its static link
  INT 0 a   add a to top
  JMP 0 a   jump to a
  JPC 0 a   pop, and jump to a if that was 0
  OPR 0 a   0 return   1 negate   2 +   3 -   4 *   5 /   6 odd
            8 =   9 <>   10 <   11 >=   12 >   13 <=
            14 write   15 newline   16 read

That is the dialect wirth. --dialect also takes wirth84, tsinghua, dlut, buaa,
zcu, pm0, pm0-2024, or a TOML file.

Procedures are named by address, as in proc2. g3 is offset 3 of the outermost
frame, v1_3 is offset 3 of a frame at level 1, and *4 is cell 4.
`plrepl check FILE` finds a compiler's usual mistakes without running the code.
"""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.dialect = dialect_named(options.dialect)
        self.requested = self.dialect if options.dialect else None
        self.keywords = tuple(sorted(self.dialect.mnemonics))
        self.examples = self._examples()

    def _examples(self) -> tuple[tuple[str, str], ...]:
        header, spellings = self.dialect.layout.header, self.dialect.spellings()
        steps = (
            (Op.INT, header + 1, "make a frame with one variable"),
            (Op.LIT, 21, "push 21"),
            (Op.STO, header, "pop it into the variable"),
        )
        typed = [(f"{spellings[op]} 0 {a}", text) for op, a, text in steps if op in spellings]
        return (*typed, ("stack", "draw the stack"))

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        return load(source, self.requested, self.options.allows_faulty_code)

    def _details(self, units: list[Unit]) -> PCodeDetails:
        """Return the dialect and layout in use: those of the first unit, which entries follow."""
        if units and isinstance(units[0].details, PCodeDetails):
            return units[0].details
        return PCodeDetails(self.dialect, self.dialect.layout)

    def compile_entry(
        self, context: Context, source: Source, recorder: Recorder | None = None
    ) -> Unit:
        from plrepl.languages.pcode.entries import compile_entry

        return compile_entry(context, source, self._details(context.program.units), self.requested)

    def create_machine(self, unit: Unit | None) -> Machine[Any]:
        return PCodeMachine(self._details([unit] if unit else []).layout, self.options.native)

    def create_inspector(self, program: Program, machine: Machine[Any]) -> LoadedCodeInspector:
        return LoadedCodeInspector(program, machine)

    def write_code(self, unit: Unit, form: str) -> str | bytes:
        from plrepl.languages.pcode.writer import write_code

        return write_code(unit, form, self.options)

    def code_strings(self, unit: Unit) -> list[str] | None:
        from plrepl.languages.pcode.writer import instruction_strings

        translated = self.requested and self.requested.name != self._details([unit]).dialect.name
        return instruction_strings(unit, self.options) if translated else None

    def verify(self, unit: Unit) -> tuple[Diagnostic, ...]:
        from plrepl.languages.pcode.verifier import verify

        return tuple(finding for at_address in verify(unit).values() for finding in at_address)

    def other_dialects(self, unit: Unit, model: Unit) -> list[str]:
        """Return each dialect that reads the code differently, and no less like the model."""
        if self.requested:
            return []
        expected = _count_operations(model)
        score = (_count_operations(unit) & expected).total()
        seen, names = [unit], []
        for name in BUILT_IN:
            other = load(unit.source, load_built_in(name))
            # A file that names its dialect gets a warning in any other.
            if not other.diagnostics and not any(_is_same_code(other, old) for old in seen):
                seen.append(other)
                if (_count_operations(other) & expected).total() >= score:
                    names.append(name)
        return names

    def detection_note(self, unit: Unit) -> str:
        name = self._details([unit]).dialect.name
        note = f"It is read in the dialect {name}; --dialect names another."
        return "" if self.requested else note

    def to_source(self, units: list[Unit]) -> str:
        from plrepl.languages.pcode.entries import join_units
        from plrepl.languages.pcode.writer import write_listing

        # A file is kept as it is, unless it needs a signature to be read the same way again.
        if len(units) == 1 and units[0].is_main and not (self.requested or units[0].source.binary):
            return super().to_source(units)
        current = self._details(units)
        return write_listing(join_units(units, current), current.dialect)

    def prompt_suffix(self, program: Program) -> str:
        return str(program.end * self._details(program.units).layout.address_scale)


def _count_operations(unit: Unit) -> Counter[Op]:
    ops = (instruction.op for instruction in unit.code.values())
    return Counter(_COUNTED_AS.get(op, op) for op in ops if op is not Op.NEWLINE)


def _is_same_code(unit: Unit, other: Unit) -> bool:
    if unit.details_as(PCodeDetails).layout != other.details_as(PCodeDetails).layout:
        return False
    return [i[:3] for i in unit.code.values()] == [i[:3] for i in other.code.values()]
