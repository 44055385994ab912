"""SML, as the debugger sees it."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.common.source import Source, whole_line
from plrepl.common.text import normalize_characters
from plrepl.languages.inspecting.expression import Expression
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.language import Context, Language, Options
from plrepl.languages.program import Program, Unit
from plrepl.languages.sml.dialects import dialect_from, other_numbering
from plrepl.languages.sml.inspector import WordInspector
from plrepl.languages.sml.loader import load
from plrepl.languages.sml.survey import survey_of
from plrepl.lexers.sml import MNEMONICS, SimpletronLexer
from plrepl.machines.protocol import Machine
from plrepl.machines.simpletron.machine import Simpletron

if TYPE_CHECKING:
    from plrepl.languages.compiling.recorder import Recorder

SUMMARY = """\
SML is the machine language of the Simpletron, which has 100 words and an accumulator.
Type a word, +1007, or a mnemonic, READ 07: it goes to the address in the prompt.
An address before it, as in 07 +0005, puts it there. run, or -99999, runs from 00.

  10 READ      11 WRITE       20 LOAD         21 STORE
  30 ADD       31 SUBTRACT    32 DIVIDE       33 MULTIPLY
  40 BRANCH    41 BRANCHNEG   42 BRANCHZERO   43 HALT

  12 NEWLINE   13 READSTRING  14 WRITESTRING  34 REMAINDER   35 POWER

In commands, *07 is a word and acc is the accumulator: p *07, watch acc, set *07 = 5.
"""


class SML(Language):
    lexer = SimpletronLexer
    keywords = tuple(mnemonic.upper() for mnemonic in MNEMONICS)
    first_steps = (
        ("READ 07", "a mnemonic goes to the next address"),
        ("+1107", "so does a word: this is WRITE 07"),
        ("HALT", "end the program"),
        ("start", "begin it, paused"),
    )
    summary = SUMMARY
    machine_code = "sml"
    is_machine_code = True

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.dialect = dialect_from(options)

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        unit = load(source, self.dialect, may_widen=not self.options.memory, recorder=recorder)
        if not (unit.failed or self.options.dialect) and (found := other_numbering(unit)):
            return unit._replace(diagnostics=(found,))
        if unit.code or unit.failed:
            return unit
        span = whole_line(source.first_line, source.lines[0])
        found = error(span, "empty", "there are no words to load", "a word looks like +1099")
        return unit._replace(diagnostics=(found,))

    def extend(self, context: Context, source: Source, recorder: Recorder | None = None) -> Unit:
        from plrepl.languages.sml.entries import extend

        assert isinstance(context.machine, Simpletron)
        return extend(context, source, context.machine.dialect)

    def expression(self, context: Context, source: Source) -> Expression:
        from plrepl.languages.inspecting.calculator import calculate

        return calculate(self.inspector(context.program, context.machine), source, context.scope)

    def is_statement(self, text: str, context: Context) -> bool:
        """A number is a word to store. `load 07` is one too, and `load sum.sml` a command."""
        return bool(re.match(r"(?i)\s*([+-]?\d|load\s+\d+(\s|[;#]|$))", normalize_characters(text)))

    def prompt(self, program: Program) -> str:
        from plrepl.languages.sml.entries import next_address

        dialect = program.units[-1].details.dialect if program.units else self.dialect
        return dialect.address_name(next_address(program))

    def to_source(self, units: list[Unit]) -> str:
        return super().to_source(units[-1:])

    def machine(self, unit: Unit | None) -> Machine[Any]:
        if unit is None:
            return Simpletron(self.dialect)
        return Simpletron(unit.details.dialect, survey_of(unit).never_set())

    def inspector(self, program: Program, machine: Machine[Any]) -> Inspector:
        return WordInspector(program, machine)

    def verify(self, unit: Unit) -> tuple[Diagnostic, ...]:
        from plrepl.languages.sml.verifier import verify

        return verify(unit)

    def write_code(self, unit: Unit, form: str) -> str:
        from plrepl.languages.sml.writer import write_listing, write_words

        if form == "binary":
            raise self.no_such_form(form)
        if form == "numeric":
            return write_words(unit, unit.details.dialect)
        return write_listing(unit, unit.details.dialect, {})
