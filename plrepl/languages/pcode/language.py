"""P-code as a language of its own: anyone's listings and object files, and typed instructions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.source import Source
from plrepl.languages.inspecting.expression import Expression
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.language import Context, Language, Options
from plrepl.languages.pcode.diagnosis import LoadedInspector
from plrepl.languages.pcode.dialects import dialect_named
from plrepl.languages.pcode.loader import Loaded, load
from plrepl.languages.program import Program, Unit
from plrepl.lexers.pcode import PCodeLexer
from plrepl.machines.pcode.instructions import Op
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.protocol import Machine

if TYPE_CHECKING:
    from plrepl.languages.compiling.recorder import Recorder

_SUMMARY = """\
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


class PCode(Language):
    lexer = PCodeLexer
    summary = _SUMMARY
    machine_code = "pcode"
    is_machine_code = True

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.dialect = dialect_named(options.dialect)
        self.named = self.dialect if options.dialect else None
        self.keywords = tuple(sorted(self.dialect.mnemonics))
        self.first_steps = self._first_steps()

    def _first_steps(self) -> tuple[tuple[str, str], ...]:
        header, spellings = self.dialect.layout.header, self.dialect.spellings()
        steps = (
            (Op.INT, header + 1, "make a frame with one variable"),
            (Op.LIT, 21, "push 21"),
            (Op.STO, header, "pop it into the variable"),
        )
        typed = [(f"{spellings[op]} 0 {a}", remark) for op, a, remark in steps if op in spellings]
        return (*typed, ("stack", "draw the stack"))

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        return load(source, self.named, self.options.seeks_faults)

    def _live(self, units: list[Unit]) -> Loaded:
        """A file keeps the dialect that it was read in, and entries follow it."""
        first: Loaded | None = units[0].details if units else None
        return first or Loaded(self.dialect, self.dialect.layout)

    def extend(self, context: Context, source: Source, recorder: Recorder | None = None) -> Unit:
        from plrepl.languages.pcode.entries import compile_entry

        return compile_entry(context, source, self._live(context.program.units), self.named)

    def expression(self, context: Context, source: Source) -> Expression:
        from plrepl.languages.inspecting.calculator import calculate

        return calculate(self.inspector(context.program, context.machine), source, context.scope)

    def machine(self, unit: Unit | None) -> Machine[Any]:
        return PCodeMachine(self._live([unit] if unit else []).layout, self.options.native)

    def inspector(self, program: Program, machine: Machine[Any]) -> Inspector:
        return LoadedInspector(program, machine)

    def write_code(self, unit: Unit, form: str) -> str | bytes:
        from plrepl.languages.pcode.writer import write_code

        return write_code(unit, form, self.options)

    def code_strings(self, unit: Unit) -> list[str] | None:
        from plrepl.languages.pcode.writer import spell

        translated = self.named and self.named.name != self._live([unit]).dialect.name
        return spell(unit, self.options) if translated else None

    def verify(self, unit: Unit) -> tuple[Diagnostic, ...]:
        from plrepl.languages.pcode.verifier import verify

        return tuple(finding for at_address in verify(unit).values() for finding in at_address)

    def other_dialects(self, unit: Unit, model: Unit) -> list[str]:
        from plrepl.languages.pcode.rivals import rivals

        return [] if self.named else rivals(unit, model)

    def detection_note(self, unit: Unit) -> str:
        name = self._live([unit]).dialect.name
        return "" if self.named else f"It is read in the dialect {name}; --dialect names another."

    def to_source(self, units: list[Unit]) -> str:
        from plrepl.languages.pcode.saving import joined
        from plrepl.languages.pcode.writer import listing

        # A file is kept as it is, unless it needs a signature to be read the same way again.
        if len(units) == 1 and units[0].main and not (self.named or units[0].source.binary):
            return super().to_source(units)
        live = self._live(units)
        return listing(joined(units, live), live.dialect)

    def prompt(self, program: Program) -> str:
        return str(program.end * self._live(program.units).layout.address_scale)
