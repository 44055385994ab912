"""Connects the C-like compiler, machine and inspector to the debugger."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from plrepl.common.diagnostics import Diagnostic
from plrepl.common.errors import UserError
from plrepl.common.source import Source
from plrepl.common.text import normalize_characters
from plrepl.languages.clike.compiler import Compiler
from plrepl.languages.clike.hints import KEYWORDS
from plrepl.languages.clike.inspector import CLikeInspector
from plrepl.languages.compiling.listing import header_prefix
from plrepl.languages.inspecting.inspector import Expression
from plrepl.languages.language import Context, Language
from plrepl.languages.program import Program, Unit
from plrepl.lexers.clike import PREDEFINED, CLikeLexer
from plrepl.machines.clike.machine import CLikeMachine
from plrepl.machines.protocol import Machine

if TYPE_CHECKING:
    from plrepl.languages.clike.entries import CallIndex
    from plrepl.languages.compiling.recorder import Recorder

_SUMMARY = """\
C-like PL/0: dynamically typed, with functions, arrays and the operators of C.

  var x, y = 2, a[10][3];   const n = -5;
  func f(a, b) DECLARATIONS STATEMENT;

  x := y := EXPR            a[i][j] := EXPR
  begin S; S end            return EXPR, break, continue
  if C then S elif C then S else S
  while C do S              do S while C
  for (i := 0; i < n; i := i + 1) S
  switch EXPR case 1, 2: S case 3: S
  print(x, "text")          print("%d and %f", i, x)

Operators, tightest first:
  + - ~ (prefix)    ! (factorial)    ^    * / /% %    + -
  << >> & |    = != < <= > >= odd    ! (not)    &&    ||    ? :

Predefined: true, false, E, PI, random(n). Comments are // and /* */.
In a file, each block ends with a full stop."""


class CLike(Language):
    lexer = CLikeLexer
    keywords = (*KEYWORDS, *PREDEFINED)
    examples = (
        ("func f(n) return n < 2 ? 1 : n * f(n - 1);", "declare a function"),
        ("f(20)", "show a value"),
        ("debug f(3)", "pause in front of a call; then try stepi and stack"),
    )
    help_text = _SUMMARY
    target_language = "clike"
    block_openers = ("begin", "{")  # a block in braces is a mistake, and none of it may run
    block_closers = ("end", "}")
    compound_keywords = ("if", "while", "for", "do", "switch")
    routine_keywords = ("func",)
    clause_keywords = ("else", "case")
    _call_index: CallIndex | None = None  # kept from one entry to the next

    def compile(self, source: Source, recorder: Recorder | None = None) -> Unit:
        if _is_listing(source):
            from plrepl.languages.clike.listing import load_listing

            return load_listing(source)
        return Compiler(source, recorder).compile()

    def can_compile(self, source: Source) -> bool:
        """Return whether it compiles and has no `x = 1`, which is more often a mistake in PL/0."""
        return not any(d.is_error or d.code == "unused" for d in self.compile(source).diagnostics)

    def compile_entry(
        self, context: Context, source: Source, recorder: Recorder | None = None
    ) -> Unit:
        from plrepl.languages.clike.entries import CallIndex, EntryCompiler

        self._call_index = self._call_index or CallIndex()
        return EntryCompiler(context, source, self._call_index, recorder).compile()

    def compile_expression(self, context: Context, source: Source) -> Expression:
        from plrepl.languages.clike.evaluation import compile_expression

        return compile_expression(context, source)

    def create_machine(self, unit: Unit | None) -> CLikeMachine:
        return CLikeMachine(self.options.seed, self.options.native)

    def create_inspector(self, program: Program, machine: Machine[Any]) -> CLikeInspector:
        return CLikeInspector(program, machine)

    def write_code(self, unit: Unit, form: str) -> str:
        from plrepl.languages.clike.listing import write_listing

        if form != "listing":
            raise self.unsupported_format(form)
        return unit.source.text if _is_listing(unit.source) else write_listing(unit)

    def verify(self, unit: Unit) -> tuple[Diagnostic, ...]:
        from plrepl.languages.clike.verifier import verify_listing, verify_source

        if unit.failed:
            return ()
        return verify_listing(unit) if _is_listing(unit.source) else verify_source(unit)

    def to_source(self, units: list[Unit]) -> str:
        if len(units) > 1 and any(_is_listing(unit.source) for unit in units):
            hint = "load the program's source instead, and make the entries there"
            raise UserError("one file cannot hold both a listing and source", hint)
        return "".join(
            unit.details_as(str) if unit.details else unit.source.text.rstrip("\n") + "\n"
            for unit in units
        )

    def is_statement(self, text: str, context: Context) -> bool:
        """Return whether it starts with `print`, or with a declared name and then a bracket."""
        match = re.match(r"\s*(\w+)([(\[]?)", normalize_characters(text))
        if not match:
            return False
        name, bracket = match.groups()
        is_declared = context.scope.find(name) or name in context.program.globals.names
        return name == "print" or bool(bracket and is_declared)


def _is_listing(source: Source) -> bool:
    start = normalize_characters(source.text.lstrip()[:100]).lstrip()
    return start.startswith(f"// {header_prefix('clike')}")
