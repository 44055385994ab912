"""PL/0, as the debugger sees it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from plrepl.common.diagnostics import Diagnostic, in_source_order
from plrepl.common.errors import CompileError
from plrepl.common.source import Source, Span
from plrepl.languages.compiling.cursor import Token, scan
from plrepl.languages.inspecting.expression import Expression
from plrepl.languages.inspecting.inspector import Inspector
from plrepl.languages.language import Context, Language
from plrepl.languages.pcode.inspector import PCodeInspector
from plrepl.languages.pl0.conventions import Conventions
from plrepl.languages.pl0.strictness import spelling_errors
from plrepl.languages.program import Program, Unit
from plrepl.lexers.pl0 import KEYWORDS, PL0Lexer
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.protocol import Machine

if TYPE_CHECKING:
    from plrepl.languages.compiling.recorder import Recorder
    from plrepl.languages.pl0.compiler import Compiler

SUMMARY = """\
PL/0 is Wirth's teaching language. Each entry is compiled to p-code and run at once.

  const n = 10;                     var x, y;   var p: boolean;
  var a: array [1..n] of integer;   type point = record x, y: integer end;

  procedure swap(var a, b: integer); var t; begin t := a; a := b; b := t end;
  function square(k: integer): integer; square := k * k;

  x := 2 * (y + 1)                  call swap(x, y)
  if odd x then ... else ...        begin ...; ... end
  while x < n do ...                repeat ... until x = 0
  for x := 1 to n do ...            break   exit   return x
  read(x)   ? x                     write('x is', x)   ! x

Operators, tightest first:  not   * / mod and   + - or   = <> < <= > >=
Integers have 32 bits. Comments are (* ... *), { ... }, /* ... */ and // ...
"""


class PL0(Language):
    lexer = PL0Lexer
    keywords = KEYWORDS
    first_steps = (
        ("var x, y;", "declare variables"),
        ("x := 6 * 7", "a statement runs at once"),
        ("procedure twice; y := x + x;", "declare a procedure"),
        ("debug call twice", "enter it, paused"),
    )
    summary = SUMMARY
    machine_code = "pcode"
    opens = ("begin", "repeat", "record")
    closes = ("end", "until")
    heads = ("if", "while", "for", "program")
    routine_words = ("procedure", "function")
    extensions = ("else",)

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        return _translate(source, self._file_compiler, Conventions(), recorder)

    def accepts(self, source: Source) -> bool:
        tokens = _tokens(source)
        compiler = self._file_compiler(tokens, Conventions().including(tokens), None)
        compiler.run()
        return not compiler.unit(source).failed

    def _file_compiler(
        self, tokens: list[Token], conventions: Conventions, recorder: Recorder | None
    ) -> Compiler:
        # Imported late, like the other compilers, so that the first prompt need not wait for it.
        from plrepl.languages.pl0.compiler import Compiler

        return Compiler(tokens, self.options, conventions, recorder)

    def extend(self, context: Context, source: Source, recorder: Recorder | None = None) -> Unit:
        from plrepl.languages.pl0.entries import EntryCompiler, last_extra

        def make(
            tokens: list[Token], conventions: Conventions, recorder: Recorder | None
        ) -> Compiler:
            return EntryCompiler(tokens, self.options, context, conventions, recorder)

        earlier = last_extra(context.program).conventions
        return _translate(source, make, earlier, recorder, is_entry=True)

    def expression(self, context: Context, source: Source) -> Expression:
        from plrepl.languages.pl0.evaluation import ExpressionCompiler

        # --strict is about the program, and not about the questions asked of it.
        options = self.options._replace(strict=False)
        compiler = ExpressionCompiler(_tokens(source), options, context)
        compiler.run()
        if compiler.error_count:
            raise CompileError(source, compiler.findings())
        return compiler.watched()

    def is_statement(self, text: str, context: Context) -> bool:
        from plrepl.languages.pl0.entries import EntryCompiler

        return EntryCompiler(_tokens(Source(text)), self.options, context).is_statement()

    def to_source(self, units: list[Unit]) -> str:
        from plrepl.languages.pl0.saving import gather

        return gather(units)

    def saving_warnings(self, units: list[Unit]) -> list[str]:
        last = units[-1].details
        return [
            found.message for found in last.reliance.conflicts(last.conventions, Span(1, 1, 1, 2))
        ]

    def machine(self, unit: Unit | None) -> Machine[Any]:
        return PCodeMachine(native=self.options.native)

    def inspector(self, program: Program, machine: Machine[Any]) -> Inspector:
        return PCodeInspector(program, machine)

    def write_code(self, unit: Unit, form: str) -> str | bytes:
        from plrepl.languages.pcode.writer import write_code

        return write_code(unit, form, self.options)

    def code_strings(self, unit: Unit) -> list[str] | None:
        if self.options.dialect is None:
            return None
        from plrepl.languages.pcode.writer import spell

        return spell(unit, self.options)


def _translate(
    source: Source,
    make: Callable[[list[Token], Conventions, Recorder | None], Compiler],
    earlier: Conventions,
    recorder: Recorder | None,
    is_entry: bool = False,
) -> Unit:
    from plrepl.languages.pl0.hopeless import refused_early

    def unrecorded(tokens: list[Token]) -> Compiler:
        return make(tokens, earlier.including(tokens), None)

    if refused := refused_early(source, unrecorded):
        return refused
    compiler = unrecorded(_tokens(source))
    compiler.run()
    # Only now is it known whether `writeln` was the statement, or a name that the text declares.
    conventions = compiler.conventions._replace(writeln=earlier.writeln or compiler.uses_writeln)
    if recorder or conventions != compiler.conventions:
        compiler = make(compiler.tokens, conventions, recorder)
        compiler.run()
    unit = compiler.unit(source)
    if is_entry and unit.unfinished:
        return unit
    errors = _mistakes(compiler, unrecorded, is_entry) if unit.failed else ()
    if compiler.options.strict:
        errors = (*errors, *spelling_errors(source))
    return unit._replace(diagnostics=in_source_order(errors)) if errors else unit


def _mistakes(
    failed: Compiler, make: Callable[[list[Token]], Compiler], is_entry: bool
) -> tuple[Diagnostic, ...]:
    """A compiler's errors, without those that only follow from others."""
    from plrepl.languages.pl0.repairs import Repairer
    from plrepl.languages.pl0.trimmings import errors_within_trimmings

    def errors_in(tokens: list[Token]) -> tuple[Diagnostic, ...]:
        trimmed = make(tokens)
        trimmed.run()
        return Repairer(trimmed, make).errors()

    found = Repairer(failed, make).errors()
    return found if is_entry else errors_within_trimmings(failed.tokens, found, errors_in)


def _tokens(source: Source) -> list[Token]:
    return scan(PL0Lexer(), source, ignore_case=True)
