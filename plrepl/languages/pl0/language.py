"""Connects PL/0 to the debugger. Its imports are late, so the first prompt need not wait."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from plrepl.common.source import Source, Span
from plrepl.languages.inspecting.inspector import Expression, Inspector
from plrepl.languages.language import Context, Language
from plrepl.languages.pcode.inspector import PCodeInspector
from plrepl.languages.program import Program, Unit
from plrepl.lexers.pl0 import KEYWORDS, PL0Lexer
from plrepl.machines.pcode.machine import PCodeMachine
from plrepl.machines.protocol import Machine

if TYPE_CHECKING:
    from plrepl.languages.compiling.recorder import Recorder
    from plrepl.languages.pl0.driver import Driver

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
    examples = (
        ("var x, y;", "declare variables"),
        ("x := 6 * 7", "a statement runs at once"),
        ("procedure twice; y := x + x;", "declare a procedure"),
        ("debug call twice", "enter it, paused"),
    )
    help_text = SUMMARY
    target_language = "pcode"
    block_openers = ("begin", "repeat", "record")
    block_closers = ("end", "until")
    compound_keywords = ("if", "while", "for", "program")
    routine_keywords = ("procedure", "function")
    clause_keywords = ("else",)

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        return self._driver().compile(source, recorder)

    def can_compile(self, source: Source) -> bool:
        return self._driver().can_compile(source)

    def compile_entry(
        self, context: Context, source: Source, recorder: Recorder | None = None
    ) -> Unit:
        return self._driver(context).compile(source, recorder)

    def _driver(self, context: Context | None = None) -> Driver:
        from plrepl.languages.pl0.driver import Driver

        return Driver(self.options, context)

    def compile_expression(self, context: Context, source: Source) -> Expression:
        from plrepl.languages.pl0 import evaluation

        return evaluation.compile_expression(source, self.options, context)

    def is_statement(self, text: str, context: Context) -> bool:
        from plrepl.languages.pl0 import entries

        return entries.is_statement(text, self.options, context)

    def to_source(self, units: list[Unit]) -> str:
        from plrepl.languages.pl0.saving import join_entries

        return join_entries(units)

    def saving_warnings(self, units: list[Unit]) -> list[str]:
        from plrepl.languages.pl0.compiler import last_details

        last = last_details(units)
        conflicts = last.dependent_lines.conflicts(last.conventions, Span(1, 1, 1, 2))
        return [warning.message for warning in conflicts]

    def create_machine(self, unit: Unit | None) -> Machine[Any]:
        return PCodeMachine(native=self.options.native)

    def create_inspector(self, program: Program, machine: Machine[Any]) -> Inspector:
        return PCodeInspector(program, machine)

    def write_code(self, unit: Unit, form: str) -> str | bytes:
        from plrepl.languages.pcode.writer import write_code

        return write_code(unit, form, self.options)

    def code_strings(self, unit: Unit) -> list[str] | None:
        if self.options.dialect is None:
            return None
        from plrepl.languages.pcode.writer import instruction_strings

        return instruction_strings(unit, self.options)
