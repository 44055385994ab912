"""Connects SML and the Simpletron to the debugger."""

import re
from collections import Counter
from typing import Any

from plrepl.common.diagnostics import Diagnostic, error
from plrepl.common.source import Source, line_span
from plrepl.common.text import normalize_characters
from plrepl.languages.compiling.recorder import Recorder
from plrepl.languages.language import Context, Language, Options
from plrepl.languages.program import Program, Unit
from plrepl.languages.sml.dialects import SMLDetails, dialect_from_options
from plrepl.languages.sml.inspector import SMLInspector
from plrepl.languages.sml.loader import check_numbering, load
from plrepl.languages.sml.reachability import analyse
from plrepl.lexers.sml import MNEMONICS, SimpletronLexer
from plrepl.machines.protocol import Cell, Machine, Value
from plrepl.machines.simpletron.instructions import Dialect
from plrepl.machines.simpletron.machine import Simpletron


class SML(Language):
    lexer = SimpletronLexer
    keywords = tuple(mnemonic.upper() for mnemonic in MNEMONICS)
    examples = (
        ("READ 07", "a mnemonic goes to the next address"),
        ("+1107", "so does a word: this is WRITE 07"),
        ("HALT", "end the program"),
        ("start", "begin it, paused"),
    )
    target_language = "sml"
    is_machine_code = True
    help_text = """\
SML is the machine language of the Simpletron, which has 100 words and an accumulator.
Type a word, +1007, or a mnemonic, READ 07: it goes to the address in the prompt.
An address before it, as in 07 +0005, puts it there. 'run', or -99999, runs from 00.

  10 READ      11 WRITE       20 LOAD         21 STORE
  30 ADD       31 SUBTRACT    32 DIVIDE       33 MULTIPLY
  40 BRANCH    41 BRANCHNEG   42 BRANCHZERO   43 HALT

  12 NEWLINE   13 READSTRING  14 WRITESTRING  34 REMAINDER   35 POWER

In commands, *07 is a word and acc is the accumulator: p *07, watch acc, set *07 = 5.
"""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.dialect = dialect_from_options(options)

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        unit = load(source, self.dialect, may_widen=not self.options.memory, recorder=recorder)
        if not (unit.failed or self.options.dialect) and (mismatch := check_numbering(unit)):
            return unit._replace(diagnostics=(mismatch,))
        if unit.code or unit.failed:
            return unit
        span = line_span(source.first_line, source.lines[0])
        empty = error(span, "empty", "there are no words to load", "a word looks like +1099")
        return unit._replace(diagnostics=(empty,))

    def compile_entry(
        self, context: Context, source: Source, recorder: Recorder | None = None
    ) -> Unit:
        """Store words as the book's `00 ?` prompt does, and reload. The sentinel runs them."""
        assert isinstance(context.machine, Simpletron)
        program, dialect = context.program, context.machine.dialect
        entry = load(source, dialect, self._details(program).next_address)
        if entry.failed:
            return entry
        rows = _rows(program.units[-1], dialect) if program.units else {}
        rows.update(_rows(entry, dialect))
        unit = load(Source("".join(rows[address] + "\n" for address in sorted(rows))), dialect)
        data: dict[Cell, Value] = {"acc": 0}
        data.update((address, unit.data.get(address, 0)) for address in range(dialect.size))
        start = 0 if entry.details_as(SMLDetails).has_sentinel else None
        return unit._replace(data=data, start=start, is_replacement=True, details=entry.details)

    def _details(self, program: Program) -> SMLDetails:
        units = program.units
        return units[-1].details_as(SMLDetails) if units else SMLDetails(self.dialect)

    def is_statement(self, text: str, context: Context) -> bool:
        """Accept a number or `load 07` as a word to store; `load sum.sml` is a command."""
        return bool(re.match(r"(?i)\s*([+-]?\d|load\s+\d+(\s|[;#]|$))", normalize_characters(text)))

    def prompt_suffix(self, program: Program) -> str:
        details = self._details(program)
        return details.dialect.address_name(details.next_address)

    def to_source(self, units: list[Unit]) -> str:
        return super().to_source(units[-1:])

    def create_machine(self, unit: Unit | None) -> Machine[Any]:
        if unit is None:
            return Simpletron(self.dialect, native=self.options.native)
        dialect = unit.details_as(SMLDetails).dialect
        return Simpletron(dialect, analyse(unit).never_set(), self.options.native)

    def create_inspector(self, program: Program, machine: Machine[Any]) -> SMLInspector:
        return SMLInspector(program, machine)

    def verify(self, unit: Unit) -> tuple[Diagnostic, ...]:
        from plrepl.languages.sml.verifier import verify

        return verify(unit)

    def write_code(self, unit: Unit, form: str) -> str:
        from plrepl.languages.sml.writer import write_listing, write_words

        if form == "binary":
            raise self.unsupported_format(form)
        dialect = unit.details_as(SMLDetails).dialect
        return write_words(unit, dialect) if form == "numeric" else write_listing(unit, dialect, {})


def _rows(unit: Unit, dialect: Dialect) -> dict[int, str]:
    """Return a line for each word, with its address, and its comment if it is alone on its line."""
    lines, rows = unit.source.lines, {}
    words_per_line = Counter(info.span.line for info in unit.debug_info.values())
    for address, info in unit.debug_info.items():
        line, column, _, end = info.span
        text = lines[line - unit.source.first_line]
        # An empty word may have been written as its address alone.
        value = unit.code[address]
        word = text[column - 1 : end - 1] if value else dialect.show(value)
        comment = text[end - 1 :] if words_per_line[line] == 1 else ""
        if re.match(r"[\s,]*[+-]?\d", normalize_characters(comment)):
            comment = " ;" + comment  # a sentinel there would cut off the rows below
        rows[address] = f"{dialect.address_name(address)}: {word}{comment}".rstrip()
    return rows
