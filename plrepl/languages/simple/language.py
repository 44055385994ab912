"""The Language for Simple. What only the shell needs is imported late, for a fast start."""

from typing import Any

from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.languages.compiling.recorder import Recorder
from plrepl.languages.inspecting.inspector import Expression, Inspector
from plrepl.languages.language import Context, Language, Options
from plrepl.languages.program import Program, Unit
from plrepl.languages.simple.inspector import CompiledInspector, InterpretedInspector
from plrepl.languages.simple.memory_map import MemoryMap
from plrepl.languages.simple.parser import tokenize
from plrepl.languages.simple.translator import Translator
from plrepl.languages.sml.dialects import dialect_from_options
from plrepl.lexers.simple import CLAUSE_WORDS, STATEMENTS, SimpleLexer
from plrepl.machines.protocol import Machine
from plrepl.machines.simpletron.machine import Simpletron

SUMMARY = """\
Simple is the Deitels' small BASIC. It is compiled to SML, for the Simpletron.
A numbered line is stored, a bare number deletes that line, and 'run' runs them.
A statement with no number runs at once.

  10 rem a remark              40 if x >= 10 goto 70
  20 input x, y                50 print "sum ", x + y
  30 let x = (x + 1) * y       60 goto 20            70 end

  dim a(10), s$(20)            let a(i) = 5          let s$ = "text"
  for i = 1 to 9 step 2        next                  newline
  gosub 100                    return

Operators, tightest first:  ^   * / %   + -   and, in if,  == != < <= > >=
A variable is a letter, and holds -9999 to +9999. 7 / 2 is 3, and 7.0 / 2 is 3.5.
"""


class Simple(Language):
    lexer = SimpleLexer
    keywords = tuple(dict.fromkeys((*STATEMENTS, *CLAUSE_WORDS)))
    examples = (
        ("let x = 6 * 7", "a statement runs at once"),
        ("10 print x + 1", "a numbered line is stored"),
        ("start", "begin the stored program, paused"),
        ("memory", "see its code and data"),
    )
    help_text = SUMMARY
    target_language = "sml"
    block_openers = ("for",)
    block_closers = ("next",)

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.dialect = dialect_from_options(options)

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        unit = Translator(self.options, self.dialect, recorder).translate(source, tokenize(source))
        # Recorded events have spans in the source as it is, so it is not renumbered for them.
        if unit.failed and not recorder:
            from plrepl.languages.simple.entries import StoredSource, renumber_errors

            return renumber_errors(unit) if isinstance(source, StoredSource) else unit
        return unit

    def compile_entry(
        self, context: Context, source: Source, recorder: Recorder | None = None
    ) -> Unit:
        from plrepl.languages.simple.entries import compile_entry

        return compile_entry(Translator(self.options, self.dialect, recorder), context, source)

    def compile_expression(self, context: Context, source: Source) -> Expression:
        from plrepl.languages.simple.evaluation import compile_expression

        return compile_expression(context, source, self.dialect)

    def is_statement(self, text: str, context: Context) -> bool:
        from plrepl.languages.simple.entries import is_statement

        return is_statement(text, self.dialect)

    def is_stored_line(self, line: str) -> bool:
        from plrepl.languages.simple.entries import is_stored_line

        return is_stored_line(line, self.dialect)

    def has_output(self, unit: Unit) -> bool:
        return any(token.key in ("print", "newline") for token in tokenize(unit.source))

    def to_source(self, units: list[Unit]) -> str:
        from plrepl.languages.simple.entries import to_source

        return to_source(units)

    def create_machine(self, unit: Unit | None) -> Machine[Any]:
        if not self.options.interpret:
            return Simpletron(self.dialect, native=self.options.native)
        from plrepl.languages.simple.interpreter import Interpreter

        return Interpreter(self.dialect)

    def create_inspector(self, program: Program, machine: Machine[Any]) -> Inspector:
        inspector_class = InterpretedInspector if self.options.interpret else CompiledInspector
        return inspector_class(program, machine)

    def write_code(self, unit: Unit, form: str) -> str:
        from plrepl.languages.sml.writer import write_listing, write_words

        if self.options.interpret:
            raise UserError("the interpreter makes no code to write", "leave out --interpret")
        if form == "binary":
            raise self.unsupported_format(form)
        if form == "numeric":
            return write_words(unit, self.dialect)
        table = unit.details_as(MemoryMap).table
        names = {cell: entry.cell_name(cell) for entry in table for cell in entry.cells}
        return write_listing(unit, self.dialect, names)
